//! From a point in the patient to the tube's coordinates, and back.

use endorama_model::Point;

use super::pull::Pull;
use super::section::Section;
use super::stretch::Stretch;

/// The distance follows the pull this often, which is ample for it to settle.
const ITERATIONS: usize = 24;

/// A point in the tube's own coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// Along the path. It runs on past the ends of a stretch.
    pub(crate) distance_mm: f32,
    /// From the path's right towards its up.
    pub(crate) angle_rad: f32,
    /// The way out from the path, over the local radius.
    pub(crate) radii: f32,
}

impl Place {
    /// A point's coordinates, found from a distance near them.
    pub(super) fn of(point: Point, stretch: &Stretch, mut distance_mm: f32) -> Self {
        for _ in 0..ITERATIONS {
            distance_mm += Pull::new(stretch, distance_mm).on(point).0;
        }
        let station = stretch.at(distance_mm);
        let across = station.pose.to_camera(point).truncate();
        Self { distance_mm, angle_rad: across.to_angle(), radii: across.length() / station.radius_mm }
    }

    /// The point with these coordinates.
    pub(crate) fn point_in(self, stretch: &Stretch) -> Point {
        let section = Section::new(stretch, self.distance_mm);
        section.ray(self.angle_rad).point(self.radii * section.station.radius_mm)
    }
}
