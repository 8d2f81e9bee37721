//! The scores of what lies between pieces: a joint, a gap, and the chain's start and finish.

use super::atlas::{CAECUM, CAECUM_CALIBRE_MM, STATES, STOMA, heavy_tailed};
use super::emission::Emission;
use super::frame::BodyFrame;
use super::piece::{End, Joint};
use super::weights as w;

/// A score for each state.
pub(super) type Scores = [f32; STATES.len()];

/// The colon's calibre changes by this many doublings from one haustrum to the next.
const USUAL_CALIBRE_STEP: f32 = 0.35;
/// The last ball in a blind end has at least this fraction of the calibre.
const BLIND_FRACTION: f32 = 0.5;

/// Going on through an opening.
pub(super) fn joint(joint: &Joint, exit: &End, entry: &End) -> f32 {
    let kink = 0.5 * (1.0 + exit.outward.dot(entry.outward));
    -w::NECK * (1.0 - joint.opening).powi(2) - w::BYPASS * joint.bypassed_mm / 100.0 - w::KINK * kink
}

/// What it costs to take a piece and not go through one of its joints. A joint in a side costs nothing.
pub(super) fn severance(joint: &Joint) -> f32 {
    let [unclear, wide] = w::SEVERANCE;
    let opening = if joint.is_flooded { 0.0 } else { joint.opening };
    (unclear + (wide - unclear) * opening - w::BYPASS * joint.bypassed_mm / 100.0).max(0.0)
}

/// Going on across a collapsed or unscanned stretch.
pub(super) fn gap(exit: &End, entry: &End) -> f32 {
    let across = entry.at - exit.at;
    let closed_mm = (across.length() - exit.radius_mm - entry.radius_mm).max(0.0);
    let length = w::GAP_LENGTH * (closed_mm / w::GAP_SCALE_MM).powi(2).ln_1p();
    // From 1 for ends that face each other to −1 for ends that face away.
    let facing = 0.5 * (exit.outward - entry.outward).dot(across.normalize_or_zero());
    let misalignment = w::FACING * (w::NEUTRAL_FACING - facing);
    let calibre_step =
        ((exit.calibre_mm.max(1.0) / entry.calibre_mm.max(1.0)).log2().abs() - USUAL_CALIBRE_STEP).max(0.0);
    let fraction = if exit.edge.is_some() && exit.edge == entry.edge { w::UNSCANNED_FRACTION } else { 1.0 };
    -(fraction * (length + misalignment + w::CALIBRE_STEP * calibre_step)).max(w::GAP)
}

/// Starting at an end, in each state.
pub(super) fn start(emission: &Emission, entry: &End) -> Scores {
    let Some(frame) = &emission.frame else {
        return [-w::HEIGHT * entry.at.0.z / 100.0 - narrowness(emission, entry); STATES.len()];
    };
    let place = frame.place(entry.at);
    let at_stoma = w::STOMA + STOMA.misfit(place, 0.0);
    let mut costs = w::START;
    costs[0] += STATES[0].border.misfit(place, 0.0);
    // An end colostomy is made from the sigmoid or the descending colon.
    costs[1..3].iter_mut().for_each(|cost| *cost = cost.min(at_stoma));
    costs.map(|cost| -cost)
}

/// Finishing at an end, in each state.
pub(super) fn finish(emission: &Emission, exit: &End) -> Scores {
    let Some(frame) = &emission.frame else { return [-narrowness(emission, exit); STATES.len()] };
    let mut scores = w::FINISH.map(|cost| -cost);
    let [.., ascending] = &mut scores;
    *ascending = ascending.max(caecum(frame, exit) - narrowness(emission, exit));
    scores
}

/// How well an end fits the caecum: its place, a blind end and a valve.
fn caecum(frame: &BodyFrame, exit: &End) -> f32 {
    let taper = 1.0 - (exit.radius_mm / (BLIND_FRACTION * exit.calibre_mm.max(1.0))).clamp(0.0, 1.0);
    let valve = exit.valve.map_or(0.0, |_| w::VALVE);
    valve - CAECUM.misfit(frame.place(exit.at), 0.0) - w::TAPER * taper
}

/// How much too narrow an end is for a caecum, as the ileum is.
fn narrowness(emission: &Emission, end: &End) -> f32 {
    let usual_mm = emission.census.distension() * CAECUM_CALIBRE_MM;
    heavy_tailed((usual_mm / end.calibre_mm.max(1.0)).ln().max(0.0) / w::CALIBRE_SPREAD)
}
