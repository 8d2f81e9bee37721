//! Whether bowel leads away from behind a pair of lips.
//!
//! Behind a fold or a polyp lies fat. The terminal ileum, whether collapsed, tagged or full of gas, is a way through
//! that fat. Dijkstra's algorithm finds the way out that crosses the least of it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use endorama_model::{Field, Point};
use glam::Vec3;

use super::caecum::{Caecum, FAT_HU, VOXEL_MM, WALL_MM, ramp, smoothed};
use crate::voxels::{Voxel, step};

/// Muscle and the solid organs lie between these values.
const SOFT_HU: [f32; 2] = [FAT_HU[1], 120.0];
/// A voxel is bowel where, at this scale, the first to the second fraction around it is not fat. Small vessels fail.
const BOWEL_SIGMA_MM: f32 = 1.2;
const BOWEL_FRACTION: [f32; 2] = [0.5, 0.8];
/// The way starts anywhere this near to the lips' middle, and ends this far from it.
const START_MM: f32 = 5.0;
const END_MM: f32 = 25.0;
/// It ends with less than this fraction of lumen around it, so outside the colon and not farther along a fold or mass.
const OUTSIDE: f32 = 0.45;

/// The local fraction, at each voxel of the caecum's grid, that is neither fat nor the colon.
pub(super) fn not_fat(caecum: &Caecum) -> Field<f32> {
    let mut not_fat = caecum.denoised_hu.map(|hu| f32::from(hu.is_finite() && !(FAT_HU[0]..=FAT_HU[1]).contains(&hu)));
    let voxels = not_fat.values_mut().iter_mut().zip(caecum.depth_mm.values());
    voxels.filter(|(_, depth_mm)| **depth_mm <= WALL_MM).for_each(|(value, _)| *value = 0.0);
    smoothed(not_fat, BOWEL_SIGMA_MM)
}

/// The likeliest way of the ileum from a pair of lips.
pub(super) struct Ileum {
    /// The length of fat that it has to cross; infinite if there is no way out.
    pub(super) fat_mm: f32,
    /// The direction in which it leads, or zero.
    pub(super) direction: Vec3,
    /// The fraction of soft tissue at the way's end, all round. A loop of bowel makes little, and a muscle much.
    pub(super) soft_fraction: f32,
}

impl Ileum {
    pub(super) fn behind(middle: Point, caecum: &Caecum, not_fat: &Field<f32>) -> Self {
        let ball = Ball::around(middle, caecum);
        let (fat_mm, end) = ball.way_out(not_fat).unwrap_or((f32::INFINITY, middle));
        Self { fat_mm, direction: (end - middle).normalize_or_zero(), soft_fraction: ball.soft_fraction() }
    }
}

/// The voxels within [`END_MM`] of a point, and a shell beyond.
struct Ball<'a> {
    caecum: &'a Caecum<'a>,
    /// Where the box around the ball starts in the caecum's grid.
    low: Voxel,
    /// Each voxel's distance from the point.
    radius_mm: Field<f32>,
}

impl<'a> Ball<'a> {
    fn around(middle: Point, caecum: &'a Caecum) -> Self {
        let (grid, reach) = (caecum.grid(), (END_MM / VOXEL_MM) as usize + 3);
        let centre = grid.nearest(middle).unwrap_or_default();
        let low = centre.map(|index| index.saturating_sub(reach));
        let size = [0, 1, 2].map(|axis| (centre[axis] + reach + 1).min(grid.size[axis]) - low[axis]);
        Self { caecum, low, radius_mm: Field::from_fn(grid.part(low, size), |point| point.distance_mm(middle)) }
    }

    fn in_caecum(&self, voxel: Voxel) -> Voxel {
        [0, 1, 2].map(|axis| voxel[axis] + self.low[axis])
    }

    /// The voxels outside the lumen whose distance from the middle lies in a range.
    fn tissue(&self, radii_mm: std::ops::Range<f32>) -> impl Iterator<Item = Voxel> {
        let grid = self.radius_mm.grid();
        let voxels = (0..grid.voxels()).map(|offset| grid.voxel(offset));
        voxels.filter(move |&voxel| radii_mm.contains(&self.radius_mm[voxel]) && self.is_tissue(voxel))
    }

    fn is_tissue(&self, voxel: Voxel) -> bool {
        self.caecum.depth_mm[self.in_caecum(voxel)] > 0.0
    }

    /// The least length of fat on a way out of the ball that stays off the lumen, and where that way ends.
    fn way_out(&self, not_fat: &Field<f32>) -> Option<(f32, Point)> {
        let grid = self.radius_mm.grid();
        let mut least_mm = Field::filled(*grid, f32::INFINITY);
        // The bits of a float that is not negative sort as it does.
        let mut queue: BinaryHeap<_> = self.tissue(0.0..START_MM).map(|voxel| Reverse((0, voxel))).collect();
        while let Some(Reverse((bits, voxel))) = queue.pop() {
            let fat_mm = f32::from_bits(bits);
            if fat_mm > least_mm[voxel] {
                continue;
            }
            if self.radius_mm[voxel] >= END_MM && self.caecum.enclosure(self.in_caecum(voxel)) < OUTSIDE {
                return Some((fat_mm, grid.to_patient(voxel)));
            }
            for (next, step_mm) in neighbours(voxel, grid.size).filter(|&(next, _)| self.is_tissue(next)) {
                let bowel = ramp(BOWEL_FRACTION, not_fat[self.in_caecum(next)]);
                let then_mm = fat_mm + step_mm * (1.0 - bowel);
                if then_mm < least_mm[next] {
                    least_mm[next] = then_mm;
                    queue.push(Reverse((then_mm.to_bits(), next)));
                }
            }
        }
        None
    }

    fn soft_fraction(&self) -> f32 {
        let (mut soft, mut all) = (0u32, 0u32);
        for voxel in self.tissue(END_MM..END_MM + 2.0 * VOXEL_MM) {
            soft += u32::from((SOFT_HU[0]..SOFT_HU[1]).contains(&self.caecum.denoised_hu[self.in_caecum(voxel)]));
            all += 1;
        }
        soft as f32 / all.max(1) as f32
    }
}

/// A voxel's 26 neighbours, each with the length of the step to it.
fn neighbours(voxel: Voxel, size: [usize; 3]) -> impl Iterator<Item = (Voxel, f32)> {
    let steps = (0..27).map(|place| [place % 3 - 1, place / 3 % 3 - 1, place / 9 - 1]).filter(|&by| by != [0; 3]);
    steps.filter_map(move |by| Some((step(voxel, by, size)?, Vec3::from(by.map(|by| by as f32)).length() * VOXEL_MM)))
}
