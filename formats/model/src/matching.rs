//! Supine–prone registration as it is stored: landmarks along the centerline, and the interpolation between them.
//!
//! Between two landmarks the distance and the twist are linear. Beyond the first or the last, the two paths run on
//! millimetre for millimetre at a constant twist, but only for a short way. Farther out there is no counterpart:
//! the nearest landmark would pass for the same place, and it is not.

use serde::{Deserialize, Serialize};

/// One cross-section of the organ, as it lies in both scans.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Landmark {
    /// Its [`Node::distance_mm`](crate::Node::distance_mm) in scan 0 and in scan 1.
    pub distance_mm: [f32; 2],
    /// What to add to an angle around the path in scan 0 (from the node's right towards its up)
    /// to get the same spot's angle in scan 1. It runs on past ±π, so that it can be interpolated.
    pub twist_rad: f32,
}

/// The supine–prone registration of a study: how its two scans correspond.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Matching {
    /// Landmarks in rising order of both distances; between them the match is linear.
    pub landmarks: Vec<Landmark>,
}

/// Where a cross-section of one scan lies in the other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counterpart {
    /// Its distance along the other scan's path. It may lie in a gap, or a little beyond the path's ends.
    pub distance_mm: f32,
    /// What to add to an angle around the path to get the same spot's angle in the other scan.
    pub twist_rad: f32,
    /// Whether it lies before the first landmark or past the last.
    pub extrapolated: bool,
}

impl Matching {
    /// A registration holds this far beyond its outer landmarks, because a path stops short of the wall at its ends.
    pub const EXTRAPOLATION_MM: f32 = 12.0;

    /// The cross-section of the other scan that matches the one at `distance_mm` along the path of `scan`.
    ///
    /// It is `None` more than [`Self::EXTRAPOLATION_MM`] beyond the landmarks, and for any scan but 0 and 1.
    pub fn counterpart(&self, scan: usize, distance_mm: f32) -> Option<Counterpart> {
        let other = 1usize.checked_sub(scan)?;
        // Beyond either end, both neighbours are the outermost landmark.
        let next = self.landmarks.partition_point(|landmark| landmark.distance_mm[scan] <= distance_mm);
        let from = self.landmarks.get(next.saturating_sub(1))?;
        let to = self.landmarks.get(next).unwrap_or(from);

        let past_mm = distance_mm - from.distance_mm[scan];
        let span_mm = to.distance_mm[scan] - from.distance_mm[scan];
        let (weight, beyond_mm) = if span_mm > 0.0 { (past_mm / span_mm, 0.0) } else { (0.0, past_mm) };

        let twist_rad = lerp(from.twist_rad, to.twist_rad, weight);
        let counterpart = Counterpart {
            distance_mm: lerp(from.distance_mm[other], to.distance_mm[other], weight) + beyond_mm,
            twist_rad: if scan == 0 { twist_rad } else { -twist_rad },
            extrapolated: beyond_mm != 0.0,
        };
        (beyond_mm.abs() <= Self::EXTRAPOLATION_MM && counterpart.distance_mm.is_finite()).then_some(counterpart)
    }
}

fn lerp(from: f32, to: f32, weight: f32) -> f32 {
    from + (to - from) * weight
}
