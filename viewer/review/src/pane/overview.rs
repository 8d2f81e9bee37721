//! The overview pane.

use std::f32::consts::FRAC_PI_2;

use glam::{Vec2, vec2};

use super::{Drawn, Gesture, Pane, Shown};
use crate::picture::cut::Cut;
use crate::picture::outside::{self, Surface};
use crate::picture::{ink, sketch_camera};
use crate::{Review, Switch};

#[derive(PartialEq)]
struct Key {
    cut: Cut,
    size_px: [usize; 2],
    smooth: bool,
    /// The state of what has been seen, if the rest is tinted.
    unseen: Option<u64>,
}

#[derive(Default)]
pub(super) struct Overview {
    turn_rad: Vec2,
    zoom: f32,
    shift: Vec2,
    drawn: Drawn<Key>,
    /// The depth behind the cut, and its width and height.
    depth_mm: (Vec<f32>, [usize; 2]),
}

impl Overview {
    pub(super) fn reset(&mut self) {
        (self.turn_rad, self.zoom, self.shift) = (Vec2::ZERO, 1.0, Vec2::ZERO);
    }

    fn cut(&self, surface: &Surface, size: Vec2) -> Cut {
        let cut = surface.cut(self.turn_rad, size, self.zoom);
        Cut { centre: cut.centre - cut.shift(self.shift), ..cut }
    }
}

impl Review {
    pub(super) fn show_overview(&mut self, pane: &Pane) -> Shown {
        let (mut shown, tinted) = (Shown::default(), self.settings.is_on(Switch::Unseen));
        let view = &mut self.views[pane.scan];
        let Some(seen) = view.seen.get() else {
            if view.seen.failure().is_some() {
                shown.message(pane, "The overview is damaged", ink::DAMAGE);
            }
            return shown;
        };
        let (resting, overview) = (view.is_resting(), &mut view.panes.overview);
        let cut = overview.cut(&seen.surface, pane.size);
        // In flight the tint is brought up to date a few times a second, not in every frame.
        let unseen = tinted.then_some(if resting { seen.version } else { seen.version >> 10 });
        let mut key = Key { cut, size_px: pane.size_px(pane.scale_within(1.5e6)), smooth: true, unseen };
        if !overview.drawn.shows(&key) {
            key.smooth = resting;
        }
        if !overview.drawn.shows(&key) {
            let size_px = key.size_px.map(|side| if key.smooth { 2 * side } else { side });
            let dye = |vertex| (tinted && seen.is_unseen(vertex)).then_some(ink::UNSEEN);
            let relief = seen.surface.draw(&cut, size_px, [0, 0, 0, 255], dye);
            overview.depth_mm = (relief.depth_mm, size_px);
            let picture = if key.smooth { outside::halved(&relief.picture) } else { relief.picture };
            overview.drawn.keep(key, picture);
        }
        shown.picture = overview.drawn.picture();
        let (movie, sketch) = (&self.study().scans[pane.scan], &mut shown.sketch);
        outside::sketch_path(sketch, &cut, movie);
        self.sketch_marks(sketch, (pane.scan, None), |point, _| Some((cut.project(point), 0.5 / cut.mm_per_unit)));
        sketch_camera(sketch, &cut, &self.views[pane.scan].camera(movie), self.settings.fov_deg, 255);
        sketch.sides(cut.size, cut.right, cut.down);
        shown.detail = format!("{:.0} cm", movie.path_mm() / 10.0);
        shown
    }

    pub(super) fn gesture_in_overview(&mut self, pane: &Pane, gesture: Gesture) {
        let view = &mut self.views[pane.scan];
        view.stir();
        let overview = &mut view.panes.overview;
        let mut zoom = |at: Vec2, factor: f32| {
            let (from_middle, zoom) = (at - pane.size / 2.0, (overview.zoom * factor).clamp(0.6, 10.0));
            overview.shift = from_middle + (overview.shift - from_middle) * zoom / overview.zoom;
            overview.zoom = zoom;
        };
        match gesture {
            Gesture::Wheel(notches) => zoom(pane.pointer.unwrap_or(pane.size / 2.0), 1.12f32.powf(notches)),
            Gesture::Zoom(at, factor) => zoom(at, factor),
            Gesture::Drag(_, by) => {
                let turn_rad = overview.turn_rad - by * 0.01;
                overview.turn_rad = vec2(turn_rad.x, turn_rad.y.clamp(-FRAC_PI_2, FRAC_PI_2));
            }
            Gesture::Pan(by) => overview.shift += by,
            Gesture::DoubleClick(_) => {}
            Gesture::Click(at) => {
                let (Some(Key { cut, .. }), (depths, [width, height])) = (overview.drawn.key(), &overview.depth_mm)
                else {
                    return;
                };
                let pixel = at / cut.size * vec2(*width as f32, *height as f32);
                let depth_mm = depths.get((pixel.y as usize).min(*height) * width + (pixel.x as usize).min(width - 1));
                if let Some(&depth_mm) = depth_mm.filter(|depth_mm| depth_mm.is_finite()) {
                    let point = cut.point_at(at) + cut.ahead() * (depth_mm + 0.5);
                    self.show_point(pane.scan, point);
                }
            }
        }
    }
}
