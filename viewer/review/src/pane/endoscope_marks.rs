//! What is drawn over the endoscope's picture: hot spots, the centerline, marks, and where the camera looks.

use endorama_model::{Anatomy, Face, Movie, Node, NodeId, Point, Role};
use glam::{Vec2, vec2};

use super::optics::Port;
use super::sight::Sight;
use super::{Pane, Shown};
use crate::picture::sketch::MIDDLE;
use crate::picture::{Sketch, ink};
use crate::{Projection, Review, Switch, Tool};

/// How near to a hot spot's marker a click follows it.
const MARKER_RADIUS: f32 = 15.0;
/// A gap is pointed out from this far before it.
const GAP_NOTICE_MM: f32 = 20.0;
const BRANCH_SIGHT_MM: f32 = 40.0;
const CENTERLINE_REACH_MM: f32 = 120.0;

impl Review {
    pub(super) fn sketch_endoscope(&self, shown: &mut Shown, pane: &Pane, sight: &Sight) {
        let (scan, sketch) = (pane.scan, &mut shown.sketch);
        let movie = &self.study().scans[scan];
        let pointed = pane.pointer.filter(|_| self.settings.tool == Tool::Calipers).and_then(|at| sight.pick(at));
        for port in &sight.ports {
            if self.settings.is_on(Switch::Centerline) {
                sketch_centerline(sketch, movie, sight, port);
            }
            let place = |point, radius_mm: f32| port.project(point).filter(|_| sight.reaches(point, radius_mm + 1.0));
            self.sketch_marks(sketch, (scan, pointed), place);
        }
        if self.settings.projection == Projection::Unfolded && pane.is_large() {
            for (face, port) in Face::ALL.iter().zip(&sight.ports) {
                sketch.label(port.origin + vec2(9.0, 6.0), Vec2::ZERO, crate::capitalised(face.as_str()), ink::QUIET);
            }
        }
        if let Some(at) = sight.void_middle().filter(|_| pane.is_large()) {
            sketch.label(at + vec2(0.0, 30.0), MIDDLE, "Not scanned", ink::WARNING);
        }
        if let Some(at) = pane.pointer {
            shown.over_hot_spot = self.sketch_hot_spots(sketch, scan, sight, at);
        }
        if pane.is_large() {
            sketch_compass(sketch, vec2(40.0, pane.size.y - 40.0), sight);
            self.sketch_state(sketch, pane, sight);
        }
        shown.detail = self.place_text(scan, sight.spot.distance_mm);
    }

    /// Each hot spot's target and marker. There are none in free flight, or while a tool is in hand.
    fn markers(&self, scan: usize, sight: &Sight) -> Vec<(NodeId, Vec2)> {
        let movie = &self.study().scans[scan];
        let Some(node) = movie.nodes.get(sight.spot.node()) else { return Vec::new() };
        if self.views[scan].free.is_some() || self.settings.tool != Tool::Point {
            return Vec::new();
        }
        let own = node.hot_spots.iter().filter(|spot| !is_branch(movie, node, spot.target));
        let own = own.map(|spot| (spot.target, sight.camera.eye + spot.direction * 30.0));
        // A branch shows from afar, at its mouth: from the fork itself it often lies outside the picture.
        let forks = movie.path().iter().filter(|fork| fork.pose.eye.distance_mm(sight.camera.eye) < BRANCH_SIGHT_MM);
        let branches = forks
            .flat_map(|fork| fork.hot_spots.iter().map(|spot| spot.target).filter(|&to| is_branch(movie, fork, to)));
        let mouths = branches.filter(|&first| first != node.id).filter_map(|first| {
            let inwards = std::iter::successors(movie.nodes.get(first), |node| movie.nodes.get(node.forward?)).take(4);
            Some((first, inwards.map(|node| node.pose.eye).filter(|&eye| sight.hidden_mm(eye) < 0.0).last()?))
        });
        let ports = || sight.ports.iter().take(if self.settings.projection == Projection::Anaglyph { 1 } else { 6 });
        own.chain(mouths)
            .flat_map(|(to, point)| ports().filter_map(move |port| Some((to, port.project(point)?.0))))
            .collect()
    }

    pub(super) fn hot_spot_marker_at(&self, scan: usize, sight: &Sight, at: Vec2) -> Option<NodeId> {
        let near = self.markers(scan, sight).into_iter().filter(|marker| marker.1.distance(at) <= MARKER_RADIUS);
        near.min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at))).map(|(target, _)| target)
    }

    /// The node that the hot spot under a position leads to.
    pub(super) fn hot_spot_at(&self, scan: usize, sight: &Sight, at: Vec2) -> Option<NodeId> {
        let node = self.study().scans[scan].nodes.get(sight.spot.node()).filter(|_| self.views[scan].free.is_none())?;
        node.hot_spot_towards(sight.port_at(at)?.ray(at)).map(|spot| spot.target)
    }

    /// Returns whether the pointer is on a marker.
    fn sketch_hot_spots(&self, sketch: &mut Sketch, scan: usize, sight: &Sight, pointer: Vec2) -> bool {
        let (movie, here) = (&self.study().scans[scan], sight.spot.node());
        let on_marker = self.hot_spot_marker_at(scan, sight, pointer);
        let under_pointer = on_marker.or_else(|| self.hot_spot_at(scan, sight, pointer));
        for (target, at) in self.markers(scan, sight) {
            let Some((node, to)) = movie.nodes.get(here).zip(movie.nodes.get(target)) else { continue };
            let (words, colour) = match (node.role, to.role) {
                _ if movie.gap_between(here, target).is_some() => ("Across the gap", ink::WARNING),
                (_, Role::Side) => ("Look behind the fold", ink::UNSEEN),
                (Role::Side, _) => ("Back to the path", ink::CAMERA),
                _ if node.back == Some(target) => ("Back", ink::CAMERA),
                _ if node.forward == Some(target) => ("Forward", ink::CAMERA),
                _ => ("Into this branch", ink::CAMERA),
            };
            let opacity = if under_pointer == Some(target) { 230 } else { 130 };
            sketch.disc(at, 12.0, [10, 14, 20, opacity / 2]);
            sketch.ring(at, 12.0, ink::faded(colour, opacity));
            sketch.line(
                [at + vec2(-5.0, 2.5), at + vec2(0.0, -3.0), at + vec2(5.0, 2.5)],
                1.8,
                [255, 255, 255, opacity],
            );
            if on_marker == Some(target) {
                sketch.label(at + vec2(0.0, 20.0), vec2(0.5, 0.0), words, colour);
            }
        }
        on_marker.is_some()
    }

    /// Says what is out of the ordinary about this place and this way of looking.
    fn sketch_state(&self, sketch: &mut Sketch, pane: &Pane, sight: &Sight) {
        let (view, movie) = (&self.views[pane.scan], &self.study().scans[pane.scan]);
        let colon = self.study().anatomy == Anatomy::Colon;
        let towards = match sight.camera.ahead().dot(view.flight.path_spot(movie).pose.ahead()) {
            along if along > 0.4 => {
                if colon {
                    "Towards the caecum"
                } else {
                    "Towards the periphery"
                }
            }
            along if along < -0.4 => {
                if colon {
                    "Towards the rectum"
                } else {
                    "Towards the root"
                }
            }
            _ => "Looking sideways",
        };
        let mut lines = vec![(format!("{towards} · {:.0}°", self.settings.fov_deg), ink::TEXT)];
        let mode = match &view.free {
            Some(_) if view.live.get().is_none() => Some("Loading the volume for free flight…"),
            Some(free) => Some(if free.orbit.is_some() {
                "Orbit · G returns to the path"
            } else {
                "Free flight · G returns to the path"
            }),
            None => (sight.spot.node() >= movie.path().len()).then_some("Beside the path · a step returns to it"),
        };
        lines.extend(mode.map(|mode| (mode.into(), ink::CAMERA)));
        lines.extend(self.settings.is_on(Switch::Unseen).then(|| ("Tinted: not on screen before".into(), ink::UNSEEN)));
        let adrift = self.pairing.adrift && pane.scan != self.active;
        lines.extend(adrift.then(|| ("This position does not show the other's stretch".into(), ink::WARNING)));
        let beside = |node: Option<NodeId>| {
            let node =
                node.filter(|node| view.flight.route.nodes().contains(node)).and_then(|node| movie.nodes.get(node));
            node.is_some_and(|node| (node.distance_mm - sight.spot.distance_mm).abs() < GAP_NOTICE_MM)
        };
        let across = |node: NodeId| movie.nodes.get(node).and_then(|node| node.forward);
        for gap in movie.gaps.iter().filter(|gap| beside(Some(gap.after_node)) || beside(across(gap.after_node))) {
            lines.push((format!("Beside a gap of {:.0} mm ({})", gap.length_mm, gap.cause.meaning()), ink::WARNING));
        }
        for (row, (text, colour)) in lines.into_iter().enumerate() {
            sketch.label(pane.size - vec2(13.0, 10.0 + 21.0 * row as f32), Vec2::ONE, text, colour);
        }
    }
}

/// Whether a hot spot of a node leads into a side branch of a tree.
fn is_branch(movie: &Movie, node: &Node, target: NodeId) -> bool {
    let starts_here = movie.path().get(target).is_some_and(|first| first.back == Some(node.id));
    starts_here && node.forward != Some(target)
}

/// The path near the camera, wherever the wall does not hide it. It is drawn a little below the eye, like a guide wire.
fn sketch_centerline(sketch: &mut Sketch, movie: &Movie, sight: &Sight, port: &Port) {
    let lowered = |node: &Node| node.pose.eye - node.pose.up() * (0.12 * node.radius_mm);
    let place = |point: Point| port.project(point).filter(|_| sight.hidden_mm(point) < 0.0).map(|(at, _)| at);
    let (mut run, mut last) = (Vec::new(), None);
    for node in movie.path().iter().filter(|node| node.pose.eye.distance_mm(sight.camera.eye) < CENTERLINE_REACH_MM) {
        let back = node.back.and_then(|back| movie.nodes.get(back));
        let Some(back) = back.filter(|back| movie.gap_between(back.id, node.id).is_none()) else { continue };
        for step in usize::from(last == Some(back.id))..=12 {
            let at = place(lowered(back).lerp(lowered(node), step as f32 / 12.0));
            if at.is_none() || step == 0 {
                sketch.edged_line(&std::mem::take(&mut run), 1.8, ink::CAMERA);
            }
            run.extend(at);
        }
        last = Some(node.id);
    }
    sketch.edged_line(&run, 1.8, ink::CAMERA);
}

/// The patient's three axes as the camera sees them. Those that point at the reader are drawn over the others.
fn sketch_compass(sketch: &mut Sketch, centre: Vec2, sight: &Sight) {
    let ends = glam::Vec3::AXES.into_iter().zip([["L", "R"], ["P", "A"], ["H", "F"]]);
    let mut ends: Vec<_> = ends.flat_map(|(axis, [plus, minus])| [(axis, plus), (-axis, minus)]).collect();
    ends.sort_by(|a, b| b.0.dot(sight.camera.ahead()).total_cmp(&a.0.dot(sight.camera.ahead())));
    sketch.disc(centre, 31.0, ink::faded(ink::BACKING, 150));
    for (axis, letter) in ends {
        let seen = sight.camera.rotation.inverse() * axis;
        let arm = vec2(seen.x, -seen.y);
        if arm.length() > 0.45 {
            let colour = if seen.z > -0.2 { ink::TEXT } else { ink::QUIET };
            sketch.line([centre, centre + arm * 14.0], 1.2, colour);
            sketch.words(centre + arm * 14.0 + arm.normalize() * 8.0, MIDDLE, letter, colour);
        }
    }
}
