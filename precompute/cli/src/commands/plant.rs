//! `endorama plant`: known cases in a real scan, to test the program on.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use endorama_model::Modality;
use endorama_phantom::{Planting, PolypPlan, Truth};
use endorama_scan::ReadOptions;

use super::demo::{Outputs, Subject};
use crate::settings::Settings;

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
        let (name, truth_name) = (self.input.display().to_string(), self.truth.display());
        let text = std::fs::read(&self.truth).with_context(|| format!("cannot read {truth_name}"))?;
        let mut truth: Truth =
            serde_json::from_slice(&text).with_context(|| format!("{truth_name} is no truth file"))?;
        let has_path = !truth.path_mm.is_empty() && truth.path_mm.len() == truth.radius_mm.len();
        ensure!(has_path, "{truth_name} has no path. Give it path_mm and radius_mm, of one length.");
        let mut planting = Planting::default();
        planting.seed = self.seed;
        planting.polyps = PolypPlan::random(self.seed, self.polyps.into());
        planting.flood_hu = self.flood.map(f32::from);
        planting.noise_hu = self.noise.into();
        planting.merge_slices = self.merge_slices.into();
        let make = || {
            let mut scan = endorama_scan::read(&self.input, &ReadOptions::default())?;
            ensure!(scan.volume.modality == Modality::Ct, "{name} is no CT scan. Cases are planted in CT only.");
            let before = truth.polyps.len();
            endorama_phantom::plant(&mut scan, &mut truth, &planting);
            tell!("planted {} of {} polyps", truth.polyps.len() - before, self.polyps);
            // The result must never pass for the patient's own scan.
            scan.identity = Default::default();
            scan.identity.name = "Planted^Test".into();
            scan.series.uid.clear();
            Ok((scan, None, truth))
        };
        self.outputs.write(vec![Subject { name: name.clone(), folder: "", make: Box::new(make) }], Settings::default())
    }
}
