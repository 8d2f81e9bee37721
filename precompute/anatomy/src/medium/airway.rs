//! The candidate lumen of an airway: what can be reached from the trachea without leaking into the lungs.
//!
//! A region grows under a rising threshold until its volume leaps, and the step before the leap is kept
//! (explosion-controlled region growing). Its rim is then filled out to the wall's level.

use super::{Medium, Request, gas, trunk};
use crate::SegmentError;
use crate::levels::{Smoothed, noise_hu};
use crate::voxels::{Bits, FACES, Voxel, step, voxels_in};

/// Blur narrows a thin tube, which a level a little above the half-way mark makes good.
const WALL_HU: f32 = -430.0;
/// The threshold rises from air to the wall's level in this many steps, of about 10 HU.
const STEPS: u8 = 50;
/// Noise is smoothed down to this, so that it neither stops the growth nor bridges a wall.
const NOISE_HU: f32 = 12.0;
/// A step that adds this much, and half of what there was, has leaked. No airway holds the second figure.
const LEAP_ML: f32 = 12.0;
const MOST_ML: f32 = 400.0;
/// The blurred edge between clear air and the wall's level is no wider.
const RIM_MM: f32 = 1.6;

pub(super) fn find<'a>(request: &Request<'a, '_>) -> Result<Medium<'a>, SegmentError> {
    let (levels, options) = (&request.scan.volume.levels, request.options);
    let (grid, [air, wall]) = (levels.grid(), gas::air_and_wall(request)?);
    let wall = if request.is_ct { request.wall_level.unwrap_or(WALL_HU) } else { wall };
    let (gas, _) = gas::inside(levels, wall, request.is_ct, &options.seeds);
    let medium = |bits| Medium::new(request, bits, [air, wall], |voxel| levels[voxel].into());
    if options.mask.is_some() {
        return Ok(medium(gas));
    }
    let smoothed = Smoothed::new(levels, NOISE_HU / noise_hu(levels).max(1.0));
    let clear = air + 0.16 * (wall - air);
    let tolerance = |voxel: Voxel| (gas.has(voxel) && smoothed.at(voxel) < clear).then_some(wall - air);
    // Of tubes of air the trachea is the highest; gas in the stomach or colon may be wider.
    let lowest_z = (0..8)
        .map(|n| grid.to_patient([0, 1, 2].map(|axis| (n >> axis & 1) * grid.size[axis])).0.z)
        .fold(f32::MAX, f32::min);
    let score = |trunk: &trunk::Trunk| {
        let is_tube = trunk.level < clear && trunk.lighter > 0.7 && trunk.radius_mm > 2.0;
        f32::from(is_tube) * trunk.radius_mm.min(7.0) * (trunk.at.0.z - lowest_z + 50.0)
    };
    let start = options.seeds.first().copied().or_else(|| Some(trunk::find(smoothed, tolerance, score)?.at));
    let start = start.ok_or(SegmentError::NoTree(options.anatomy))?;
    let seeds = options.seeds.iter().chain([&start]).filter_map(|&seed| grid.nearest(seed));
    let mut bits = grow(smoothed, &gas, seeds.filter(|&seed| gas.has(seed)).collect(), [air, wall]);
    for _ in 0..voxels_in(RIM_MM, grid).into_iter().max().unwrap_or(1) {
        bits = bits.grown();
        bits.keep(&gas);
    }
    Ok(Medium { trunk: Some(start), ..medium(bits) })
}

fn grow(smoothed: Smoothed, gas: &Bits, seeds: Vec<Voxel>, [air, wall]: [f32; 2]) -> Bits {
    let (mut met, voxel_ml) = (Bits::empty(gas.size), smoothed.levels.grid().voxel_mm3() / 1000.0);
    let step_of =
        |voxel: Voxel| ((smoothed.at(voxel) - air) / (wall - air) * f32::from(STEPS)).clamp(0.0, STEPS.into()) as usize;
    let mut waiting = vec![Vec::new(); usize::from(STEPS) + 1];
    // The first step lies above the noise of the seed's own air, or that alone would look like a leap.
    let first = (seeds.iter().map(|&seed| step_of(seed)).min().unwrap_or(0) + 3).min(STEPS.into());
    waiting[first] = seeds.into_iter().filter(|&seed| met.insert(seed)).collect();
    let (mut taken, mut counts) = (Vec::new(), Vec::new());
    for now in first..waiting.len() {
        let before_ml = taken.len() as f32 * voxel_ml;
        // The trachea and the main bronchi may come in one step.
        let most_ml =
            if before_ml < 20.0 { 0.4 * MOST_ML } else { (before_ml + LEAP_ML.max(0.5 * before_ml)).min(MOST_ML) };
        while let Some(voxel) = waiting[now].pop() {
            taken.push(voxel);
            if taken.len() as f32 * voxel_ml > most_ml {
                // The step before a leap has already begun to seep.
                taken.truncate(counts.iter().rev().take(2).copied().next_back().unwrap_or(0));
                return bits_of(taken, gas.size);
            }
            for next in FACES.into_iter().filter_map(|by| step(voxel, by, gas.size)) {
                if gas.has(next) && met.insert(next) {
                    waiting[step_of(next).max(now)].push(next);
                }
            }
        }
        counts.push(taken.len());
    }
    bits_of(taken, gas.size)
}

fn bits_of(voxels: Vec<Voxel>, size: [usize; 3]) -> Bits {
    let mut bits = Bits::empty(size);
    voxels.into_iter().for_each(|voxel| _ = bits.insert(voxel));
    bits
}
