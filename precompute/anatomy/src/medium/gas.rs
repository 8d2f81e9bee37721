//! The candidate lumen of a colonography: the gas inside the patient, and the tagged matter that borders on it.

use endorama_model::{Field, Point};
use rayon::prelude::*;

use super::{Medium, Outside, Request};
use crate::SegmentError;
use crate::cleanse::{Cleansing, cleanse};
use crate::levels::{AIR_HU, WALL_HU, noise_hu, two_classes};
use crate::voxels::Bits;

/// A body of less is noise or a bubble.
const SPECK_ML: f32 = 0.05;
/// Cleansed lumen counts as clear up to this haze.
const CLEAR_WET_HAZE: f32 = 0.7;

pub(super) fn find<'a>(request: &Request<'a, '_>) -> Result<Medium<'a>, SegmentError> {
    let (levels, [air_level, wall_level]) = (&request.scan.volume.levels, air_and_wall(request)?);
    let (mut bits, outside) = inside(levels, wall_level, request.is_ct, &request.options.seeds);
    // Cleansing gives tissue its level in gas, so it serves only a wall that lies well between the two.
    let Cleansing { changes, bony, position } = if request.is_ct && (-900.0..-100.0).contains(&wall_level) {
        cleanse(levels, &bits, noise_hu(levels), request.scan.series.position)
    } else {
        Cleansing::default()
    };
    let mut wet = Bits::empty(bits.size);
    for &(voxel, _) in changes.iter().filter(|(_, level)| f32::from(*level) < wall_level) {
        if bits.insert(voxel) {
            wet.insert(voxel);
        }
    }
    let mut medium = Medium::new(request, bits, [air_level, wall_level], |voxel| levels[voxel].into());
    for &(voxel, level) in &changes {
        if let Some(number) = medium.set.number(voxel) {
            let haze = (f32::from(level) - air_level) / (wall_level - air_level);
            // Cleansing magnifies noise, which must not riddle the clear lumen.
            medium.haze[number] = if haze < CLEAR_WET_HAZE { haze.min(0.9 * medium.clear_haze) } else { haze };
        }
    }
    Ok(Medium { wet: (!changes.is_empty()).then_some(wet), outside: Some(outside), position, changes, bony, ..medium })
}

/// The level of a dark lumen, and that of its wall.
pub(super) fn air_and_wall(request: &Request) -> Result<[f32; 2], SegmentError> {
    let [air, tissue] = if request.is_ct {
        [AIR_HU, 2.0 * WALL_HU - AIR_HU]
    } else {
        two_classes(&request.scan.volume.levels, f32::MIN)
    };
    match request.wall_level {
        Some(wall) if wall <= air || wall >= tissue => Err(request.bad_threshold()),
        wall => Ok([air, wall.unwrap_or(0.5 * (air + tissue)).max(air + 0.5)]),
    }
}

/// The gas that the patient encloses, and the air around the patient.
pub(super) fn inside(levels: &Field<i16>, wall_level: f32, is_ct: bool, seeds: &[Point]) -> (Bits, Outside) {
    let (grid, below) = (levels.grid(), wall_level.ceil() as i16);
    let mut gas = Bits::of(levels, |level| level < below);
    let outside = Outside::take_from(&mut gas, levels, is_ct);
    let bodies = gas.bodies((SPECK_ML * 1000.0 / grid.voxel_mm3()) as usize);
    let seeds: Vec<_> = seeds.iter().filter_map(|&seed| grid.nearest(seed)).collect();
    let enclosed = bodies.par_iter().filter(|body| seeds.iter().any(|&seed| body.has(seed)) || !outside.exposes(body));
    (Bits::from_bodies(gas.size, enclosed.collect::<Vec<_>>()), outside)
}
