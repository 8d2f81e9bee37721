//! The documents as their users get them: through the program, read back with other people's tools.
#![allow(clippy::unwrap_used, clippy::panic)]

mod sample;
mod tools;
