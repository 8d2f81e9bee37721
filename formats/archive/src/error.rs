//! What can go wrong with an archive.

use std::io;
use std::path::{Path, PathBuf};

use crate::limits::FORMAT_VERSION;

/// The result of an operation on an archive.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with the file, the cause and what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum Error {
    #[error("cannot read {path}: {cause}. Check the path and its permissions.")]
    Read { path: PathBuf, cause: io::Error },
    #[error("cannot write {path}: {cause}. Check that the folder exists, may be written to and has room.")]
    Write { path: PathBuf, cause: io::Error },
    #[error("{path} already exists. Choose another name.")]
    Exists { path: PathBuf },
    #[error("{path} is not a whole Endorama archive: {cause}. If it was cut off, copy it again or rebuild it.")]
    NotAnArchive { path: PathBuf, cause: String },
    #[error("{path} has format version {version}, and this release reads version {}. Update Endorama.", FORMAT_VERSION)]
    NewerVersion { path: PathBuf, version: u32 },
    #[error("{path} is damaged in {entry}: {cause}. Copy it again or rebuild it from the scan.")]
    Damaged { path: PathBuf, entry: String, cause: String },
    #[error("{path} has no {what} {asked}: it has {count}, counted from 0.")]
    NoSuch { path: PathBuf, what: &'static str, asked: usize, count: usize },
    #[error("{path} has no voxels near that point. Give a position inside the scan, in LPS millimetres.")]
    OutsideScan { path: PathBuf },
    #[error("{path} holds a reader's findings, saved or pending, so it is not replaced. Choose another name.")]
    HoldsFindings { path: PathBuf },
    #[error(
        "cannot use the findings in {path}: {cause}. The file is left as it is; move it aside to go on without it."
    )]
    BadFindings { path: PathBuf, cause: String },
    #[error("{path} was replaced by another archive while it was open. Open it again.")]
    Replaced { path: PathBuf },
    #[error("cannot store the study in {path}: {cause}.")]
    Unstorable { path: PathBuf, cause: String },
}

impl Error {
    pub(crate) fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self + '_ {
        |cause| Self::Read { path: path.into(), cause }
    }

    /// Turns an I/O error into the failure to write `path`.
    pub fn writing<E: Into<io::Error>>(path: &Path) -> impl FnOnce(E) -> Self + '_ {
        |cause| Self::Write { path: path.into(), cause: cause.into() }
    }
}
