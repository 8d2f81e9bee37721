//! One scan as the reader has it before them: one camera and one marked point, to which all its panes are linked.

use std::sync::Arc;

use endorama_model::{Modality, Movie, Point, Pose};

use crate::flight::Flight;
use crate::free::FreeFlight;
use crate::home::ScanBookmark;
use crate::pane::Panes;
use crate::picture::Window;
use crate::seen::Seen;
use crate::task::Lazy;

/// How long the camera must rest before its picture is refined.
const REST_S: f32 = 0.15;

pub(crate) struct View {
    pub flight: Flight,
    /// Present while the camera has left the nodes.
    pub free: Option<FreeFlight>,
    pub mark: Option<Point>,
    /// The point that the slices pass through.
    pub focus: Point,
    /// The calipers' first end, and their second once it is set.
    pub calipers: Option<(Point, Option<Point>)>,
    /// For a scan that is not CT it comes from the first slice that is shown.
    pub window: Option<Window>,
    pub visited: Vec<bool>,
    pub panes: Panes,
    pub seen: Lazy<Seen>,
    /// Whether `seen` has taken in the endoscope's present picture.
    pub looked: bool,
    pub live: Lazy<Arc<endorama_raycast::Caster>>,
    /// Where the eye was when the slices last followed it.
    followed: Point,
    last_camera: (Pose, f32),
    still_s: f32,
}

impl View {
    pub(crate) fn new(movie: &Movie, saved: &ScanBookmark) -> Self {
        let mut flight = Flight::new(movie);
        flight.stand_at(movie, saved.node);
        (flight.gaze, flight.turned) = (saved.gaze.turned(glam::Vec2::ZERO), saved.turned);
        let (camera, mut visited) = (flight.camera(movie), vec![false; movie.nodes.len()]);
        saved.visited.iter().filter(|&&node| node < movie.nodes.len()).for_each(|&node| visited[node] = true);
        Self {
            flight,
            free: None,
            mark: saved.mark,
            focus: camera.eye,
            calipers: None,
            window: saved.window.or((movie.modality == Modality::Ct).then_some(Window::POLYP)),
            visited,
            panes: Panes::new(camera.eye),
            seen: Lazy::default(),
            looked: false,
            live: Lazy::default(),
            followed: camera.eye,
            last_camera: (camera, 0.0),
            still_s: 0.0,
        }
    }

    pub(crate) fn bookmark(&self, movie: &Movie, before: &ScanBookmark) -> ScanBookmark {
        ScanBookmark {
            node: self.flight.spot(movie).node(),
            gaze: self.flight.gaze,
            turned: self.flight.turned,
            mark: self.mark,
            window: self.window,
            visited: (0..self.visited.len()).filter(|&node| self.visited[node]).collect(),
            seen_runs: self.seen.get().map_or_else(|| before.seen_runs.clone(), Seen::to_runs),
        }
    }

    pub(crate) fn camera(&self, movie: &Movie) -> Pose {
        self.free.as_ref().map_or_else(|| self.flight.camera(movie), |free| free.camera)
    }

    /// Marks a point, and brings the slices to it.
    pub(crate) fn mark(&mut self, point: Point) {
        self.mark = Some(point);
        self.focus_on(point);
    }

    pub(crate) fn focus_on(&mut self, point: Point) {
        self.focus = point;
        self.panes.centre_on(point);
    }

    /// Leaves the slices where they are, although the camera has just jumped.
    pub(crate) fn hold_slices(&mut self, movie: &Movie) {
        self.followed = self.camera(movie).eye;
    }

    /// Lets the slices follow a camera that has moved, and times its rest.
    pub(crate) fn settle(&mut self, movie: &Movie, fov_deg: f32, elapsed_s: f32) {
        let camera = self.camera(movie);
        let orbiting = self.free.as_ref().is_some_and(|free| free.orbit.is_some());
        if std::mem::replace(&mut self.followed, camera.eye) != camera.eye && !orbiting {
            self.focus_on(camera.eye);
        }
        let moved = std::mem::replace(&mut self.last_camera, (camera, fov_deg)) != (camera, fov_deg);
        self.still_s = if moved { 0.0 } else { self.still_s + elapsed_s };
    }

    /// Has pictures drawn quickly for a while, as when the camera moves.
    pub(crate) fn stir(&mut self) {
        self.still_s = 0.0;
    }

    pub(crate) fn is_resting(&self) -> bool {
        self.still_s >= REST_S
    }
}
