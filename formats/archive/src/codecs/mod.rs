//! The codecs of an archive's entries, for programs that write a lighter archive or send single pictures.
//!
//! A decoder is told the size to expect, so no number in the data sizes a buffer.

pub mod brick;
pub mod depth;
mod error;
mod jpeg;
pub mod mesh;
pub mod shade;
mod zstd_frame;

pub use self::error::CodecError;
