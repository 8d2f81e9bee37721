//! How sure each pair of rings is.
//!
//! A pair is sure if no other reading of the wall comes near it, if the wall around has relief that can tell the
//! twist, and if the two walls as a whole agree better than unrelated ones would.

use super::alignment::{Alignment, Link};
use super::signature::RING_MM;
use crate::smoothing::gaussian_smoothed;

/// A pair's posterior is smoothed over about a haustrum, since the refinement ties it to its neighbours.
const POSTERIOR_MM: f32 = 10.0;
/// The twist is known where the evidence for it, smoothed over this length, reaches this.
const TWIST_MM: f32 = 40.0;
const TWIST_EVIDENCE: f32 = 0.05;
/// Walls are the same if their agreement covers this fraction of the way from chance to perfect.
const BEYOND_CHANCE: f32 = 0.2;

/// The confidence of each link of a run, from 0 to 1.
pub(super) fn along(run: &[Link], alignment: &Alignment) -> Vec<f32> {
    let same_colon = (alignment.beyond_chance / BEYOND_CHANCE).clamp(0.0, 1.0);
    let posteriors = smoothed(run, |link| link.posterior, POSTERIOR_MM);
    let evidence = smoothed(run, |link| link.twist_evidence, TWIST_MM);
    let confidence = |(posterior, evidence): (f32, f32)| same_colon * posterior * (evidence / TWIST_EVIDENCE).min(1.0);
    posteriors.into_iter().zip(evidence).map(confidence).collect()
}

/// One figure of each link of a run, smoothed along it.
fn smoothed(run: &[Link], figure: fn(&Link) -> f32, sigma_mm: f32) -> Vec<f32> {
    gaussian_smoothed(&run.iter().map(figure).collect::<Vec<_>>(), sigma_mm / RING_MM)
}
