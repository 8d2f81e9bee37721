//! Hot spots in the endoscope: their markers, and which one the pointer means.

use endorama_model::{Movie, Node, NodeId, Point, Role};
use glam::{Vec2, vec2};

use super::sight::Sight;
use crate::pane::scene::Scene;
use crate::picture::{Colour, Sketch, ink};
use crate::settings::{Projection, Tool};

/// How near to a hot spot's marker a click follows it.
const MARKER_RADIUS: f32 = 15.0;
/// A marker stands this far from the eye, which matters in stereo.
const MARKER_DISTANCE_MM: f32 = 30.0;
/// A branch's marker shows from this far before its fork.
const BRANCH_SIGHT_MM: f32 = 40.0;

/// The target of the marker at a position.
pub(super) fn marker_at(scene: &Scene, sight: &Sight, at: Vec2) -> Option<NodeId> {
    let near = markers(scene, sight).into_iter().filter(|marker| marker.1.distance(at) <= MARKER_RADIUS);
    near.min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at))).map(|(target, _)| target)
}

/// The target of the hot spot in whose direction a position lies.
pub(super) fn towards(scene: &Scene, sight: &Sight, at: Vec2) -> Option<NodeId> {
    let node = scene.movie().nodes.get(sight.spot.node()).filter(|_| !scene.camera().is_free())?;
    node.hot_spot_towards(sight.viewport_at(at)?.ray(at)).map(|spot| spot.target)
}

/// Draws the markers, and returns whether the pointer is on one.
pub(super) fn sketch(sketch: &mut Sketch, scene: &Scene, sight: &Sight, pointer: Vec2) -> bool {
    let on_marker = marker_at(scene, sight, pointer);
    let under_pointer = on_marker.or_else(|| towards(scene, sight, pointer));
    for (target, at) in markers(scene, sight) {
        let Some((words, colour)) = caption(scene.movie(), sight.spot.node(), target) else { continue };
        let opacity = if under_pointer == Some(target) { 230 } else { 130 };
        let chevron = [at + vec2(-5.0, 2.5), at + vec2(0.0, -3.0), at + vec2(5.0, 2.5)];
        sketch.disc(at, 12.0, [10, 14, 20, opacity / 2]);
        sketch.ring(at, 12.0, ink::faded(colour, opacity));
        sketch.line(chevron, 1.8, [255, 255, 255, opacity]);
        if on_marker == Some(target) {
            sketch.label(at + vec2(0.0, 20.0), vec2(0.5, 0.0), words, colour);
        }
    }
    on_marker.is_some()
}

/// Where a hot spot leads, in words, and its colour.
fn caption(movie: &Movie, here: NodeId, target: NodeId) -> Option<(&'static str, Colour)> {
    let (node, to) = movie.nodes.get(here).zip(movie.nodes.get(target))?;
    Some(match (node.role, to.role) {
        _ if movie.gap_between(here, target).is_some() => ("Across the gap", ink::WARNING),
        (_, Role::Side) => ("Look behind the fold", ink::UNSEEN),
        (Role::Side, _) => ("Back to the path", ink::CAMERA),
        _ if node.back == Some(target) => ("Back", ink::CAMERA),
        _ if node.forward == Some(target) => ("Forward", ink::CAMERA),
        _ => ("Into this branch", ink::CAMERA),
    })
}

/// Each hot spot's target and marker. There are none in free flight, or while a tool is in hand.
fn markers(scene: &Scene, sight: &Sight) -> Vec<(NodeId, Vec2)> {
    let movie = scene.movie();
    let Some(node) = movie.nodes.get(sight.spot.node()) else { return Vec::new() };
    if scene.camera().is_free() || scene.settings.tool != Tool::Point {
        return Vec::new();
    }
    let own = node.hot_spots.iter().filter(|spot| !is_branch(movie, node, spot.target));
    let own = own.map(|spot| (spot.target, sight.camera.eye + spot.direction * MARKER_DISTANCE_MM));
    // An anaglyph's two pictures lie on each other, so one marker serves both.
    let most_viewports = if scene.settings.projection == Projection::Anaglyph { 1 } else { usize::MAX };
    let mut markers = Vec::new();
    for (target, point) in own.chain(branch_mouths(movie, sight)) {
        let seen = sight.viewports.iter().take(most_viewports).filter_map(|viewport| viewport.project(point));
        markers.extend(seen.map(|(at, _)| (target, at)));
    }
    markers
}

/// The first node of each nearby branch, and the deepest point of its mouth that is in sight.
///
/// A branch shows from afar: from the fork itself it often lies outside the picture.
fn branch_mouths(movie: &Movie, sight: &Sight) -> Vec<(NodeId, Point)> {
    let mut mouths = Vec::new();
    for fork in movie.path().iter().filter(|fork| fork.pose.eye.distance_mm(sight.camera.eye) < BRANCH_SIGHT_MM) {
        let targets = fork.hot_spots.iter().map(|spot| spot.target);
        for first in targets.filter(|&first| is_branch(movie, fork, first) && first != sight.spot.node()) {
            let inwards = std::iter::successors(movie.nodes.get(first), |node| movie.nodes.get(node.forward?)).take(4);
            let deepest = inwards.map(|node| node.pose.eye).filter(|&eye| sight.hidden_mm(eye) < 0.0).last();
            mouths.extend(deepest.map(|point| (first, point)));
        }
    }
    mouths
}

/// Whether a hot spot of a node leads into a side branch of a tree.
fn is_branch(movie: &Movie, node: &Node, target: NodeId) -> bool {
    let starts_here = movie.path().get(target).is_some_and(|first| first.back == Some(node.id));
    starts_here && node.forward != Some(target)
}
