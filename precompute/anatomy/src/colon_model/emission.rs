//! The emission model: how well a stretch of lumen fits each segment, and each rival, feature by feature.

use std::ops::{Add, Sub};

use endorama_model::SegmentName;
use glam::Vec3;

use super::atlas::{Appearance, Rival, STATES, heavy_tailed};
use super::census::Census;
use super::frame::{BodyFrame, BodyPoint};
use super::piece::{Piece, Sample};
use super::weights as w;

/// What each feature says for a piece being colon, as the natural logarithm of a likelihood ratio.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// Where it lies in the body.
    pub place: f32,
    /// Which way it runs.
    pub direction: f32,
    /// How wide and how round it is.
    pub calibre: f32,
    /// Its folds, and whether it is a tube at all.
    pub haustra: f32,
    /// How much tagged fluid fills it.
    pub fluid: f32,
    /// Whether the colon lies there in the patient's other position.
    pub other_position: f32,
    /// How it follows the piece before it, and how the colon would start or end in it: anus, blind end, valve.
    pub links: f32,
}

impl Evidence {
    /// Each term with its name.
    pub fn terms(&self) -> [(&'static str, f32); 7] {
        [
            ("place", self.place),
            ("direction", self.direction),
            ("calibre", self.calibre),
            ("haustra", self.haustra),
            ("fluid", self.fluid),
            ("other position", self.other_position),
            ("links", self.links),
        ]
    }

    /// The sum of the terms.
    pub fn total(&self) -> f32 {
        self.terms().iter().map(|term| term.1).sum()
    }

    /// These terms, and `weight` times the others.
    pub(super) fn plus(self, weight: f32, other: Self) -> Self {
        Self {
            place: self.place + weight * other.place,
            direction: self.direction + weight * other.direction,
            calibre: self.calibre + weight * other.calibre,
            haustra: self.haustra + weight * other.haustra,
            fluid: self.fluid + weight * other.fluid,
            other_position: self.other_position + weight * other.other_position,
            links: self.links + weight * other.links,
        }
    }
}

impl Add for Evidence {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.plus(1.0, other)
    }
}

impl Sub for Evidence {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.plus(-1.0, other)
    }
}

/// How a patient's colon runs in one position. It guides the search in another.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColonCourse {
    /// The place and direction of each sample that is shown, state by state.
    pub(super) states: [Vec<(BodyPoint, Vec3)>; STATES.len()],
}

impl ColonCourse {
    /// From about 1 where the same segment runs the same way, to below 0 far from it; 0 if it was not seen at all.
    fn agreement(&self, state: usize, place: BodyPoint, heading: Vec3) -> f32 {
        let agreement = |(there, way): &(BodyPoint, Vec3)| {
            let nearness = 1.0 / (1.0 + there.0.distance_squared(place.0) / w::MOVEMENT_MM.powi(2));
            nearness * (0.5 + 0.5 * way.dot(heading))
        };
        self.states[state].iter().map(agreement).reduce(f32::max).map_or(0.0, |best| 1.5 * best - 0.5)
    }
}

/// Scores lumen in one frame.
pub(super) struct Emission<'a> {
    pub(super) frame: Option<BodyFrame>,
    other_position: Option<&'a ColonCourse>,
    pub(super) census: Census,
}

impl<'a> Emission<'a> {
    pub(super) fn new(frame: Option<BodyFrame>, pieces: &[Piece], other_position: Option<&'a ColonCourse>) -> Self {
        Self { frame, other_position, census: Census::new(frame.as_ref(), pieces) }
    }

    /// The log-likelihood of a sample in a state.
    pub(super) fn of_state(&self, sample: &Sample, state: usize) -> Evidence {
        let mut evidence = self.fit(sample, &STATES[state].appearance, self.census.distension());
        if sample.stray_mm.is_none() {
            let flooded = (sample.fluid_fraction - w::FLOODED_FRACTION).max(0.0) / (1.0 - w::FLOODED_FRACTION);
            evidence.fluid = -w::FLOODED * flooded;
            let flatness = (w::LEAST_ROUNDNESS - sample.roundness.unwrap_or(1.0)).max(0.0);
            evidence.calibre -= w::FLATNESS * heavy_tailed(flatness / w::ROUNDNESS_SPREAD);
            if let Some(frame) = &self.frame {
                let (usual, heading) = (STATES[state].direction, frame.direction(sample.heading));
                evidence.direction = w::DIRECTION * (usual.dot(heading) - w::CHANCE_DIRECTION * usual.length_squared());
                let agreement =
                    self.other_position.map(|other| other.agreement(state, frame.place(sample.at), heading));
                evidence.other_position = w::OTHER_POSITION * agreement.unwrap_or(0.0);
            }
        }
        Evidence::default().plus(sample.length_mm / 100.0, evidence)
    }

    /// The rival that explains a piece best, and its log-likelihood.
    pub(super) fn best_rival(&self, piece: &Piece, is_bright: bool) -> (Rival, Evidence) {
        let rivals = Rival::ALL.into_iter().filter(|&rival| rival.may_show(is_bright, self.frame.is_some()));
        let scored = rivals.map(|rival| (rival, self.of_rival(piece, rival)));
        scored.max_by(|a, b| a.1.total().total_cmp(&b.1.total())).unwrap_or((Rival::SmallBowel, Evidence::default()))
    }

    fn of_rival(&self, piece: &Piece, rival: Rival) -> Evidence {
        let (mut appearance, mut evidence) = (rival.appearance(), Evidence::default());
        if rival == Rival::SmallBowel && self.frame.is_some() {
            appearance.calibre_mm[1] = appearance.calibre_mm[1].max(self.census.small_bowel_mm().unwrap_or(0.0));
            evidence.calibre = w::CROWDING * self.census.crowding(piece.calibre_mm()) * piece.length_mm / 100.0;
        }
        if rival == Rival::Stomach && self.frame.is_some() {
            evidence.calibre = -w::FASTING * piece.length_mm / 100.0;
        }
        let (radii, most_radii) = (piece.length_mm / piece.calibre_mm(), rival.slenderness());
        evidence.haustra = match self.frame {
            Some(_) => -w::TOO_SLENDER * (radii - most_radii).max(0.0),
            // Without its place, only the shape tells a sac from a stretch of colon.
            None if most_radii.is_finite() => {
                -w::SAC - w::TOO_SLENDER_SAC * (radii + piece.folds() - w::PLUMP_FRACTION * most_radii).max(0.0)
            }
            None => 0.0,
        };
        piece
            .samples
            .iter()
            .fold(evidence, |sum, sample| sum.plus(sample.length_mm / 100.0, self.fit(sample, &appearance, 1.0)))
    }

    /// The terms that segments and rivals share, for 100 mm. The usual calibres are scaled by `distension`.
    fn fit(&self, sample: &Sample, appearance: &Appearance, distension: f32) -> Evidence {
        let place_weight = w::PLACE * sample.stray_mm.map_or(1.0, |_| w::HIDDEN_PLACE_FRACTION);
        let slack_mm = sample.stray_mm.unwrap_or(0.0);
        let place = self.frame.map_or(0.0, |frame| appearance.region.misfit(frame.place(sample.at), slack_mm));
        let calibre = sample.calibre_mm.map_or(0.0, |calibre_mm| {
            let [least_mm, most_mm] = appearance.calibre_mm.map(|usual_mm| distension * usual_mm);
            let calibre_mm = calibre_mm.max(w::CLOSING_MM.min(least_mm));
            heavy_tailed((calibre_mm.clamp(least_mm, most_mm) / calibre_mm).ln() / w::CALIBRE_SPREAD)
        });
        // A specimen or a test object need have no haustra.
        let haustra = sample.folds_per_100_mm.filter(|_| self.frame.is_some()).map_or(0.0, |folds| {
            let [least, most] = appearance.folds_per_100_mm;
            let [flat_mm, full_mm] = w::FOLDS_SHOW_MM;
            let shown = sample
                .calibre_mm
                .map_or(1.0, |calibre_mm| ((calibre_mm - flat_mm) / (full_mm - flat_mm)).clamp(0.0, 1.0));
            let weight = if folds < least { shown } else { 1.0 };
            weight * heavy_tailed((folds - folds.clamp(least, most)) / w::FOLDS_SPREAD_PER_100_MM)
        });
        Evidence {
            place: -place_weight * place,
            calibre: -w::CALIBRE * calibre,
            haustra: -w::HAUSTRA * haustra,
            ..Evidence::default()
        }
    }

    /// The course of labelled samples.
    pub(super) fn course(&self, samples: &[Sample], names: &[SegmentName]) -> Option<ColonCourse> {
        let frame = self.frame?;
        let of_state = |name: SegmentName| {
            let shown = samples.iter().zip(names).filter(|(sample, own)| **own == name && sample.stray_mm.is_none());
            shown.map(|(sample, _)| (frame.place(sample.at), frame.direction(sample.heading))).collect()
        };
        Some(ColonCourse { states: STATES.map(|state| of_state(state.name)) })
    }
}
