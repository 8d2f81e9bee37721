//! The candidate lumen of an airway, by explosion-controlled region growing from the trachea.
//!
//! A region grows under a rising threshold until its volume leaps into the lungs. Unlike the usual method, it keeps
//! the state two steps before the leap, as the last one has begun to seep, and then fills its rim out to the isovalue,
//! so that the wall does not move with the threshold at which the growth stopped.

use endorama_model::{Grid, Point};

use super::mask::CandidateLumen;
use super::request::{Refusal, Request};
use super::{gas, trunk};
use crate::intensity::{Smoothed, noise_hu};
use crate::voxels::{Bits, FACES, Voxel, step, voxels_in};

/// Blur narrows a thin tube, which an isovalue a little above the half-way mark makes good.
const ISOVALUE_HU: f32 = -430.0;
/// The threshold rises from air to the isovalue in this many steps, of about 10 HU.
const STEPS: u8 = 50;
/// Noise is smoothed down to this, so that it neither stops the growth nor bridges a wall.
const NOISE_HU: f32 = 12.0;
/// A step that adds this much, and half of what there was, has leaked. No airway holds the second figure.
const LEAP_ML: f32 = 12.0;
const MOST_ML: f32 = 400.0;
/// The blurred edge between clear air and the isovalue is no wider.
const RIM_MM: f32 = 1.6;
/// The trachea's air has a lower normalised attenuation than this, and lung a higher one.
const CLEAR_ATTENUATION: f32 = 0.16;

pub(super) fn find<'a>(request: &Request<'a>) -> Result<CandidateLumen<'a>, Refusal> {
    let (values, [air, isovalue]) = (request.values(), gas::air_and_isovalue(request)?);
    let isovalue = if request.is_ct { request.isovalue.unwrap_or(ISOVALUE_HU) } else { isovalue };
    let (grid, range) = (values.grid(), [air, isovalue]);
    let (gas, _) = gas::enclosed_gas(values, isovalue, request.is_ct, &request.seeds);
    let candidate = |bits| CandidateLumen::new(request, bits, range, |voxel| values[voxel].into());
    if request.labels.is_some() {
        return Ok(candidate(gas));
    }
    let smoothed = Smoothed::new(values, NOISE_HU / noise_hu(values).max(1.0));
    let start = request.seeds.first().copied().or_else(|| find_trachea(smoothed, &gas, range));
    let start = start.ok_or(Refusal::NothingFound)?;
    let seeds = request.seeds.iter().chain([&start]).filter_map(|&seed| grid.nearest(seed));
    let mut bits = grow_region(smoothed, &gas, seeds.filter(|&seed| gas.has(seed)).collect(), range);
    for _ in 0..voxels_in(RIM_MM, grid).into_iter().max().unwrap_or(1) {
        bits = bits.grown();
        bits.keep(&gas);
    }
    Ok(CandidateLumen { trunk: Some(start), ..candidate(bits) })
}

/// A point in the highest tube of clear air. Gas in the stomach or colon may be wider than the trachea, but is lower.
fn find_trachea(smoothed: Smoothed, gas: &Bits, [air, isovalue]: [f32; 2]) -> Option<Point> {
    let clear = air + CLEAR_ATTENUATION * (isovalue - air);
    let lowest_z = lowest_z(smoothed.values.grid());
    let tolerance = |voxel: Voxel| (gas.has(voxel) && smoothed.at(voxel) < clear).then_some(isovalue - air);
    let score = |trunk: &trunk::Trunk| {
        let is_tube = trunk.value < clear && trunk.lighter > 0.7 && trunk.radius_mm > 2.0;
        f32::from(is_tube) * trunk.radius_mm.min(7.0) * (trunk.at.0.z - lowest_z + 50.0)
    };
    Some(trunk::find(smoothed, tolerance, score)?.at)
}

/// The height of a grid's most caudal corner.
fn lowest_z(grid: &Grid) -> f32 {
    let corners = (0..8).map(|n| [0, 1, 2].map(|axis| (n >> axis & 1) * grid.size[axis]));
    corners.map(|corner| grid.to_patient(corner).0.z).fold(f32::MAX, f32::min)
}

/// The gas that the seeds reach before the region's volume leaps.
fn grow_region(smoothed: Smoothed, gas: &Bits, seeds: Vec<Voxel>, [air, isovalue]: [f32; 2]) -> Bits {
    let (mut met, voxel_ml) = (Bits::empty(gas.size), smoothed.values.grid().voxel_mm3() / 1000.0);
    let step_of = |voxel: Voxel| {
        ((smoothed.at(voxel) - air) / (isovalue - air) * f32::from(STEPS)).clamp(0.0, STEPS.into()) as usize
    };
    let mut waiting = vec![Vec::new(); usize::from(STEPS) + 1];
    // The first step lies above the noise of the seed's own air, or that alone would look like a leap.
    let first = (seeds.iter().map(|&seed| step_of(seed)).min().unwrap_or(0) + 3).min(STEPS.into());
    waiting[first] = seeds.into_iter().filter(|&seed| met.insert(seed)).collect();
    let (mut taken, mut counts) = (Vec::new(), Vec::new());
    for now in first..waiting.len() {
        let most_ml = most_after_step_ml(taken.len() as f32 * voxel_ml);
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

/// The volume beyond which a step is a leak. The trachea and the main bronchi may come in one step.
fn most_after_step_ml(before_ml: f32) -> f32 {
    if before_ml < 20.0 { 0.4 * MOST_ML } else { (before_ml + LEAP_ML.max(0.5 * before_ml)).min(MOST_ML) }
}

fn bits_of(voxels: Vec<Voxel>, size: [usize; 3]) -> Bits {
    let mut bits = Bits::empty(size);
    voxels.into_iter().for_each(|voxel| _ = bits.insert(voxel));
    bits
}
