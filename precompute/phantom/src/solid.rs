//! Simple shapes as signed distances: negative inside, and true near the surface.

use glam::{Mat3, Vec2, Vec3};

/// A shape in the patient.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Solid {
    /// An ellipsoid, cut at its middle and pulled apart by `stretch_mm` to either side along each of its axes.
    Ellipsoid { centre: Vec3, axes: Mat3, radii_mm: Vec3, stretch_mm: Vec3 },
    /// A rod with round ends, whose radius changes evenly.
    Rod { ends: [Vec3; 2], radii_mm: [f32; 2] },
    /// A triangle that is thickened to either side, with round edges.
    Plate { corners: [Vec3; 3], half_thickness_mm: f32 },
    /// A flat ring between two radii, square to a unit axis and thickened likewise.
    Ring { centre: Vec3, axis: Vec3, radii_mm: [f32; 2], half_thickness_mm: f32 },
}

impl Solid {
    pub(crate) fn ball(centre: Vec3, radius_mm: f32) -> Self {
        Self::ellipsoid(centre, Vec3::splat(radius_mm))
    }

    pub(crate) fn ellipsoid(centre: Vec3, radii_mm: Vec3) -> Self {
        Self::turned(centre, Mat3::IDENTITY, radii_mm)
    }

    pub(crate) fn turned(centre: Vec3, axes: Mat3, radii_mm: Vec3) -> Self {
        Self::Ellipsoid { centre, axes, radii_mm, stretch_mm: Vec3::ZERO }
    }

    pub(crate) fn stretched(centre: Vec3, radii_mm: Vec3, stretch_mm: Vec3) -> Self {
        Self::Ellipsoid { centre, axes: Mat3::IDENTITY, radii_mm, stretch_mm }
    }

    pub(crate) fn rod(from: Vec3, to: Vec3, radius_mm: f32) -> Self {
        Self::Rod { ends: [from, to], radii_mm: [radius_mm; 2] }
    }

    /// Rods from each point to the next.
    pub(crate) fn chain(points: &[Vec3], radius_mm: f32) -> impl Iterator<Item = Self> {
        points.windows(2).map(move |pair| Self::rod(pair[0], pair[1], radius_mm))
    }

    /// It without its outer `depth_mm`, unless that leaves nothing.
    pub(crate) fn core(mut self, depth_mm: f32) -> Option<Self> {
        let least_mm = match &mut self {
            Self::Ellipsoid { radii_mm, .. } => {
                *radii_mm -= depth_mm;
                radii_mm.min_element()
            }
            Self::Rod { radii_mm, .. } => {
                *radii_mm = radii_mm.map(|radius_mm| radius_mm - depth_mm);
                radii_mm[0].min(radii_mm[1])
            }
            Self::Plate { half_thickness_mm, .. } | Self::Ring { half_thickness_mm, .. } => {
                *half_thickness_mm -= depth_mm;
                *half_thickness_mm
            }
        };
        (least_mm > 0.0).then_some(self)
    }

    /// The corners of a box that holds it.
    pub(crate) fn bounds(&self) -> [Vec3; 2] {
        match *self {
            Self::Ellipsoid { centre, axes, radii_mm, stretch_mm } => {
                let scaled = (axes * Mat3::from_diagonal(radii_mm)).transpose();
                let reach = Vec3::new(scaled.x_axis.length(), scaled.y_axis.length(), scaled.z_axis.length());
                let reach = reach + axes.abs() * stretch_mm;
                [centre - reach, centre + reach]
            }
            Self::Rod { ends: [a, b], radii_mm: [ra, rb] } => [(a - ra).min(b - rb), (a + ra).max(b + rb)],
            Self::Plate { corners: [a, b, c], half_thickness_mm } => {
                [a.min(b).min(c) - half_thickness_mm, a.max(b).max(c) + half_thickness_mm]
            }
            Self::Ring { centre, axis, radii_mm, half_thickness_mm } => {
                let reach = (1.0 - axis * axis).max(Vec3::ZERO).powf(0.5) * radii_mm[1] + half_thickness_mm;
                [centre - reach, centre + reach]
            }
        }
    }

    pub(crate) fn distance_mm(&self, point: Vec3) -> f32 {
        let mut distance_mm = [f32::MAX];
        self.lower_along_x(point, 0.0, &mut distance_mm);
        distance_mm[0]
    }

    /// Lowers each of a row of distances to this solid's. The row runs along x from `start`.
    pub(crate) fn lower_along_x(&self, start: Vec3, step_mm: f32, row: &mut [f32]) {
        let lower = |old: &mut f32, new: f32| *old = if new < *old { new } else { *old };
        match *self {
            Self::Ellipsoid { centre, axes, radii_mm, stretch_mm } => {
                let (first, step) = (axes.transpose() * (start - centre), axes.row(0) * step_mm);
                let (shrink, least_mm) = (radii_mm.recip(), radii_mm.min_element());
                for (i, old) in (0..).zip(row) {
                    let unit = ((first + step * i as f32).abs() - stretch_mm).max(Vec3::splat(1e-3)) * shrink;
                    let size = unit.length();
                    lower(old, ((size - 1.0) * size / (unit * shrink).length()).max(-least_mm));
                }
            }
            Self::Rod { ends: [from, to], radii_mm: [near_mm, far_mm] } => {
                let (first, axis) = (start - from, to - from);
                let per_mm = axis / axis.length_squared().max(1e-6);
                for (i, old) in (0..).zip(row) {
                    let offset = first + Vec3::X * (step_mm * i as f32);
                    let fraction = offset.dot(per_mm).clamp(0.0, 1.0);
                    lower(old, (offset - axis * fraction).length() - (near_mm + (far_mm - near_mm) * fraction));
                }
            }
            Self::Plate { corners, half_thickness_mm } => {
                for (i, old) in (0..).zip(row) {
                    lower(old, from_triangle_mm(start + Vec3::X * (step_mm * i as f32), corners) - half_thickness_mm);
                }
            }
            Self::Ring { centre, axis, radii_mm: [inner_mm, outer_mm], half_thickness_mm } => {
                for (i, old) in (0..).zip(row) {
                    let offset = start + Vec3::X * (step_mm * i as f32) - centre;
                    let out_mm = offset.reject_from_normalized(axis).length();
                    let aside_mm = (inner_mm - out_mm).max(out_mm - outer_mm).max(0.0);
                    lower(old, Vec2::new(aside_mm, offset.dot(axis)).length() - half_thickness_mm);
                }
            }
        }
    }
}

/// The distance from a point to a triangle: to its plane if the point lies over it, and else to its nearest edge.
fn from_triangle_mm(point: Vec3, [a, b, c]: [Vec3; 3]) -> f32 {
    let (normal, edges) = ((b - a).cross(c - a), [(a, b - a), (b, c - b), (c, a - c)]);
    if edges.iter().all(|&(from, edge)| edge.cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).abs() / normal.length();
    }
    let from_edge_mm2 = |(from, edge): (Vec3, Vec3)| {
        let fraction = ((point - from).dot(edge) / edge.length_squared().max(1e-6)).clamp(0.0, 1.0);
        point.distance_squared(from + edge * fraction)
    };
    edges.map(from_edge_mm2).into_iter().fold(f32::MAX, f32::min).sqrt()
}

/// The larger of two distances, with the corner between them rounded over `width_mm`.
pub(crate) fn smooth_max(a: f32, b: f32, width_mm: f32) -> f32 {
    let overlap = (width_mm - (a - b).abs()).max(0.0);
    a.max(b) + overlap * overlap / (4.0 * width_mm)
}

/// 0 up to `from`, 1 from `to`, and smooth between.
pub(crate) fn smooth_step(from: f32, to: f32, at: f32) -> f32 {
    let fraction = ((at - from) / (to - from)).clamp(0.0, 1.0);
    fraction * fraction * (3.0 - 2.0 * fraction)
}

/// `count` directions spread evenly over the sphere.
pub(crate) fn directions(count: usize) -> impl Iterator<Item = Vec3> {
    const GOLDEN_ANGLE: f32 = 2.399_963;
    (0..count).map(move |place| {
        let z = 1.0 - (2 * place + 1) as f32 / count as f32;
        let (sin, cos) = (place as f32 * GOLDEN_ANGLE).sin_cos();
        Vec3::new(cos, sin, 0.0) * (1.0 - z * z).sqrt() + Vec3::Z * z
    })
}

/// Tells whether a point is in the lumen.
pub(crate) type IsOpen<'a> = &'a dyn Fn(Vec3) -> bool;

/// Where a ray from inside the lumen meets the wall, if within 45 mm: by steps, then by bisection.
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
