//! The bias field of an MR scan: the coils' uneven brightness, as a smooth factor.
//!
//! It is measured in the lumen alone, whose true signal is the same everywhere, so no model of the other tissues is
//! needed. From there it is carried outwards by normalised convolution (Knutsson and Westin, 1993) on a coarse grid.

use endorama_model::{Field, Grid, Point, Volume, quantile};
use glam::{Mat3, Vec3};
use rayon::prelude::*;

use crate::voxels::{FACES, Voxel, step, voxels_in};

/// Coils vary little over this length.
const BLOCK_MM: f32 = 10.0;
/// Rounds of spreading, each of which carries a value one block further from the lumen.
const SPREADS: usize = 24;

/// The lumen's brightness on a coarse grid, as a fraction of its median.
pub(super) struct BiasField {
    /// On a grid whose millimetres are the scan's voxels.
    factors: Field<f32>,
    pub(super) median: f32,
}

impl BiasField {
    /// From voxels that are well inside the lumen.
    pub(super) fn measure(values: &Field<i16>, inner: impl Iterator<Item = Voxel>) -> Option<Self> {
        let block = voxels_in(BLOCK_MM, values.grid());
        let size = [0, 1, 2].map(|axis| values.grid().size[axis].div_ceil(block[axis]));
        let side = Vec3::from(block.map(|side| side as f32));
        let grid = Grid::new(size, Point(0.5 * (side - 1.0)), side, Mat3::IDENTITY);
        let mut sums = Field::filled(grid, (0.0, 0.0));
        for voxel in inner {
            let sum = &mut sums[[0, 1, 2].map(|axis| voxel[axis] / block[axis])];
            *sum = (sum.0 + f32::from(values[voxel]), sum.1 + 1.0);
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
        let factor =
            |(sum, count): (f32, f32)| if count > 1e-30 { (sum / count / median).clamp(0.2, 5.0) } else { 1.0 };
        Some(Self { factors: sums.map(factor), median })
    }

    #[inline]
    fn at(&self, voxel: Voxel) -> f32 {
        self.factors.sample(Point(Vec3::from(voxel.map(|at| at as f32)))).unwrap_or(1.0)
    }

    /// A stored value as it would be without the bias.
    #[inline]
    pub(super) fn correct(&self, value: i16, voxel: Voxel) -> i16 {
        if value == Volume::NO_DATA {
            value
        } else {
            ((f32::from(value) / self.at(voxel)).round() as i16).max(-i16::MAX)
        }
    }

    /// Corrects a box of the scan that starts at voxel `low`.
    pub(super) fn correct_box(&self, values: &mut Field<i16>, low: Voxel) {
        let [nx, ny, _] = values.grid().size;
        values.values_mut().par_chunks_mut(nx).enumerate().for_each(|(row, values)| {
            for (i, value) in values.iter_mut().enumerate() {
                *value = self.correct(*value, [low[0] + i, low[1] + row % ny, low[2] + row / ny]);
            }
        });
    }
}

/// Each block's sums with those of its six neighbours.
fn spread(sums: &Field<(f32, f32)>) -> Field<(f32, f32)> {
    let (grid, mut spread) = (sums.grid(), sums.clone());
    for (offset, sum) in spread.values_mut().iter_mut().enumerate() {
        let around = FACES.into_iter().filter_map(|by| step(grid.voxel(offset), by, grid.size));
        *sum = around.fold(*sum, |sum, block| (sum.0 + 0.5 * sums[block].0, sum.1 + 0.5 * sums[block].1));
    }
    spread
}
