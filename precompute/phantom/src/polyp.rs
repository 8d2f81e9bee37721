//! Growing a polyp on any wall, drawn or scanned.

use endorama_model::{Point, Shape};
use glam::{Mat3, Vec3};

use crate::dice::Dice;
use crate::solid::{Solid, directions};
use crate::{PolypPlan, TruePolyp};

/// Tells whether a point is in the lumen.
pub(crate) type IsOpen<'a> = &'a dyn Fn(Vec3) -> bool;

/// A polyp's tissue, and the truth about it.
pub(crate) struct Polyp {
    pub(crate) solids: Vec<Solid>,
    pub(crate) truth: TruePolyp,
}

/// Where a ray from inside the lumen meets the wall, if within 45 mm.
pub(crate) fn wall_along(is_open: IsOpen, from: Vec3, direction: Vec3) -> Option<Vec3> {
    const STEP_MM: f32 = 0.5;
    let steps =
        (0..90).find(|&step| !is_open(from + direction * (step as f32 * STEP_MM))).filter(|&steps| steps > 0)?;
    let (mut open_mm, mut solid_mm) = ((steps - 1) as f32 * STEP_MM, steps as f32 * STEP_MM);
    for _ in 0..6 {
        let middle_mm = (open_mm + solid_mm) / 2.0;
        if is_open(from + direction * middle_mm) { open_mm = middle_mm } else { solid_mm = middle_mm }
    }
    Some(from + direction * solid_mm)
}

/// Grows a polyp from a point of the wall, unless the spot does not suit the plan or is too near to `others`.
pub(crate) fn grow(plan: &PolypPlan, foot: Vec3, is_open: IsOpen, others: &[Polyp], dice: &mut Dice) -> Option<Polyp> {
    let radius_mm = plan.diameter_mm / 2.0;
    let crowds =
        |other: &Polyp| other.truth.centre_mm.0.distance(foot) < other.truth.diameter_mm + plan.diameter_mm + 10.0;
    if others.iter().any(crowds) {
        return None;
    }
    let open: Vec<Vec3> = directions(120).filter(|&direction| is_open(foot + direction * 4.0)).collect();
    let on_fold = open.len() > 72;
    if on_fold != plan.on_fold || open.len() < 42 {
        return None;
    }
    let normal = open.iter().sum::<Vec3>().try_normalize()?;
    let long = dice.direction().reject_from_normalized(normal).try_normalize()?;
    let (width, height) = (dice.between(0.8, 1.0), dice.between(0.75, 1.0));
    let (up, lift_mm, height_mm) = match plan.shape {
        Shape::Pedunculated => {
            let up = (normal + normal.cross(long) * dice.within(0.6)).normalize();
            (up, radius_mm + dice.between(3.0, 7.0), radius_mm * height.max(0.9))
        }
        Shape::Flat => (normal, 0.0, dice.between(2.0, 2.9).min(0.6 * radius_mm)),
        _ => (normal, radius_mm * height * dice.between(0.0, 0.45), radius_mm * height),
    };
    let (centre, axes) = (foot + up * lift_mm, Mat3::from_cols(long, up.cross(long), up));
    let radii_mm = Vec3::new(radius_mm, radius_mm * width, height_mm);

    // The upper part of the head must stand free, or the spot has no polyp of this size to show.
    let free_above = if plan.shape == Shape::Pedunculated { -0.5 } else { 0.55 };
    let halo = |direction: Vec3| centre + axes * (direction * (radii_mm + 1.5));
    if !directions(100).filter(|direction| direction.z > free_above).all(|direction| is_open(halo(direction))) {
        return None;
    }
    // Nor may its buried side come out in another loop, or behind a fold.
    let mut underside = directions(100).filter(|direction| direction.z < -0.75);
    if plan.shape != Shape::Pedunculated
        && !on_fold
        && underside.any(|direction| is_open(centre + axes * (direction * radii_mm)))
    {
        return None;
    }
    let surface = directions(2500).map(|direction| centre + axes * (direction * radii_mm));
    let clear: Vec<Vec3> =
        surface.filter(|&point| is_open(point) && (on_fold || (point - foot).dot(normal) > -2.0)).collect();
    let widest_from = |from: &Vec3| clear.iter().map(|to| from.distance_squared(*to)).fold(0.0, f32::max);
    let diameter_mm = clear.iter().map(widest_from).fold(0.0, f32::max).sqrt();
    if diameter_mm < 0.93 * plan.diameter_mm {
        return None;
    }
    let mut solids = vec![Solid::turned(centre, axes, radii_mm)];
    if plan.shape == Shape::Pedunculated {
        let stalk_mm = (radius_mm * dice.between(0.3, 0.42)).max(1.4);
        solids.push(Solid::Rod {
            ends: [foot - normal * 0.5 * stalk_mm, centre],
            radii_mm: [1.2 * stalk_mm, 0.9 * stalk_mm],
        });
    }
    let (centre_mm, apex_mm) = (Point(centre), Point(centre + up * height_mm));
    Some(Polyp {
        solids,
        truth: TruePolyp { diameter_mm, centre_mm, apex_mm, shape: plan.shape, on_fold, submerged: false },
    })
}
