//! The pull of the path on a point: the mean distance along it, weighted by the inverse sixth power of how far it is.

use endorama_model::Point;
use glam::{Vec2, Vec3};

use super::stretch::Stretch;

/// The path pulls from this many radii before and after a distance, at `2 * PULLS + 1` places.
const PULL_RADII: f32 = 2.2;
const PULLS: usize = 8;

/// The path around one distance, as it pulls on points.
pub(super) struct Pull {
    /// Each place, how far along the path it lies from the middle one, and its weight.
    places: [(Point, f32, f32); 2 * PULLS + 1],
    pub(super) ahead: Vec3,
    /// Keeps the pull finite, and smooth, on the path itself.
    softening_mm2: f32,
}

impl Pull {
    pub(super) fn new(stretch: &Stretch, distance_mm: f32) -> Self {
        let station = stretch.at(distance_mm);
        let places = std::array::from_fn(|place| {
            let fraction = (place as f32 - PULLS as f32) / (PULLS + 1) as f32;
            let along_mm = fraction * PULL_RADII * station.radius_mm;
            (stretch.at(distance_mm + along_mm).pose.eye, along_mm, 1.0 - fraction * fraction)
        });
        Self { places, ahead: station.pose.ahead(), softening_mm2: 0.25 * station.radius_mm.powi(2) }
    }

    /// How far along the path a point is pulled, and how fast that grows as the point moves ahead.
    pub(super) fn on(&self, point: Point) -> (f32, f32) {
        let (mut weights, mut moments) = (Vec2::ZERO, Vec2::ZERO);
        for &(place, along_mm, taper) in &self.places {
            let offset = point - place;
            let nearness = 1.0 / (offset.length_squared() + self.softening_mm2);
            let weight = taper * (nearness * self.softening_mm2).powi(3);
            let with_slope = Vec2::new(weight, -6.0 * weight * nearness * offset.dot(self.ahead));
            (weights, moments) = (weights + with_slope, moments + with_slope * along_mm);
        }
        let pull_mm = moments.x / weights.x;
        if pull_mm.is_finite() { (pull_mm, (moments.y - pull_mm * weights.y) / weights.x) } else { (0.0, 1.0) }
    }
}
