//! The arguments that name one scan of an archive.

use std::path::PathBuf;

/// One scan of an archive.
#[derive(clap::Args)]
pub(super) struct ScanOf {
    /// The .endo archive
    pub(super) archive: PathBuf,
    /// Which of its scans, counted from 0, supine first
    #[arg(long, value_name = "K", default_value_t = 0)]
    pub(super) scan: usize,
}
