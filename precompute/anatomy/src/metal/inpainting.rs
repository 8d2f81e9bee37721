//! Guesses where gas lies within a streak that hides everything, from the voxels around it.
//!
//! Each voxel looks out of the streak along four lines, all at right angles to it, so nothing is carried along the
//! streak. Between gas and gas it is gas, which keeps open a rectum that the streak crosses. Elsewhere it takes the
//! mean of what it sees, weighted by the inverse square of the distance.

use endorama_model::{Field, Volume};
use glam::Vec3;
use rayon::prelude::*;

use super::streak::{Effect, Streaked};
use crate::intensity::{AIR_HU, TISSUE_HU, WALL_HU};
use crate::voxels::{Bits, Voxel, step};

/// The lines, as steps along the two axes that cross the streak.
const LINES: [[isize; 2]; 4] = [[1, 0], [0, 1], [1, 1], [1, -1]];
/// Gas on both sides of a longer span may be two loops.
const LONGEST_SPAN_MM: f32 = 70.0;

/// What lies at the streak's edge in some direction.
#[derive(Clone, Copy)]
struct Sighting {
    is_gas: bool,
    away_mm: f32,
}

/// A value for each of the `lost` voxels, which lie in `blind`.
pub(super) fn fill(lost: &[&Streaked], blind: &Bits, values: &Field<i16>) -> Vec<i16> {
    let value = |streaked: &&Streaked| {
        let may_be_gas = match streaked.effect {
            // What is bright in spite of a dark streak is no gas.
            Effect::Black => f32::from(values[streaked.voxel]) < WALL_HU,
            Effect::Bright => true,
            Effect::Halo | Effect::Dimmed { .. } => false,
        };
        let gas = if may_be_gas { gas_fraction(streaked, blind, values) } else { 0.0 };
        (TISSUE_HU + gas * (AIR_HU - TISSUE_HU)).round() as i16
    };
    lost.par_iter().map(value).collect()
}

fn gas_fraction(streaked: &Streaked, blind: &Bits, values: &Field<i16>) -> f32 {
    let (mut gas, mut all) = (0.0, f32::MIN_POSITIVE);
    for line in LINES {
        let both_ways = [1, -1].map(|way| {
            let mut by = [0; 3];
            (by[(streaked.along + 1) % 3], by[(streaked.along + 2) % 3]) = (way * line[0], way * line[1]);
            look(streaked.voxel, by, blind, values)
        });
        if let [Some(one), Some(other)] = both_ways
            && (one.is_gas && other.is_gas && one.away_mm + other.away_mm < LONGEST_SPAN_MM)
        {
            return 1.0;
        }
        for sighting in both_ways.into_iter().flatten() {
            let weight = sighting.away_mm.powi(-2);
            (gas, all) = (gas + if sighting.is_gas { weight } else { 0.0 }, all + weight);
        }
    }
    gas / all
}

/// The first voxel beyond the streak in a direction, if the scan has one.
fn look(from: Voxel, by: [isize; 3], blind: &Bits, values: &Field<i16>) -> Option<Sighting> {
    let step_mm = (Vec3::from(by.map(|by| by as f32)) * values.grid().spacing_mm).length();
    let walk = std::iter::successors(Some(from), |&voxel| step(voxel, by, blind.size));
    let (steps, edge) = walk.enumerate().find(|&(_, voxel)| !blind.has(voxel))?;
    let sighting = Sighting { is_gas: f32::from(values[edge]) < WALL_HU, away_mm: steps as f32 * step_mm };
    (values[edge] != Volume::NO_DATA).then_some(sighting)
}
