//! What all the lumen of a scan says about each piece of it: how well this patient is distended, and how much of
//! what lies in the middle of the abdomen must be small bowel.

use super::atlas::Rival;
use super::frame::BodyFrame;
use super::piece::Piece;

/// The sigmoid and transverse colon put about this much lumen where the small bowel lies, and seldom half as much again.
const CENTRAL_COLON_MM: f32 = 1000.0;
const CROWDED_RATIO: f32 = 1.5;
/// Lumen is central up to this far beyond that region.
const MARGIN_MM: f32 = 15.0;
/// Lumen counts as about as wide as other lumen from this fraction of its calibre on.
const AS_WIDE_FRACTION: f32 = 0.85;
/// A patient's distension is the calibre that this length of lumen exceeds, over this average one. The segments'
/// calibres follow it by this power, as one segment can be narrow in a wide colon.
const WIDEST_MM: f32 = 600.0;
const AVERAGE_CALIBRE_MM: f32 = 18.0;
const DISTENSION_POWER: f32 = 0.7;

#[derive(Default)]
pub(super) struct Census {
    /// The calibre of each central sample, the widest first, with the length of those up to it.
    central: Vec<(f32, f32)>,
    /// The factor by which this colon is wider than the atlas's.
    distension: Option<f32>,
}

impl Census {
    pub(super) fn new(frame: Option<&BodyFrame>, pieces: &[Piece]) -> Self {
        let samples = pieces.iter().flat_map(|piece| &piece.samples);
        let region = Rival::SmallBowel.appearance().region;
        let central = samples
            .clone()
            .filter(|sample| frame.is_some_and(|frame| region.misfit(frame.place(sample.at), MARGIN_MM) == 0.0));
        let central = widest_first(central.filter_map(|sample| Some((sample.calibre_mm?, sample.length_mm))));
        let all = widest_first(samples.filter_map(|sample| Some((sample.calibre_mm?, sample.length_mm))));
        let widest_mm = all.last().map_or(0.0, |all| WIDEST_MM.min(0.5 * all.1));
        let typical = all.iter().find(|wider| wider.1 >= widest_mm);
        Self { central, distension: typical.map(|typical| (typical.0 / AVERAGE_CALIBRE_MM).powf(DISTENSION_POWER)) }
    }

    pub(super) fn distension(&self) -> f32 {
        self.distension.unwrap_or(1.0)
    }

    /// From −1 where so little central lumen is this wide that all of it can be colon, to 1 where most of it cannot.
    pub(super) fn crowding(&self, calibre_mm: f32) -> f32 {
        let as_wide = self.central.partition_point(|other| other.0 >= AS_WIDE_FRACTION * calibre_mm);
        let length_mm = as_wide.checked_sub(1).map_or(1.0, |last| self.central[last].1);
        ((length_mm / CENTRAL_COLON_MM).ln() / CROWDED_RATIO.ln()).clamp(-1.0, 1.0)
    }

    /// The calibre of the widest central lumen that is too much to be colon, if there is any.
    pub(super) fn small_bowel_mm(&self) -> Option<f32> {
        self.central
            .iter()
            .find(|wider| wider.1 > CROWDED_RATIO * CENTRAL_COLON_MM)
            .map(|wider| wider.0 / AS_WIDE_FRACTION)
    }
}

/// Calibres with an amount each, sorted, and with the amounts summed up.
fn widest_first(amounts: impl Iterator<Item = (f32, f32)>) -> Vec<(f32, f32)> {
    let mut amounts: Vec<_> = amounts.collect();
    amounts.sort_by(|a, b| b.0.total_cmp(&a.0));
    (1..amounts.len()).for_each(|place| amounts[place].1 += amounts[place - 1].1);
    amounts
}
