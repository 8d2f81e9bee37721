//! How the colon deforms between the positions: a chain of affine maps, one for each ring of the first scan.
//!
//! The maps are fitted to pairs of points by least squares. Neighbours must agree on where the wall between them
//! goes, and each is drawn towards a rotation with a uniform scale. In a chain, the normal equations are block
//! tridiagonal, so the Thomas algorithm solves them exactly in two sweeps.

use endorama_model::Point;
use glam::{Affine3A, DMat3, DMat4, DVec3, DVec4, Vec3};

use super::signature::{RING_MM, WallSignature};

/// Neighbouring maps are compared on a cloud of points with this spread, in radii of the lumen.
const SPREAD_RADII: f64 = 0.6;
/// The weight of the pull towards a similarity, where a ring's pairs weigh about 1.
const RIGIDITY: f64 = 0.1;
/// The links in a gap are this much slacker, as any length of colon may be hidden there.
const GAP_SLACK: f64 = 1e-3;

/// A point of the first scan that the map of a ring should take to a point of the second.
#[derive(Clone, Copy)]
pub(super) struct Tie {
    pub(super) ring: usize,
    pub(super) from: Point,
    pub(super) to: Point,
    pub(super) weight: f32,
}

/// A ring's place in the chain.
struct Joint {
    centre: DVec3,
    radius_mm: f64,
    /// How firmly it is linked to the next, from 0 to 1.
    firmness: f64,
}

/// The map of each ring, from the first scan to the second.
pub(super) struct Deformation {
    /// The first scan's points are taken from here, which keeps the equations well conditioned.
    origin: Point,
    joints: Vec<Joint>,
    maps: Vec<DMat4>,
}

impl Deformation {
    /// The chain along a scan's path, not yet fitted. It is `None` if the scan has no ring.
    pub(super) fn along(scan: &WallSignature) -> Option<Self> {
        let mut station = scan.rings.iter().flatten().next()?.station;
        let origin = station.pose.eye;
        let joints = scan.rings.iter().map(|ring| {
            station = ring.as_ref().map_or(station, |ring| ring.station);
            Joint {
                centre: (station.pose.eye - origin).as_dvec3(),
                radius_mm: station.radius_mm.into(),
                firmness: if ring.is_some() { 1.0 } else { GAP_SLACK },
            }
        });
        Some(Self { origin, joints: joints.collect(), maps: vec![DMat4::IDENTITY; scan.rings.len()] })
    }

    /// The map of each ring.
    pub(super) fn second_from_first(&self) -> Vec<Affine3A> {
        let from_origin = Affine3A::from_translation(Vec3::ZERO - self.origin.0);
        self.maps.iter().map(|map| Affine3A::from_mat4(map.as_mat4()) * from_origin).collect()
    }

    /// Fits the maps to some ties. They vary little over `stiffness_mm` of the path.
    pub(super) fn fit(&mut self, ties: impl Iterator<Item = Tie>, stiffness_mm: f32) {
        let (mut moments, mut targets) = self.normal_equations(ties);
        let stiffness = f64::from(stiffness_mm / RING_MM).powi(2);
        let links: Vec<_> = self.joints.iter().map(|joint| joint.moments() * (stiffness * joint.firmness)).collect();
        let last = self.joints.len() - 1;
        // Forwards, each ring is eliminated and hands what it knows on through its link.
        for ring in 0..last {
            moments[ring] = (moments[ring] + links[ring]).inverse();
            let handed_on = moments[ring] * links[ring];
            moments[ring + 1] += links[ring] - links[ring] * handed_on;
            let target = targets[ring] * handed_on;
            targets[ring + 1] += target;
        }
        self.maps[last] = targets[last] * moments[last].inverse();
        for ring in (0..last).rev() {
            self.maps[ring] = (targets[ring] + self.maps[ring + 1] * links[ring]) * moments[ring];
        }
    }

    /// For each ring on its own, the matrices of `map * moments = targets`.
    fn normal_equations(&self, ties: impl Iterator<Item = Tie>) -> (Vec<DMat4>, Vec<DMat4>) {
        let rigid = |(joint, map): (&Joint, &DMat4)| {
            let weight = RIGIDITY * joint.radius_mm.powi(2);
            (linear(DMat3::IDENTITY) * weight, linear(nearest_similarity(DMat3::from_mat4(*map))) * weight)
        };
        let (mut moments, mut targets): (Vec<_>, Vec<_>) = self.joints.iter().zip(&self.maps).map(rigid).unzip();
        for tie in ties {
            let from = (tie.from - self.origin).as_dvec3().extend(1.0);
            let weighted = from * f64::from(tie.weight);
            moments[tie.ring] += outer(from, weighted);
            targets[tie.ring] += outer(tie.to.0.as_dvec3().extend(1.0), weighted);
        }
        (moments, targets)
    }
}

impl Joint {
    /// The second moments of a cloud of points around it, in homogeneous coordinates.
    fn moments(&self) -> DMat4 {
        let centre = self.centre.extend(1.0);
        outer(centre, centre) + linear(DMat3::IDENTITY) * (SPREAD_RADII * self.radius_mm).powi(2)
    }
}

fn outer(column: DVec4, row: DVec4) -> DMat4 {
    DMat4::from_cols(column * row.x, column * row.y, column * row.z, column * row.w)
}

/// A 3 × 3 matrix with a row and a column of zeros added.
fn linear(matrix: DMat3) -> DMat4 {
    DMat4 { w_axis: DVec4::ZERO, ..DMat4::from_mat3(matrix) }
}

/// The rotation of a map's polar decomposition, by Newton's iteration, times its mean scale.
fn nearest_similarity(map: DMat3) -> DMat3 {
    if !map.determinant().is_normal() || map.determinant() < 0.0 {
        return DMat3::IDENTITY;
    }
    let rotation = (0..6).fold(map, |rotation, _| (rotation + rotation.inverse().transpose()) * 0.5);
    let stretch = rotation.transpose() * map;
    rotation * ((stretch.x_axis.x + stretch.y_axis.y + stretch.z_axis.z) / 3.0)
}
