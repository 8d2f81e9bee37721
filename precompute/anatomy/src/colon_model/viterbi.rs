//! The Viterbi recursion (Viterbi, 1967) over the segments, which follow each other in one order.

use endorama_model::{Point, SegmentName};

use super::atlas::STATES;
use super::emission::Emission;
use super::frame::{BodyFrame, Hypothesis};
use super::links::{self, Scores};
use super::piece::{End, Sample};
use super::weights as w;

pub(super) const IMPOSSIBLE: Scores = [f32::NEG_INFINITY; STATES.len()];
/// A start with no more misfit than this is at the anus: about 30 mm from where that usually lies.
const AT_ANUS_MISFIT: f32 = 1.0;
/// A path that ends sooner after the hepatic flexure has not reached the caecum.
const RIGHT_COLON_MM: f32 = 100.0;

/// What one sample adds in each state, and what it costs to enter each state there.
struct Column {
    emissions: Scores,
    borders: Scores,
}

impl Column {
    fn new(emission: &Emission, sample: &Sample) -> Self {
        let border = |state: usize| {
            // With no frame nothing tells the segments apart, and a chain stays in the first.
            let Some(frame) = &emission.frame else { return f32::INFINITY };
            w::BORDER * STATES[state].border.misfit(frame.place(sample.at), sample.stray_mm.unwrap_or(0.0))
        };
        Self {
            emissions: std::array::from_fn(|state| emission.of_state(sample, state).total()),
            borders: std::array::from_fn(border),
        }
    }

    /// Takes the best scores on by this sample, and tells from which state each came.
    fn advance(&self, scores: &mut Scores) -> [u8; STATES.len()] {
        let mut before = std::array::from_fn(|state| state as u8);
        for state in 1..STATES.len() {
            let entering = scores[state - 1] - self.borders[state];
            if entering > scores[state] {
                (scores[state], before[state]) = (entering, before[state - 1]);
            }
        }
        scores.iter_mut().zip(self.emissions).for_each(|(score, emission)| *score += emission);
        before
    }
}

/// The best score through some samples, from each state to each.
#[derive(Clone, Copy)]
pub(super) struct Transfer([Scores; STATES.len()]);

impl Transfer {
    /// Through `samples`, with `bonus` on top.
    pub(super) fn new(emission: &Emission, samples: impl IntoIterator<Item = Sample>, bonus: f32) -> Self {
        let mut rows = [IMPOSSIBLE; STATES.len()];
        rows.iter_mut().enumerate().for_each(|(state, row)| row[state] = bonus);
        for column in samples.into_iter().map(|sample| Column::new(emission, &sample)) {
            rows.iter_mut().for_each(|row| _ = column.advance(row));
        }
        Self(rows)
    }

    pub(super) fn after(&self, scores: &Scores) -> Scores {
        let into = |to: usize| (0..=to).map(|from| scores[from] + self.0[from][to]).fold(f32::NEG_INFINITY, f32::max);
        std::array::from_fn(into)
    }

    /// The most that it can earn when entered in a state or a later one.
    pub(super) fn best_from(&self, state: usize) -> f32 {
        self.0[state..].iter().flatten().copied().fold(f32::NEG_INFINITY, f32::max)
    }
}

/// The state and the score of the best of some scores with others added.
pub(super) fn best_state(scores: &Scores, added: &Scores) -> (usize, f32) {
    let totals = scores.iter().zip(added).map(|(score, added)| score + added).enumerate();
    totals.rev().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f32::NEG_INFINITY))
}

/// The most likely state of each sample of a chain with these ends, and the score.
pub(super) fn decode(emission: &Emission, samples: &[Sample], [entry, exit]: [&End; 2]) -> (Vec<usize>, f32) {
    let mut scores = links::start(emission, entry);
    let before: Vec<_> = samples.iter().map(|sample| Column::new(emission, sample).advance(&mut scores)).collect();
    let (mut state, score) = best_state(&scores, &links::finish(emission, exit));
    let mut states = vec![0; samples.len()];
    for (own, before) in states.iter_mut().zip(before).rev() {
        (*own, state) = (state, before[state].into());
    }
    (states, score)
}

/// The segments of a path whose order is known.
pub(crate) struct Labels {
    /// One for each sample.
    pub(crate) names: Vec<SegmentName>,
    /// Whether the path ends where, and as, a caecum does.
    pub(crate) reaches_caecum: bool,
}

/// Names the samples of a path with these ends, in the frame that suits it best.
pub(crate) fn label(hypotheses: &[Hypothesis], samples: &[Sample], ends: [&End; 2]) -> Option<Labels> {
    let decoded = hypotheses.iter().filter_map(|hypothesis| {
        let emission = Emission::new(Some(hypothesis.frame?), &[], None);
        let (states, score) = decode(&emission, samples, ends);
        Some((emission, states, score - f32::from(hypothesis.is_mirrored) * w::MIRRORED))
    });
    let (emission, states, _) = decoded.rev().max_by(|a, b| a.2.total_cmp(&b.2))?;
    let reaches_caecum = ends_in_caecum(&emission, samples, &states, ends[1]);
    Some(Labels { names: states.iter().map(|&state| STATES[state].name).collect(), reaches_caecum })
}

pub(super) fn ends_in_caecum(emission: &Emission, samples: &[Sample], states: &[usize], exit: &End) -> bool {
    let ascending = STATES.len() - 1;
    let right_colon = samples.iter().zip(states).filter(|(_, state)| **state == ascending);
    right_colon.map(|(sample, _)| sample.length_mm).sum::<f32>() >= RIGHT_COLON_MM
        && links::finish(emission, exit)[ascending] > -w::FINISH[ascending]
}

/// Whether a point lies where the anorectal junction does.
pub(crate) fn starts_at_anus(frame: &BodyFrame, point: Point) -> bool {
    STATES[0].border.misfit(frame.place(point), 0.0) <= AT_ANUS_MISFIT
}
