//! A handle on one scan of an open archive.

use std::sync::Arc;

use endorama_archive::Archive;
use endorama_model::Movie;

/// One scan, which exists. It is cheap to clone, and can be sent to a task.
#[derive(Clone)]
pub(crate) struct OpenScan {
    archive: Arc<Archive>,
    index: usize,
}

impl OpenScan {
    /// Every scan of an archive, in order.
    pub(crate) fn all(archive: &Arc<Archive>) -> Vec<Self> {
        (0..archive.study().scans.len()).map(|index| Self { archive: archive.clone(), index }).collect()
    }

    pub(crate) fn archive(&self) -> &Arc<Archive> {
        &self.archive
    }

    pub(crate) fn index(&self) -> usize {
        self.index
    }

    pub(crate) fn movie(&self) -> &Movie {
        &self.archive.study().scans[self.index]
    }
}
