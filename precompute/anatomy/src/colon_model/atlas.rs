//! Where each segment of the colon lies, which way it runs and how wide it is; and the same of what resembles it.
//!
//! The regions are boxes in the body frame that hold the usual courses. Beyond a box the likelihood falls off with a
//! heavy tail, so a loop in an odd place costs something but is never ruled out.

use endorama_model::SegmentName;
use glam::Vec3;

use super::frame::BodyPoint;

/// A box in the body frame.
pub(super) struct Region {
    low: Vec3,
    high: Vec3,
    /// The standard deviation of the fall-off beyond it.
    spread_mm: f32,
}

/// The region with these spans to the left, to the front and up.
const fn region(left: [i16; 2], front: [i16; 2], up: [i16; 2], spread_mm: f32) -> Region {
    let low = Vec3::new(left[0] as f32, front[0] as f32, up[0] as f32);
    Region { low, high: Vec3::new(left[1] as f32, front[1] as f32, up[1] as f32), spread_mm }
}

impl Region {
    /// The negative log-likelihood of a place that is known to within `slack_mm`; 0 inside.
    pub(super) fn misfit(&self, place: BodyPoint, slack_mm: f32) -> f32 {
        let outside_mm = place.0.distance(place.0.clamp(self.low, self.high));
        heavy_tailed((outside_mm - slack_mm).max(0.0) / self.spread_mm)
    }
}

/// The negative log-likelihood of so many standard deviations: Gaussian near 0, and logarithmic far out.
pub(super) fn heavy_tailed(deviations: f32) -> f32 {
    2.0 * (0.25 * deviations * deviations).ln_1p()
}

/// What a kind of lumen looks like.
pub(super) struct Appearance {
    pub(super) region: Region,
    /// Its usual radii when it holds gas.
    pub(super) calibre_mm: [f32; 2],
    /// The usual numbers of deep folds in 100 mm.
    pub(super) folds_per_100_mm: [f32; 2],
}

/// A hidden state.
pub(super) struct State {
    pub(super) name: SegmentName,
    pub(super) appearance: Appearance,
    /// Where it begins.
    pub(super) border: Region,
    /// Its mean direction from the anus onwards: left, front, up. It is shorter where the course winds more.
    pub(super) direction: Vec3,
}

/// The caecum is no state of its own, but the way in which the ascending colon ends.
pub(super) const STATES: [State; 5] = [
    State {
        name: SegmentName::Rectum,
        appearance: Appearance {
            region: region([-25, 25], [-50, 45], [-205, -80], 15.0),
            calibre_mm: [10.0, 35.0],
            folds_per_100_mm: [0.0, 5.0],
        },
        // The anorectal junction, and the ampulla just above it.
        border: region([-20, 20], [-25, 45], [-210, -125], 20.0),
        direction: Vec3::new(0.0, 0.0, 0.8),
    },
    State {
        name: SegmentName::Sigmoid,
        appearance: Appearance {
            region: region([-50, 100], [25, 140], [-140, 30], 32.0),
            calibre_mm: [10.5, 24.0],
            folds_per_100_mm: [1.3, 7.0],
        },
        // Where the bowel leaves the hollow of the sacrum.
        border: region([-35, 35], [35, 50], [-130, -55], 20.0),
        direction: Vec3::ZERO,
    },
    State {
        name: SegmentName::Descending,
        appearance: Appearance {
            region: region([80, 150], [10, 100], [-40, 260], 20.0),
            calibre_mm: [10.0, 26.0],
            folds_per_100_mm: [0.8, 7.0],
        },
        // The left iliac crest.
        border: region([75, 140], [10, 110], [-45, -20], 25.0),
        direction: Vec3::Z,
    },
    State {
        name: SegmentName::Transverse,
        appearance: Appearance {
            region: region([-85, 120], [85, 160], [-20, 250], 30.0),
            calibre_mm: [12.0, 26.0],
            folds_per_100_mm: [1.3, 7.0],
        },
        // The splenic flexure.
        border: region([55, 150], [10, 125], [165, 300], 22.0),
        direction: Vec3::new(-0.5, 0.0, 0.0),
    },
    State {
        name: SegmentName::Ascending,
        appearance: Appearance {
            region: region([-140, -55], [15, 105], [-80, 200], 25.0),
            calibre_mm: [18.0, 40.0],
            folds_per_100_mm: [1.3, 7.0],
        },
        // The hepatic flexure.
        border: region([-140, -45], [20, 140], [80, 220], 22.0),
        direction: Vec3::NEG_Z,
    },
];

/// Where the caecum lies, from under the liver to the pelvis.
pub(super) const CAECUM: Region = region([-135, -30], [25, 125], [-90, 20], 35.0);
/// A caecum that holds gas is at least about this wide in radius, in an average distension.
pub(super) const CAECUM_CALIBRE_MM: f32 = 24.0;
/// Where a colostomy opens: in the front of the left abdomen.
pub(super) const STOMA: Region = region([25, 115], [125, 240], [-70, 70], 20.0);

/// What else holds gas or contrast in an abdomen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rival {
    SmallBowel,
    Stomach,
    /// What its density did not give away: a thin edge of it, or emphysema.
    Lung,
    RectalTube,
    /// Urine is bright in MR.
    Bladder,
}

impl Rival {
    pub(super) const ALL: [Self; 5] = [Self::SmallBowel, Self::Stomach, Self::Lung, Self::RectalTube, Self::Bladder];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::SmallBowel => "small bowel",
            Self::Stomach => "stomach",
            Self::Lung => "lung",
            Self::RectalTube => "rectal tube",
            Self::Bladder => "bladder",
        }
    }

    /// Whether a scan may hold it, given whether its lumen is bright and whether it shows an abdomen.
    pub(super) fn may_show(self, is_bright: bool, is_abdomen: bool) -> bool {
        match self {
            Self::Bladder => is_bright,
            Self::Lung => is_abdomen && !is_bright,
            _ => true,
        }
    }

    /// Its greatest usual length, in radii; a tube has none.
    pub(super) fn slenderness(self) -> f32 {
        match self {
            Self::Stomach => 6.0,
            Self::Bladder => 3.0,
            Self::SmallBowel | Self::Lung | Self::RectalTube => f32::INFINITY,
        }
    }

    pub(super) fn appearance(self) -> Appearance {
        let (region, calibre_mm, folds_per_100_mm) = match self {
            // Its valvulae conniventes are too thin and low to count as deep folds, but its kinks do.
            Self::SmallBowel => (region([-65, 80], [45, 150], [-115, 150], 22.0), [0.0, 7.5], [0.0, 2.0]),
            Self::Stomach => (region([-35, 60], [15, 150], [120, 300], 20.0), [0.0, 45.0], [0.0, 3.0]),
            Self::Lung => (region([-190, 190], [-90, 5], [140, 450], 20.0), [0.0, 60.0], [0.0, 9.0]),
            Self::RectalTube => (region([-25, 25], [-50, 45], [-300, -110], 15.0), [0.0, 5.0], [0.0, 9.0]),
            Self::Bladder => (region([-35, 35], [45, 115], [-175, -90], 15.0), [0.0, 50.0], [0.0, 0.5]),
        };
        Appearance { region, calibre_mm, folds_per_100_mm }
    }
}
