//! Where an archive goes.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The archive to write. It appears under its name only when whole.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The file, whose folder must exist.
    pub path: PathBuf,
    /// Whether an existing file may be replaced. An archive that holds findings never is.
    pub replace: bool,
}

impl Output {
    /// A file that must not exist yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), replace: false }
    }

    /// The same file, with [`Output::replace`] set.
    #[must_use]
    pub fn replacing(self, replace: bool) -> Self {
        Self { replace, ..self }
    }
}

/// Refuses an output that is the input, which replacing it would destroy.
pub fn keep_apart(input: &Path, output: &Path) -> Result<()> {
    match (input.canonicalize(), output.canonicalize()) {
        (Ok(one), Ok(other)) if one == other => Err(Error::OutputIsInput { path: output.into() }),
        _ => Ok(()),
    }
}
