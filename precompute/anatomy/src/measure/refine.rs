//! A second opinion on a bump's size: its replica is adjusted until it gives the scan's voxels.
//!
//! Blur hides where a low bump starts, and smears a small one across thick slices. The replica undoes both. The method
//! is Levenberg and Marquardt's, with Cauchy's weights, so that a neighbouring fold does not drag the fit.

use endorama_model::{Lumen, Point};
use glam::{Mat3, Vec3};

use super::bump::Bump;
use super::fit::{median, quantile_or_nan, solve};
use super::replica::{COUNT, Parameters, Setting};

/// How much wall around the bump is compared. More takes in folds, and with less the size can come out too small.
const APRON_MM: f32 = 2.0;
/// How far from the surface a voxel still tells where it is.
const SHELL_MM: f32 = 2.0;
const MOST_VOXELS: usize = 1500;
const MOST_ROUNDS: usize = 25;
/// A replica is wholly believed if it misses nine voxels in ten by less than the first share of the contrast, and not
/// at all at the second.
const MISS: [f32; 2] = [0.05, 0.25];

/// The ends of a bump's largest diameter, by its replica, and how far to believe them, from 0 to 1.
pub(super) fn ends(lumen: &Lumen, bump: &Bump) -> Option<([Point; 2], f32)> {
    let (grid, patient_from_frame) = (lumen.cleansed.grid(), Mat3::from_cols(bump.plane[0], bump.plane[1], -bump.up));
    let axes = patient_from_frame.transpose() * grid.axes;
    let setting = Setting { axes, spacing_mm: grid.spacing_mm, radius_mm: bump.outline.radii_mm.x };
    let voxels = voxels_around(lumen, bump, patient_from_frame.transpose())?;
    let (parameters, misses) = adjust(setting.guess(bump), |parameters| {
        let replica = setting.replica(parameters);
        voxels.iter().map(|&(at, level)| replica.level(at) - level).collect()
    });
    let miss = quantile_or_nan(misses.iter().map(|miss| miss.abs()), 0.9);
    let ends = setting.replica(&parameters).ends()?.map(|end| Point(bump.top + patient_from_frame * end));
    (miss < MISS[1]).then(|| (ends, ((MISS[1] - miss) / (MISS[1] - MISS[0])).min(1.0)))
}

/// The voxels near the surface of a bump and its apron: their places in its frame, and their levels from 0 in the
/// lumen to 1 in tissue.
fn voxels_around(lumen: &Lumen, bump: &Bump, frame_from_patient: Mat3) -> Option<Vec<(Vec3, f32)>> {
    let (grid, depth_mm) = (lumen.cleansed.grid(), bump.height_mm(0.9) + APRON_MM);
    let reach = (bump.outline.radii_mm.x + bump.outline.centre.length() + APRON_MM).hypot(depth_mm) / grid.spacing_mm;
    let whole = |voxels: Vec3| voxels.to_array().map(|count| count as usize);
    let crop = lumen.cleansed.crop(whole(grid.to_voxel(Point(bump.top)).0 - reach), whole(2.0 * reach + 2.0));
    let near = |(offset, &level): (usize, &i16)| {
        let point = crop.grid().to_patient(crop.grid().voxel(offset)).0;
        let at = frame_from_patient * (point - bump.top);
        let within = (-SHELL_MM..depth_mm).contains(&at.z) && bump.outline.miss_mm(at.truncate()) < APRON_MM;
        let normal = within.then(|| bump.surface.normal(point))??;
        [normal, -normal].into_iter().find_map(|way| bump.surface.crossing(point, way, SHELL_MM))?;
        Some((at, lumen.solidity(level.into())))
    };
    let all: Vec<(Vec3, f32)> = crop.values().iter().enumerate().filter_map(near).collect();
    let [open, solid] = [0.1, 0.9].map(|share| quantile_or_nan(all.iter().map(|voxel| voxel.1), share));
    (all.len() > 4 * COUNT && solid > open).then(|| {
        let some = all.iter().step_by(all.len().div_ceil(MOST_VOXELS));
        some.map(|&(at, level)| (at, (level - open) / (solid - open))).collect()
    })
}

/// The parameters near a guess that miss least, and their misses.
fn adjust(mut parameters: Parameters, misses_of: impl Fn(&Parameters) -> Vec<f32>) -> (Parameters, Vec<f32>) {
    const NUDGE: f32 = 0.01;
    let (mut misses, mut damping) = (misses_of(&parameters), 0.02);
    for _ in 0..MOST_ROUNDS {
        let scale = (3.5 * median(misses.iter().map(|miss| miss.abs()))).max(0.03);
        let cost = |misses: &[f32]| misses.iter().map(|miss| (miss / scale).powi(2).ln_1p()).sum::<f32>();
        let nudged: [Vec<f32>; COUNT] = std::array::from_fn(|which| {
            let mut nudged = parameters;
            nudged[which] += NUDGE;
            misses_of(&nudged)
        });
        let row = |(voxel, &miss): (usize, &f32)| {
            let slopes = std::array::from_fn(|which| (nudged[which][voxel] - miss) / NUDGE);
            (slopes, -miss, 1.0 / (1.0 + (miss / scale).powi(2)))
        };
        let mut ever_shorter = (0..6).filter_map(|_| {
            let step: Option<Parameters> = solve(misses.iter().enumerate().map(row), damping);
            damping *= 5.0;
            let next = step.map(|step| std::array::from_fn(|which| parameters[which] + step[which]))?;
            Some((next, misses_of(&next)))
        });
        let before = cost(&misses);
        let Some(better) = ever_shorter.find(|(_, misses)| cost(misses) < before) else { break };
        (parameters, misses) = better;
        damping /= 25.0;
        if cost(&misses) > 0.999 * before {
            break;
        }
    }
    (parameters, misses)
}
