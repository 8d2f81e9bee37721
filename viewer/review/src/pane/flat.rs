//! The flat map pane. The map runs on from row to row, like a text, and turns its page when the camera leaves it.

use std::cell::RefCell;
use std::collections::HashMap;

use endorama_anatomy::FlatMap;
use endorama_model::{NodeId, Point};
use glam::{Vec2, Vec4, vec2};
use image::RgbaImage;
use rayon::prelude::*;

use super::endoscope::Dyes;
use super::{Drawn, Gesture, Pane, Shown};
use crate::picture::sketch::MIDDLE;
use crate::picture::warp::Palette;
use crate::picture::{as_vec2, ink};
use crate::task::Lazy;
use crate::{Review, Route};

const PIXEL_MM: f32 = 0.5;
const MOST_ROWS: f32 = 4.0;

struct Unrolled {
    map: FlatMap,
    /// The path's point at each column.
    eyes: Vec<Point>,
    /// Where the points that have been looked for are, as each search takes milliseconds.
    found: RefCell<HashMap<[u32; 3], Option<[usize; 2]>>>,
}

impl Unrolled {
    fn pixel_of(&self, point: Point) -> Option<[usize; 2]> {
        *self.found.borrow_mut().entry(point.0.to_array().map(f32::to_bits)).or_insert_with(|| self.map.pixel_of(point))
    }
}

/// Where the map lies in the pane.
#[derive(Clone, Copy, PartialEq)]
struct Page {
    size: Vec2,
    rows: f32,
    units_per_px: f32,
    /// The map's position at the left end of the first row's middle line.
    start: Vec2,
}

impl Page {
    fn row_px(&self) -> f32 {
        self.size.x / self.units_per_px
    }

    fn in_map(&self, at: Vec2) -> Vec2 {
        let down = at.y / self.size.y * self.rows;
        self.start
            + vec2(at.x + down.floor() * self.size.x, (down.fract() - 0.5) * self.size.y / self.rows)
                / self.units_per_px
    }

    fn in_pane(&self, in_map: Vec2) -> Option<Vec2> {
        let (at, height) = ((in_map - self.start) * self.units_per_px, self.size.y / self.rows);
        let row = (at.x / self.size.x).floor();
        ((0.0..self.rows).contains(&row) && at.y.abs() <= height / 2.0)
            .then(|| vec2(at.x - row * self.size.x, at.y + (row + 0.5) * height))
    }
}

#[derive(PartialEq)]
struct Key {
    page: Page,
    size_px: [usize; 2],
    dyes: Dyes,
    seen_version: u64,
}

#[derive(Default)]
pub(super) struct Flat {
    /// The last node of the route that is unrolled.
    through: Option<NodeId>,
    unrolled: Lazy<Unrolled>,
    zoom: f32,
    /// The map's position in the middle of the page, and the camera's column when the page last followed it.
    middle: Vec2,
    followed: Option<usize>,
    drawn: Drawn<Key>,
}

impl Flat {
    pub(super) fn reset(&mut self) {
        (self.zoom, self.middle, self.followed) = (1.0, Vec2::ZERO, None);
    }

    pub(super) fn take_in(&mut self) {
        self.unrolled.arrived();
    }

    pub(super) fn is_busy(&self) -> bool {
        self.unrolled.is_running()
    }

    fn page(&self, size: Vec2, map_px: Vec2) -> Page {
        let rows = ((map_px.x * size.y / (map_px.y * size.x)).sqrt() / self.zoom).floor().clamp(1.0, MOST_ROWS);
        let units_per_px = (size.y / rows / map_px.y).min(2.0 * self.zoom) * if rows > 1.0 { 1.0 } else { self.zoom };
        let (page_px, slack_px) =
            (rows * size.x / units_per_px, (map_px.y - size.y / rows / units_per_px).max(0.0) / 2.0);
        let left = (self.middle.x - page_px / 2.0).min(map_px.x - page_px).max(0.0);
        Page {
            size,
            rows,
            units_per_px,
            start: vec2(left, map_px.y / 2.0 + self.middle.y.max(-slack_px).min(slack_px)),
        }
    }
}

impl Review {
    fn unroll(&mut self, scan: usize) {
        let (archive, view) = (self.archive.clone(), &mut self.views[scan]);
        let (flat, through) = (&mut view.panes.flat, view.flight.route.nodes().last().copied().unwrap_or(0));
        if flat.through.replace(through) != Some(through) {
            (flat.unrolled, flat.drawn, flat.followed) = Default::default();
        }
        flat.unrolled.want(&self.workers, move || {
            let (movie, lumen) =
                (&archive.study().scans[scan], archive.lumen(scan).map_err(|error| error.to_string())?);
            let (map, route) = (FlatMap::new(&lumen, movie, through, PIXEL_MM), Route::through(movie, through));
            let eye = |col| route.spot(movie, route.place_at(movie, map.distance_mm(col))).pose.eye;
            Ok(Unrolled { eyes: (0..map.size_px()[0]).map(eye).collect(), map, found: RefCell::default() })
        });
    }

    pub(super) fn show_flat_map(&mut self, pane: &Pane) -> Shown {
        self.unroll(pane.scan);
        let (mut shown, dyes) = (Shown::default(), self.dyes(pane.scan));
        let (view, movie) = self.scan(pane.scan);
        let (resting, flat) = (view.is_resting(), &mut view.panes.flat);
        let Some(unrolled) = flat.unrolled.get().filter(|unrolled| !unrolled.eyes.is_empty()) else {
            let waiting = flat.unrolled.is_running().then_some(("Unrolling the wall…", ink::QUIET));
            let (text, colour) =
                waiting.unwrap_or(("No flat map: the stored lumen is damaged or has no path", ink::DAMAGE));
            shown.message(pane, text, colour);
            return shown;
        };
        let (map_px, column) =
            (as_vec2(unrolled.map.size_px()), unrolled.map.column_at(view.flight.path_spot(movie).distance_mm));
        let mut page = flat.page(pane.size, map_px);
        let share = (column as f32 - page.start.x) / (page.rows * page.row_px());
        if flat.followed.replace(column) != Some(column) && !(0.05..0.95).contains(&share) {
            flat.middle.x = column as f32;
            page = flat.page(pane.size, map_px);
        }
        let seen = view.seen.get().filter(|_| dyes.unseen);
        let seen_version = seen.map_or(0, |seen| if resting { seen.version } else { seen.version >> 10 });
        let key = Key { page, size_px: pane.size_px(pane.scale_within(1.5e6)), dyes, seen_version };
        if !flat.drawn.shows(&key) {
            let picture = draw(unrolled, &key, |point, eye| key.dyes.at(point, eye, seen));
            flat.drawn.keep(key, picture);
        }
        shown.picture = flat.drawn.picture();
        self.sketch_flat_map(&mut shown, pane, &page, column);
        shown
    }

    fn sketch_flat_map(&self, shown: &mut Shown, pane: &Pane, page: &Page, column: usize) {
        let Some(unrolled @ Unrolled { map, .. }) = self.views[pane.scan].panes.flat.unrolled.get() else { return };
        let (sketch, half) = (&mut shown.sketch, vec2(0.0, page.size.y / page.rows / 2.0));
        let on_middle_line = |col: usize| page.in_pane(vec2(col as f32, page.start.y));
        for (columns, gap) in map.gaps() {
            for at in [columns.start, columns.end].into_iter().filter_map(on_middle_line) {
                sketch.dashes(at - half, at + half, 1.0, ink::WARNING);
            }
            if let Some(at) = on_middle_line(columns.start.midpoint(columns.end)) {
                sketch.label(at - half + Vec2::Y * 11.0, MIDDLE, format!("Gap, {:.0} mm", gap.length_mm), ink::WARNING);
            }
        }
        if let Some(at) = on_middle_line(column) {
            sketch.edged_line(&[at - half, at + half], 1.4, ink::CAMERA);
        }
        let scale = page.units_per_px / map.pixel_mm();
        self.sketch_marks(sketch, (pane.scan, None), |point, _| {
            Some((page.in_pane(as_vec2(unrolled.pixel_of(point)?) + 0.5)?, scale))
        });
        shown.detail = "Shapes are distorted: measure in the endoscope".into();
    }

    pub(super) fn gesture_in_flat_map(&mut self, pane: &Pane, gesture: Gesture) {
        let flat = &mut self.views[pane.scan].panes.flat;
        let Some((page, unrolled)) = flat.drawn.key().map(|key| key.page).zip(flat.unrolled.get()) else { return };
        let map_px = as_vec2(unrolled.map.size_px());
        let middle = page.start + vec2(page.rows * page.row_px(), -map_px.y) / 2.0;
        let (at, factor) = match gesture {
            Gesture::Click(at) => {
                let at = page.in_map(at);
                let pixel =
                    unrolled.map.pixel(at.to_array().map(|index| index as usize)).filter(|_| at.min_element() >= 0.0);
                return pixel.into_iter().for_each(|pixel| self.click_point(pane.scan, pixel.position));
            }
            Gesture::Drag(_, by) | Gesture::Pan(by) => return flat.middle = middle - by / page.units_per_px,
            Gesture::DoubleClick(_) => return,
            Gesture::Wheel(notches) => (pane.pointer.unwrap_or(pane.size / 2.0), 1.15f32.powf(notches)),
            Gesture::Zoom(at, factor) => (at, factor),
        };
        flat.zoom = (flat.zoom * factor).clamp(1.0, 8.0);
        let zoomed = flat.page(pane.size, map_px);
        flat.middle =
            zoomed.start + vec2(zoomed.rows * zoomed.row_px(), -map_px.y) / 2.0 + page.in_map(at) - zoomed.in_map(at);
    }
}

fn draw(Unrolled { map, eyes, .. }: &Unrolled, key: &Key, dye: impl Fn(Point, Point) -> Vec4 + Sync) -> RgbaImage {
    let ([width, height], palette) = (key.size_px, Palette::new());
    let mut picture = RgbaImage::new(width as u32, height as u32);
    let pixel = |at: Vec2| map.pixel([at.x as usize, at.y as usize]).filter(|_| at.min_element() >= 0.0);
    picture.as_chunks_mut().0.par_chunks_mut(width).enumerate().for_each(|(row, colours)| {
        for (col, colour) in colours.iter_mut().enumerate() {
            let at = key.page.in_map((as_vec2([col, row]) + 0.5) * key.page.size / as_vec2(key.size_px));
            let Some((nearest, &eye)) = pixel(at).zip(eyes.get(at.x as usize)) else {
                *colour = [0, 0, 0, 255];
                continue;
            };
            let share = (at - 0.5).fract();
            let shade = |x: f32, y: f32| pixel(at + vec2(x, y)).map_or(0.0, |pixel| f32::from(pixel.shade));
            let line = |y: f32| shade(-0.5, y) * (1.0 - share.x) + shade(0.5, y) * share.x;
            *colour = palette.tinted(
                (line(-0.5) * (1.0 - share.y) + line(0.5) * share.y) as u8,
                dye(nearest.position, eye),
                0.0,
            );
        }
    });
    picture
}
