//! The shared words against formulas.
#![allow(clippy::unwrap_used)]

mod geometry;
mod reading;
