//! The options of `build` and `batch` that decide what an archive holds.

use std::path::PathBuf;

use endorama_model::{Anatomy, Point};

use crate::error::Result;
use crate::settings::Settings;
use crate::{settings_file, values};

/// The options that override the defaults.
#[derive(Clone, Default, clap::Args)]
pub(crate) struct Options {
    /// The organ [default: colon]
    #[arg(long, value_name = "colon|airway|vessel")]
    anatomy: Option<Anatomy>,
    /// Whether the lumen is darker or brighter than its wall [default: auto]
    #[arg(long, value_name = "auto|gas|bright", value_parser = ["auto", "gas", "bright"], hide_possible_values = true)]
    lumen: Option<String>,
    /// The side of each cube face, in pixels [default: 512]
    #[arg(long, value_name = "PX", value_parser = values::face_px)]
    face: Option<usize>,
    /// The distance between nodes [default: 3]
    #[arg(long, value_name = "MM", value_parser = values::step_mm)]
    step_mm: Option<f32>,
    /// Take the body of gas or contrast at this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    seed: Vec<Point>,
    /// Leave out the body of gas or contrast at this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    exclude: Vec<Point>,
    /// The scan value at which the wall is drawn [default: found from the scan]
    #[arg(long, value_name = "V", value_parser = values::threshold, allow_hyphen_values = true)]
    threshold: Option<f32>,
    /// A label volume from another tool, on any grid, that is not 0 in the organ
    #[arg(long, value_name = "FILE")]
    mask: Option<PathBuf>,
    /// Use the series with this UID instead of choosing; may be given twice
    #[arg(long, value_name = "UID")]
    series: Vec<String>,
    /// A settings file, as `endorama config` prints one; the other options come first
    #[arg(long, value_name = "FILE.ron")]
    config: Option<PathBuf>,
}

impl Options {
    /// The defaults, overridden by the settings file and then by these options.
    pub(crate) fn settings(&self) -> Result<Settings> {
        let mut settings = self.config.as_deref().map_or_else(|| Ok(Settings::default()), settings_file::load)?;
        settings.anatomy = self.anatomy.unwrap_or(settings.anatomy);
        settings.lumen = self.lumen.as_ref().map_or(settings.lumen, |kind| kind.parse().ok());
        settings.face_px = self.face.unwrap_or(settings.face_px);
        settings.step_mm = self.step_mm.unwrap_or(settings.step_mm);
        settings.seeds.extend(&self.seed);
        settings.exclude.extend(&self.exclude);
        settings.threshold = self.threshold.or(settings.threshold);
        settings.mask = self.mask.clone().or(settings.mask);
        if !self.series.is_empty() {
            settings.series.clone_from(&self.series);
        }
        Ok(settings)
    }
}
