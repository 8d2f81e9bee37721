//! Stands in for the window.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use endorama_model::Point;
use endorama_review::picture::{Figure, ink};
use endorama_review::*;
use glam::{Vec2, vec2};
use image::RgbaImage;

pub(crate) const SIZE: Vec2 = Vec2::splat(160.0);
pub(crate) const MIDDLE: Vec2 = Vec2::splat(80.0);

pub(crate) struct Reader {
    pub review: Review,
    /// The panes that are shown in each frame.
    pub open: Vec<PaneKind>,
    pub folder: Arc<tempfile::TempDir>,
}

impl Reader {
    /// Reads its own copy of an archive.
    pub(crate) fn of(archive: &[u8]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("study.endo"), archive).unwrap();
        Self::within(Arc::new(folder))
    }

    pub(crate) fn within(folder: Arc<tempfile::TempDir>) -> Self {
        let (path, home) = (folder.path().join("study.endo"), Home::at(folder.path().join("home")));
        let review = Review::open(&path, home, Workers::new(|| {})).unwrap();
        let mut reader = Self { review, open: vec![PaneKind::Endoscope], folder };
        reader.settle();
        reader
    }

    pub(crate) fn reopened(self) -> Self {
        drop(self.review);
        Self::within(self.folder)
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.review.archive().path().into()
    }

    pub(crate) fn pane(&self, kind: PaneKind) -> Pane {
        Pane::new(self.review.active_scan(), kind, if kind == PaneKind::Timeline { vec2(800.0, 60.0) } else { SIZE })
    }

    pub(crate) fn frame(&mut self) {
        self.review.tick(0.04);
        self.show_open();
    }

    /// Runs frames until something holds.
    pub(crate) fn until(&mut self, mut done: impl FnMut(&Review) -> bool) {
        let start = Instant::now();
        self.frame();
        while !done(&self.review) {
            assert!(start.elapsed() < Duration::from_secs(120), "it never came to that");
            // While it only waits for another thread, no time passes for notices.
            while !self.review.is_settled() && self.review.next_frame_in_s() > 0.1 && !done(&self.review) {
                assert!(start.elapsed() < Duration::from_secs(120), "it never came to rest");
                std::thread::sleep(Duration::from_millis(1));
                self.review.tick(0.0);
                self.show_open();
            }
            std::thread::sleep(Duration::from_micros(200));
            if !done(&self.review) {
                self.frame();
            }
        }
    }

    fn show_open(&mut self) {
        for scan in self.review.shown_scans() {
            for kind in self.open.clone() {
                self.review.show(&Pane::new(scan, kind, self.pane(kind).size));
            }
        }
    }

    pub(crate) fn settle(&mut self) {
        self.until(Review::is_settled);
    }

    pub(crate) fn act(&mut self, actions: impl IntoIterator<Item = Action>) -> CameraState {
        for action in actions {
            self.review.act(action);
            self.settle();
        }
        self.review.camera_state()
    }

    /// Stands at a node of the main route.
    pub(crate) fn go(&mut self, node: i32) -> CameraState {
        self.act([Action::ToStart, Action::Step(node)])
    }

    pub(crate) fn show(&mut self, kind: PaneKind) -> Shown {
        if !self.open.contains(&kind) {
            self.open.push(kind);
        }
        self.settle();
        self.review.show(&self.pane(kind))
    }

    pub(crate) fn picture(&mut self, kind: PaneKind) -> Arc<RgbaImage> {
        self.show(kind).picture.unwrap()
    }

    pub(crate) fn gesture(&mut self, kind: PaneKind, gesture: Gesture) -> CameraState {
        self.show(kind);
        self.review.gesture(&self.pane(kind), gesture);
        self.settle();
        self.review.camera_state()
    }

    /// Clicks, and returns the mark.
    pub(crate) fn click(&mut self, kind: PaneKind, at: Vec2) -> Point {
        self.gesture(kind, Gesture::Click(at)).mark.unwrap()
    }

    pub(crate) fn notice(&self) -> &str {
        self.review.notice().map_or("", |notice| &notice.text)
    }
}

/// Where the mark's cross is drawn.
pub(crate) fn cross(shown: &Shown) -> Option<Vec2> {
    mean(shown.sketch.figures.iter().filter_map(|figure| match figure {
        Figure::Line { points, colour: ink::MARK, .. } => Some(points[0]),
        _ => None,
    }))
}

/// The centre of the pixels of some colour, in the units of a pane of [`SIZE`].
pub(crate) fn centroid(picture: &RgbaImage, is_wanted: impl Fn([u8; 4]) -> bool) -> Option<Vec2> {
    let scale = SIZE / vec2(picture.width() as f32, picture.height() as f32);
    let wanted = picture.enumerate_pixels().filter(|(_, _, pixel)| is_wanted(pixel.0));
    mean(wanted.map(|(x, y, _)| (vec2(x as f32, y as f32) + 0.5) * scale))
}

/// Mucosa is never bluer than it is red, and every tint is.
pub(crate) fn is_tinted([red, _, blue, _]: [u8; 4]) -> bool {
    i32::from(blue) > i32::from(red) + 25
}

fn mean(points: impl Iterator<Item = Vec2>) -> Option<Vec2> {
    let points: Vec<_> = points.collect();
    (!points.is_empty()).then(|| points.iter().sum::<Vec2>() / points.len() as f32)
}

pub(crate) fn says(shown: &Shown, words: &str) -> bool {
    shown.sketch.texts().any(|(text, _)| text.contains(words))
}
