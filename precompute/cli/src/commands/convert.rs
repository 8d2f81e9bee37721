//! `endorama convert`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use endorama_archive::AtomicFile;
use endorama_model::Volume;
use endorama_scan::ReadOptions;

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
        super::build::keep_apart(&self.input, &self.output)?;
        is_gzipped_nifti(&self.output)?;
        let mut options = ReadOptions::default();
        options.series.extend(self.series);
        let scan = endorama_scan::read(&self.input, &options)?;
        scan.warnings.iter().for_each(|warning| tell!("warning: {}", warning.message));
        write_volume(&scan.volume, &self.output, self.force)
    }
}

pub(crate) fn write_volume(volume: &Volume, path: &Path, force: bool) -> Result<()> {
    let gzip = is_gzipped_nifti(path)?;
    AtomicFile::write_with(path, force, |out| endorama_scan::write_nifti(out, volume, gzip))?;
    if volume.levels.values().contains(&Volume::NO_DATA) {
        tell!("warning: NIfTI cannot mark voxels that were not scanned, so {} has 0 there.", path.display());
    }
    Ok(())
}

pub(crate) fn is_gzipped_nifti(path: &Path) -> Result<bool> {
    match path.to_string_lossy().to_lowercase() {
        name if name.ends_with(".nii.gz") => Ok(true),
        name if name.ends_with(".nii") => Ok(false),
        _ => bail!("{} is to be a NIfTI file. End its name in .nii.gz or .nii.", path.display()),
    }
}
