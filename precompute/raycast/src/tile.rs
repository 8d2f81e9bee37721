//! How a picture is cut up: into windows, and those into tiles whose rays are one packet.

use bytemuck::{Pod, Zeroable};

/// Pixels along each side of a tile.
pub(crate) const TILE: usize = 4;
/// Tiles along each side of the largest window: one bit each in a word, and all within the second-level cache.
pub(crate) const TILES: usize = 64;
/// Pixels along each side of the largest window.
pub(crate) const WINDOW: usize = TILE * TILES;

/// The first and last column and the first and last row of some tiles, a byte each from the lowest.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Rect(u32);

impl Rect {
    /// A bit for each column.
    #[inline(always)]
    pub(crate) fn columns(self) -> u64 {
        (u64::MAX << (self.0 & 63)) & (u64::MAX >> (63 - (self.0 >> 8 & 63)))
    }

    #[inline(always)]
    pub(crate) fn rows(self) -> std::ops::Range<usize> {
        (self.0 >> 16 & 63) as usize..(self.0 >> 24 & 63) as usize + 1
    }
}
