//! What a scan's wall looks like along the path, in a form that distension does not change.

use std::f32::consts::TAU;

use endorama_model::{Lumen, Movie, Point, Segment};
use glam::Vec2;
use rayon::prelude::*;

use super::surface::{self, WallPoint};
use crate::smoothing::gaussian_smoothed;
use crate::tube::{Probe, Section, Station, Stretch, Tube};

/// The distance between rings, and the rays in each.
pub(super) const RING_MM: f32 = 2.0;
pub(super) const ANGLES: usize = 48;
/// Rays are cast at this many cross-sections a ring, so that none steps over a fold.
const SECTIONS: usize = 2;
/// Relief is what lies between these two scales; the cross-section's shape is what lies above them.
const RELIEF_MM: [f32; 2] = [1.8, 9.0];
/// Each feature is scaled by its own strength over this length.
const CONTRAST_MM: f32 = 20.0;
/// Differences of less than this fraction of the radius are not raised to full strength, as they may be noise.
const FAINT: f32 = 0.02;
/// No colon is longer, and the match's memory grows with the length.
const LONGEST_MM: f32 = 5000.0;

pub(super) type Around = [f32; ANGLES];

/// The wall around one place on the path. Each feature has a mean square of at most about 1.
#[derive(Clone, Debug)]
pub(super) struct Ring {
    pub(super) station: Station,
    /// How much wider than its neighbours the whole ring is: low on a fold.
    pub(super) width: f32,
    /// How the relief varies around it: crescent folds, haustra and polyps.
    pub(super) relief: Around,
    /// How the cross-sections hereabouts differ from a circle: the taeniae.
    pub(super) shape: Around,
    /// Where each ray meets the wall, if it does.
    pub(super) wall: [Option<Point>; ANGLES],
}

/// What [`match_scans`](crate::match_scans) needs of one scan. It takes about 2 MB, so the volume can be dropped.
#[derive(Clone, Debug)]
pub struct WallSignature {
    /// `None` in a gap, and once before and once after the path.
    pub(super) rings: Vec<Option<Ring>>,
    pub(super) surface: Vec<WallPoint>,
    /// The movie's segments, by which a warning names a place.
    pub(super) segments: Vec<Segment>,
}

impl WallSignature {
    /// The signature of the wall along a movie's path.
    pub fn new(movie: &Movie, lumen: &Lumen) -> Self {
        let (tube, probe) = (Tube::through(movie, 0), Probe::new(lumen));
        let mut rings = vec![None; (tube.end_mm().min(LONGEST_MM) / RING_MM) as usize + 3];
        let mut wall = Vec::new();
        for stretch in &tube.stretches {
            let first = (stretch.from_mm / RING_MM).ceil() as usize + 1;
            let last = ((stretch.to_mm / RING_MM) as usize + 1).min(rings.len() - 2);
            if first <= last {
                let made = rings_of(stretch, Self::distance_mm(first as f32), last + 1 - first, &probe);
                rings[first..=last].iter_mut().zip(made).for_each(|(place, ring)| *place = Some(ring));
                for (ring, direction) in [(first, -1.0), (last, 1.0)] {
                    let cap = surface::cap(|| Section::new(stretch, Self::distance_mm(ring as f32)), direction, &probe);
                    wall.extend(cap.into_iter().map(|point| (ring, point)));
                }
            }
        }
        for (place, ring) in rings.iter().enumerate() {
            wall.extend(ring.iter().flat_map(|ring| ring.wall).flatten().map(|point| (place, point)));
        }
        Self { rings, surface: surface::thinned(wall, &probe), segments: movie.segments.clone().unwrap_or_default() }
    }

    /// The same course with the wall's features in reverse order: a colon like this one, but unrelated to any other.
    pub(super) fn decoy(&self) -> Self {
        let mut rings = self.rings.clone();
        for (ring, from) in rings.iter_mut().flatten().zip(self.rings.iter().flatten().rev()) {
            (ring.width, ring.relief, ring.shape) = (from.width, from.relief, from.shape);
        }
        Self { rings, surface: Vec::new(), segments: Vec::new() }
    }

    /// A ring, unless it lies in a gap or beyond the path.
    pub(super) fn ring(&self, place: usize) -> Option<&Ring> {
        self.rings.get(place)?.as_ref()
    }

    /// The place in `rings` that is nearest to a distance along the path.
    pub(super) fn ring_at(distance_mm: f32) -> usize {
        (distance_mm / RING_MM + 1.0).round() as usize
    }

    /// The length of the path without its gaps.
    pub(super) fn shown_mm(&self) -> f32 {
        self.rings.iter().flatten().count() as f32 * RING_MM
    }

    /// The distance along the path of a place in `rings`.
    pub(super) fn distance_mm(place: f32) -> f32 {
        (place - 1.0) * RING_MM
    }
}

/// `count` rings of a stretch, from a distance on.
fn rings_of(stretch: &Stretch, from_mm: f32, count: usize, probe: &Probe) -> Vec<Ring> {
    let step_mm = RING_MM / SECTIONS as f32;
    let outline_at = |place: usize| outline(&Section::new(stretch, from_mm + place as f32 * step_mm), probe);
    let (outlines, walls): (Vec<_>, Vec<_>) = (0..(count - 1) * SECTIONS + 1).into_par_iter().map(outline_at).unzip();
    let [fine, broad] = RELIEF_MM.map(|sigma_mm| smoothed_along_path(&outlines, sigma_mm / step_mm));
    let ring = |place: usize| {
        let base: Around = std::array::from_fn(|angle| broad[angle][place * SECTIONS]);
        let relief: Around = std::array::from_fn(|angle| fine[angle][place * SECTIONS] - base[angle]);
        let station = stretch.at(from_mm + place as f32 * RING_MM);
        Ring {
            station,
            width: mean(&relief),
            relief: centred(relief),
            shape: centred(base),
            wall: walls[place * SECTIONS],
        }
    };
    let mut rings: Vec<_> = (0..count).map(ring).collect();
    normalise_contrast(&mut rings, |ring| std::slice::from_mut(&mut ring.width));
    normalise_contrast(&mut rings, |ring| &mut ring.relief);
    normalise_contrast(&mut rings, |ring| &mut ring.shape);
    rings
}

/// For each angle, the outlines' values smoothed by a Gaussian of `sigma` outlines.
fn smoothed_along_path(outlines: &[Around], sigma: f32) -> Vec<Vec<f32>> {
    let line = |angle: usize| outlines.iter().map(|outline| outline[angle]).collect::<Vec<_>>();
    (0..ANGLES).into_par_iter().map(|angle| gaussian_smoothed(&line(angle), sigma)).collect()
}

/// The logarithm of the wall's distance on each ray, which turns distension into an added constant, and its point.
fn outline(section: &Section, probe: &Probe) -> (Around, [Option<Point>; ANGLES]) {
    let radius_mm = section.station.radius_mm;
    let (mut logs, mut wall) = ([0.0; ANGLES], [None; ANGLES]);
    for (angle, ray) in section.rays(ANGLES).enumerate() {
        let wall_mm = ray.wall_mm(probe);
        logs[angle] = wall_mm.unwrap_or(radius_mm).max(0.2 * radius_mm).min(2.2 * radius_mm).ln();
        wall[angle] = wall_mm.map(|wall_mm| ray.point(wall_mm));
    }
    (logs, wall)
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

/// Without the mean and the first harmonic, which only tell how wide the ring is and where in it the path runs.
fn centred(values: Around) -> Around {
    let turns: [Vec2; ANGLES] = std::array::from_fn(|angle| Vec2::from_angle(angle as f32 * TAU / ANGLES as f32));
    let off_centre = turns.iter().zip(values).map(|(turn, value)| turn * value).sum::<Vec2>() * 2.0 / ANGLES as f32;
    let mean = mean(&values);
    std::array::from_fn(|angle| values[angle] - mean - off_centre.dot(turns[angle]))
}

/// Scales a feature so that low folds count as much as tall ones.
fn normalise_contrast(rings: &mut [Ring], feature: fn(&mut Ring) -> &mut [f32]) {
    let power = |values: &[f32]| values.iter().map(|value| value * value).sum::<f32>() / values.len() as f32;
    let powers: Vec<_> = rings.iter_mut().map(|ring| power(feature(ring))).collect();
    for (ring, power) in rings.iter_mut().zip(gaussian_smoothed(&powers, CONTRAST_MM / RING_MM)) {
        feature(ring).iter_mut().for_each(|value| *value /= (power + FAINT * FAINT).sqrt());
    }
}
