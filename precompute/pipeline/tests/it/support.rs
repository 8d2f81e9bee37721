//! A small patient, and a plan that builds them in a fraction of a second.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use endorama_model::{Scan, Volume};
use endorama_phantom::{Phantom, Recipe};
use endorama_pipeline::{Inputs, Plan};

pub(crate) static SMALL: LazyLock<Phantom> = LazyLock::new(|| endorama_phantom::make(&Recipe::small()));

pub(crate) fn quick_plan() -> Plan {
    let mut plan = Plan::default();
    plan.face_px = 16;
    plan
}

/// One scan, `count` times over.
pub(crate) fn inputs(scan: &Scan, count: usize) -> Inputs<'_> {
    let mut inputs = Inputs::default();
    for _ in 0..count {
        inputs.add_scan("the phantom", || Ok(scan.clone()));
    }
    inputs
}

pub(crate) fn write_nifti(volume: &Volume, path: PathBuf) -> PathBuf {
    endorama_scan::write_nifti(File::create(&path).unwrap(), volume, false).unwrap();
    path
}

/// The number of entries, hidden ones included.
pub(crate) fn files_in(folder: &Path) -> usize {
    folder.read_dir().unwrap().count()
}
