//! The files of an input, on disk or inside a ZIP file, and the fence that a batch keeps them within.

mod fence;
mod file;
mod gunzip;
mod input;
mod listing;
mod zipped;

pub(crate) use self::file::File;
pub(crate) use self::input::Input;
pub(crate) use self::listing::Listing;
