//! The candidate lumen of a CT scan: gas inside the patient.

use endorama_model::Field;
use rayon::prelude::*;

use super::outside::Outside;
use crate::voxels::{Bits, Voxel, step};

pub(super) const AIR_HU: f32 = -1000.0;
/// Half way from gas to soft tissue, where a blurred edge truly lies.
pub(super) const WALL_HU: f32 = -500.0;
/// A body of less is noise or a bubble.
const SPECK_ML: f32 = 0.05;

/// The gas that the patient encloses, and the air around the patient.
pub(super) fn inside(levels: &Field<i16>, wall_level: f32) -> (Bits, Outside) {
    let below = wall_level.ceil() as i16;
    let mut gas = Bits::of(levels, |level| level < below);
    let outside = Outside::take_from(&mut gas, levels);
    let bodies = gas.bodies((SPECK_ML * 1000.0 / levels.grid().voxel_mm3()) as usize);
    let enclosed: Vec<_> = bodies.par_iter().filter(|body| !outside.exposes(body.samples(24))).collect();
    (Bits::from_bodies(gas.size, enclosed), outside)
}

/// The standard deviation of noise in soft tissue, from the median difference between voxels a little apart.
pub(super) fn noise_hu(levels: &Field<i16>) -> f32 {
    let grid = levels.grid();
    let is_soft = |level: f32| (-200.0..200.0).contains(&level);
    let difference = |voxel: Voxel| {
        let [a, b] = [voxel, step(voxel, [2, 2, 0], grid.size)?].map(|voxel| f32::from(levels[voxel]));
        is_soft(0.5 * (a + b)).then(|| (a - b).abs())
    };
    // The golden ratio spreads the samples without regard to rows and slices.
    let offsets = (0..20_000).map(|n| ((f64::from(n) * 0.618_033_988_749_895).fract() * grid.voxels() as f64) as usize);
    let differences = offsets.filter_map(|offset| difference(grid.voxel(offset))).collect();
    super::quantile(differences, 0.5).map_or(0.0, |median| median / (0.6745 * std::f32::consts::SQRT_2))
}
