//! How the two positions of one patient correspond, along the path and around the wall.
//!
//! Two kinds of dynamic time warping. The first pairs the paths roughly, by their course through the body. The
//! second, near that result, pairs folds, sacs, taeniae and polyps, and finds the twist together with the distance.

mod doubt;
mod likeness;
mod signature;
mod spot;
mod warp;

use std::f32::consts::TAU;
use std::ops::Range;

use endorama_model::{Landmark, Matching, Warning, WarningKind};
use glam::Vec3;

use crate::tube::blurred;
use likeness::{apartness, correlation, power, resting_twist};
pub use signature::WallSignature;
use signature::{ANGLES, Ring};
pub use spot::{same_distance, same_spot, same_spot_on_wall};
use warp::{Pair, Prices};

/// The rough pass takes every so many rings.
const ROUGH_RINGS: usize = 3;
const ROUGH: Prices = Prices { unpaired: 0.6, stretch: 0.2, stall: 1.0, twist: 0.0 };
/// The fine pass may stray this many rings from the rough one, along each path.
const BAND_RINGS: usize = 18;
const FINE: Prices = Prices { unpaired: 0.1, stretch: 0.15, stall: 2.0, twist: 0.15 };
/// In the fine pass the course, and the wall's rest in the body, only decide where the wall itself tells nothing.
const COURSE_WEIGHT: f32 = 0.12;
const REST_WEIGHT: f32 = 0.02;
/// A pair is expected to agree this nearly as well as the mean of them all.
const EXPECTED_SHARE: f32 = 0.9;
/// How strongly the twist resists bending, beside the squared evidence for it.
const TWIST_STIFFNESS: f32 = 8.0;
/// One pair in so many becomes a landmark.
const LANDMARK_PAIRS: usize = 3;

/// A pair of rings on the way, and what speaks for it.
struct Link {
    pair: Pair,
    correlation: f32,
    /// What the correlation would be if the two walls were the same.
    strength: f32,
    /// How much worse a twelfth of a turn either way would be.
    twist_evidence: f32,
}

struct Scans<'a>([&'a WallSignature; 2]);

/// Matches two scans of one colon. A match that may be wrong comes with a warning that says where.
/// If no part can be paired there is no match, and a warning says so.
pub fn match_scans(first: &WallSignature, second: &WallSignature) -> (Option<Matching>, Vec<Warning>) {
    let scans = Scans([first, second]);
    let shift = scans.shift(&scans.rough_way(None));
    let band = scans.band(&scans.rough_way(Some(shift)));
    // If every pair earned its correlation, the way would slip by a fold to pair rings that belong in a gap.
    // So a first way tells how well these walls agree, and in the second a pair earns only what it has beyond that.
    let agreement = doubt::agreement(&scans.fine_runs(&band, shift, 0.0));
    let runs = scans.fine_runs(&band, shift, EXPECTED_SHARE * agreement);

    let mut matching = Matching::default();
    runs.iter().for_each(|run| add_landmarks(&mut matching.landmarks, run));
    let matching = (matching.landmarks.len() > 1).then_some(matching);
    let doubt = if matching.is_some() {
        doubt::about(&runs, first.shown_mm().min(second.shown_mm()))
    } else {
        Some(NO_MATCH.into())
    };
    (matching, doubt.into_iter().map(|message| Warning::new(WarningKind::DoubtfulMatch, message)).collect())
}

const NO_MATCH: &str = "The two positions could not be matched: their paths have no stretch in common.";

impl Scans<'_> {
    fn rings(&self, places: [usize; 2]) -> Option<[&Ring; 2]> {
        let ring = |scan: usize| self.0[scan].rings.get(places[scan])?.as_ref();
        Some([ring(0)?, ring(1)?])
    }

    fn rough_way(&self, shift: Option<Vec3>) -> Vec<[usize; 2]> {
        let last = self.0.map(|scan| scan.rings.len() - 1);
        let place = |rough: [usize; 2]| [0, 1].map(|scan| (rough[scan] * ROUGH_RINGS).min(last[scan]));
        let cost = |rough: [usize; 2]| {
            // A gap counts however short it is, as a whole loop may be missing there.
            let mut between = (0..ROUGH_RINGS).map(|back| place(rough).map(|ring| ring.saturating_sub(back)));
            let [one, other] = self.rings(place(rough)).filter(|_| between.all(|at| self.rings(at).is_some()))?;
            Some([apartness(one, other, shift)])
        };
        let [rows, columns] = last.map(|last| last.div_ceil(ROUGH_RINGS) + 1);
        warp::cheapest(&vec![0..columns; rows], &ROUGH, cost).into_iter().map(|pair| place(pair.rings)).collect()
    }

    /// The median displacement from the first scan to the second. Their origins may differ by any amount.
    fn shift(&self, way: &[[usize; 2]]) -> Vec3 {
        let pairs = way.iter().filter_map(|&places| self.rings(places));
        let mut shifts: Vec<_> = pairs.map(|[one, other]| other.station.pose.eye - one.station.pose.eye).collect();
        Vec3::from([0, 1, 2].map(|axis| {
            shifts.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
            shifts.get(shifts.len() / 2).map_or(0.0, |shift| shift[axis])
        }))
    }

    fn band(&self, way: &[[usize; 2]]) -> Vec<Range<usize>> {
        let [rows, columns] = self.0.map(|scan| scan.rings.len());
        let span = |row: usize| {
            let near = way.iter().filter(|pair| pair[0].abs_diff(row) <= BAND_RINGS).map(|pair| pair[1]);
            let (low, high) = (near.clone().min().unwrap_or(0), near.max().unwrap_or(columns));
            low.saturating_sub(BAND_RINGS)..(high + BAND_RINGS + 1).min(columns)
        };
        (0..rows).map(span).collect()
    }

    /// The unbroken runs of the best way, where a pair is expected to reach a share of its strength.
    fn fine_runs(&self, band: &[Range<usize>], shift: Vec3, expected: f32) -> Vec<Vec<Link>> {
        let unrest: [f32; ANGLES] = std::array::from_fn(|step| 1.0 - (step as f32 * TAU / ANGLES as f32).cos());
        let way = warp::cheapest(band, &FINE, |places| {
            let [one, other] = self.rings(places)?;
            let base =
                COURSE_WEIGHT * apartness(one, other, Some(shift)) + expected * (power(one) + power(other)) / 2.0;
            let (alike, rest) = (correlation(one, other), resting_twist(one, other));
            let cost = |twist: usize| base + REST_WEIGHT * unrest[twist.abs_diff(rest) % ANGLES] - alike[twist];
            Some(std::array::from_fn::<_, ANGLES, _>(cost))
        });
        let runs = way.split(|pair| self.rings(pair.rings).is_none()).filter(|run| run.len() > LANDMARK_PAIRS);
        runs.map(|run| run.iter().filter_map(|&pair| self.link(pair)).collect()).collect()
    }

    fn link(&self, pair: Pair) -> Option<Link> {
        let [one, other] = self.rings(pair.rings)?;
        let alike = correlation(one, other);
        let aside = [ANGLES / 12, ANGLES - ANGLES / 12].map(|by| alike[(pair.twist + by) % ANGLES]);
        let correlation = alike[pair.twist];
        Some(Link {
            pair,
            correlation,
            strength: (power(one) * power(other)).sqrt(),
            twist_evidence: (correlation - aside[0].max(aside[1])).max(0.0),
        })
    }
}

/// Smooths the steps out of an unbroken run of pairs, and keeps every few of them.
fn add_landmarks(landmarks: &mut Vec<Landmark>, run: &[Link]) {
    let rings = |link: &Link| link.pair.rings.map(|ring| ring as f32);
    let leads = blurred(&run.iter().map(rings).map(|[one, other]| (other - one) / 2.0).collect::<Vec<_>>(), 1.5);
    let mut last_rad = landmarks.last().map_or(0.0, |last| last.twist_rad);
    let unwound = run.iter().map(|link| {
        let turn_rad = link.pair.twist as f32 * TAU / ANGLES as f32 - last_rad;
        last_rad += turn_rad - (turn_rad / TAU).round() * TAU;
        (last_rad, link.twist_evidence.powi(2) + 1e-3)
    });
    let twists_rad = stiffened(unwound.collect());
    for place in (0..run.len()).filter(|place| place % LANDMARK_PAIRS == 0 || place + 1 == run.len()) {
        let middle = rings(&run[place]).iter().sum::<f32>() / 2.0;
        let mut landmark = Landmark::default();
        landmark.distance_mm = [middle - leads[place], middle + leads[place]].map(WallSignature::distance_mm);
        landmark.twist_rad = twists_rad[place];
        if landmarks.last().is_none_or(|last| (0..2).all(|scan| last.distance_mm[scan] < landmark.distance_mm[scan])) {
            landmarks.push(landmark);
        }
    }
}

/// The stiff line through values with weights (Whittaker's smoother). It runs straight where the weights are low.
fn stiffened(mut weighted: Vec<(f32, f32)>) -> Vec<f32> {
    for place in 1..weighted.len() {
        let ((before, its_weight), (value, weight)) = (weighted[place - 1], weighted[place]);
        let carried = its_weight * TWIST_STIFFNESS / (its_weight + TWIST_STIFFNESS);
        weighted[place] = ((before * carried + value * weight) / (carried + weight), carried + weight);
    }
    for place in (1..weighted.len()).rev() {
        let ((value, weight), after) = (weighted[place - 1], weighted[place].0);
        weighted[place - 1].0 = (value * weight + after * TWIST_STIFFNESS) / (weight + TWIST_STIFFNESS);
    }
    weighted.into_iter().map(|(value, _)| value).collect()
}
