//! The warning about a registration, which names the stretches where it should not be trusted.

use std::ops::Range;

use endorama_model::{Landmark, Matching, Segment};

use super::signature::WallSignature;

/// An unsure stretch of this length is worth a warning. A shorter one is told only to a reader who asks for a spot in it.
const UNSURE_MM: f32 = 50.0;
/// The warning names so many stretches, the longest ones.
const NAMED_STRETCHES: usize = 3;
/// A match should pair this fraction of the shorter path.
const PAIRED_FRACTION: f32 = 0.6;

/// What speaks against a match, as a sentence.
pub(super) fn about(matching: &Matching, first: &WallSignature, second: &WallSignature) -> Option<String> {
    let paired_mm = total_mm(&stretches_mm(matching, |_| true));
    if paired_mm < PAIRED_FRACTION * first.shown_mm().min(second.shown_mm()) {
        return Some(format!(
            "The match between the two positions may be wrong: only {:.0} cm of their paths could be paired.",
            paired_mm / 10.0
        ));
    }
    let mut unsure = stretches_mm(matching, |landmark| Matching::is_unsure(landmark.confidence));
    unsure.retain(|stretch| length_mm(stretch) >= UNSURE_MM.min(paired_mm / 2.0));
    let unsure_mm = total_mm(&unsure);
    unsure.sort_by(|a, b| length_mm(b).total_cmp(&length_mm(a)));
    let chiefly = if unsure.len() > NAMED_STRETCHES { "chiefly " } else { "" };
    unsure.truncate(NAMED_STRETCHES);
    unsure.sort_by(|a, b| a.start.total_cmp(&b.start));
    let places: Vec<_> = unsure.iter().map(|stretch| in_words(stretch, &first.segments)).collect();
    (!places.is_empty()).then(|| {
        format!(
            "The match between the two positions is unsure over {:.0} of {:.0} cm, {chiefly}{} along the first scan's path.",
            unsure_mm / 10.0,
            paired_mm / 10.0,
            places.join(" and ")
        )
    })
}

/// The unbroken stretches of the first scan's path in which every landmark passes a test.
fn stretches_mm(matching: &Matching, holds: impl Fn(&Landmark) -> bool) -> Vec<Range<f32>> {
    let joined =
        |a: &Landmark, b: &Landmark| holds(a) == holds(b) && b.distance_mm[0] - a.distance_mm[0] <= Matching::GAP_MM;
    let parts = matching.landmarks.chunk_by(joined).filter(|part| holds(&part[0]));
    parts.map(|part| part[0].distance_mm[0]..part[part.len() - 1].distance_mm[0]).collect()
}

fn length_mm(stretch: &Range<f32>) -> f32 {
    stretch.end - stretch.start
}

fn total_mm(stretches: &[Range<f32>]) -> f32 {
    stretches.iter().map(length_mm).sum()
}

/// As "at 85 to 108 cm (descending to transverse)".
fn in_words(stretch: &Range<f32>, segments: &[Segment]) -> String {
    let mut crossed = segments.iter().filter(|segment| segment.from_mm < stretch.end && segment.to_mm > stretch.start);
    let names = match (crossed.next(), crossed.next_back()) {
        (Some(first), Some(last)) => format!(" ({} to {})", first.name, last.name),
        (Some(only), None) => format!(" ({})", only.name),
        (None, _) => String::new(),
    };
    format!("at {:.0} to {:.0} cm{names}", stretch.start.max(0.0) / 10.0, stretch.end / 10.0)
}
