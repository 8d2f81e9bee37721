//! Endorama's findings as a PDF report and as DICOM objects.
//!
//! This crate draws no picture and opens no archive: a [`Report`] brings everything with it.
//! The same report gives the same bytes, as long as the system's fonts are the same.

mod contents;
mod deprecated;
pub mod dicom;
mod error;
mod pdf;
mod picture;
mod text;
pub mod words;

pub use contents::{Pdf, Plate, Report};
pub use error::Error;
pub use picture::Picture;
