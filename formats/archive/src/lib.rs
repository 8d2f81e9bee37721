//! Endorama's `.endo` archive, its codecs, and the findings file beside it.
//!
//! [`ArchiveWriter`] streams a study into an archive, [`Archive`] reads any part of one alone, and
//! [`Findings`] keeps a reader's edits safe. `docs/archive-format.md` specifies the bytes.

mod atomic;
mod bricks;
pub mod codecs;
mod container;
mod deprecated;
mod error;
mod findings;
mod journal;
mod limits;
mod manifest;
mod reader;
mod verify;
mod version;
mod voxels;
mod writer;

pub use atomic::AtomicFile;
pub use bricks::BRICK;
pub use deprecated::codec;
pub use error::{Error, Result};
pub use findings::Findings;
pub use limits::{FORMAT_VERSION, MAX_FACE_PX, MAX_NODES};
pub use manifest::{Manifest, Part, Storage};
pub use reader::Archive;
pub use writer::ArchiveWriter;
