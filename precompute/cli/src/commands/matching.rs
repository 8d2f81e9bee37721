//! `endorama match`.

use anyhow::{Context, Result, ensure};
use endorama_anatomy::same_spot_on_wall;
use endorama_archive::Archive;
use endorama_model::{Point, WarningKind};
use serde::Serialize;

use crate::args::{self, ScanOf};

#[derive(clap::Args)]
pub(crate) struct Match {
    #[command(flatten)]
    of: ScanOf,
    /// A point of that scan, on the wall or in the lumen
    #[arg(long, value_name = "X,Y,Z", value_parser = args::point, allow_hyphen_values = true)]
    at: Point,
}

#[derive(Serialize)]
struct Matched {
    position_mm: Point,
    /// The scan that the position is in.
    scan: usize,
}

impl Match {
    pub(crate) fn run(self) -> Result<()> {
        let ScanOf { archive: path, scan } = self.of;
        let archive = Archive::open(&path)?;
        archive.movie(scan)?;
        let (name, study) = (path.display(), archive.study());
        ensure!(study.scans.len() == 2, "{name} holds one scan, so there is nothing to match. Build it from both.");
        ensure!(study.matching.is_some(), "{name} holds no match between its scans. Compare them in the slices.");
        let lumen_around = |scan, point, radius_mm| archive.lumen_around(scan, point, radius_mm).ok();
        let position_mm = same_spot_on_wall(study, scan, self.at, lumen_around).with_context(|| {
            let [x, y, z] = self.at.0.to_array();
            format!(
                "{name} has no match for {x},{y},{z}: the point is far from the colon of scan {scan}, \
                 or the other scan does not show that stretch. Check the point and --scan."
            )
        })?;
        for doubt in study.warnings.iter().filter(|warning| warning.kind == WarningKind::DoubtfulMatch) {
            tell!("warning: {}", doubt.message);
        }
        say!("{}", serde_json::to_string(&Matched { position_mm, scan: 1 - scan })?)
    }
}
