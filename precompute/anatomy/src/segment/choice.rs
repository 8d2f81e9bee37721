//! What goes into the choice of an organ among the basins, and what comes out.

use endorama_model::{Point, Warning};

use crate::organ::Stretch;

/// What the user asks for, as basins.
pub(super) struct Hints {
    pub(super) seeds: Vec<usize>,
    /// A mask outlines the organ, so nothing in it is to be doubted.
    pub(super) take_all: bool,
}

/// The organ among the basins.
#[derive(Default)]
pub(super) struct Choice {
    pub(super) course: Vec<Stretch>,
    /// The basins of each piece, in order.
    pub(super) parts: Vec<Vec<usize>>,
    pub(super) cut_off: Vec<Vec<usize>>,
    pub(super) warnings: Vec<Warning>,
}

/// A point as the command line takes it.
pub(super) fn place_text(point: Point) -> String {
    format!("{:.0},{:.0},{:.0}", point.0.x, point.0.y, point.0.z)
}
