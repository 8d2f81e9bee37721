//! Reports, referral pages, videos, PACS transfer and a reading server for Endorama archives.
//!
//! Each document is one function from an archive's path to a file that appears whole or not at all.
//! All of them include the reader's pending edits.

mod anonymize;
mod case;
mod dicom;
mod error;
mod lighter;
mod page;
mod pictures;
mod report;
mod send;
mod serve;
mod video;

pub use case::{Options, Outcome};
pub use dicom::dicom;
pub use error::{Error, Result};
pub use page::page;
pub use report::report;
pub use send::{AeTitle, Peer, SendFault, send};
pub use serve::{ServeOptions, Server};
pub use video::video;
