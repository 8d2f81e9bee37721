//! `endorama plant`: known cases in a real scan, to test the program on.

use std::path::{Path, PathBuf};

use endorama_model::Modality;
use endorama_phantom::{Planting, PolypPlan, Truth};
use endorama_pipeline::Plan;
use endorama_scan::ReadOptions;

use super::known_answers::{Known, Outputs, Subject};
use crate::error::{Error, Result};

#[derive(clap::Args)]
#[command(mut_arg("output", |output| output.default_value("planted.endo")))]
pub(crate) struct Plant {
    /// A CT colonography
    input: PathBuf,
    /// Its reference path: a JSON file with path_mm and radius_mm
    #[arg(value_name = "TRUTH.json")]
    truth: PathBuf,
    #[command(flatten)]
    outputs: Outputs,
    /// Chooses the sites, the sizes and the noise
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many polyps to plant
    #[arg(long, value_name = "N", default_value_t = 0)]
    polyps: u8,
    /// Flood a stretch with tagged fluid of this value
    #[arg(long, value_name = "HU")]
    flood: Option<u16>,
    /// Add noise of this standard deviation
    #[arg(long, value_name = "HU", default_value_t = 0)]
    noise: u8,
    /// Average this many slices into each new one
    #[arg(long, value_name = "N", default_value_t = 1)]
    merge_slices: u8,
}

impl Plant {
    pub(crate) fn run(self) -> Result<()> {
        let truth = read_truth(&self.truth)?;
        let name = self.input.display().to_string();
        self.outputs
            .write(vec![Subject { name, folder: "", make: Box::new(|| self.planted(truth.clone())) }], Plan::default())
    }

    /// Reads the scan and plants the cases in it.
    fn planted(&self, mut truth: Truth) -> Result<Known> {
        let mut scan = endorama_scan::read(&self.input, &ReadOptions::default())?;
        if scan.volume.modality != Modality::Ct {
            return Err(Error::NotCt { path: self.input.clone() });
        }
        let before = truth.polyps.len();
        endorama_phantom::plant(&mut scan, &mut truth, &self.planting());
        tell!("planted {} of {} polyps", truth.polyps.len() - before, self.polyps);
        // The result must never pass for the patient's own scan.
        scan.identity = Default::default();
        scan.identity.name = "Planted^Test".into();
        scan.series.uid.clear();
        Ok(Known { scan, lumen: None, truth })
    }

    fn planting(&self) -> Planting {
        let mut planting = Planting::default();
        planting.seed = self.seed;
        planting.polyps = PolypPlan::random(self.seed, self.polyps.into());
        planting.flood_hu = self.flood.map(f32::from);
        planting.noise_hu = self.noise.into();
        planting.merge_slices = self.merge_slices.into();
        planting
    }
}

/// Reads a ground truth that has a reference centerline.
fn read_truth(path: &Path) -> Result<Truth> {
    let text = std::fs::read(path).map_err(|source| Error::ReadTruth { path: path.into(), source })?;
    let truth: Truth = serde_json::from_slice(&text).map_err(|source| Error::NotTruth { path: path.into(), source })?;
    let has_path = !truth.path_mm.is_empty() && truth.path_mm.len() == truth.radius_mm.len();
    if has_path { Ok(truth) } else { Err(Error::TruthWithoutPath { path: path.into() }) }
}
