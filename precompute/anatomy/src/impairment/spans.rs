//! From scattered spots in the lumen to the stretches of the path that they lie beside.

use endorama_model::{Impairment, Movie, Node, Point, WarningKind};
use rayon::prelude::*;

/// Spots that lie closer than this along the path belong to one stretch: about the length of a haustrum.
const JOINED_MM: f32 = 40.0;
/// A spot lies beside a node only to within this distance.
const SLACK_MM: f32 = 3.0;

/// A point in the lumen, with the area or volume that it stands for.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub(super) position: Point,
    pub(super) amount: f32,
}

/// The stretches that hold the spots, each with the sum of their amounts.
pub(super) fn gather(kind: WarningKind, spots: &[Spot], movie: &Movie) -> Vec<(Impairment, f32)> {
    let path = movie.path();
    let place = |spot: &Spot| Some((nearest_node(path, spot.position)?.distance_mm, *spot));
    let mut placed: Vec<_> = spots.par_iter().filter_map(place).collect();
    placed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let end_mm = path.last().map_or(0.0, |node| node.distance_mm);
    let stretch = |spots: &[(f32, Spot)]| {
        let span_mm = [(spots[0].0 - SLACK_MM).max(0.0), (spots[spots.len() - 1].0 + SLACK_MM).min(end_mm)];
        let impairment = Impairment::new(kind, span_mm, spots[spots.len() / 2].1.position);
        (impairment, spots.iter().map(|(_, spot)| spot.amount).sum())
    };
    placed.chunk_by(|a, b| b.0 - a.0 < JOINED_MM).map(stretch).collect()
}

/// The node whose inscribed ball comes nearest to a point, which tells a wide loop from a narrow one beside it.
fn nearest_node(path: &[Node], point: Point) -> Option<&Node> {
    let beyond_ball = path.iter().map(|node| (node.pose.eye.distance_mm(point) - node.radius_mm, node));
    beyond_ball.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, node)| node)
}
