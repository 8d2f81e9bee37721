//! The uneven brightness of an MR scan, measured in the lumen itself, whose contrast is the same everywhere.

use endorama_model::{Field, Grid, Point, Volume, quantile};
use glam::{Mat3, Vec3};
use rayon::prelude::*;

use crate::voxels::{Voxel, voxels_in};

/// Coils vary little over this length.
const BLOCK_MM: f32 = 10.0;
/// Rounds of spreading, each of which carries a value one block further from the lumen.
const SPREADS: usize = 24;

/// The lumen's brightness on a coarse grid, as a share of its median.
pub(super) struct Gain {
    /// On a grid whose millimetres are the scan's voxels.
    shares: Field<f32>,
    pub(super) median: f32,
}

impl Gain {
    /// From voxels that are well inside the lumen.
    pub(super) fn measure(levels: &Field<i16>, inner: impl Iterator<Item = Voxel>) -> Option<Self> {
        let block = voxels_in(BLOCK_MM, levels.grid());
        let size = [0, 1, 2].map(|axis| levels.grid().size[axis].div_ceil(block[axis]));
        let side = Vec3::from(block.map(|side| side as f32));
        let grid = Grid::new(size, Point(0.5 * (side - 1.0)), side, Mat3::IDENTITY);
        let mut sums = Field::filled(grid, (0.0, 0.0));
        for voxel in inner {
            let sum = &mut sums[[0, 1, 2].map(|axis| voxel[axis] / block[axis])];
            *sum = (sum.0 + f32::from(levels[voxel]), sum.1 + 1.0);
        }
        let known = sums.values().iter().filter(|sum| sum.1 > 0.0);
        let median = quantile(known.map(|(sum, count)| sum / count), 0.5).filter(|&median| median > 0.0)?;
        sums = spread(&sums);
        for _ in 0..SPREADS {
            // A block that has a value keeps nearly all of it.
            let spread = spread(&sums);
            let pairs = sums.values_mut().iter_mut().zip(spread.values());
            pairs.for_each(|(own, spread)| *own = (own.0 + 0.05 * spread.0, own.1 + 0.05 * spread.1));
        }
        let share = |(sum, count): (f32, f32)| if count > 1e-30 { (sum / count / median).clamp(0.2, 5.0) } else { 1.0 };
        Some(Self { shares: sums.map(share), median })
    }

    #[inline]
    pub(super) fn at(&self, voxel: Voxel) -> f32 {
        self.shares.sample(Point(Vec3::from(voxel.map(|at| at as f32)))).unwrap_or(1.0)
    }

    /// A level as it would be in even brightness.
    #[inline]
    pub(super) fn even(&self, level: i16, voxel: Voxel) -> i16 {
        if level == Volume::NO_DATA {
            level
        } else {
            ((f32::from(level) / self.at(voxel)).round() as i16).max(-i16::MAX)
        }
    }

    /// Evens out a box of the scan that starts at voxel `low`.
    pub(super) fn level_out(&self, levels: &mut Field<i16>, low: Voxel) {
        let [nx, ny, _] = levels.grid().size;
        levels.values_mut().par_chunks_mut(nx).enumerate().for_each(|(row, levels)| {
            for (i, level) in levels.iter_mut().enumerate() {
                *level = self.even(*level, [low[0] + i, low[1] + row % ny, low[2] + row / ny]);
            }
        });
    }
}

/// Each block's sums with those of its six neighbours.
fn spread(sums: &Field<(f32, f32)>) -> Field<(f32, f32)> {
    let (grid, mut spread) = (sums.grid(), sums.clone());
    for (offset, sum) in spread.values_mut().iter_mut().enumerate() {
        let around =
            crate::voxels::FACES.into_iter().filter_map(|by| crate::voxels::step(grid.voxel(offset), by, grid.size));
        *sum = around.fold(*sum, |sum, block| (sum.0 + 0.5 * sums[block].0, sum.1 + 0.5 * sums[block].1));
    }
    spread
}
