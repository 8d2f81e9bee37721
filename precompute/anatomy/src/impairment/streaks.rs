//! Finds where streaks from metal cross the colon.
//!
//! Metal alone is no reason to warn: the scanner may have corrected for it, or the colon may lie far off. The evidence
//! is either the dark streak between two implants, or the colon's own gas. Gas reads the same everywhere, so where it
//! varies far more in a slice with metal than in those without, streaks cross it.

use endorama_model::{Impairment, Movie, WarningKind, quantile};

use super::scanned::ScannedLumen;
use super::spans::{self, Spot};
use crate::intensity::WALL_HU;
use crate::metal::Implants;
use crate::voxels::{Bits, Run, Voxel, voxels_in};

/// Gas within this distance of the wall or of fluid is blurred with it.
const BLUR_MM: f32 = 3.0;
/// Gas is streaked where it lies this far above its usual level, and this many times as far as noise takes it. Fainter
/// streaks move a wall by less than a fifth of its blur.
const STREAK_HU: f32 = 100.0;
const NOISE_TIMES: f32 = 2.5;
/// The quantile that stands for how far noise goes.
const NOISE_QUANTILE: f32 = 0.98;
/// The gas of a slice is streaked if this fraction of it is, and says nothing if it has less than this area.
const STREAKED_FRACTION: f32 = 0.05;
const TELLING_MM2: f32 = 30.0;
/// Less streaked lumen than this is a chance.
const LEAST_MM3: f32 = 150.0;
/// One voxel in so many is placed along the path.
const THINNING: usize = 7;

/// The stretches that streaks cross. `darkened` voxels lie in the dark streak between two implants.
pub(super) fn find(movie: &Movie, scanned: &ScannedLumen, implants: &Implants, darkened: &Bits) -> Vec<Impairment> {
    let mut streaked = darkened.grown().grown();
    streaked.keep(&scanned.inside);
    streaked_gas(scanned, implants).into_iter().for_each(|voxel| _ = streaked.insert(voxel));

    let grid = scanned.lumen.mask.grid();
    let spot = |voxel| Spot { position: grid.to_patient(voxel), amount: THINNING as f32 * grid.voxel_mm3() };
    let spots: Vec<_> = streaked.runs().flat_map(Run::voxels).step_by(THINNING).map(spot).collect();
    let stretches = spans::gather(WarningKind::Metal, &spots, movie).into_iter();
    stretches.filter(|&(_, volume_mm3)| volume_mm3 >= LEAST_MM3).map(|(stretch, _)| stretch).collect()
}

/// The voxels of gas that streaks brighten, in the slices where there are enough of them.
fn streaked_gas(scanned: &ScannedLumen, implants: &Implants) -> Vec<Voxel> {
    let (grid, axial) = (scanned.lumen.mask.grid(), implants.axial);
    let hu = |voxel: &Voxel| f32::from(scanned.volume.levels[scanned.in_scan(*voxel)]);
    let (mut beside_metal, elsewhere): (Vec<_>, Vec<_>) = pure_gas(scanned)
        .runs()
        .flat_map(Run::voxels)
        .partition(|&voxel| implants.lie_in(scanned.in_scan(voxel)[axial]));
    let usual_hu = |fraction| quantile(elsewhere.iter().step_by(elsewhere.len() / 50_000 + 1).map(hu), fraction);
    let (Some(gas_hu), Some(noisy_hu)) = (usual_hu(0.5), usual_hu(NOISE_QUANTILE)) else { return Vec::new() };
    let streak_hu = gas_hu + STREAK_HU.max(NOISE_TIMES * (noisy_hu - gas_hu));

    let pixel_mm2 = grid.voxel_mm3() / grid.spacing_mm[axial];
    let in_slice = |gas: &[Voxel]| {
        let bright: Vec<_> = gas.iter().copied().filter(|voxel| hu(voxel) > streak_hu).collect();
        let is_telling = gas.len() as f32 * pixel_mm2 >= TELLING_MM2;
        (is_telling && bright.len() as f32 >= STREAKED_FRACTION * gas.len() as f32).then_some(bright)
    };
    beside_metal.sort_by_key(|voxel| voxel[axial]);
    beside_metal.chunk_by(|a, b| a[axial] == b[axial]).filter_map(in_slice).flatten().collect()
}

/// The lumen that was gas before cleansing, less its blurred rim.
fn pure_gas(scanned: &ScannedLumen) -> Bits {
    let mut gas = Bits::empty(scanned.inside.size);
    let is_gas = |voxel: &Voxel| f32::from(scanned.volume.levels[scanned.in_scan(*voxel)]) < WALL_HU;
    scanned.inside.runs().flat_map(Run::voxels).filter(is_gas).for_each(|voxel| _ = gas.insert(voxel));
    let layers = voxels_in(BLUR_MM, scanned.lumen.mask.grid()).into_iter().fold(2, usize::max);
    (0..layers).fold(gas, |gas, _| gas.shrunk())
}
