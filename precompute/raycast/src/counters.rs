//! Counts of the work that a picture took.

use std::ops::AddAssign;

/// Where the work of drawing went. A tile is 4×4 pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Nodes of the tree whose children were projected.
    pub nodes: u64,
    /// Cells of the wall that were not hidden.
    pub cells: u64,
    /// Times that a tile's rays were tried against a cell's box.
    pub tiles_tried: u64,
    /// Times that a tile's rays were met with a cell's wall.
    pub tiles_solved: u64,
    /// Times that some of them hit it.
    pub tiles_hit: u64,
}

impl AddAssign for Counters {
    fn add_assign(&mut self, more: Self) {
        self.nodes += more.nodes;
        self.cells += more.cells;
        self.tiles_tried += more.tiles_tried;
        self.tiles_solved += more.tiles_solved;
        self.tiles_hit += more.tiles_hit;
    }
}
