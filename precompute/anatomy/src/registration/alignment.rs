//! Aligns the rings of two wall signatures, coarse to fine.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::Vec3;

use super::dtw::{self, Pair, Penalties};
use super::signature::{ANGLES, Around, Ring, WallSignature};
use super::similarity::{correlation, pose_distance, power, resting_twist};

/// The coarse pass takes every so many rings.
const COARSE_RINGS: usize = 3;
const COARSE: Penalties = Penalties { unpaired: 0.6, stretch: 0.2, stall: 1.0, twist: 0.0 };
/// The fine pass may stray this many rings from the coarse one, along each path.
const BAND_RINGS: usize = 18;
const FINE: Penalties = Penalties { unpaired: 0.1, stretch: 0.15, stall: 2.0, twist: 0.15 };
/// In the fine pass the course, and the wall's rest in the body, only decide where the wall itself tells nothing.
const COURSE_WEIGHT: f32 = 0.12;
const REST_WEIGHT: f32 = 0.02;
/// A pair is expected to agree this nearly as well as the mean of them all.
const EXPECTED_FRACTION: f32 = 0.9;
/// A run of fewer pairs between two gaps tells nothing.
const LEAST_RUN: usize = 4;

/// A pair of rings on the warping path, and what speaks for it.
pub(super) struct Link {
    pub(super) pair: Pair,
    pub(super) correlation: f32,
    /// What the correlation would be if the two walls were the same.
    pub(super) strength: f32,
    /// How much worse a twelfth of a turn either way would be.
    pub(super) twist_evidence: f32,
}

/// The unbroken runs of paired rings.
pub(super) fn align(first: &WallSignature, second: &WallSignature) -> Vec<Vec<Link>> {
    let scans = Scans([first, second]);
    let shift = scans.shift(&scans.coarse_path(None));
    let band = scans.band(&scans.coarse_path(Some(shift)));
    // If every pair earned its correlation, the path would slip by a fold to pair rings that belong in a gap.
    // So a first path tells how well these walls agree, and in the second a pair earns only what it has beyond that.
    let agreement = agreement(&scans.fine_runs(&band, shift, 0.0));
    scans.fine_runs(&band, shift, EXPECTED_FRACTION * agreement)
}

/// The correlation of all pairs, as a fraction of the most that it could be.
pub(super) fn agreement(runs: &[Vec<Link>]) -> f32 {
    let total = |part: fn(&Link) -> f32| runs.iter().flatten().map(part).sum::<f32>();
    total(|link| link.correlation) / total(|link| link.strength).max(1e-6)
}

struct Scans<'a>([&'a WallSignature; 2]);

impl Scans<'_> {
    /// A ring of each scan, unless either lies in a gap.
    fn rings(&self, places: [usize; 2]) -> Option<[&Ring; 2]> {
        let ring = |scan: usize| self.0[scan].rings.get(places[scan])?.as_ref();
        Some([ring(0)?, ring(1)?])
    }

    /// The warping path by the centerlines' course through the body alone.
    fn coarse_path(&self, shift: Option<Vec3>) -> Vec<[usize; 2]> {
        let last = self.0.map(|scan| scan.rings.len() - 1);
        let places = |coarse: [usize; 2]| [0, 1].map(|scan| (coarse[scan] * COARSE_RINGS).min(last[scan]));
        let [rows, columns] = last.map(|last| last.div_ceil(COARSE_RINGS) + 1);
        let path =
            dtw::optimal_path(&vec![0..columns; rows], &COARSE, |coarse| self.coarse_cost(places(coarse), shift));
        path.into_iter().map(|pair| places(pair.rings)).collect()
    }

    /// A gap among the rings that were skipped counts however short it is, as a whole loop may be missing there.
    fn coarse_cost(&self, places: [usize; 2], shift: Option<Vec3>) -> Option<[f32; 1]> {
        let mut skipped = (0..COARSE_RINGS).map(|back| places.map(|ring| ring.saturating_sub(back)));
        let [one, other] = self.rings(places).filter(|_| skipped.all(|at| self.rings(at).is_some()))?;
        Some([pose_distance(one, other, shift)])
    }

    /// The median displacement from the first scan to the second. Their origins may differ by any amount.
    fn shift(&self, path: &[[usize; 2]]) -> Vec3 {
        let pairs = path.iter().filter_map(|&places| self.rings(places));
        let mut shifts: Vec<_> = pairs.map(|[one, other]| other.station.pose.eye - one.station.pose.eye).collect();
        Vec3::from([0, 1, 2].map(|axis| {
            shifts.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
            shifts.get(shifts.len() / 2).map_or(0.0, |shift| shift[axis])
        }))
    }

    /// For each ring of the first scan, the rings of the second that lie near a coarse path.
    fn band(&self, path: &[[usize; 2]]) -> Vec<Range<usize>> {
        let [rows, columns] = self.0.map(|scan| scan.rings.len());
        let span = |row: usize| {
            let near = path.iter().filter(|pair| pair[0].abs_diff(row) <= BAND_RINGS).map(|pair| pair[1]);
            let (low, high) = (near.clone().min().unwrap_or(0), near.max().unwrap_or(columns));
            low.saturating_sub(BAND_RINGS)..(high + BAND_RINGS + 1).min(columns)
        };
        (0..rows).map(span).collect()
    }

    /// The unbroken runs of the best path, where a pair is expected to reach a fraction of its strength.
    fn fine_runs(&self, band: &[Range<usize>], shift: Vec3, expected: f32) -> Vec<Vec<Link>> {
        let unrest: Around = std::array::from_fn(|step| 1.0 - (step as f32 * TAU / ANGLES as f32).cos());
        let path =
            dtw::optimal_path(band, &FINE, |places| Some(fine_cost(self.rings(places)?, shift, expected, &unrest)));
        let runs = path.split(|pair| self.rings(pair.rings).is_none()).filter(|run| run.len() >= LEAST_RUN);
        runs.map(|run| run.iter().filter_map(|&pair| self.link(pair)).collect()).collect()
    }

    fn link(&self, pair: Pair) -> Option<Link> {
        let [one, other] = self.rings(pair.rings)?;
        let by_twist = correlation(one, other);
        let aside = [ANGLES / 12, ANGLES - ANGLES / 12].map(|by| by_twist[(pair.twist + by) % ANGLES]);
        let correlation = by_twist[pair.twist];
        Some(Link {
            pair,
            correlation,
            strength: (power(one) * power(other)).sqrt(),
            twist_evidence: (correlation - aside[0].max(aside[1])).max(0.0),
        })
    }
}

/// The cost of pairing two rings at each twist. `unrest` is the cost of each angle from the resting twist.
fn fine_cost([one, other]: [&Ring; 2], shift: Vec3, expected: f32, unrest: &Around) -> Around {
    let base = COURSE_WEIGHT * pose_distance(one, other, Some(shift)) + expected * (power(one) + power(other)) / 2.0;
    let (by_twist, rest) = (correlation(one, other), resting_twist(one, other));
    std::array::from_fn(|twist| base + REST_WEIGHT * unrest[twist.abs_diff(rest) % ANGLES] - by_twist[twist])
}
