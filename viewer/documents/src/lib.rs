//! The documents of a reading: a PDF report, a referral page, a video and DICOM objects.
//!
//! Each document is one function from an archive's path to a file that appears whole or not at all.
//! All of them include the reader's pending edits. This crate opens no socket.
//!
//! ```no_run
//! let mut options = endorama_documents::Options::default();
//! options.anonymize = true;
//! let outcome = endorama_documents::report("patient.endo".as_ref(), "report.pdf".as_ref(), &options)?;
//! println!("{}", outcome.summary);
//! # Ok::<(), endorama_documents::Error>(())
//! ```

mod anonymize;
mod case;
mod dicom;
mod error;
pub mod light_copy;
mod page;
mod pictures;
mod report;
mod video;
mod words;

pub use case::{Options, Outcome};
pub use dicom::{DicomObjects, dicom, dicom_objects};
pub use error::{Error, FfmpegError, LightCopyError, Result};
pub use page::page;
pub use report::report;
pub use video::video;
