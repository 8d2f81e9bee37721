//! The archive against known answers: what goes in comes out, and damage is named.
#![allow(clippy::unwrap_used, clippy::panic)]

mod archive;
mod codecs;
mod findings;
mod released;
mod sample;
