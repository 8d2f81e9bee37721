//! Relaxes a rough line into a smooth, centred one, like an elastic band on the ridge of the distance field.
//!
//! The pull to the middle is the field's slope across a fraction of the local radius, so it is as firm in the caecum as
//! in a narrowing. No point moves by more than a fraction of its clearance, so the band never crosses a wall.

use std::f32::consts::TAU;

use endorama_model::{Field, Point};
use glam::{Vec2, Vec3};

/// The band's points lie this fraction of the local radius apart, within these limits.
const SPACING_FRACTION: f32 = 0.3;
const SPACING_MM: [f32; 2] = [0.6, 4.0];
const ROUNDS: usize = 12;
const SWEEPS: usize = 12;
/// The pull to the middle beside the band's tension. More follows every haustrum; less cuts corners.
const CENTRING: f32 = 0.14;

/// The path ends with at least this much room. A lumen that closes more slowly than this slope is a taper.
const END_CLEARANCE_MM: f32 = 2.5;
const TAPER_SLOPE: f32 = 0.7;
/// How far to the side of straight ahead a taper is looked for.
const ASIDE_SLOPE: f32 = 0.4;
/// It is at least so many tenths of the last ball's radius long. A shorter one is a corner.
const TAPER_STEPS: usize = 15;

pub(super) struct Band<'a> {
    pub(super) clearance: &'a Field<f32>,
}

impl Band<'_> {
    /// The distance to the wall, or to the grid's border if that is nearer.
    pub(super) fn clearance_mm(&self, point: Point) -> f32 {
        let grid = self.clearance.grid();
        let (at, size) = (grid.to_voxel(point).0, Vec3::from(grid.size.map(|side| side as f32)));
        let border_mm = ((at + 1.0).min(size - at) * grid.spacing_mm).min_element();
        self.clearance.sample(point).map_or(0.0, |clearance_mm| border_mm.min(clearance_mm))
    }

    pub(super) fn relax(&self, mut line: Vec<Point>) -> Vec<Point> {
        for _ in 0..ROUNDS {
            line = resample(&line, |point| {
                (SPACING_FRACTION * self.clearance_mm(point)).clamp(SPACING_MM[0], SPACING_MM[1])
            });
            (0..SWEEPS).for_each(|_| self.sweep(&mut line, CENTRING));
        }
        // What is left of the voxels' steps would make the camera jitter.
        line = resample(&line, |point| (0.4 * self.clearance_mm(point)).clamp(0.4, 1.5));
        (0..SWEEPS).for_each(|_| self.sweep(&mut line, 0.0));
        line
    }

    fn sweep(&self, line: &mut [Point], centring: f32) {
        let voxel_mm = self.clearance.grid().spacing_mm.min_element();
        for index in 1..line.len().saturating_sub(1) {
            let (before, here, after) = (line[index - 1], line[index], line[index + 1]);
            let clearance_mm = self.clearance_mm(here);
            let mut shift = 0.5 * (before.lerp(after, 0.5) - here);
            if centring > 0.0 {
                shift += centring * self.pull(here, after - before);
            }
            let moved = here + shift.clamp_length_max(0.3 * clearance_mm);
            if self.clearance_mm(moved) >= clearance_mm.min(1.2 * voxel_mm) {
                line[index] = moved;
            }
        }
    }

    /// The way uphill across a heading, up to about a third of the local radius long.
    fn pull(&self, point: Point, heading: Vec3) -> Vec3 {
        let reach_mm = (0.35 * self.clearance_mm(point)).max(0.7 * self.clearance.grid().spacing_mm.min_element());
        let rise = |side: Vec3| {
            side * (self.clearance_mm(point + side * reach_mm) - self.clearance_mm(point - side * reach_mm))
        };
        let (one, other) = heading.normalize_or(Vec3::Z).any_orthonormal_pair();
        0.5 * (rise(one) + rise(other))
    }

    /// Leads the line on from the centre of its last ball: part of the way to a wall ahead, or far into a taper.
    pub(super) fn extend(&self, line: &mut Vec<Point>) {
        let Some(&last) = line.last() else { return };
        let clearance_mm = self.clearance_mm(last);
        let behind = line.iter().rev().find(|point| point.distance_mm(last) > 0.5 * clearance_mm).unwrap_or(&line[0]);
        let Some(ahead) = (last - *behind).try_normalize() else { return };
        // A taper need not lie straight ahead of that ball, which may sit in a haustrum.
        let (one, other) = ahead.any_orthonormal_pair();
        let aside = (0..8u8).map(|way| Vec2::from_angle(f32::from(way) * TAU / 8.0) * ASIDE_SLOPE);
        let tilted = aside.map(|aside| self.onwards(last, (ahead + one * aside.x + other * aside.y).normalize()));
        let straight = self.onwards(last, ahead);
        let taper = tilted.max_by_key(Vec::len).filter(|taper| taper.len() >= TAPER_STEPS.max(2 * straight.len()));
        line.extend(taper.unwrap_or(straight));
    }

    /// Steps from a ball's centre, each a tenth of its radius, for as long as there is room.
    fn onwards(&self, centre: Point, ahead: Vec3) -> Vec<Point> {
        let clearance_mm = self.clearance_mm(centre);
        let least_mm = END_CLEARANCE_MM.max(1.2 * self.clearance.grid().spacing_mm.max_element());
        let mut point = centre;
        let step = |gone_mm: f32| {
            point = point + ahead * 0.1 * clearance_mm + 0.1 * self.pull(point, ahead);
            (self.clearance_mm(point) > (0.6 * clearance_mm).min(clearance_mm - TAPER_SLOPE * gone_mm).max(least_mm))
                .then_some(point)
        };
        (1..=30u8).map(|steps| 0.1 * clearance_mm * f32::from(steps)).map_while(step).collect()
    }
}

/// Points along a line, both ends included, about `spacing_mm` apart.
pub(super) fn resample(line: &[Point], spacing_mm: impl Fn(Point) -> f32) -> Vec<Point> {
    let (Some(&first), Some(&last)) = (line.first(), line.last()) else { return Vec::new() };
    let steps = |leg: &[Point]| leg[0].distance_mm(leg[1]) / spacing_mm(leg[0]);
    let steps: Vec<_> = line.windows(2).map(steps).collect();
    let total: f32 = steps.iter().sum();
    let count = total.round().max(1.0) as usize;
    let (mut points, mut passed) = (vec![first], 0.0);
    for (leg, steps) in line.windows(2).zip(steps) {
        loop {
            let ahead = total * points.len() as f32 / count as f32 - passed;
            if points.len() >= count || ahead > steps {
                break;
            }
            points.push(leg[0].lerp(leg[1], ahead / steps.max(1e-9)));
        }
        passed += steps;
    }
    points.extend((last != first).then_some(last));
    points
}
