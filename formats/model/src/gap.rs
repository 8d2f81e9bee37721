//! Stretches of the organ that a scan does not show, and the words for them.

use serde::{Deserialize, Serialize};

use crate::{NodeId, Warning, WarningKind};

words! {
    /// Why the path breaks.
    GapCause {
        /// The scan has no data there.
        MissingSlices = "missing-slices",
        /// The organ holds no gas or contrast there.
        Collapsed = "collapsed",
        /// The organ leaves the scanned field.
        OutsideScan = "outside-scan",
        /// A cause that this release does not know.
        Unknown = "unknown",
    }
    unknown => Unknown
}

impl GapCause {
    /// Why the stretch is not shown, as a clause for the screen and for documents.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::MissingSlices => "slices are missing",
            Self::Collapsed => "the lumen is collapsed",
            Self::OutsideScan => "the organ leaves the scanned field",
            Self::Unknown => "the cause is unknown",
        }
    }
}

/// A stretch of the organ that the movie does not show.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gap {
    /// The last node before it. That node's `forward` crosses it.
    pub after_node: NodeId,
    /// The straight distance across it; the organ itself may be longer.
    pub length_mm: f32,
    /// Why it is there.
    pub cause: GapCause,
}

impl Gap {
    /// A gap from its parts.
    pub fn new(after_node: NodeId, length_mm: f32, cause: GapCause) -> Self {
        Self { after_node, length_mm, cause }
    }

    /// The warning that an archive stores for it, given where it starts along the path.
    pub fn warning(&self, at_mm: f32) -> Warning {
        // To the segmentation these look the same as a collapse, and one of them may be a tumour.
        let differential =
            if self.cause == GapCause::Collapsed { ", blocked, or filled with untagged fluid" } else { "" };
        let (length_mm, why) = (self.length_mm, self.cause.meaning());
        let message =
            format!("At {at_mm:.0} mm along the path, at least {length_mm:.0} mm are not shown: {why}{differential}.");
        Warning::new(WarningKind::Gap, message)
    }
}
