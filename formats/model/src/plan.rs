//! The plan of a build: all that decides what an archive holds, beside the scans themselves.

use serde::{Deserialize, Serialize};

use crate::{Anatomy, LumenKind, Point};

/// How to build an archive, which then records it as [`Study::plan`](crate::Study::plan).
///
/// It holds no file name and no UID, as those can tell who the patient is. A field that a recorded plan lacks
/// has its default, so the default of a new field must mean what builds did without it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Plan {
    /// The organ to look for.
    pub anatomy: Anatomy,
    /// Whether its lumen is darker or brighter than its wall. `None` tells it from the scan.
    pub lumen: Option<LumenKind>,
    /// The side of each cube face.
    pub face_px: usize,
    /// The distance between nodes along the centerline.
    pub step_mm: f32,
    /// The isovalue of the wall, as a scan value. `None` finds it from the scan.
    pub threshold: Option<f32>,
    /// Whether a label volume from another tool confines the lumen. That volume is an input, and is not recorded.
    pub masked: bool,
    /// The corrections to every scan.
    pub corrections: Corrections,
    /// Further corrections to single scans, in the scans' order. The list may be shorter than the scans'.
    pub scan_corrections: Vec<Corrections>,
}

impl Default for Plan {
    /// A colon, found without help.
    fn default() -> Self {
        Self {
            anatomy: Anatomy::Colon,
            lumen: None,
            face_px: 512,
            step_mm: 3.0,
            threshold: None,
            masked: false,
            corrections: Corrections::default(),
            scan_corrections: Vec::new(),
        }
    }
}

impl Plan {
    /// All the corrections to one scan: those to every scan, then its own.
    pub fn corrections_for(&self, scan: usize) -> Corrections {
        let mut all = self.corrections.clone();
        if let Some(Corrections { seeds, exclude }) = self.scan_corrections.get(scan) {
            all.seeds.extend(seeds);
            all.exclude.extend(exclude);
        }
        all
    }
}

/// Where a person overrules the automatic segmentation. The default overrules nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Corrections {
    /// Points in connected components of gas or contrast that must be taken.
    #[serde(rename = "seeds_mm")]
    pub seeds: Vec<Point>,
    /// Points in connected components, or in parts behind a neck, that must be left out.
    #[serde(rename = "exclude_mm")]
    pub exclude: Vec<Point>,
}
