//! One radial profile of a bump, followed from its top down to the crease where it meets the wall.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Vec2, Vec3};

use super::fit::quantile_or_nan;
use super::surface::Surface;

const STEP_MM: f32 = 0.35;
/// Slopes are taken over this many steps to either side.
const SPAN: usize = 2;
/// A bump on level wall falls at least this steeply somewhere, in radians.
const LEAST_SLOPE: f32 = 0.17;
/// It ends where the slope has eased by this angle, and by a fraction of its steepest.
const LEAST_EASING: f32 = 0.22;
const EASING_FRACTION: f32 = 0.2;
/// In a hollow, where the wall rises around it, a bump may hardly fall at all; then the slope must ease by this.
const HOLLOW_EASING: f32 = 0.4;
/// How far the profile is followed beyond that, to see the whole crease.
const RUN_OUT_STEPS: usize = 9;
/// The variance of the blur in a scan with slices of up to 1.5 mm.
const THIN_SLICES_MM2: f32 = 1.2;

/// Half a plane through a bump's axis.
#[derive(Clone, Copy)]
pub(crate) struct HalfPlane {
    pub(crate) top: Vec3,
    pub(crate) up: Vec3,
    pub(crate) outwards: Vec3,
}

impl HalfPlane {
    /// The patient position of a point that is x out from the axis and y down from the top.
    pub(crate) fn place(&self, at: Vec2) -> Vec3 {
        self.top + self.outwards * at.x - self.up * at.y
    }
}

/// A bump's side. Points are x out from the axis and y down from the top; slopes are 0 level and π/2 straight down.
pub(crate) struct Profile {
    pub(crate) half_plane: HalfPlane,
    /// The surface from the top to its steepest point.
    pub(crate) side: Vec<Vec2>,
    /// The point farthest from the axis, with the blur undone.
    pub(crate) widest: Vec2,
    /// Where it meets the wall or its stalk, with the blur undone.
    pub(crate) foot: Vec2,
    /// The steepest slope.
    pub(crate) steepest: f32,
    /// By how much the slope eases at the foot.
    crease: f32,
    /// The fraction of its height that it has fallen two thirds of the way out.
    pub(crate) shoulder: f32,
}

impl Profile {
    /// Follows the surface in a half-plane. `None` if it finds no foot within `reach_mm` of surface.
    pub(crate) fn trace(surface: &Surface, half_plane: HalfPlane, reach_mm: f32) -> Option<Self> {
        let walk = Walk::along(surface, &half_plane, reach_mm)?;
        let (side, slopes) = (&walk.points[..=walk.steepest], &walk.slopes[..=walk.steepest]);
        let (foot, crease) = match walk.eased {
            Some(eased) => walk.foot(eased, |along| surface.blur_mm(half_plane.place(along) - half_plane.top))?,
            None => (*walk.points.last()?, PI),
        };
        // Blur moves a surface inwards by its variance times its mean curvature.
        let upright = slopes.iter().position(|&slope| slope >= FRAC_PI_2);
        let place = upright.unwrap_or(walk.steepest);
        let curvature = slopes[place].min(FRAC_PI_2).sin() / side[place].x.max(2.0)
            - walk.bend(place).min(0.0) / (2.0 * SPAN as f32 * STEP_MM);
        let flank = side[place] + Vec2::X * surface.shrinking_mm2(half_plane.outwards) * curvature / 2.0;
        let shoulder = walk.points.iter().find(|at| at.x >= 0.65 * foot.x).map_or(0.0, |at| at.y / foot.y.max(1.0));
        let (side, steepest) = (side.to_vec(), slopes[walk.steepest]);
        Some(Self { half_plane, side, widest: flank, foot, steepest, crease, shoulder })
    }

    /// Moves the foot back by as far as blur has dragged it from the side, and makes it the widest point if it is.
    /// The drag is greatest for a low side, and greater for a full shoulder than for an even cap. One profile tells
    /// that poorly, so `shoulder` is the whole bump's. The fractions of the blur are fitted to shapes of known size.
    pub(crate) fn settle_foot(&mut self, surface: &Surface, shoulder: f32) {
        let lowness = ((1.3 - self.crease) / 0.8).clamp(0.0, 1.0);
        let fraction = 0.12 + lowness * (0.36 + (1.5 * (0.35 - shoulder)).clamp(-0.18, 0.2));
        let blur_mm = surface.blur_mm(self.half_plane.outwards);
        self.foot.x -= fraction * blur_mm;
        // Across thick slices the whole bump is smeared, and widths add as squares.
        let smeared_mm2 = 2.0 * (blur_mm.powi(2) - THIN_SLICES_MM2).max(0.0);
        self.foot.x = (self.foot.x.powi(2) - smeared_mm2).max(0.5 * self.foot.x.powi(2)).sqrt().copysign(self.foot.x);
        if self.steepest < FRAC_PI_2 && self.foot.x > self.widest.x {
            self.widest = self.foot;
        }
    }
}

/// How far the top stands above this fraction of the profiles' feet.
pub(super) fn height_mm(profiles: &[Profile], fraction: f32) -> f32 {
    quantile_or_nan(profiles.iter().map(|profile| profile.foot.y), fraction)
}

/// The surface in a half-plane, in even steps.
struct Walk {
    points: Vec<Vec2>,
    slopes: Vec<f32>,
    /// The place of the steepest slope before the foot.
    steepest: usize,
    /// The place at which the slope had clearly eased; `None` if the walk came round to the axis instead.
    eased: Option<usize>,
}

impl Walk {
    /// By how much the slope eases across a place: positive in a crease.
    fn bend(&self, place: usize) -> f32 {
        self.slopes[place.saturating_sub(SPAN)] - self.slopes[(place + SPAN).min(self.slopes.len() - 1)]
    }

    /// The corner of the crease at which the slope has eased, as it was before the blur filled it, and its angle.
    fn foot(&self, eased: usize, blur_mm: impl Fn(Vec2) -> f32) -> Option<(Vec2, f32)> {
        let last = self.slopes.len() - 1;
        let sharpest =
            (self.steepest..=(eased + 4).min(last)).max_by(|&a, &b| self.bend(a).total_cmp(&self.bend(b)))?;
        let (mut sum, mut weights) = (Vec2::ZERO, 0.0);
        for place in sharpest.saturating_sub(3)..=(sharpest + 3).min(last) {
            let weight = (self.bend(place) - 0.75 * self.bend(sharpest)).max(0.0);
            (sum, weights) = (sum + self.points[place] * weight, weights + weight);
        }
        let blurred = if weights > 0.0 { sum / weights } else { self.points[sharpest] };
        let angle = (self.slopes[self.steepest] - self.slopes[(sharpest + 5).min(last)]).clamp(0.0, 1.7);

        // Blur fills a crease, so its corner lies deeper by an amount that grows with its angle.
        let along = Vec2::from_angle(self.slopes[sharpest]);
        let filled = along.perp() * blur_mm(along) * (angle / 2.0).tan();
        Some((blurred + filled, angle))
    }

    fn along(surface: &Surface, half_plane: &HalfPlane, reach_mm: f32) -> Option<Self> {
        let mut walk = Self { points: vec![Vec2::ZERO], slopes: Vec::new(), steepest: 0, eased: None };
        let (mut here, mut heading) = (Vec2::ZERO, Vec2::X);
        for _ in 0..(reach_mm / STEP_MM) as usize {
            let guess = here + heading * STEP_MM;
            let Some((level_set, gradient)) = surface.probe(half_plane.place(guess)) else { break };
            let inwards = Vec2::new(gradient.dot(half_plane.outwards), -gradient.dot(half_plane.up));
            let Some(unit) = inwards.try_normalize() else { break };
            (here, heading) = (guess - unit * (level_set / inwards.length()).clamp(-STEP_MM, STEP_MM), -unit.perp());
            walk.points.push(here);
            let Some(place) = walk.points.len().checked_sub(SPAN + 1) else { continue };
            let chord = here - walk.points[place.saturating_sub(SPAN)];
            let slope = chord.y.atan2(chord.x);
            walk.slopes.push(if slope < -0.6 * PI && walk.eased.is_none() { slope + 2.0 * PI } else { slope });
            let (slope, steepest) = (walk.slopes[place], walk.slopes[walk.steepest]);
            match walk.eased {
                Some(eased) if place >= eased + RUN_OUT_STEPS => break,
                Some(_) => {}
                None if here.x < 0.0 && steepest > 2.0 => return Some(walk),
                None if slope > steepest => walk.steepest = place,
                None if has_eased(steepest, slope) => walk.eased = Some(place),
                None if slope < -0.7 => return None,
                None => {}
            }
        }
        walk.eased.map(|_| walk)
    }
}

fn has_eased(steepest: f32, slope: f32) -> bool {
    let needed =
        if steepest > LEAST_SLOPE { LEAST_EASING.max(EASING_FRACTION * steepest.min(1.5)) } else { HOLLOW_EASING };
    steepest > LEAST_SLOPE / 3.0 && steepest - slope > needed
}
