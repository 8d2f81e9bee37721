//! `endorama verify`.

use std::path::PathBuf;

use endorama_archive::Archive;

use crate::error::Result;

#[derive(clap::Args)]
pub(crate) struct Verify {
    /// The .endo archive
    archive: PathBuf,
}

impl Verify {
    pub(crate) fn run(self) -> Result<()> {
        let parts = Archive::open(&self.archive)?.verify()?;
        say!("{} is whole: all {parts} parts decode and match their checksums.", self.archive.display())
    }
}
