//! A scan's wall as a cloud of points with normals, evenly thinned and sorted along the path.

use std::collections::HashSet;

use endorama_model::Point;
use glam::Vec3;

use crate::tube::{Probe, Section};

/// One point is kept in each cube of this side, which is about the thickness of a fold.
const CELL_MM: f32 = 4.0;
/// A normal is the gradient over twice this length, which averages out the noise.
const GRADIENT_MM: f32 = 1.5;
/// The wall past the end of a stretch is sampled on so many cones, with so many rays each.
const CAP_CONES: usize = 9;
const CAP_RAYS: usize = 48;

/// A point of the wall.
#[derive(Clone, Copy, Debug)]
pub(super) struct WallPoint {
    pub(super) position: Point,
    /// Of unit length, out of the lumen.
    pub(super) normal: Vec3,
    /// The ring from which it was seen.
    pub(super) ring: usize,
}

/// The wall that closes a stretch past its last section (`direction` 1) or before its first (−1).
pub(super) fn cap(end: impl Fn() -> Section, direction: f32, probe: &Probe) -> Vec<Point> {
    let cone = |cone: usize| {
        let section = end().leaning(direction * (cone as f32 + 0.8) / CAP_CONES as f32 * std::f32::consts::FRAC_PI_2);
        section.rays(CAP_RAYS).filter_map(|ray| Some(ray.point(ray.wall_mm(probe)?))).collect::<Vec<_>>()
    };
    (0..CAP_CONES).flat_map(cone).collect()
}

/// An even sample of points of the wall, each given with its ring, in the order of the rings.
pub(super) fn thinned(mut points: Vec<(usize, Point)>, probe: &Probe) -> Vec<WallPoint> {
    points.sort_by_key(|&(ring, _)| ring);
    let mut taken = HashSet::new();
    points.retain(|(_, position)| taken.insert((position.0 / CELL_MM).floor().as_ivec3()));
    let with_normal = |(ring, position)| Some(WallPoint { position, normal: normal_at(position, probe)?, ring });
    points.into_iter().filter_map(with_normal).collect()
}

fn normal_at(point: Point, probe: &Probe) -> Option<Vec3> {
    let rise = |axis: Vec3| {
        Some(probe.level_set_at(point + axis * GRADIENT_MM)? - probe.level_set_at(point - axis * GRADIENT_MM)?)
    };
    Vec3::new(rise(Vec3::X)?, rise(Vec3::Y)?, rise(Vec3::Z)?).try_normalize()
}
