//! The shape penalty: how far a bump is from a polyp, which is closed on all sides, round from above, and domed.

use glam::Vec2;

use super::fit::quantile_or_nan;
use super::profile::{Profile, height_mm};

/// A hinge loss: a feature's value at which it starts to count against a bump, and the further change that costs 1.
/// Most polyps, drawn or planted in a real scan, have a penalty under 1 in all, and folds have far more.
#[derive(Clone, Copy)]
pub(crate) struct Hinge(pub(crate) f32, pub(crate) f32);

impl Hinge {
    pub(crate) fn penalty(self, value: f32) -> f32 {
        if value.is_finite() { ((value - self.0) / self.1).max(0.0) } else { 1.0 }
    }
}

/// The fraction of the profiles that end on the outline.
const CLOSURE: Hinge = Hinge(1.0, -0.12);
/// The outline's shorter axis over its longer.
const ASPECT: Hinge = Hinge(0.7, -0.12);
/// The narrowest side over the widest, part of the way down.
const WAIST: Hinge = Hinge(0.72, -0.12);
/// The least fall over the greatest, part of the way out.
const DOME: Hinge = Hinge(0.5, -0.25);
/// The change from one profile to the next in its width, over the radius, and in its steepest slope.
const RAGGED_WIDTH: Hinge = Hinge(0.05, 0.05);
const RAGGED_SLOPE: Hinge = Hinge(0.15, 0.15);
/// The height above half of the feet, and above nearly all.
const HEIGHT_MM: Hinge = Hinge(1.7, -0.35);
const LEAST_HEIGHT_MM: Hinge = Hinge(1.0, -0.5);

/// Under a wide bump the wall dips below its feet, about as a sphere of this radius does.
const HOLLOW_RADIUS_MM: f32 = 40.0;

/// The penalty of a bump whose `profiles`, a fraction `closure` of all, end on an ellipse with these radii.
pub(super) fn of_shape(profiles: &[Profile], radii_mm: Vec2, closure: f32) -> f32 {
    let waist_mm = 0.45 * height_mm(profiles, 0.3).min(1.3 * radii_mm.y);
    let hollow_mm = radii_mm.y.powi(2) / (2.0 * HOLLOW_RADIUS_MM);
    let terms = [
        CLOSURE.penalty(closure),
        ASPECT.penalty(radii_mm.y / radii_mm.x),
        WAIST.penalty(evenness(profiles, |profile| width_mm(profile, waist_mm))),
        DOME.penalty(evenness(profiles, fall_mm)),
        RAGGED_WIDTH.penalty(raggedness(profiles, |profile| profile.widest.x) / radii_mm.y),
        RAGGED_SLOPE.penalty(raggedness(profiles, |profile| profile.steepest)),
        HEIGHT_MM.penalty(height_mm(profiles, 0.5) + hollow_mm),
        LEAST_HEIGHT_MM.penalty(height_mm(profiles, 0.1) + hollow_mm),
    ];
    terms.iter().sum()
}

/// A feature's lowest decile over its highest.
fn evenness(profiles: &[Profile], feature: impl Fn(&Profile) -> f32) -> f32 {
    quantile_or_nan(profiles.iter().map(&feature), 0.1) / quantile_or_nan(profiles.iter().map(&feature), 0.9)
}

/// A feature's mean change from one profile to the next.
fn raggedness(profiles: &[Profile], feature: impl Fn(&Profile) -> f32) -> f32 {
    let neighbours = profiles.iter().zip(profiles.iter().cycle().skip(1));
    neighbours.map(|(one, next)| (feature(one) - feature(next)).abs()).sum::<f32>() / profiles.len() as f32
}

/// How far a side is from the axis at a depth below the top.
fn width_mm(profile: &Profile, down_mm: f32) -> f32 {
    profile.side.iter().find(|at| at.y >= down_mm).unwrap_or(&profile.widest).x
}

/// How far a side has fallen part of the way out. A flat top falls by less than the noise, which 0.5 mm more drowns.
fn fall_mm(profile: &Profile) -> f32 {
    let part_way = profile.side.iter().find(|at| at.x >= 0.6 * profile.widest.x).or(profile.side.last());
    0.5 + part_way.map_or(0.0, |at| at.y)
}
