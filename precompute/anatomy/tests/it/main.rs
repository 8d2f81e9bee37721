//! The anatomy's stages against known answers.
#![allow(clippy::unwrap_used, clippy::panic)]

mod bumps;
mod polyps;
