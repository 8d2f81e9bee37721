//! Endorama's findings as a PDF report and as DICOM objects.
//!
//! This crate draws no picture and opens no archive: a [`Report`] brings everything with it.
//! The same report gives the same bytes, as long as the system's fonts are the same.

mod deprecated;
pub mod dicom;
mod pdf;
mod text;
pub mod words;

use endorama_model::{Reading, Study};
use image::RgbaImage;
use image::codecs::jpeg::JpegEncoder;

/// High enough that a fine ring or letter shows no ripples on paper.
const JPEG_QUALITY: u8 = 92;

/// A failure to make a document.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The PDF cannot be written.
    #[error("cannot make the PDF: {0}. If a font is named, remove or reinstall it.")]
    Pdf(String),
    /// A DICOM object cannot be encoded.
    #[error("cannot encode a DICOM object: {0}. Check the patient's data in the scan.")]
    Dicom(String),
}

/// A picture for the PDF, kept compressed so that a report may hold hundreds.
#[derive(Clone, Debug)]
pub struct Picture(krilla::image::Image);

impl Picture {
    /// Compresses a picture.
    pub fn new(picture: &RgbaImage) -> Result<Self, Error> {
        let mut jpeg = Vec::new();
        let encoded = JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY).encode_image(picture);
        encoded.map_err(|cause| Error::Pdf(cause.to_string()))?;
        krilla::image::Image::from_jpeg(jpeg.into(), true).map(Self).map_err(Error::Pdf)
    }

    /// Keeps a picture as it is. JPEG would turn a white ground faintly grey.
    pub fn exact(picture: RgbaImage) -> Self {
        let (width, height) = picture.dimensions();
        Self(krilla::image::Image::from_rgba8(picture.into_raw(), width, height))
    }
}

/// The square pictures of one finding.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plate {
    /// Its endoscopic views. A finding outside the organ may have none.
    pub views: Vec<Picture>,
    /// Its slices, each with its plane's name.
    pub slices: Vec<(String, Picture)>,
}

/// Everything that a report shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report<'a> {
    /// The patient and the scans.
    pub study: &'a Study,
    /// The findings and the conclusion.
    pub reading: &'a Reading,
    /// Whether the study and the reading have been anonymized, which the report then says.
    pub anonymized: bool,
    /// A square map of each scan.
    pub maps: Vec<Picture>,
    /// The pictures of each finding, in the reading's order.
    pub plates: Vec<Plate>,
    /// The referral page, to attach.
    pub page: Option<Vec<u8>>,
}

/// A finished PDF.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pdf {
    /// The file.
    pub bytes: Vec<u8>,
    /// How many pages it has.
    pub pages: usize,
    /// What could not be printed as it was written. The PDF says so too.
    pub warnings: Vec<String>,
}

impl<'a> Report<'a> {
    /// A report with no pictures yet.
    pub fn new(study: &'a Study, reading: &'a Reading) -> Self {
        Self { study, reading, anonymized: false, maps: Vec::new(), plates: Vec::new(), page: None }
    }

    /// Sets the report on A4 pages.
    pub fn to_pdf(&self) -> Result<Pdf, Error> {
        pdf::write(self)
    }
}
