//! DICOM files: from their headers to series, and from their pixel data to values.

mod codec;
mod dataset;
mod load;
mod object;
mod parse;
mod phases;
mod pixels;
mod series;
mod text;

pub(crate) use self::object::Object;
pub(crate) use self::parse::recognises;
pub(crate) use self::series::series;
