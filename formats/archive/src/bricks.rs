//! How a grid is cut into bricks.

use endorama_model::{Field, Grid};

/// The side of a brick in voxels. Those at a grid's far faces are cut to fit it.
pub const BRICK: usize = 32;

/// A box of a scan's voxels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Region {
    pub(crate) low: [usize; 3],
    pub(crate) size: [usize; 3],
}

impl Region {
    pub(crate) fn whole(grid: &Grid) -> Self {
        Self { low: [0; 3], size: grid.size }
    }

    /// The voxels of a brick, if the grid has it.
    pub(crate) fn of_brick(grid: &Grid, brick: [usize; 3]) -> Option<Self> {
        Self { low: brick.map(|index| index.saturating_mul(BRICK)), size: [BRICK; 3] }.within(Self::whole(grid))
    }

    /// The voxels that two boxes share, if any.
    pub(crate) fn within(self, other: Self) -> Option<Self> {
        let end = |region: Self, axis: usize| region.low[axis].saturating_add(region.size[axis]);
        let low = [0, 1, 2].map(|axis| self.low[axis].max(other.low[axis]));
        let size = [0, 1, 2].map(|axis| end(self, axis).min(end(other, axis)).saturating_sub(low[axis]));
        (!size.contains(&0)).then_some(Self { low, size })
    }

    /// The bricks that hold part of this box, the first axis fastest.
    pub(crate) fn bricks(self) -> impl Iterator<Item = [usize; 3]> {
        let span = move |axis: usize| self.low[axis] / BRICK..(self.low[axis] + self.size[axis]).div_ceil(BRICK);
        span(2).flat_map(move |k| span(1).flat_map(move |j| span(0).map(move |i| [i, j, k])))
    }

    /// Copies the voxels that two boxes share from one's values to the other's.
    pub(crate) fn copy<T: Copy>(self, values: &[T], to: Self, out: &mut [T]) {
        let Some(Self { low, size }) = self.within(to) else { return };
        for k in low[2]..low[2] + size[2] {
            for j in low[1]..low[1] + size[1] {
                let start = [low[0], j, k];
                out[to.offset(start)..][..size[0]].copy_from_slice(&values[self.offset(start)..][..size[0]]);
            }
        }
    }

    /// A field of one value on this box of `grid`.
    pub(crate) fn filled<T: Copy>(self, grid: &Grid, value: T) -> Field<T> {
        Field::filled(grid.part(self.low, self.size), value)
    }

    fn offset(self, [i, j, k]: [usize; 3]) -> usize {
        i - self.low[0] + self.size[0] * (j - self.low[1] + self.size[1] * (k - self.low[2]))
    }
}
