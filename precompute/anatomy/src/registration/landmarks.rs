//! From runs of paired rings to the landmarks that an archive stores.

use std::f32::consts::TAU;

use endorama_model::Landmark;

use super::alignment::Link;
use super::signature::{ANGLES, WallSignature};
use crate::smoothing::{gaussian_smoothed, whittaker_smoothed};

/// How strongly the twist resists bending, beside the squared evidence for it.
const TWIST_STIFFNESS: f32 = 8.0;
/// One pair in so many becomes a landmark.
const LANDMARK_PAIRS: usize = 3;
/// The warping path's steps are smoothed over this many pairs.
const STEP_SMOOTHING_PAIRS: f32 = 1.5;

/// Smooths the steps out of an unbroken run of pairs, and keeps every few of them.
pub(super) fn add(landmarks: &mut Vec<Landmark>, run: &[Link], confidences: &[f32]) {
    let rings: Vec<_> = run.iter().map(|link| link.pair.rings.map(|ring| ring as f32)).collect();
    let leads: Vec<_> = rings.iter().map(|[one, other]| (other - one) / 2.0).collect();
    let leads = gaussian_smoothed(&leads, STEP_SMOOTHING_PAIRS);
    let twists_rad = smooth_twists_rad(run, landmarks.last().map_or(0.0, |last| last.twist_rad));
    for place in (0..run.len()).filter(|place| place % LANDMARK_PAIRS == 0 || place + 1 == run.len()) {
        let middle = rings[place].iter().sum::<f32>() / 2.0;
        let mut landmark = Landmark::default();
        landmark.distance_mm = [middle - leads[place], middle + leads[place]].map(WallSignature::distance_mm);
        landmark.twist_rad = twists_rad[place];
        landmark.confidence = Some(confidences[place]);
        if landmarks.last().is_none_or(|last| (0..2).all(|scan| last.distance_mm[scan] < landmark.distance_mm[scan])) {
            landmarks.push(landmark);
        }
    }
}

/// A run's twists, unwrapped from `last_rad` on, and smoothed most where there is least evidence for them.
fn smooth_twists_rad(run: &[Link], mut last_rad: f32) -> Vec<f32> {
    let unwrapped = run.iter().map(|link| {
        let turn_rad = link.pair.twist as f32 * TAU / ANGLES as f32 - last_rad;
        last_rad += turn_rad - (turn_rad / TAU).round() * TAU;
        (last_rad, link.twist_evidence.powi(2) + 1e-3)
    });
    whittaker_smoothed(unwrapped.collect(), TWIST_STIFFNESS)
}
