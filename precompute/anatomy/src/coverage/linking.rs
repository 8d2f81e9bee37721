//! Ties a side node to the path node from which a reader finds it.

use std::collections::{HashSet, VecDeque};

use endorama_model::{HotSpot, Node, NodeId, Pose, Role};

use super::set_cover::Viewpoint;
use super::visibility::{Eye, Sight};
use crate::voxels::{FACES, step};

/// The cone of a hot spot that leads to a side node: easy to hit, and seldom in the way.
const SPOT_DEG: f32 = 12.0;
/// The path nodes that are asked whether they see a place.
const ASKED_NODES: usize = 24;
/// The search for a pocket's mouth gives up after this many voxels, and looks out from every so many.
const SEARCH_VOXELS: usize = 100_000;
const LOOK_EVERY: usize = 64;

/// Appends a side node that faces the wall which it was chosen for.
pub(super) fn add_side_node(nodes: &mut Vec<Node>, path_nodes: usize, viewpoint: &Viewpoint, sight: &Sight) {
    let Some(parent) = parent_of(&viewpoint.eye, &nodes[..path_nodes], sight) else { return };
    let (id, eye, from) = (nodes.len(), viewpoint.eye.position, nodes[parent].pose);
    let pose = Pose::looking(eye, viewpoint.target - eye, from.up());
    let mut node = Node::new(id, Role::Side, pose, nodes[parent].distance_mm, viewpoint.eye.room_mm);
    node.back = Some(parent);
    node.hot_spots.push(HotSpot::hemisphere(parent, from.eye - eye));
    nodes[parent].hot_spots.push(HotSpot::cone(id, eye - from.eye, SPOT_DEG));
    nodes.push(node);
}

/// The nearest path node that sees an eye, or else the mouth of its pocket. The nearest of all may lie beyond a wall.
fn parent_of(eye: &Eye, path: &[Node], sight: &Sight) -> Option<NodeId> {
    let mut near: Vec<_> = path.iter().map(|node| node.pose.eye.distance_mm(eye.position)).zip(0..).collect();
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    let asked: Vec<_> = near.iter().take(ASKED_NODES).map(|&(_, id)| (id, sight.eye(path[id].pose.eye))).collect();
    let seeing = |place: Eye| asked.iter().find(|(_, node)| sight.joins(&place, node)).map(|&(id, _)| id);

    let (mask, grid) = (&sight.lumen.mask, sight.lumen.mask.grid());
    let mut queue: VecDeque<_> = grid.nearest(eye.position).into_iter().collect();
    let mut met = HashSet::new();
    let outwards = std::iter::from_fn(|| {
        let voxel = queue.pop_front()?;
        let beside = FACES.into_iter().filter_map(|by| step(voxel, by, grid.size));
        queue.extend(beside.filter(|&next| mask[next] != 0 && met.insert(next)));
        Some(voxel)
    });
    let mut places = outwards.take(SEARCH_VOXELS).step_by(LOOK_EVERY);
    places.find_map(|voxel| seeing(sight.eye(grid.to_patient(voxel)))).or(near.first().map(|&(_, id)| id))
}
