//! When a registration should not be trusted.

use std::ops::Range;

use super::alignment::{Link, agreement};
use super::signature::{RING_MM, WallSignature};
use crate::smoothing::gaussian_smoothed;

/// Walls agree if their correlation reaches this fraction of the most that it could be, over about this length.
const AGREEMENT: f32 = 0.62;
const AGREEMENT_MM: f32 = 30.0;
/// So much disagreement is a doubt, or half the match if that is less.
const DISAGREEING_MM: f32 = 60.0;
/// Warping brings even two unrelated colons to about 0.68, so a whole match must do better than this.
const CHANCE_AGREEMENT: f32 = 0.74;
/// The twist is a guess where the evidence for it is less than this, and a guess this long is a doubt.
const TWIST_EVIDENCE: f32 = 0.04;
const GUESSED_MM: f32 = 200.0;
/// A match should pair this fraction of the shorter path.
const PAIRED_FRACTION: f32 = 0.6;

/// What speaks against the runs of a match, as a sentence.
pub(super) fn about(runs: &[Vec<Link>], shorter_path_mm: f32) -> Option<String> {
    let (mut paired, mut disagreeing, mut guessed) = (Vec::new(), Vec::new(), Vec::new());
    for run in runs {
        let (found, possible) =
            (smoothed(run, |at| at.correlation, AGREEMENT_MM), smoothed(run, |at| at.strength, AGREEMENT_MM));
        let evidence = smoothed(run, |at| at.twist_evidence, AGREEMENT_MM / 3.0);
        paired.extend(spans_mm(run, |_| true));
        disagreeing.extend(spans_mm(run, |place| found[place] < AGREEMENT * possible[place]));
        guessed.extend(spans_mm(run, |place| evidence[place] < TWIST_EVIDENCE));
    }
    let [paired_mm, disagreeing_mm] = [&paired, &disagreeing].map(|spans| spans.iter().map(length_mm).sum::<f32>());
    let why = if paired_mm < PAIRED_FRACTION * shorter_path_mm {
        format!("only {paired_mm:.0} mm of their paths could be paired")
    } else if disagreeing_mm > DISAGREEING_MM.min(paired_mm / 2.0) {
        let worst = in_words(longest(disagreeing)?);
        format!("their walls agree poorly over {disagreeing_mm:.0} of {paired_mm:.0} mm, most of all {worst}")
    } else if agreement(runs) < CHANCE_AGREEMENT {
        "their walls agree no better than those of two patients might".into()
    } else {
        let blind = longest(guessed).filter(|span| length_mm(span) > GUESSED_MM.min(0.9 * paired_mm))?;
        format!("the wall is too even to tell how it has turned {}", in_words(blind))
    };
    Some(format!("The match between the two positions may be wrong: {why}."))
}

/// One figure of each link of a run, smoothed along it.
fn smoothed(run: &[Link], figure: fn(&Link) -> f32, sigma_mm: f32) -> Vec<f32> {
    gaussian_smoothed(&run.iter().map(figure).collect::<Vec<_>>(), sigma_mm / RING_MM)
}

fn length_mm(span: &Range<f32>) -> f32 {
    span.end - span.start
}

fn longest(spans: Vec<Range<f32>>) -> Option<Range<f32>> {
    spans.into_iter().max_by(|a, b| length_mm(a).total_cmp(&length_mm(b)))
}

fn in_words(span: Range<f32>) -> String {
    format!("from {:.0} to {:.0} mm along the first scan's path", span.start, span.end)
}

/// The unbroken parts of a run in which a test of the place holds, along the first scan's path.
fn spans_mm(run: &[Link], holds: impl Fn(usize) -> bool) -> Vec<Range<f32>> {
    let at_mm = |link: &Link| WallSignature::distance_mm(link.pair.rings[0] as f32);
    let judged: Vec<_> = run.iter().enumerate().map(|(place, link)| (at_mm(link), holds(place))).collect();
    let parts = judged.chunk_by(|a, b| a.1 == b.1).filter(|part| part[0].1);
    parts.map(|part| part[0].0..part[part.len() - 1].0 + RING_MM).collect()
}
