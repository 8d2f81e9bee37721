//! `endorama demo`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use endorama_archive::AtomicFile;
use endorama_phantom::{Phantom, Recipe};

use super::build;
use crate::pipeline::{self, Input};
use crate::settings::Settings;

#[derive(clap::Args)]
pub(crate) struct Demo {
    /// The archive to write
    #[arg(short, long, value_name = "OUT.endo", default_value = "demo.endo")]
    output: PathBuf,
    /// Also write scan.nii.gz, lumen.nii.gz and truth.json into this folder
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    /// Replace existing files, but no archive that holds findings
    #[arg(long)]
    force: bool,
}

impl Demo {
    pub(crate) fn run(self) -> Result<()> {
        let mut kept = Vec::new();
        let load = || {
            let phantom = endorama_phantom::make(&Recipe::demo());
            if let Some(folder) = &self.keep {
                kept = keep(&phantom, folder, self.force)?;
            }
            Ok(phantom.scan)
        };
        let input = Input { name: "the demo patient".into(), load: Box::new(load) };
        let study = pipeline::build(vec![input], &Settings::default(), &self.output, self.force)?;
        kept.into_iter().try_for_each(AtomicFile::commit)?;
        build::summarise(&study, &self.output)
    }
}

/// Writes the phantom's files, which get their names only once the archive has its own.
fn keep(phantom: &Phantom, folder: &Path, force: bool) -> Result<Vec<AtomicFile>> {
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
    Ok(vec![
        AtomicFile::filled(folder.join("scan.nii.gz"), force, |out| {
            endorama_scan::write_nifti(out, &phantom.scan.volume, true)
        })?,
        AtomicFile::filled(folder.join("lumen.nii.gz"), force, |out| {
            endorama_scan::write_nifti_mask(out, &phantom.lumen, true)
        })?,
        AtomicFile::filled(folder.join("truth.json"), force, |out| Ok(serde_json::to_writer(out, &phantom.truth)?))?,
    ])
}
