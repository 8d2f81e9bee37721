//! What the segmentation hands to the later stages.

use endorama_model::{GapCause, Lumen, Point, Position, Warning};

/// A hollow organ, as found in one scan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Organ {
    /// Its inside.
    pub lumen: Lumen,
    /// How the patient lay, from the file or else from the pools of fluid.
    pub position: Position,
    /// What is doubtful about it.
    pub warnings: Vec<Warning>,
    /// Its rough course, from the rectum or root.
    pub(crate) course: Vec<Stretch>,
}

/// An unbroken line of voxels through the lumen.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stretch {
    pub(crate) line: Vec<Point>,
    pub(crate) join: Join,
}

/// How a stretch follows the earlier ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Join {
    Start,
    /// After the stretch before it.
    Gap(GapCause),
    /// From the side of this earlier stretch.
    Fork(usize),
}
