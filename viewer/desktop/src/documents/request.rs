//! What the reader has asked to be made, and the making of it.

use std::path::{Path, PathBuf};

use endorama_archive::AtomicFile;
use endorama_documents::Options;
use image::RgbaImage;

use crate::command::Document;

/// Why a document was not made or sent.
#[derive(Debug, thiserror::Error)]
pub(super) enum DocumentError {
    #[error("Some edits are not on the disk, so the document would lack them.")]
    UnsavedEdits,
    #[error("{0} exists. Choose another name, or tick “Replace it if it exists”.")]
    Exists(PathBuf),
    #[error("That is the name of an archive. Choose another.")]
    ArchiveName,
    #[error("There is no picture yet.")]
    NoPicture,
    #[error(transparent)]
    Picture(#[from] endorama_archive::Error),
    #[error(transparent)]
    Document(#[from] endorama_documents::Error),
    #[error(transparent)]
    Address(#[from] endorama_pacs::ParsePeerError),
    #[error(transparent)]
    Send(#[from] endorama_pacs::Error),
}

/// What was made, in a sentence, and what to know about it.
pub(super) struct Made {
    pub summary: String,
    pub warnings: Vec<String>,
}

pub(super) type Outcome = Result<Made, DocumentError>;

#[derive(Clone)]
pub(super) struct Request {
    pub document: Document,
    pub archive: PathBuf,
    /// A path, or the address of a PACS.
    pub target: String,
    pub options: Options,
    pub picture: Option<RgbaImage>,
}

impl Request {
    /// Makes or sends the document. It may take minutes.
    pub(super) fn make(&self) -> Outcome {
        let Self { document, archive, target, options, picture } = self;
        let output = Path::new(target.trim());
        if *document != Document::Send && output.exists() && !options.force {
            return Err(DocumentError::Exists(output.into()));
        }
        if output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("endo")) {
            return Err(DocumentError::ArchiveName);
        }
        let made = match document {
            Document::Picture => {
                return save_picture(picture.as_ref().ok_or(DocumentError::NoPicture)?, output, options.force);
            }
            Document::Send => {
                let sent = endorama_pacs::send(archive, &target.trim().parse()?, options)?;
                return Ok(Made { summary: sent.summary, warnings: sent.warnings });
            }
            Document::Report => endorama_documents::report(archive, output, options)?,
            Document::Page => endorama_documents::page(archive, output, options)?,
            Document::Video => endorama_documents::video(archive, output, options)?,
            Document::Dicom => endorama_documents::dicom(archive, output, options)?,
        };
        Ok(Made { summary: made.summary, warnings: made.warnings })
    }
}

fn save_picture(picture: &RgbaImage, output: &Path, force: bool) -> Outcome {
    let encode = |file: &mut AtomicFile| {
        picture.write_with_encoder(image::codecs::png::PngEncoder::new(file)).map_err(std::io::Error::other)
    };
    AtomicFile::write_with(output, force, encode)?;
    Ok(Made { summary: format!("Wrote {}.", output.display()), warnings: Vec::new() })
}
