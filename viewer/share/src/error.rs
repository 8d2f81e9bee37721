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
    #[error("{path} is an Endorama archive, which a document never replaces. Choose another name.")]
    OverArchive { path: PathBuf },
}
