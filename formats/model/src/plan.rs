//! The plan of a build: all that decides what an archive holds, beside the scans themselves.

use serde::{Deserialize, Serialize};

use crate::{Anatomy, LumenKind, Point, Warning, WarningKind};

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
        if let Some(Corrections { seeds, exclude, via, no_cleansing }) = self.scan_corrections.get(scan) {
            all.seeds.extend(seeds);
            all.exclude.extend(exclude);
            all.via.extend(via);
            all.no_cleansing |= no_cleansing;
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
    /// Points in the lumen that the path must pass, in order from the anus to the caecum.
    #[serde(rename = "via_mm")]
    pub via: Vec<Point>,
    /// Whether tagged fluid and stool are left as they are.
    pub no_cleansing: bool,
}

impl Corrections {
    /// Every point.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.seeds.iter().chain(&self.exclude).chain(&self.via).copied()
    }

    /// The statement that a person overruled the segmentation, if one did and thereby removed so much lumen.
    pub fn warning(&self, removed_ml: f32) -> Option<Warning> {
        let clauses = [
            (!self.via.is_empty()).then(|| "the order and direction of the path were set".to_owned()),
            (!self.seeds.is_empty()).then(|| "lumen was added".to_owned()),
            (!self.exclude.is_empty()).then(|| format!("{:.0} ml of lumen were removed", removed_ml.ceil())),
            self.no_cleansing.then(|| "cleansing was switched off, so tagged fluid hides the wall under it".to_owned()),
        ];
        let clauses = clauses.into_iter().flatten().reduce(|all, clause| format!("{all}; {clause}"))?;
        Some(Warning::new(WarningKind::Corrected, format!("The segmentation was corrected by hand: {clauses}.")))
    }
}
