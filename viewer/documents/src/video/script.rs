//! What the video shows when: the flight, a halt at each finding, and a card at each gap.

use endorama_model::{Finding, Gap, Movie, NodeId, Pose};
use endorama_review::Route;

use super::format::FRAMES_PER_S;

/// Slow enough to follow the wall: a whole colon takes about a minute.
const SPEED_MM_PER_S: f32 = 25.0;
/// The camera slows in a bend, so that the picture never swings faster than this.
const TURN_DEG_PER_S: f32 = 60.0;

/// One step of the video.
pub(super) enum Shot<'a> {
    /// One frame at a place of the route.
    Flight(f32),
    /// A finding with its caption.
    Finding(&'a Finding, &'a str),
    /// A stretch that is not shown.
    Gap(&'a Gap),
}

/// The shots along a route. Each finding is shown at the route's nearest node, so none is left out.
pub(super) fn shots<'a>(movie: &'a Movie, route: &Route, findings: &'a [(&Finding, String)]) -> Vec<Shot<'a>> {
    let nodes = route.nodes();
    let halts: Vec<_> = findings.iter().map(|(finding, _)| nearest_node(movie, nodes, finding)).collect();
    let mut shots = Vec::new();
    // How many frames into the next step the next frame falls.
    let mut offset = 0.0;
    for (place, &node) in nodes.iter().enumerate() {
        let here = findings.iter().zip(&halts).filter(|(_, halt)| **halt == Some(node));
        shots.extend(here.map(|((finding, title), _)| Shot::Finding(finding, title)));
        let next = nodes.get(place + 1).copied();
        let gap = next.and_then(|next| movie.gap_between(node, next));
        let Some(next) = next.filter(|_| gap.is_none()) else {
            shots.push(Shot::Flight(place as f32));
            shots.extend(gap.map(Shot::Gap));
            offset = 0.0;
            continue;
        };
        let frames = step_seconds(&movie.nodes[node].pose, &movie.nodes[next].pose) * FRAMES_PER_S as f32;
        while offset < frames {
            shots.push(Shot::Flight(place as f32 + offset / frames));
            offset += 1.0;
        }
        offset -= frames;
    }
    shots
}

fn nearest_node(movie: &Movie, nodes: &[NodeId], finding: &Finding) -> Option<NodeId> {
    let away_mm = |node: NodeId| movie.nodes[node].pose.eye.distance_mm(finding.position);
    nodes.iter().copied().min_by(|&a, &b| away_mm(a).total_cmp(&away_mm(b)))
}

/// The time for a step: the longer of its travel and its turn, but no more than a half turn takes.
fn step_seconds(from: &Pose, to: &Pose) -> f32 {
    let turn_s = from.rotation.angle_between(to.rotation).to_degrees() / TURN_DEG_PER_S;
    (from.eye.distance_mm(to.eye) / SPEED_MM_PER_S).max(turn_s).min(180.0 / TURN_DEG_PER_S)
}
