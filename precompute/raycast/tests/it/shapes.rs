//! Volumes from formulas, and ways to compare pictures.

use endorama_model::{FaceImage, Field, Grid, Lumen, LumenKind, Point, Pose};
use endorama_raycast::{Caster, Vectors};
use glam::{Mat3, Vec3};

pub(crate) const ORIGIN: Point = Point::new(0.0, 0.0, 0.0);

/// A grid of this extent, centred on the origin.
pub(crate) fn grid(extent_mm: Vec3, spacing_mm: Vec3, axes: Mat3) -> Grid {
    let size = (extent_mm / spacing_mm).ceil();
    let origin = Point(axes * ((1.0 - size) / 2.0 * spacing_mm));
    Grid::new(size.to_array().map(|count| count as usize), origin, spacing_mm, axes)
}

/// Left-handed axes that lie along none of the patient's.
pub(crate) fn askew() -> Mat3 {
    Mat3::from_axis_angle(Vec3::new(1.0, 2.0, 3.0).normalize(), 0.7) * Mat3::from_diagonal(Vec3::new(1.0, -1.0, 1.0))
}

/// The share of tissue at a depth beneath the wall, as a scanner blurs it.
pub(crate) fn blurred(depth_mm: f32) -> f32 {
    0.5 + 0.5 * (depth_mm / 0.8).tanh()
}

/// Gas of −1000 in tissue of 0, from each point's depth beneath the wall.
pub(crate) fn gas(grid: Grid, depth_mm: impl Fn(Vec3) -> f32) -> Lumen {
    lumen(Field::from_fn(grid, |point| (1000.0 * blurred(depth_mm(point.0)) - 1000.0).round() as i16))
}

pub(crate) fn lumen(levels: Field<i16>) -> Lumen {
    Lumen::new(levels.map(|level| u8::from(level < -500)), levels, -500.0, LumenKind::Gas)
}

/// A tube along z, 24 mm wide and open at both ends, with a fold 1 mm thick and a polyp of 3 mm.
pub(crate) fn folded_tube(axes: Mat3) -> Lumen {
    gas(grid(Vec3::splat(48.0), Vec3::new(0.7, 0.6, 0.8), axes), |at| {
        let radius = at.truncate().length();
        let fold = (0.5 - (at.z - 8.0).abs()).min(radius - 7.0);
        (radius - 12.0).max(fold).max(1.5 - at.distance(Vec3::new(11.0, 0.0, -3.0)))
    })
}

pub(crate) fn looking(eye: Vec3, ahead: Vec3) -> Pose {
    Pose::looking(Point(eye), ahead, Vec3::new(0.1, -1.0, 0.2))
}

/// A caster for each kind of vector that this processor has.
pub(crate) fn casters(lumen: &Lumen) -> impl Iterator<Item = (Vectors, Caster)> {
    Vectors::ALL.into_iter().filter_map(|vectors| Some((vectors, Caster::new(lumen).with_vectors(vectors)?)))
}

pub(crate) fn psnr_db(one: &FaceImage, other: &FaceImage) -> f32 {
    let squares = one.shade.iter().zip(&other.shade).map(|(&a, &b)| f32::from(a.abs_diff(b)).powi(2));
    10.0 * (255.0 * 255.0 * one.shade.len() as f32 / squares.sum::<f32>()).log10()
}

/// The number of pixels whose depths differ by more than 0.25 mm.
pub(crate) fn astray(one: &FaceImage, other: &FaceImage) -> usize {
    assert_eq!(one.depth_mm.len(), other.depth_mm.len());
    one.depth_mm.iter().zip(&other.depth_mm).filter(|(a, b)| !(a == b || (*a - *b).abs() <= 0.25)).count()
}
