//! What speaks for and against a site being the valve. The terms are rough log odds, and all weights stand here.

use endorama_model::Point;
use glam::Vec3;

use super::caecum::{Caecum, SOUGHT_MM, ramp};
use super::ileum::Ileum;
use super::lips::Lips;
use crate::measure::penalty::Hinge;

/// Lips of this volume are as likely a thick fold. Valves have up to 1500 mm³, and few folds over 250.
const EVEN_MM3: f32 = 200.0;
/// The evidence for each factor of e in volume, and the most that bulk can give.
const BULK_WEIGHT: f32 = 1.5;
const MOST_BULK: f32 = 3.0;
/// A way out through less fat than the first length is the ileum, and one through more than the second is not.
const FAT_CROSSED_MM: [f32; 2] = [3.0, 11.0];
const ILEUM_WEIGHT: f32 = 2.0;
/// Against a muscle, or in a patient without fat, every site has a way out. It then counts for less, down to nothing.
const CROWDED_FRACTION: [f32; 2] = [0.2, 0.6];
/// Gas or contrast passes into narrower bowel here. Alone it is less than lips and an ileum together, since a false
/// hole into a loop that lies against the caecum looks the same.
const OPENING_WEIGHT: f32 = 1.5;
/// Lips spread along their fold, by 0.45 of their thickness or more. Soft tissue that is more compact is a polyp.
const COMPACT: [f32; 2] = [0.42, 0.32];
/// Soft tissue that holds a wider ball than the collapsed ileum does is a mass.
const MASSIVE_MM: [f32; 2] = [20.0, 25.0];
/// Neither is held against tissue that is as dark as the second value.
const FATTY_HU: [f32; 2] = [0.0, -30.0];
const GROWTH_WEIGHT: f32 = 4.0;
/// The valve is mostly medial, and else posterior. A mobile caecum turns it anywhere, so this counts for little.
const USUAL_SIDE: Vec3 = Vec3::new(0.87, 0.5, 0.0);
const SIDE_WEIGHT: f32 = 0.8;
/// Its usual distance from the pole along the path. Nearer lies the appendix.
const NEAR_POLE_MM: Hinge = Hinge(30.0, -6.0);
const FAR_FROM_POLE_MM: Hinge = Hinge(90.0, 20.0);

/// A site with less in all is not named.
pub(super) const LEAST_TOTAL: f32 = 1.2;

/// The terms for one site. Positive ones speak for the valve.
#[derive(Default)]
pub(super) struct Evidence {
    /// The lips' volume, which earns a growth nothing.
    bulk: f32,
    /// Bowel behind the site.
    ileum: f32,
    /// Its likeness to a polyp or a mass.
    growth: f32,
    /// Its side, and its distance from the pole.
    place: f32,
}

impl Evidence {
    pub(super) fn of_lips(caecum: &Caecum, lips: &Lips, ileum: &Ileum, is_open: bool) -> Self {
        let way_out = 1.0 - 2.0 * ramp(FAT_CROSSED_MM, ileum.fat_mm);
        let way_out = way_out.min(way_out * (1.0 - ramp(CROWDED_FRACTION, ileum.soft_fraction)));
        let fatty = if lips.median_hu.is_finite() { ramp(FATTY_HU, lips.median_hu) } else { 0.0 };
        let growth =
            ramp(COMPACT, lips.spread_mm / lips.thickness_mm).max(ramp(MASSIVE_MM, lips.core_mm)) * (1.0 - fatty);
        let bulk = (BULK_WEIGHT * (lips.volume_mm3 / EVEN_MM3).ln()).min(MOST_BULK);
        Self {
            bulk: bulk.min(bulk * (1.0 - growth)),
            ileum: ILEUM_WEIGHT * way_out + if is_open { OPENING_WEIGHT } else { 0.0 },
            growth: -GROWTH_WEIGHT * growth,
            place: place(caecum, lips.middle),
        }
    }

    /// For an opening into narrower bowel, whether or not lips are seen.
    pub(super) fn of_bare_opening(caecum: &Caecum, opening: Point) -> Self {
        Self { ileum: OPENING_WEIGHT, place: place(caecum, opening), ..Self::default() }
    }

    pub(super) fn total(&self) -> f32 {
        self.bulk + self.ileum + self.growth + self.place
    }
}

fn place(caecum: &Caecum, site: Point) -> f32 {
    match caecum.place_of(site) {
        Some((from_pole_mm, side)) if from_pole_mm < SOUGHT_MM => {
            SIDE_WEIGHT * side.dot(USUAL_SIDE)
                - NEAR_POLE_MM.penalty(from_pole_mm)
                - FAR_FROM_POLE_MM.penalty(from_pole_mm)
        }
        _ => f32::NEG_INFINITY,
    }
}
