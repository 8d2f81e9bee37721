//! How far a bump's form is from a polyp's: closed on all sides, round from above, and domed.

use super::bump::Bump;
use super::fit::quantile_or_nan;
use super::profile::Profile;

/// A trait's value at which it starts to count against a bump, and the further change that counts as one flaw.
/// Most polyps, drawn or planted in a real scan, have less than one flaw in all, and folds have many.
#[derive(Clone, Copy)]
pub(crate) struct Limit(pub(crate) f32, pub(crate) f32);

impl Limit {
    pub(crate) fn flaws(self, value: f32) -> f32 {
        if value.is_finite() { ((value - self.0) / self.1).max(0.0) } else { 1.0 }
    }
}

/// The share of the cuts that end on the outline.
const CLOSURE: Limit = Limit(1.0, -0.12);
/// The outline's shorter axis over its longer.
const ASPECT: Limit = Limit(0.7, -0.12);
/// The narrowest side over the widest, part of the way down.
const WAIST: Limit = Limit(0.72, -0.12);
/// The least fall over the greatest, part of the way out.
const DOME: Limit = Limit(0.5, -0.25);
/// The change from one cut to the next in its width, over the radius, and in its steepest slope.
const RAGGED_WIDTH: Limit = Limit(0.05, 0.05);
const RAGGED_SLOPE: Limit = Limit(0.15, 0.15);
/// The height above half of the feet, and above nearly all.
const HEIGHT_MM: Limit = Limit(1.7, -0.35);
const LEAST_HEIGHT_MM: Limit = Limit(1.0, -0.5);

/// Under a wide bump the wall dips below its feet, about as a sphere of this radius does.
const HOLLOW_RADIUS_MM: f32 = 40.0;

/// The flaws of a bump's form, trait by trait.
pub(crate) fn flaws(bump: &Bump) -> [f32; 8] {
    let (profiles, radii_mm) = (&bump.profiles, bump.outline.radii_mm);
    let evenness = |of: &dyn Fn(&Profile) -> f32| {
        quantile_or_nan(profiles.iter().map(of), 0.1) / quantile_or_nan(profiles.iter().map(of), 0.9)
    };
    let raggedness = |of: &dyn Fn(&Profile) -> f32| {
        let neighbours = profiles.iter().zip(profiles.iter().cycle().skip(1));
        neighbours.map(|(one, next)| (of(one) - of(next)).abs()).sum::<f32>() / profiles.len() as f32
    };
    let waist_mm = 0.45 * bump.height_mm(0.3).min(1.3 * radii_mm.y);
    let width_mm = |profile: &Profile| profile.side.iter().find(|at| at.y >= waist_mm).unwrap_or(&profile.widest).x;
    // A flat top falls by less than the noise, which the added half millimetre drowns.
    let fall_mm = |profile: &Profile| {
        let part_way = profile.side.iter().find(|at| at.x >= 0.6 * profile.widest.x).or(profile.side.last());
        0.5 + part_way.map_or(0.0, |at| at.y)
    };

    let hollow_mm = radii_mm.y.powi(2) / (2.0 * HOLLOW_RADIUS_MM);
    [
        CLOSURE.flaws(bump.closure()),
        ASPECT.flaws(radii_mm.y / radii_mm.x),
        WAIST.flaws(evenness(&width_mm)),
        DOME.flaws(evenness(&fall_mm)),
        RAGGED_WIDTH.flaws(raggedness(&|profile| profile.widest.x) / radii_mm.y),
        RAGGED_SLOPE.flaws(raggedness(&|profile| profile.steepest)),
        HEIGHT_MM.flaws(bump.height_mm(0.5) + hollow_mm),
        LEAST_HEIGHT_MM.flaws(bump.height_mm(0.1) + hollow_mm),
    ]
}
