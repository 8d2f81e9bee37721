//! The places from which the wall is seen, and the hot spots between them.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::Pose;

/// A node's place in its movie's list.
pub type NodeId = usize;

words! {
    /// Why a node is there.
    Role {
        /// On the centerline.
        Path = "path",
        /// Off the centerline, to see behind a fold or into a pocket.
        Side = "side",
    }
    unknown => Side
}

/// A cone of directions in which a click leads to another node.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HotSpot {
    /// The node that it leads to.
    pub target: NodeId,
    /// The cone's axis, a unit vector in the patient.
    pub direction: Vec3,
    /// The angle from the axis to the cone's edge.
    pub half_angle_deg: f32,
}

impl HotSpot {
    /// Half of all directions: the hot spot along the path, after Tiede et al.
    pub fn hemisphere(target: NodeId, direction: Vec3) -> Self {
        Self::cone(target, direction, 90.0)
    }

    /// A cone about `direction`.
    pub fn cone(target: NodeId, direction: Vec3, half_angle_deg: f32) -> Self {
        Self { target, direction: direction.normalize_or(Vec3::Z), half_angle_deg }
    }
}

/// A place from which a cube is rendered.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Node {
    /// Its place in the movie's list.
    pub id: NodeId,
    /// On the path or beside it.
    pub role: Role,
    /// The front face's camera.
    pub pose: Pose,
    /// The next path node, across a gap too. At a fork it is the longest branch. A side node has none.
    pub forward: Option<NodeId>,
    /// The previous path node; for a side node, the path node that it belongs to.
    pub back: Option<NodeId>,
    /// The distance from the rectum or root along the path, each gap counted by its straight length.
    pub distance_mm: f32,
    /// The distance from the eye to the nearest wall.
    pub radius_mm: f32,
    /// Where a click leads.
    pub hot_spots: Vec<HotSpot>,
}

impl Node {
    /// A node that is linked to nothing yet.
    pub fn new(id: NodeId, role: Role, pose: Pose, distance_mm: f32, radius_mm: f32) -> Self {
        Self { id, role, pose, forward: None, back: None, distance_mm, radius_mm, hot_spots: Vec::new() }
    }

    /// The hot spot along a unit direction in the patient. Of the cones that hold the direction
    /// the narrowest wins, and of equally narrow ones the nearest.
    pub fn hot_spot_towards(&self, direction: Vec3) -> Option<&HotSpot> {
        let nearness = |spot: &HotSpot| spot.direction.dot(direction);
        let holding = self.hot_spots.iter().filter(|spot| nearness(spot) >= spot.half_angle_deg.to_radians().cos());
        holding.min_by(|a, b| a.half_angle_deg.total_cmp(&b.half_angle_deg).then(nearness(b).total_cmp(&nearness(a))))
    }

    /// Every node that a hot spot leads to, in rising order.
    pub fn links(&self) -> Vec<NodeId> {
        let mut links: Vec<_> = self.hot_spots.iter().map(|spot| spot.target).collect();
        links.sort_unstable();
        links.dedup();
        links
    }
}
