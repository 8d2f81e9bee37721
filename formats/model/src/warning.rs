//! What the program could not do or did not see.

use serde::{Deserialize, Serialize};

words! {
    /// What a warning is about.
    WarningKind {
        /// Slices are missing from the series.
        MissingSlices = "missing-slices",
        /// The series was resampled onto an orthogonal, even grid.
        Resampled = "resampled",
        /// Files or images were left out.
        SkippedFiles = "skipped-files",
        /// The file does not say how it lies in the patient, so left and right are assumed.
        Orientation = "orientation",
        /// The scan was compressed with loss.
        LossySource = "lossy-source",
        /// The slices are too thick for small polyps.
        ThickSlices = "thick-slices",
        /// The scan is noisy.
        Noise = "noise",
        /// A stretch of the organ is not shown.
        Gap = "gap",
        /// The automatic segmentation may be wrong or incomplete.
        DoubtfulLumen = "doubtful-lumen",
        /// The segments' names may be wrong.
        DoubtfulSegments = "doubtful-segments",
        /// A segment is poorly opened, or holds much fluid.
        Distension = "distension",
        /// Part of the imaged wall is in sight of no node.
        LowCoverage = "low-coverage",
        /// The supine–prone registration may be wrong.
        DoubtfulMatch = "doubtful-match",
        /// Anything else; the message tells.
        Other = "other",
        /// Part of the colon's wall lies outside the scan circle or the scanned volume.
        Truncated = "truncated",
        /// Streaks from metal cross the colon.
        Metal = "metal",
        /// The lumen narrows sharply over a short stretch.
        Stricture = "stricture",
        /// A person overruled the automatic segmentation.
        Corrected = "corrected",
    }
    unknown => Other
}

/// Something that the reader must know. Its message holds no name, ID, date, UID or file name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// One sentence, with the figures.
    pub message: String,
    /// The scan that it concerns, if only one.
    #[serde(default)]
    pub scan: Option<usize>,
}

impl Warning {
    /// A warning about the whole study.
    pub fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), scan: None }
    }
}
