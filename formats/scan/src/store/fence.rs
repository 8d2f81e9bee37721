//! Keeps links and headers from leading out of one patient's folder.

use std::path::Path;
use std::sync::Arc;

use crate::error::{Failure, Fault};

/// The input's real path, if nothing outside it may be read.
#[derive(Clone, Debug)]
pub(super) struct Fence(pub(super) Option<Arc<Path>>);

impl Fence {
    /// The fence stands where the input is, even if the input is a link to somewhere else.
    pub(super) fn around(input: &Path) -> Result<Self, Failure> {
        let root = match (input.parent(), input.file_name()) {
            (Some(folder), Some(name)) => Path::new(".").join(folder).canonicalize()?.join(name),
            _ => input.canonicalize()?,
        };
        Ok(Self(Some(root.into())))
    }

    /// A folder admits what lies in it. A lone header admits the data file of its own name beside it.
    pub(super) fn admit(&self, path: &Path) -> Result<(), Failure> {
        let Some(root) = &self.0 else { return Ok(()) };
        let real = path.canonicalize()?;
        let bare = |path: &Path| match path.extension() {
            Some(ending) if ending == "gz" || ending == "bz2" => path.with_extension("").with_extension(""),
            _ => path.with_extension(""),
        };
        let companion = || root.is_file() && !root.is_symlink() && bare(&real) == bare(root);
        if real.starts_with(root) || companion() { Ok(()) } else { Err(Fault::Outside.into()) }
    }
}
