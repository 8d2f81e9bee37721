//! The course of a colon through the abdomen.
//!
//! A textbook course is shaken by the seed, then relaxed like a hose: it may not bend more sharply than its
//! own width, cross itself or leave the abdomen. Each point remembers which tissue it is, so that a second
//! position of the same patient is the same colon, moved and stretched.

use endorama_model::{Position, SegmentName};
use glam::Vec3;

use crate::bead::{Bead, resample};
use crate::body::Build;
use crate::random::{Random, Wave};
use crate::recipe::Recipe;
use crate::relaxation::{RELAX_STEP_MM, relaxed};

/// Left, back and head coordinates, and the radius.
type Knot = [f32; 4];

#[rustfmt::skip]
const WHOLE: [(SegmentName, &[Knot]); 6] = [
    (SegmentName::Rectum, &[[0., 42., 52., 17.], [0., 57., 80., 21.], [3., 50., 112., 18.]]),
    (SegmentName::Sigmoid, &[[6., 24., 136., 14.], [-16., -4., 150., 13.], [-38., -34., 164., 13.], [-24., -64., 180., 13.],
        [10., -68., 164., 13.], [10., -60., 122., 13.], [20., -46., 84., 12.], [56., -30., 82., 12.], [76., -14., 118., 12.]]),
    (SegmentName::Descending, &[[98., 4., 158., 13.], [114., 20., 204., 14.], [119., 28., 254., 14.], [116., 32., 304., 15.],
        [106., 28., 348., 16.]]),
    (SegmentName::Transverse, &[[90., 0., 370., 17.], [82., -32., 346., 18.], [76., -50., 300., 19.], [56., -62., 256., 19.],
        [18., -68., 232., 20.], [-24., -68., 240., 20.], [-52., -58., 274., 20.], [-70., -38., 310., 21.]]),
    (SegmentName::Ascending, &[[-94., -6., 318., 21.], [-108., 16., 286., 22.], [-110., 14., 246., 23.], [-106., 4., 208., 24.]]),
    (SegmentName::Caecum, &[[-99., -8., 176., 26.], [-88., -20., 144., 24.]]),
];
const SHORT: [Knot; 7] = [
    [-8., 8., 34., 16.],
    [-18., 10., 66., 18.],
    [-14., -2., 102., 16.],
    [14., -10., 128., 15.],
    [24., 0., 164., 16.],
    [6., 8., 198., 18.],
    [-16., 2., 222., 19.],
];

/// The colon's axis.
pub(crate) struct Course {
    /// Evenly spaced points.
    pub(crate) beads: Vec<Bead>,
    /// The `tissue_mm` at which each segment starts.
    pub(crate) segments: Vec<(SegmentName, f32)>,
    /// The `tissue_mm` at which the colon ends.
    pub(crate) length_mm: f32,
}

impl Course {
    pub(crate) fn new(recipe: &Recipe, build: &Build, step_mm: f32) -> Self {
        let (knots, segments) = knots(recipe, build);
        let mut beads = resample(&knots, RELAX_STEP_MM);
        if recipe.position != Position::Supine {
            turn_over(&mut beads, recipe);
        }
        let beads = relaxed(beads, recipe, build);
        Self { beads: resample(&beads, step_mm), segments, length_mm: knots.last().map_or(0.0, |last| last.tissue_mm) }
    }
}

/// The textbook's knots as the seed shakes them, and where each segment starts.
fn knots(recipe: &Recipe, build: &Build) -> (Vec<Bead>, Vec<(SegmentName, f32)>) {
    let mut rng = Random::new(recipe.seed, "course");
    let (mut beads, mut segments) = (Vec::<Bead>::new(), Vec::new());
    let short = [(SegmentName::Rectum, &SHORT[..])];
    let distension = 1.0 + recipe.variety * rng.within(0.12);
    for &(name, knots) in if recipe.short { &short[..] } else { &WHOLE[..] } {
        // The sigmoid and the transverse colon hang from a mesentery, and vary most.
        let (stray_mm, sag_mm) = match name {
            SegmentName::Rectum => (5.0, 0.0),
            SegmentName::Sigmoid => (14.0, rng.between(-25.0, 15.0)),
            SegmentName::Transverse => (12.0, rng.between(-25.0, 55.0)),
            SegmentName::Caecum => (8.0, rng.between(-10.0, 25.0)),
            _ => (9.0, 0.0),
        };
        let width = distension * (1.0 + recipe.variety * rng.within(0.14));
        for (place, &[x, y, z, radius_mm]) in knots.iter().enumerate() {
            let middle = (std::f32::consts::PI * (place as f32 + 0.5) / knots.len() as f32).sin().powi(2);
            let shift = (rng.direction() * stray_mm - Vec3::Z * sag_mm * middle) * recipe.variety;
            let centre = (Vec3::new(x, y, z) + shift) * build.scale;
            let tissue_mm = beads.last().map_or(0.0, |last| last.tissue_mm + last.centre.distance(centre));
            if place == 0 && !recipe.short {
                segments.push((name, tissue_mm));
            }
            beads.push(Bead { centre, radius_mm: radius_mm * width, tissue_mm });
        }
    }
    (beads, segments)
}

/// Moves the loops, lets the wall slide along them unevenly, and changes their distension.
fn turn_over(beads: &mut [Bead], recipe: &Recipe) {
    let mut rng = Random::new(recipe.seed, recipe.position.as_str());
    let [x, y, z, slide, width] = [420.0, 420.0, 420.0, 520.0, 380.0].map(|period_mm| Wave::new(&mut rng, period_mm));
    let length_mm = beads.last().map_or(1.0, |last| last.tissue_mm);
    let (move_mm, slide_mm) = if recipe.short { (5.0, 8.0) } else { (16.0, 20.0) };
    for bead in beads {
        let at = bead.tissue_mm;
        let free = (std::f32::consts::PI * at / length_mm).sin().max(0.0);
        bead.centre += Vec3::new(x.at(at), y.at(at), z.at(at)) * move_mm * (0.3 + 0.7 * free);
        bead.radius_mm *= 1.0 + 0.16 * width.at(at);
        bead.tissue_mm += slide_mm * free * slide.at(at);
    }
}
