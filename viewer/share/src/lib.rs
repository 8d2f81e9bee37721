//! Reports, referral pages, videos, PACS transfer and a reading server for Endorama archives.
//!
//! Each document is one function from an archive's path to a file that appears whole or not at all.
//! All of them include the reader's pending edits.

mod anonymize;
mod case;
mod error;

pub use case::Options;
pub use error::{Error, Result};
