//! Relaxes a colon's axis like a hose, by moving its beads to meet one constraint after another.

use glam::Vec3;

use crate::bead::{Bead, resample};
use crate::body::Build;
use crate::recipe::Recipe;
use crate::solid::smooth_step;

/// The distance between the beads.
pub(crate) const RELAX_STEP_MM: f32 = 5.0;

/// The beads once they neither bend more sharply than their own width, nor cross, nor leave the abdomen.
pub(crate) fn relaxed(mut beads: Vec<Bead>, recipe: &Recipe, build: &Build) -> Vec<Bead> {
    for _ in 0..4 {
        relax(&mut beads, recipe, build);
        beads = resample(&beads, RELAX_STEP_MM);
    }
    spread_tissue(&mut beads);
    beads
}

fn relax(beads: &mut [Bead], recipe: &Recipe, build: &Build) {
    for _ in 0..25 {
        let push = |place: usize| {
            let Bead { centre, radius_mm, .. } = beads[place];
            push_from_loops(beads, place, recipe.loops_touch) + 0.3 * build.push_into_abdomen(centre, 1.2 * radius_mm)
        };
        let pushes: Vec<Vec3> = (0..beads.len()).map(push).collect();
        for (place, bead) in beads.iter_mut().enumerate() {
            let near = &pushes[place.saturating_sub(3)..(place + 4).min(pushes.len())];
            let free = smooth_step(0.0, 80.0, bead.tissue_mm); // the anus holds the rectum
            bead.centre += near.iter().sum::<Vec3>() * free / near.len() as f32;
        }
        for _ in 0..3 {
            unbend(beads);
            keep_length(beads);
        }
    }
}

/// Away from the nearest other loop if it is too near; towards it if loops are to touch.
fn push_from_loops(beads: &[Bead], place: usize, touch: bool) -> Vec3 {
    let (bead, clearance_mm) = (beads[place], if touch { 1.0 } else { 13.0 });
    let gaps = beads.iter().enumerate().filter_map(|(other_place, other)| {
        let (least_mm, away) = (bead.radius_mm + other.radius_mm + clearance_mm, bead.centre - other.centre);
        let (along_mm, apart_mm) = (place.abs_diff(other_place) as f32 * RELAX_STEP_MM, away.length());
        let reach_mm = if touch && along_mm > 2.2 * apart_mm { 30.0 } else { 0.0 };
        (along_mm > 1.7 * least_mm && apart_mm - least_mm < reach_mm).then_some((apart_mm - least_mm, away))
    });
    let nearest = gaps.min_by(|a, b| a.0.total_cmp(&b.0));
    nearest.map_or(Vec3::ZERO, |(gap_mm, away)| away.normalize_or_zero() * (-0.3 * gap_mm).clamp(-0.3, 1.5))
}

/// Brings each link nearer to its length.
fn keep_length(beads: &mut [Bead]) {
    for place in 2..beads.len() {
        let link = beads[place].centre - beads[place - 1].centre;
        let excess = 0.25 * (link - link.normalize_or_zero() * RELAX_STEP_MM);
        beads[place - 1].centre += excess;
        beads[place].centre -= excess;
    }
}

/// Straightens a little everywhere, and much where the bend is tighter than the tube is wide.
fn unbend(beads: &mut [Bead]) {
    for place in 1..beads.len().saturating_sub(1) {
        let [before, here, after] = [place - 1, place, place + 1].map(|place| beads[place].centre);
        let inwards = (before + after) / 2.0 - here;
        let along = (after - before).normalize_or_zero();
        let curvature = 8.0 * inwards.reject_from_normalized(along).length() / before.distance_squared(after).max(1e-3);
        let too_tight = curvature * (1.15 * beads[place].radius_mm + 2.0) > 1.0;
        beads[place].centre += inwards * if too_tight { 0.6 } else { 0.01 };
    }
}

/// Evens out the tissue that straightening has bunched at the bends.
fn spread_tissue(beads: &mut [Bead]) {
    const REACH: usize = 16;
    let bunched: Vec<f32> = beads.iter().map(|bead| bead.tissue_mm).collect();
    for (place, bead) in beads.iter_mut().enumerate() {
        let reach = REACH.min(place).min(bunched.len() - 1 - place);
        bead.tissue_mm = bunched[place - reach..=place + reach].iter().sum::<f32>() / (2 * reach + 1) as f32;
    }
}
