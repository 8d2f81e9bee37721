//! The pipeline as another program calls it, on phantoms.
#![allow(clippy::unwrap_used, clippy::panic)]

mod errors;
mod observer;
mod plan;
mod support;
