//! Counts the haustral folds of a tube, as the deep, narrow dips in the wall's distance from the axis.
//!
//! Along each of a few lines on the wall, a dip is what a grey-scale closing fills. The stomach has none, and the
//! valvulae conniventes of the small bowel are too low.

use std::f32::consts::TAU;

use endorama_model::Point;
use glam::{Quat, Vec3};

use crate::candidate_lumen::CandidateLumen;
use crate::colon_model::Sample;

/// The lines along the wall, and the stations of each from one sample to the next: under 2 mm apart, as a fold is thin.
const LINES: usize = 8;
const STATIONS: usize = 5;
/// A fold is at most twice so many stations thick.
const HALF_FOLD_STATIONS: usize = 4;
/// It is at least this deep, and this fraction of the wall's distance.
const DEPTH_MM: f32 = 3.0;
const DEPTH_FRACTION: f32 = 0.22;
/// Folds are counted over so many samples to either side. A tube of very few may lie between two folds.
const WINDOW_SAMPLES: usize = 6;
const FEWEST_SAMPLES: usize = 5;
/// A narrower lumen is not distended enough to show its folds.
const TELLING_CALIBRE_MM: f32 = 8.0;
/// The wall is looked for up to so many radii from the axis.
const REACH_RADII: f32 = 2.0;

/// For each sample, the folds that a line along the wall crosses in 100 mm.
pub(super) fn fold_rates(candidate: &CandidateLumen, samples: &[Sample]) -> Vec<Option<f32>> {
    if samples.len() < FEWEST_SAMPLES {
        return vec![None; samples.len()];
    }
    let (walls_mm, mut folds) = (wall_distances(candidate, samples), vec![0.0; samples.len()]);
    for line in 0..LINES {
        let line_mm: Vec<_> = walls_mm.iter().map(|station| station[line]).collect();
        let starts = (1..line_mm.len()).filter(|&station| is_dip(&line_mm, station) && !is_dip(&line_mm, station - 1));
        starts.for_each(|station| folds[station / STATIONS] += 1.0 / LINES as f32);
    }
    let rate = |(place, sample): (usize, &Sample)| {
        let near = place.saturating_sub(WINDOW_SAMPLES)..(place + WINDOW_SAMPLES).min(samples.len() - 1);
        let length_mm: f32 = near.clone().map(|leg| samples[leg].at.distance_mm(samples[leg + 1].at)).sum();
        (sample.calibre_mm? >= TELLING_CALIBRE_MM).then(|| 100.0 * folds[near].iter().sum::<f32>() / length_mm.max(1.0))
    };
    samples.iter().enumerate().map(rate).collect()
}

/// For each station, how far the wall is along each line's ray; NaN where the axis leaves the lumen.
fn wall_distances(candidate: &CandidateLumen, samples: &[Sample]) -> Vec<[f32; LINES]> {
    let (mut across, mut walls_mm) = (Vec3::X, Vec::new());
    for (leg, station) in samples.windows(2).flat_map(|leg| (0..STATIONS).map(move |station| (leg, station))) {
        let fraction = station as f32 / STATIONS as f32;
        let heading = leg[0].heading.lerp(leg[1].heading, fraction).normalize_or(Vec3::Z);
        across = across.reject_from_normalized(heading).normalize_or(heading.any_orthonormal_vector());
        let (centre, reach_mm) = (leg[0].at.lerp(leg[1].at, fraction), REACH_RADII * leg[0].calibre_mm.unwrap_or(0.0));
        let ray = |line: usize| Quat::from_axis_angle(heading, TAU * line as f32 / LINES as f32) * across;
        walls_mm.push(std::array::from_fn(|line| wall_mm(candidate, centre, ray(line), reach_mm)));
    }
    walls_mm
}

fn wall_mm(candidate: &CandidateLumen, from: Point, ray: Vec3, reach_mm: f32) -> f32 {
    let grid = candidate.values.grid();
    let step_mm = grid.spacing_mm.min_element().max(0.5);
    let is_lumen = |at_mm: f32| grid.nearest(from + ray * at_mm).is_some_and(|voxel| candidate.mask.bits.has(voxel));
    let mut steps_mm = (0..(reach_mm / step_mm) as usize).map(|steps| steps as f32 * step_mm);
    if is_lumen(0.0) { steps_mm.find(|&at_mm| !is_lumen(at_mm)).unwrap_or(reach_mm) } else { f32::NAN }
}

fn is_dip(line_mm: &[f32], station: usize) -> bool {
    let before = &line_mm[station.saturating_sub(HALF_FOLD_STATIONS)..station];
    let after = &line_mm[station + 1..(station + 1 + HALF_FOLD_STATIONS).min(line_mm.len())];
    let [before_mm, after_mm] = [before, after].map(|side| side.iter().copied().fold(0.0, f32::max));
    let closed_mm = before_mm.min(after_mm);
    closed_mm - line_mm[station] > DEPTH_MM.max(DEPTH_FRACTION * closed_mm)
}
