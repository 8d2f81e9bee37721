//! Surface coverage: how much of the imaged wall is visible from a node, and side nodes that show the rest.
//!
//! Every lumen voxel that touches the wall stands for a surface element (surfel). A surfel is visible when it faces a
//! nearby node and the straight line between them stays in the lumen. Side nodes are a greedy [`set_cover`] of what the
//! path leaves unseen. Nothing is sampled: the stated fraction and the patches come from all the surfels.

mod linking;
mod patches;
mod set_cover;
mod visibility;
mod wall;

use endorama_model::{Coverage, Field, Lumen, Node, Point, Role, Warning, WarningKind};
use rayon::prelude::*;

use set_cover::SetCover;
use visibility::{Eye, Sight};
use wall::{Surfel, area_mm2};

/// Less than this fraction in sight is a warning.
const TARGET: f32 = 0.995;
/// Side nodes are added up to this fraction, so that another segmentation of the same wall meets the target too.
const AIM: f32 = 0.998;
/// Wall counts as seen only from this many nearest path nodes: from farther off it shows edge on and small.
const NEAREST_NODES: usize = 40;
/// Each node costs time and space, so there is at most one side node for this many path nodes.
const PATH_NODES_A_SIDE_NODE: usize = 3;

/// Adds side nodes behind folds and in pockets, each with a hot spot from a path node and one back, and tells what
/// is then in sight. It warns if that is less than 99.5% of the imaged wall.
///
/// `nodes` are the path nodes, and `clearance` is the [`distance_field`](crate::distance_field) of the lumen's mask.
pub fn cover(lumen: &Lumen, clearance: &Field<f32>, nodes: &mut Vec<Node>) -> (Coverage, Vec<Warning>) {
    let sight = Sight::new(lumen, clearance);
    let wall = wall::surfels(lumen);
    let wall_mm2 = area_mm2(&wall);
    let hidden = hidden_from(nodes, &wall, &sight);
    let fraction = |unseen: &[Surfel]| if wall_mm2 > 0.0 { 1.0 - area_mm2(unseen) / wall_mm2 } else { 0.0 };

    let mut coverage = Coverage::default();
    (coverage.wall_mm2, coverage.path_share) = (wall_mm2, fraction(&hidden));
    let path_nodes = nodes.partition_point(|node| node.role == Role::Path);
    let room = (path_nodes / PATH_NODES_A_SIDE_NODE).saturating_sub(nodes.len() - path_nodes);
    let mut set_cover = SetCover::new(&sight, hidden);
    for viewpoint in set_cover.choose(room, (1.0 - AIM) * wall_mm2) {
        linking::add_side_node(nodes, path_nodes, &viewpoint, &sight);
    }
    let unseen = set_cover.into_unseen();
    (coverage.share, coverage.unseen) = (fraction(&unseen), patches::gather(&unseen));
    let warnings = shortfall(&coverage).into_iter().collect();
    (coverage, warnings)
}

/// The surfels that none of the nodes near them sees.
fn hidden_from(nodes: &[Node], wall: &[Surfel], sight: &Sight) -> Vec<Surfel> {
    let eyes: Vec<_> = nodes.iter().map(|node| sight.eye(node.pose.eye)).collect();
    let blocks = wall.par_chunk_by(|a, b| a.block() == b.block());
    blocks.flat_map_iter(|block| hidden_in_block(block, &eyes, sight)).collect()
}

/// The same for the surfels of one block, which all ask the same eyes.
fn hidden_in_block(block: &[Surfel], eyes: &[Eye], sight: &Sight) -> Vec<Surfel> {
    let mut near = nearest_eyes(eyes, block[block.len() / 2].position);
    let is_hidden = |surfel: &&Surfel| {
        let seen_from = near.iter().position(|eye| sight.sees(eye, surfel));
        // The node that saw one surfel most likely sees the next.
        seen_from.map(|place| near[..=place].rotate_right(1)).is_none()
    };
    block.iter().filter(is_hidden).copied().collect()
}

/// The eyes that may count as seeing a point, the nearest first.
fn nearest_eyes(eyes: &[Eye], point: Point) -> Vec<&Eye> {
    let mut near: Vec<_> = eyes.iter().map(|eye| (eye.position.distance_mm(point), eye)).collect();
    if near.len() > NEAREST_NODES {
        near.select_nth_unstable_by(NEAREST_NODES, |a, b| a.0.total_cmp(&b.0));
        near.truncate(NEAREST_NODES);
    }
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    near.into_iter().map(|(_, eye)| eye).collect()
}

/// The warning for a coverage below the target.
fn shortfall(coverage: &Coverage) -> Option<Warning> {
    let percent = (coverage.share * 1000.0).floor() / 10.0;
    let largest_mm2 = coverage.unseen.first().map_or(0.0, |patch| patch.area_mm2);
    let unseen_mm2 = (1.0 - coverage.share) * coverage.wall_mm2;
    let message = format!(
        "Only {percent:.1}% of the imaged wall is in sight of a node: read the other {unseen_mm2:.0} mm² \
         (the largest patch is {largest_mm2:.0} mm²) in the slices."
    );
    (coverage.share < TARGET).then(|| Warning::new(WarningKind::LowCoverage, message))
}
