//! One cut through a bump, followed from its top down to the crease where it meets the wall.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Vec2, Vec3};

use super::surface::Surface;

const STEP_MM: f32 = 0.35;
/// Slopes are taken over this many steps to either side.
const SPAN: usize = 2;
/// A bump must fall at least this steeply somewhere.
const LEAST_SLOPE: f32 = 0.17;
/// It ends where the slope has eased by this angle, and by a share of its steepest.
const LEAST_EASING: f32 = 0.22;
const EASING_SHARE: f32 = 0.2;
/// How far the cut is followed beyond that, to see the whole crease.
const RUN_OUT_STEPS: usize = 9;

/// Half a plane through a bump's axis.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    pub(crate) top: Vec3,
    pub(crate) up: Vec3,
    pub(crate) outwards: Vec3,
}

impl Cut {
    /// The patient position of a point that is x out from the axis and y down from the top.
    pub(crate) fn place(&self, at: Vec2) -> Vec3 {
        self.top + self.outwards * at.x - self.up * at.y
    }
}

/// A bump's side. Points are x out from the axis and y down from the top; slopes are 0 level and π/2 straight down.
pub(crate) struct Profile {
    pub(crate) cut: Cut,
    /// The surface from the top to its steepest point.
    pub(crate) side: Vec<Vec2>,
    /// The point farthest from the axis, with the blur undone.
    pub(crate) widest: Vec2,
    /// Where it meets the wall or its stalk, with the blur undone.
    pub(crate) foot: Vec2,
    /// The steepest slope.
    pub(crate) steepest: f32,
}

impl Profile {
    /// Follows a cut. `None` if it finds no foot within `reach_mm` of surface.
    pub(crate) fn trace(surface: &Surface, cut: Cut, reach_mm: f32) -> Option<Self> {
        let Walk { points, slopes, steepest, eased } = Walk::along(surface, &cut, reach_mm)?;
        let (blur_mm, last) = (surface.blur_mm, slopes.len() - 1);
        let foot = match eased {
            Some(eased) => {
                let bend = |place: usize| slopes[place.saturating_sub(SPAN)] - slopes[(place + SPAN).min(last)];
                let sharpest = (steepest..=(eased + 4).min(last)).max_by(|&a, &b| bend(a).total_cmp(&bend(b)))?;
                let near = (sharpest.saturating_sub(3)..=(sharpest + 3).min(last))
                    .map(|place| (place, (bend(place) - 0.75 * bend(sharpest)).max(0.0)));
                let (sum, weight) = near
                    .fold((Vec2::ZERO, 0.0), |all, (place, weight)| (all.0 + points[place] * weight, all.1 + weight));
                let crease = slopes[steepest] - slopes[(sharpest + 5).min(last)];
                // Blur fills a crease; its corner lies deeper by an amount that grows with its angle.
                let inwards = Vec2::from_angle(slopes[sharpest]).perp();
                let filled_mm = blur_mm * (crease.clamp(0.0, 1.7) / 2.0).tan();
                // It also drags the crease away from a side that is rounded, most where that side is low.
                let dragged_mm = blur_mm * (0.66 - 0.42 * crease).clamp(0.12, 0.46);
                let blurred = if weight > 0.0 { sum / weight } else { points[sharpest] };
                blurred + inwards * filled_mm - Vec2::X * dragged_mm
            }
            None => points[last],
        };
        let widest = match slopes[..=steepest].iter().position(|&slope| slope >= FRAC_PI_2) {
            // Blur shrinks a ball of radius r by σ²/r.
            Some(upright) => points[upright] + Vec2::X * blur_mm.powi(2) / points[upright].x.max(2.0),
            None => foot,
        };
        Some(Self { cut, side: points[..=steepest].to_vec(), widest, foot, steepest: slopes[steepest] })
    }
}

/// The surface along a cut, in even steps.
struct Walk {
    points: Vec<Vec2>,
    slopes: Vec<f32>,
    /// The place of the steepest slope before the foot.
    steepest: usize,
    /// The place at which the slope had clearly eased; `None` if the cut came round to the axis instead.
    eased: Option<usize>,
}

impl Walk {
    fn along(surface: &Surface, cut: &Cut, reach_mm: f32) -> Option<Self> {
        let mut walk = Self { points: vec![Vec2::ZERO], slopes: Vec::new(), steepest: 0, eased: None };
        let (mut here, mut heading) = (Vec2::ZERO, Vec2::X);
        for _ in 0..(reach_mm / STEP_MM) as usize {
            let guess = here + heading * STEP_MM;
            let Some((solidity, gradient)) = surface.probe(cut.place(guess)) else { break };
            let inwards = Vec2::new(gradient.dot(cut.outwards), -gradient.dot(cut.up));
            let Some(unit) = inwards.try_normalize() else { break };
            (here, heading) = (guess - unit * (solidity / inwards.length()).clamp(-STEP_MM, STEP_MM), -unit.perp());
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
                None if steepest > LEAST_SLOPE
                    && steepest - slope > LEAST_EASING.max(EASING_SHARE * steepest.min(1.5)) =>
                {
                    walk.eased = Some(place)
                }
                None if slope < -0.7 => return None,
                None => {}
            }
        }
        walk.eased.map(|_| walk)
    }
}
