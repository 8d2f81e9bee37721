//! `endorama` as its users call it, on phantoms.
#![allow(clippy::unwrap_used, clippy::panic)]

mod build;
mod known;
mod support;
