//! One scan as the reader has it before them: a camera and a 3D cursor, and how each follows the other.

use endorama_model::{KeyPicture, Point};

use super::camera::Camera;
use super::cursor::Cursor;
use super::viewpoint::best_view;
use crate::task::{Task, Workers};

pub(crate) struct ScanView {
    camera: Camera,
    cursor: Cursor,
    /// Where the eye was when the slices last followed it.
    followed: Point,
    /// The search for the node that sees the mark best.
    seeking: Task<KeyPicture>,
}

impl ScanView {
    /// The slices start at the camera.
    pub(crate) fn new(camera: Camera, mark: Option<Point>) -> Self {
        let eye = camera.pose().eye;
        Self { camera, cursor: Cursor::new(eye, mark), followed: eye, seeking: Task::default() }
    }

    pub(crate) fn camera(&self) -> &Camera {
        &self.camera
    }

    pub(super) fn camera_mut(&mut self) -> &mut Camera {
        &mut self.camera
    }

    pub(crate) fn cursor(&self) -> &Cursor {
        &self.cursor
    }

    pub(super) fn cursor_mut(&mut self) -> &mut Cursor {
        &mut self.cursor
    }

    pub(super) fn is_busy(&self) -> bool {
        self.seeking.is_running() || self.camera.is_loading()
    }

    /// Marks a point, and starts to look for the node that sees it best.
    pub(super) fn show_point(&mut self, point: Point, workers: &Workers) {
        self.cursor.mark_and_focus(point);
        let scan = self.camera.scan().clone();
        self.seeking = workers.start(move || best_view(scan.archive(), scan.index(), point));
    }

    /// The best view of the point that was asked for last, once, as soon as it is found.
    pub(super) fn found_view(&mut self) -> Option<KeyPicture> {
        self.seeking.take()
    }

    /// Leaves the slices where they are, although the camera has just moved.
    pub(super) fn hold_slices(&mut self) {
        self.followed = self.camera.pose().eye;
    }

    /// Brings the slices to a camera that has moved. In an orbit they stay on its centre.
    pub(super) fn let_slices_follow(&mut self) {
        let eye = self.camera.pose().eye;
        if std::mem::replace(&mut self.followed, eye) != eye && !self.camera.is_orbiting() {
            self.cursor.jump_to(eye);
        }
    }
}
