//! `endorama convert`.

use std::path::{Path, PathBuf};

use endorama_archive::AtomicFile;
use endorama_model::Volume;
use endorama_pipeline::keep_apart;
use endorama_scan::ReadOptions;

use crate::error::{Error, Result};

#[derive(clap::Args)]
pub(crate) struct Convert {
    /// A DICOM folder or ZIP, or a NIfTI, NRRD or MetaImage file
    input: PathBuf,
    /// The NIfTI file to write
    #[arg(value_name = "OUT.nii.gz")]
    output: PathBuf,
    /// Use the series with this UID instead of choosing
    #[arg(long, value_name = "UID")]
    series: Option<String>,
    /// Replace an existing file
    #[arg(long)]
    force: bool,
}

impl Convert {
    pub(crate) fn run(self) -> Result<()> {
        keep_apart(&self.input, &self.output)?;
        is_gzipped_nifti(&self.output)?;
        let mut options = ReadOptions::default();
        options.series.extend(self.series);
        let scan = endorama_scan::read(&self.input, &options)?;
        scan.warnings.iter().for_each(|warning| tell!("warning: {}", warning.message));
        write_volume(&scan.volume, &self.output, self.force)
    }
}

/// Writes a volume as NIfTI, with a warning if some of it was not scanned.
pub(super) fn write_volume(volume: &Volume, path: &Path, force: bool) -> Result<()> {
    let gzip = is_gzipped_nifti(path)?;
    AtomicFile::write_with(path, force, |out| endorama_scan::write_nifti(out, volume, gzip))?;
    if volume.levels.values().contains(&Volume::NO_DATA) {
        tell!("warning: NIfTI cannot mark voxels that were not scanned, so {} has 0 there.", path.display());
    }
    Ok(())
}

/// Whether a NIfTI file's name asks for gzip. Any other name is refused.
pub(super) fn is_gzipped_nifti(path: &Path) -> Result<bool> {
    match path.to_string_lossy().to_lowercase() {
        name if name.ends_with(".nii.gz") => Ok(true),
        name if name.ends_with(".nii") => Ok(false),
        _ => Err(Error::NotNiftiName { path: path.into() }),
    }
}
