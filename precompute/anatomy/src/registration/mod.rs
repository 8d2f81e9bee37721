//! Supine–prone registration: how the two positions of one patient correspond, along the path and around the wall.
//!
//! The method is dynamic time warping (Sakoe and Chiba, 1978), run coarse to fine. The coarse pass pairs the
//! centerlines by their course through the body. The fine pass, in a band around that result, pairs folds, haustra,
//! taeniae and polyps. Unlike plain warping it has a third dimension, so it finds the twist together with the distance.

mod alignment;
mod correspondence;
mod doubt;
mod dtw;
mod landmarks;
mod signature;
mod similarity;

use endorama_model::{Matching, Warning, WarningKind};

pub use correspondence::{same_distance, same_spot, same_spot_on_wall};
pub use signature::WallSignature;

const NO_MATCH: &str = "The two positions could not be matched: their paths have no stretch in common.";

/// Registers two scans of one colon. A match that may be wrong comes with a warning that says where.
/// If no part can be paired there is no match, and a warning says so.
pub fn match_scans(first: &WallSignature, second: &WallSignature) -> (Option<Matching>, Vec<Warning>) {
    let runs = alignment::align(first, second);
    let mut matching = Matching::default();
    runs.iter().for_each(|run| landmarks::add(&mut matching.landmarks, run));
    let matching = (matching.landmarks.len() > 1).then_some(matching);
    let doubt = if matching.is_some() {
        doubt::about(&runs, first.shown_mm().min(second.shown_mm()))
    } else {
        Some(NO_MATCH.into())
    };
    (matching, doubt.into_iter().map(|message| Warning::new(WarningKind::DoubtfulMatch, message)).collect())
}
