//! What a build may be told, and how that becomes the pipeline's plan and inputs.

use std::path::PathBuf;

use endorama_model::{Anatomy, LumenKind, Point};
use endorama_pipeline::{Inputs, Plan, ReadOptions};

/// A plan, and the choice of series and mask that goes with it.
///
/// The batch tells by a hash of its JSON whether the settings have changed. So that JSON must stay the same from
/// release to release, or every archive is built again: a new field is left out while it has its default.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Settings {
    pub(crate) anatomy: Anatomy,
    /// `None` tells it from the scan.
    pub(crate) lumen: Option<LumenKind>,
    pub(crate) face_px: usize,
    pub(crate) step_mm: f32,
    pub(crate) seeds: Vec<Point>,
    pub(crate) exclude: Vec<Point>,
    pub(crate) threshold: Option<f32>,
    pub(crate) mask: Option<PathBuf>,
    pub(crate) series: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        let Plan { anatomy, lumen, face_px, step_mm, threshold, corrections, .. } = Plan::default();
        let (seeds, exclude) = (corrections.seeds, corrections.exclude);
        Self { anatomy, lumen, face_px, step_mm, seeds, exclude, threshold, mask: None, series: Vec::new() }
    }
}

impl Settings {
    /// The plan, whose corrections hold for every scan.
    pub(crate) fn plan(&self) -> Plan {
        let mut plan = Plan::default();
        plan.anatomy = self.anatomy;
        plan.lumen = self.lumen;
        plan.face_px = self.face_px;
        plan.step_mm = self.step_mm;
        plan.threshold = self.threshold;
        plan.masked = self.mask.is_some();
        plan.corrections.seeds.clone_from(&self.seeds);
        plan.corrections.exclude.clone_from(&self.exclude);
        plan
    }

    /// Chooses the scans and reads the mask. With `confined`, no link or header may lead out of a scan's path.
    pub(crate) fn inputs(&self, paths: &[PathBuf], confined: bool) -> endorama_pipeline::Result<Inputs<'static>> {
        let mut options = ReadOptions::default();
        options.series.clone_from(&self.series);
        options.confined = confined;
        let mut inputs = Inputs::find(paths, &options)?;
        if let Some(mask) = &self.mask {
            inputs.read_mask(mask)?;
        }
        Ok(inputs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_settings_keep_the_json_by_which_a_batch_knows_its_archives() {
        let released = concat!(
            r#"{"anatomy":"colon","lumen":null,"face_px":512,"step_mm":3.0,"seeds":[],"exclude":[],"#,
            r#""threshold":null,"mask":null,"series":[]}"#
        );
        assert_eq!(serde_json::to_string(&Settings::default()).unwrap(), released);
    }
}
