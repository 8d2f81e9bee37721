//! The colours that are laid on the wall: for CAD marks, and for wall that has not been on screen.

use endorama_model::Point;
use glam::{Vec3, Vec4};

use super::scene::Scene;
use crate::coverage::ViewedWall;
use crate::picture::{Colour, ink};
use crate::settings::Switch;

/// A tint leaves this much short of opaque, so that some of the mucosa's colour stays.
const OPACITY: f32 = 0.85;

#[derive(PartialEq)]
pub(super) struct WallTint {
    unseen: bool,
    /// The centre and the tinted radius of each CAD mark.
    cad_marks: Vec<(Point, f32)>,
}

impl WallTint {
    pub(super) fn of(scene: &Scene) -> Self {
        Self {
            unseen: scene.settings.is_on(Switch::Unseen) && scene.coverage.wall().is_some(),
            cad_marks: scene.cad_marks().iter().map(|mark| (mark.position, 0.55 * mark.diameter_mm + 0.8)).collect(),
        }
    }

    pub(super) fn shows_unseen(&self) -> bool {
        self.unseen
    }

    pub(super) fn is_blank(&self) -> bool {
        !self.unseen && self.cad_marks.is_empty()
    }

    /// The premultiplied tint of a point of the wall that faces `eye`. A CAD mark lies over unseen wall.
    pub(super) fn at(&self, point: Point, eye: Point, viewed: Option<&ViewedWall>) -> Vec4 {
        let inside = self.cad_marks.iter().map(|&(centre, radius_mm)| radius_mm - point.distance_mm(centre));
        let cad = premultiplied(ink::CANDIDATE, OPACITY * inside.fold(0.0, f32::max).min(1.0));
        let newness = viewed.filter(|_| self.unseen).map_or(0.0, |viewed| viewed.newness(point, eye));
        cad + premultiplied(ink::UNSEEN, OPACITY * (3.0 * newness - 1.0).clamp(0.0, 1.0)) * (1.0 - cad.w)
    }
}

fn premultiplied([red, green, blue, _]: Colour, opacity: f32) -> Vec4 {
    Vec3::new(red.into(), green.into(), blue.into()).extend(1.0) * opacity
}
