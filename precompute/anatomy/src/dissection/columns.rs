//! The columns of one stretch: where each lies, how tall it is, and the wall that its rays meet.

use std::f32::consts::{FRAC_PI_2, TAU};

use endorama_model::Point;
use glam::Vec3;
use rayon::prelude::*;

use super::strip::{FlatPixel, Strip};
use crate::smoothing::gaussian_smoothed;
use crate::tube::{Probe, Section, Stretch, Tube};

/// The width that a gap takes on the map.
pub(super) const GAP_MM: f32 = 14.0;
/// This much wall is repeated beyond the cut on either side, so that a polyp on the cut shows whole.
const REPEATED_MM: f32 = 6.0;
/// The circumference is measured with this many rays, and smoothed over this length so that it does not shear folds.
const GIRTH_RAYS: usize = 12;
const GIRTH_MM: f32 = 22.0;
/// The middle row shows the wall below the path's first camera, which is the patient's back.
const MIDDLE_RAD: f32 = -FRAC_PI_2;

/// Where a ray meets the wall.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) position: Point,
    pub(super) out_mm: f32,
    pub(super) outwards: Vec3,
    pub(super) shade: u8,
}

pub(super) struct Column {
    distance_mm: f32,
    /// The direction of the path.
    pub(super) ahead: Vec3,
    /// The rows of one whole turn.
    pub(super) turn_px: f32,
    /// An even number, from the top down.
    pub(super) hits: Vec<Option<Hit>>,
}

impl Column {
    /// Casts a ray for each row of a section.
    fn cast(distance_mm: f32, section: &Section, girth_mm: f32, probe: &Probe, pixel_mm: f32) -> Self {
        let turn_px = (girth_mm / pixel_mm).max(1.0);
        let half = (turn_px / 2.0 + (REPEATED_MM / pixel_mm).min(turn_px / 8.0)).ceil();
        // Seen from inside with the path running to the right, the angle grows downwards.
        let hit = |row: usize| {
            let ray = section.ray(MIDDLE_RAD + (row as f32 + 0.5 - half) * TAU / turn_px);
            let out_mm = ray.wall_mm(probe)?;
            Some(Hit { position: ray.point(out_mm), out_mm, outwards: ray.outwards, shade: 0 })
        };
        let hits = (0..2 * half as usize).map(hit).collect();
        Self { distance_mm, ahead: section.station.pose.ahead(), turn_px, hits }
    }

    /// The rows at either end that lie beyond the cut.
    pub(super) fn repeated(&self) -> usize {
        ((self.hits.len() as f32 - self.turn_px) / 2.0) as usize
    }

    pub(super) fn into_strip(self) -> Strip {
        let pixel = |hit: &Option<Hit>| hit.map(|hit| FlatPixel { position: hit.position, shade: hit.shade });
        Strip {
            distance_mm: self.distance_mm,
            repeated: self.repeated(),
            pixels: self.hits.iter().map(pixel).collect(),
        }
    }
}

/// The length of the wall from the last cross-section to the pole beyond it.
fn cap_mm(stretch: &Stretch, end_mm: f32) -> f32 {
    FRAC_PI_2 * stretch.at(end_mm).radius_mm
}

/// The length of the whole map.
pub(super) fn length_mm(tube: &Tube) -> f32 {
    let length_mm = |stretch: &Stretch| {
        stretch.to_mm - stretch.from_mm + cap_mm(stretch, stretch.from_mm) + cap_mm(stretch, stretch.to_mm) + GAP_MM
    };
    tube.stretches.iter().map(length_mm).sum()
}

/// The columns of a stretch and of the caps at its ends, not yet shaded.
pub(super) fn cast(stretch: &Stretch, probe: &Probe, pixel_mm: f32) -> Vec<Column> {
    let distances: Vec<_> = stretch.distances(pixel_mm).collect();
    let sections: Vec<_> = distances.par_iter().map(|&at_mm| Section::new(stretch, at_mm)).collect();
    let girths =
        gaussian_smoothed(&sections.par_iter().map(|at| girth_mm(at, probe)).collect::<Vec<_>>(), GIRTH_MM / pixel_mm);
    let cap = |place: usize, side: f32| cap(stretch, distances[place], girths[place], side, pixel_mm);
    let body = sections.into_iter().enumerate().map(|(place, section)| (distances[place], section, girths[place]));
    let plan: Vec<_> = cap(0, -1.0).rev().chain(body).chain(cap(distances.len() - 1, 1.0)).collect();
    let column = |(distance_mm, section, girth_mm)| Column::cast(distance_mm, &section, girth_mm, probe, pixel_mm);
    plan.into_par_iter().map(column).collect()
}

/// The distance, section and girth of each column that fans out to the pole before (`side` −1) or after (1) a stretch.
fn cap(
    stretch: &Stretch,
    end_mm: f32,
    girth_mm: f32,
    side: f32,
    pixel_mm: f32,
) -> impl DoubleEndedIterator<Item = (f32, Section, f32)> {
    let count = (cap_mm(stretch, end_mm) / pixel_mm) as usize;
    (1..count).map(move |step| {
        let lean_rad = side * FRAC_PI_2 * step as f32 / count as f32;
        (end_mm, Section::new(stretch, end_mm).leaning(lean_rad), girth_mm * lean_rad.cos())
    })
}

/// The wall's circumference in a section.
fn girth_mm(section: &Section, probe: &Probe) -> f32 {
    let radius_mm = section.station.radius_mm;
    let wall_mm = section.rays(GIRTH_RAYS).map(|ray| ray.wall_mm(probe).unwrap_or(radius_mm).min(2.0 * radius_mm));
    TAU * wall_mm.sum::<f32>() / GIRTH_RAYS as f32
}
