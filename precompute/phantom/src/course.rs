//! The course of a colon through the abdomen.
//!
//! A textbook course is shaken by the seed, then relaxed like a hose: it may not bend more sharply than its
//! own width, cross itself or leave the abdomen. Each point remembers which tissue it is, so that a second
//! position of the same patient is the same colon, moved and stretched.

use endorama_model::{Position, SegmentName};
use glam::Vec3;

use crate::Recipe;
use crate::body::Build;
use crate::dice::{Dice, Wave};
use crate::solid::smooth_step;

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
const RELAX_STEP_MM: f32 = 5.0;

/// A point of the colon's axis.
#[derive(Clone, Copy)]
pub(crate) struct Bead {
    pub(crate) centre: Vec3,
    pub(crate) radius_mm: f32,
    /// Which tissue this is: its distance from the rectum before any stretching.
    pub(crate) tissue_mm: f32,
}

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
        for _ in 0..4 {
            relax(&mut beads, recipe, build);
            beads = resample(&beads, RELAX_STEP_MM);
        }
        spread_tissue(&mut beads);
        Self { beads: resample(&beads, step_mm), segments, length_mm: knots.last().map_or(0.0, |last| last.tissue_mm) }
    }
}

fn knots(recipe: &Recipe, build: &Build) -> (Vec<Bead>, Vec<(SegmentName, f32)>) {
    let mut dice = Dice::new(recipe.seed, "course");
    let (mut beads, mut segments) = (Vec::<Bead>::new(), Vec::new());
    let short = [(SegmentName::Rectum, &SHORT[..])];
    let distension = 1.0 + recipe.variety * dice.within(0.12);
    for &(name, knots) in if recipe.short { &short[..] } else { &WHOLE[..] } {
        // The sigmoid and the transverse colon hang from a mesentery, and vary most.
        let (stray_mm, sag_mm) = match name {
            SegmentName::Rectum => (5.0, 0.0),
            SegmentName::Sigmoid => (14.0, dice.between(-25.0, 15.0)),
            SegmentName::Transverse => (12.0, dice.between(-25.0, 55.0)),
            SegmentName::Caecum => (8.0, dice.between(-10.0, 25.0)),
            _ => (9.0, 0.0),
        };
        let width = distension * (1.0 + recipe.variety * dice.within(0.14));
        for (place, &[x, y, z, radius_mm]) in knots.iter().enumerate() {
            let middle = (std::f32::consts::PI * (place as f32 + 0.5) / knots.len() as f32).sin().powi(2);
            let shift = (dice.direction() * stray_mm - Vec3::Z * sag_mm * middle) * recipe.variety;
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
    let mut dice = Dice::new(recipe.seed, recipe.position.as_str());
    let [x, y, z, slide, width] = [420.0, 420.0, 420.0, 520.0, 380.0].map(|period_mm| Wave::new(&mut dice, period_mm));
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

fn keep_length(beads: &mut [Bead]) {
    for place in 2..beads.len() {
        let link = beads[place].centre - beads[place - 1].centre;
        let excess = 0.25 * (link - link.normalize_or_zero() * RELAX_STEP_MM);
        beads[place - 1].centre += excess;
        beads[place].centre -= excess;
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

/// Points `step_mm` apart on the Catmull-Rom spline through `knots`.
fn resample(knots: &[Bead], step_mm: f32) -> Vec<Bead> {
    const PARTS: usize = 16;
    let mut beads = knots[..1].to_vec();
    let (mut last, mut walked_mm) = (knots[0].centre, 0.0);
    for place in 0..knots.len() - 1 {
        let (from, to) = (knots[place], knots[place + 1]);
        let chord = to.centre - from.centre;
        let leaving = place.checked_sub(1).map_or(chord, |before| (to.centre - knots[before].centre) / 2.0);
        let arriving = knots.get(place + 2).map_or(chord, |after| (after.centre - from.centre) / 2.0);
        let at = |t: f32| {
            from.centre
                + t * (leaving + t * (3.0 * chord - 2.0 * leaving - arriving + t * (leaving + arriving - 2.0 * chord)))
        };
        for part in 1..=PARTS {
            let next = at(part as f32 / PARTS as f32);
            let part_mm = last.distance(next);
            (last, walked_mm) = (next, walked_mm + part_mm);
            while walked_mm >= step_mm {
                walked_mm -= step_mm;
                let t = (part as f32 - walked_mm / part_mm) / PARTS as f32;
                let mix = |from: f32, to: f32| from + (to - from) * t;
                let (radius_mm, tissue_mm) = (mix(from.radius_mm, to.radius_mm), mix(from.tissue_mm, to.tissue_mm));
                beads.push(Bead { centre: at(t), radius_mm, tissue_mm });
            }
        }
    }
    beads
}
