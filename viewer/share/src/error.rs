//! What can go wrong in sharing.

use std::path::PathBuf;

/// The result of making or sending a document.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with the file or peer, the cause and what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum Error {
    #[error(transparent)]
    Archive(#[from] endorama_archive::Error),
    #[error("no light copy of {path} can be made: {cause}. Share the archive itself.")]
    Lighter { path: PathBuf, cause: String },
    #[error("cannot serve at {address}: {cause}.")]
    Serve { address: std::net::SocketAddr, cause: String },
    #[error("{path} is an Endorama archive, which a document never replaces. Choose another name.")]
    OverArchive { path: PathBuf },
    #[error(transparent)]
    Report(#[from] endorama_report::Error),
    #[error(
        "a video needs the program ffmpeg, which cannot be started: {cause}. Install it from https://ffmpeg.org or your package manager, or share the page instead."
    )]
    NoFfmpeg { cause: std::io::Error },
    #[error("ffmpeg could not make {path}: {cause}. Check that ffmpeg works, and that the temporary folder has room.")]
    Ffmpeg { path: PathBuf, cause: String },
    #[error("{peer} confirmed no object: {fault}")]
    NotSent { peer: String, fault: crate::SendFault },
    #[error(
        "partial send: {peer} confirmed {stored} of {total} objects, and not {first_missing}: {fault} Sending again makes no duplicates."
    )]
    PartlySent { peer: String, stored: usize, total: usize, first_missing: String, fault: crate::SendFault },
}
