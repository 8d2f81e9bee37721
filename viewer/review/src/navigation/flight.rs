//! The fly-through: where the camera is among the nodes, where it looks, and how it moves on.
//!
//! Nodes and hot spots are those of Tiede et al., *Virtual Endoscopy using Spherical QuickTime-VR Panorama Views*.
//! Their camera jumps from node to node; this one glides, and waits at each gap.

use std::f32::consts::PI;

use endorama_model::{Gap, Movie, NodeId, Point, Pose, Role};
use glam::{Vec2, vec2};

use super::gaze::Gaze;
use super::route::{Route, Spot};

/// How long a flight waits on each side of a gap.
const GAP_PAUSE_S: f32 = 0.8;
/// How fast a step glides, for each node that it has still to go.
const STEP_MM_PER_S: f32 = 28.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Motion {
    Resting,
    /// Gliding to the node at this place.
    Stepping(f32),
    Playing,
}

/// What a flight met.
pub(super) enum Event {
    Crossed(Gap),
    ReachedEnd,
}

pub(crate) struct Flight {
    route: Route,
    gaze: Gaze,
    /// Whether "ahead" is towards the rectum or root.
    turned: bool,
    /// Whether playing moves away from "ahead", as an endoscope is withdrawn.
    reversed: bool,
    place: f32,
    /// The side node at which the camera stands; `place` is then its path node's.
    aside: Option<NodeId>,
    motion: Motion,
    waited_s: f32,
}

impl Flight {
    pub(super) fn new(movie: &Movie) -> Self {
        Self {
            route: Route::through(movie, 0),
            gaze: Gaze::default(),
            turned: false,
            reversed: false,
            place: 0.0,
            aside: None,
            motion: Motion::Resting,
            waited_s: 0.0,
        }
    }

    pub(super) fn route(&self) -> &Route {
        &self.route
    }

    pub(crate) fn gaze(&self) -> Gaze {
        self.gaze
    }

    pub(crate) fn is_turned(&self) -> bool {
        self.turned
    }

    pub(crate) fn is_reversed(&self) -> bool {
        self.reversed
    }

    pub(super) fn spot(&self, movie: &Movie) -> Spot {
        self.aside.and_then(|node| movie.nodes.get(node)).map_or_else(|| self.route.spot(movie, self.place), Spot::on)
    }

    pub(super) fn camera(&self, movie: &Movie) -> Pose {
        self.gaze.camera(&self.spot(movie).pose)
    }

    /// The spot on the path, also when the camera stands beside it.
    pub(super) fn path_spot(&self, movie: &Movie) -> Spot {
        self.route.spot(movie, self.place)
    }

    pub(super) fn is_playing(&self) -> bool {
        self.motion == Motion::Playing
    }

    pub(crate) fn is_moving(&self) -> bool {
        self.motion != Motion::Resting
    }

    fn facing(&self) -> f32 {
        if self.turned { -1.0 } else { 1.0 }
    }

    /// The way along the route that it goes, or would go on playing.
    fn heading(&self) -> f32 {
        match self.motion {
            Motion::Stepping(goal) if goal != self.place => (goal - self.place).signum(),
            _ if self.reversed => -self.facing(),
            _ => self.facing(),
        }
    }

    /// The nodes that it will need next, the most urgent first.
    pub(super) fn coming_nodes(&self, count: usize) -> impl Iterator<Item = NodeId> {
        let steps = [1, 2, -1].into_iter().chain(3..).take(count + 1);
        let places = steps.map(|step| self.place.round() + self.heading() * step as f32).filter(|&place| place >= 0.0);
        places.filter_map(|place| self.route.nodes().get(place as usize).copied())
    }

    /// Stands at any node, and keeps the gaze.
    pub(super) fn stand_at(&mut self, movie: &Movie, node: NodeId) {
        let Some(node) = movie.nodes.get(node) else { return };
        self.aside = (node.role != Role::Path).then_some(node.id);
        let on_path = if self.aside.is_some() { node.back.unwrap_or(0) } else { node.id };
        if !self.route.nodes().contains(&on_path) {
            self.route = Route::through(movie, on_path);
        }
        self.place = self.route.nodes().iter().position(|&id| id == on_path).unwrap_or(0) as f32;
        self.motion = Motion::Resting;
    }

    /// Stands at a place of its route.
    pub(super) fn stand_on(&mut self, place: f32) {
        (self.place, self.aside, self.motion) = (place.clamp(0.0, self.route.end()), None, Motion::Resting);
    }

    pub(super) fn aim(&mut self, gaze: Gaze, turned: bool) {
        (self.gaze, self.turned) = (gaze, turned);
    }

    pub(super) fn turn(&mut self, by_rad: Vec2) {
        self.gaze = self.gaze.turned(by_rad);
    }

    pub(super) fn reverse(&mut self) {
        self.reversed = !self.reversed;
    }

    pub(super) fn look_at(&mut self, movie: &Movie, point: Point) {
        let front = self.spot(movie).pose;
        self.gaze = Gaze::along(&front, point - front.eye);
    }

    pub(super) fn look_ahead(&mut self) {
        self.gaze = Gaze { pan_rad: if self.turned { PI } else { 0.0 }, tilt_rad: 0.0 };
    }

    pub(super) fn turn_round(&mut self) {
        self.turned = !self.turned;
        self.gaze = self.gaze.turned(vec2(PI, -2.0 * self.gaze.tilt_rad));
    }

    /// Follows a hot spot: glides to a neighbour on the route, looks down a new branch, and jumps to any other
    /// node with the view unturned.
    pub(super) fn follow(&mut self, movie: &Movie, target: NodeId) {
        let place = self.route.nodes().iter().position(|&id| id == target).map(|place| place as f32);
        match place {
            Some(place) if self.aside.is_none() && (place - self.place).abs() < 2.0 => {
                self.motion = Motion::Stepping(place);
            }
            _ => {
                let ahead = self.camera(movie).ahead();
                self.stand_at(movie, target);
                if place.is_none() && self.aside.is_none() {
                    self.turned = false;
                    return self.look_ahead();
                }
                self.gaze = Gaze::along(&self.spot(movie).pose, ahead);
            }
        }
    }

    /// Goes some nodes ahead, or back. From a side node, any step leads back to the path.
    pub(super) fn step(&mut self, movie: &Movie, nodes: i32) {
        if self.aside.is_some() {
            return self.follow(movie, self.path_spot(movie).node());
        }
        let from = if let Motion::Stepping(goal) = self.motion { goal } else { self.place.round() };
        // A held key must not run on for long after its release.
        let lead = nodes.abs().max(3) as f32;
        let goal = (from + self.facing() * nodes as f32).clamp(self.place.round() - lead, self.place.round() + lead);
        self.motion = Motion::Stepping(goal.clamp(0.0, self.route.end()));
    }

    /// Plays, or glides on to the next node and rests there, where the picture is exact.
    pub(super) fn play(&mut self, play: bool) {
        if play {
            (self.aside, self.motion) = (None, Motion::Playing);
        } else if self.is_playing() {
            self.motion = Motion::Stepping(if self.heading() > 0.0 { self.place.ceil() } else { self.place.floor() });
        }
    }

    /// Stops where it is, between two nodes too.
    pub(super) fn halt(&mut self) {
        self.motion = Motion::Resting;
    }

    /// Moves on, but by one node at most, and never to one that is not `ready`: a slow machine skips nothing.
    pub(super) fn advance(
        &mut self,
        movie: &Movie,
        elapsed_s: f32,
        mm_per_s: f32,
        ready: impl Fn(NodeId) -> bool,
    ) -> Option<Event> {
        let way = self.heading();
        let (goal, mm_per_s) = match self.motion {
            Motion::Resting => return None,
            Motion::Stepping(goal) => (goal, STEP_MM_PER_S * (goal - self.place).abs().clamp(1.0, 4.0)),
            Motion::Playing => (if way > 0.0 { self.route.end() } else { 0.0 }, mm_per_s),
        };
        let mut left_mm = mm_per_s * elapsed_s;
        self.waited_s += elapsed_s;
        while self.place != goal {
            let next = if way > 0.0 { self.place.floor() + 1.0 } else { self.place.ceil() - 1.0 };
            let (from, to) = (self.route.node(movie, (next - way) as usize)?, self.route.node(movie, next as usize)?);
            if !ready(to.id) || (self.is_playing() && self.waited_s < 0.0) {
                return None;
            }
            if let Some(&gap) = movie.gap_between(from.id, to.id) {
                if self.is_playing() && self.waited_s < GAP_PAUSE_S {
                    return None;
                }
                (self.place, self.waited_s) = (next, -GAP_PAUSE_S);
                self.motion = if self.is_playing() { Motion::Playing } else { Motion::Resting };
                return Some(Event::Crossed(gap));
            }
            let length_mm = from.pose.eye.distance_mm(to.pose.eye).max(1e-3);
            left_mm = left_mm.min(length_mm);
            let needed_mm = (next - self.place).abs() * length_mm;
            self.waited_s = 0.0;
            if needed_mm > left_mm {
                self.place += way * left_mm / length_mm;
                return None;
            }
            (self.place, left_mm) = (next, left_mm - needed_mm);
        }
        (std::mem::replace(&mut self.motion, Motion::Resting) == Motion::Playing).then_some(Event::ReachedEnd)
    }
}
