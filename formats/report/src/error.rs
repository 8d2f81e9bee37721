//! What can go wrong.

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
