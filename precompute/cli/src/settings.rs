//! What a build may be told, and its defaults.

use std::path::PathBuf;

use anyhow::ensure;
use endorama_archive::MAX_FACE_PX;
use endorama_model::{Anatomy, LumenKind, Point};

use crate::{args, settings_file};

/// Smaller faces show no polyp at all.
const MIN_FACE_PX: usize = 16;
/// Closer nodes add nothing that the voxels hold, and farther ones jump over whole folds.
const STEP_MM: std::ops::RangeInclusive<f32> = 0.5..=20.0;

/// Everything that decides what an archive holds.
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
        Self {
            anatomy: Anatomy::Colon,
            lumen: None,
            face_px: 512,
            step_mm: 3.0,
            seeds: Vec::new(),
            exclude: Vec::new(),
            threshold: None,
            mask: None,
            series: Vec::new(),
        }
    }
}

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
    #[arg(long, value_name = "PX", value_parser = |text: &str| parsed(text, check_face))]
    face: Option<usize>,
    /// The distance between nodes [default: 3]
    #[arg(long, value_name = "MM", value_parser = |text: &str| parsed(text, check_step))]
    step_mm: Option<f32>,
    /// Take the body of gas or contrast at this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = args::point, allow_hyphen_values = true)]
    seed: Vec<Point>,
    /// Leave out the body of gas or contrast at this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = args::point, allow_hyphen_values = true)]
    exclude: Vec<Point>,
    /// The scan value at which the wall is drawn [default: found from the scan]
    #[arg(long, value_name = "V", value_parser = |text: &str| parsed(text, check_threshold), allow_hyphen_values = true)]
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
    pub(crate) fn settings(&self) -> anyhow::Result<Settings> {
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

fn parsed<T: std::str::FromStr + Copy>(text: &str, check: fn(T) -> anyhow::Result<()>) -> anyhow::Result<T> {
    let number = text.parse().map_err(|_| anyhow::anyhow!("it is not a number of the right kind"))?;
    check(number).map(|()| number)
}

pub(crate) fn check_face(face_px: usize) -> anyhow::Result<()> {
    ensure!((MIN_FACE_PX..=MAX_FACE_PX).contains(&face_px), "a face has {MIN_FACE_PX} to {MAX_FACE_PX} pixels a side");
    Ok(())
}

pub(crate) fn check_step(step_mm: f32) -> anyhow::Result<()> {
    ensure!(STEP_MM.contains(&step_mm), "nodes stand {} to {} mm apart", STEP_MM.start(), STEP_MM.end());
    Ok(())
}

pub(crate) fn check_threshold(value: f32) -> anyhow::Result<()> {
    ensure!(value.is_finite(), "the threshold is a scan value, such as -500");
    Ok(())
}
