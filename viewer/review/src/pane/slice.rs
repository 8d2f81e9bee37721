//! The slice panes.

use endorama_model::{Grid, Modality, Movie, Point};
use glam::{Vec2, Vec3, vec2};
use image::RgbaImage;

use super::{Drawn, Gesture, Pane, PaneKind, Shown};
use crate::cache::Part;
use crate::picture::cut::Cut;
use crate::picture::reslice::{self, Held};
use crate::picture::{Plane, Window, ink, sketch_camera};
use crate::store::{Bricks, Layer};
use crate::view::View;
use crate::viewpoint::nearest_on_path;
use crate::{Review, Spot, Switch};

/// What a square pane spans at first: a small pane, a large one, and the cross-section.
const SPANS_MM: [f32; 3] = [200.0, 360.0, 110.0];
/// More pixels than this to a voxel show nothing new, so the screen may do the rest of the stretching.
const PX_PER_VOXEL: f32 = 2.0;

#[derive(PartialEq)]
struct Key {
    cut: Cut,
    size_px: [usize; 2],
    window: Window,
    cleansed: bool,
}

#[derive(Default)]
pub(super) struct Slice {
    pub zoom: f32,
    /// The point in the middle of the pane, or behind or before it.
    centre: Point,
    /// Whether the reader has placed it. If not, it shifts so as to show no empty space beside the scan.
    placed: bool,
    /// What is left of a turn of the wheel by less than a slice.
    scrolled: f32,
    damaged: bool,
    drawn: Drawn<Key>,
}

impl Slice {
    pub(super) fn centre_on(&mut self, point: Point) {
        (self.centre, self.placed) = (point, false);
    }
}

fn index(kind: PaneKind) -> usize {
    PaneKind::SLICES.iter().position(|&slice| slice == kind).unwrap_or(0)
}

impl Review {
    fn cut(&self, pane: &Pane) -> Cut {
        let (view, movie) = (&self.views[pane.scan], &self.study().scans[pane.scan]);
        let (slice, grid) = (&view.panes.slices[index(pane.kind)], &movie.grid);
        let span_mm =
            SPANS_MM[usize::from(pane.kind == self.settings.large)].min((grid.spacing_mm * extent(grid)).max_element());
        let (plane, span_mm) = match pane.kind {
            PaneKind::Axial => (Plane::Axial, span_mm),
            PaneKind::Coronal => (Plane::Coronal, span_mm),
            PaneKind::Sagittal => (Plane::Sagittal, span_mm),
            _ => (Plane::Facing(section(view, movie).pose), SPANS_MM[2].min(span_mm)),
        };
        // A long, low pane keeps the scale of a square one of its area.
        let squareness = (pane.size.min_element() / pane.size.max_element()).sqrt();
        let mut cut = Cut::new(plane, slice.centre, pane.size, span_mm * squareness / slice.zoom);
        cut.centre = cut.centre + cut.ahead() * cut.depth_mm(view.focus);
        if !slice.placed && pane.kind != PaneKind::CrossSection {
            cut.centre = within(&cut, grid);
        }
        cut.on_voxels(grid)
    }

    pub(super) fn show_slice(&mut self, pane: &Pane) -> Shown {
        let (wanted, scan) = (self.cut(pane), pane.scan);
        self.waiting |= self.draw_slice(pane, wanted).is_none();
        let (view, movie) = (&self.views[scan], &self.study().scans[scan]);
        let slice = &view.panes.slices[index(pane.kind)];
        let mut shown = Shown { picture: slice.drawn.picture(), ..Shown::default() };
        // Marks are drawn for the picture that is there, which may be a frame behind.
        let Some(Key { cut, window, cleansed, .. }) = slice.drawn.key() else { return shown };
        let (sketch, camera) = (&mut shown.sketch, view.camera(movie));
        let opacity = if cut.depth_mm(camera.eye).abs() < 3.0 { 255 } else { 90 };
        sketch_camera(sketch, cut, &camera, self.settings.fov_deg, opacity);
        let pointed = pane.pointer.map(|at| cut.point_at(at));
        let half_slice_mm = movie.grid.spacing_mm[cut.axis_through(&movie.grid)] / 2.0;
        self.sketch_marks(sketch, (scan, pointed), |point, radius_mm| {
            (cut.depth_mm(point).abs() <= radius_mm + half_slice_mm)
                .then(|| (cut.project(point), cut.mm_per_unit.recip()))
        });
        sketch.sides(cut.size, cut.right, cut.down);
        sketch.scale_bar(cut.size, cut.mm_per_unit);
        let digits = usize::from(window.width < 20.0) * 2;
        let grey_scale = format!("W {:.digits$}  L {:.digits$}", window.width, window.level).replace('-', "−");
        let readout = pointed.and_then(|point| self.value_text(scan, point, *cleansed));
        let roomy = cut.size.x > 250.0;
        if let Some(text) =
            readout.or((roomy && (pane.is_large() || pane.kind == PaneKind::Axial)).then_some(grey_scale))
        {
            sketch.label(vec2(8.0, cut.size.y - if roomy { 5.0 } else { 36.0 }), Vec2::Y, text, ink::TEXT);
        }
        if *cleansed {
            sketch.label(vec2(8.0, 5.0), Vec2::ZERO, "Cleansed", ink::WARNING);
        }
        shown.detail = match pane.kind {
            PaneKind::CrossSection => format!("Ø {:.0} mm", 2.0 * section(view, movie).radius_mm),
            _ => position_text(cut),
        };
        if slice.damaged {
            shown.sketch.label(
                vec2(cut.size.x / 2.0, 28.0),
                vec2(0.5, 0.0),
                "Red: damaged in the archive",
                ink::DAMAGE,
            );
        }
        shown
    }

    /// Returns `None` while bricks are still being decoded.
    fn draw_slice(&mut self, pane: &Pane, cut: Cut) -> Option<()> {
        let (scan, cleansed) = (pane.scan, self.settings.is_on(Switch::Cleansed));
        let (view, movie) = (&mut self.views[scan], &self.archive.study().scans[scan]);
        let (per_voxel, most_px) = if view.is_resting() { (PX_PER_VOXEL, 4e6) } else { (1.0, 0.25e6) };
        let enough = per_voxel * cut.mm_per_unit / movie.grid.spacing_mm.min_element();
        let size_px =
            pane.size_px(if cleansed { pane.scale_within(most_px) } else { pane.scale_within(most_px).min(enough) });
        let slice = &mut view.panes.slices[index(pane.kind)];
        if pane.kind != self.settings.large && slice.drawn.key().is_some() && !self.pace.is_turn_of(index(pane.kind)) {
            return Some(());
        }
        if view.window.is_some_and(|window| slice.drawn.shows(&Key { cut, size_px, window, cleansed })) {
            return Some(());
        }
        let bricks = |layer| self.store.bricks_on(scan, layer, &movie.grid, &cut);
        let mask = cleansed.then(|| bricks(Layer::Mask));
        let levels = bricks(if cleansed { Layer::Cleansed } else { Layer::Original })?;
        let window = *view.window.get_or_insert_with(|| {
            let known = levels.some_levels().filter(|&level| level != endorama_model::Volume::NO_DATA);
            Window::spanning(known.map(|level| movie.rescale.value(level.into())).collect())
        });
        let mut picture = reslice::draw(&levels, movie.rescale, &cut, window, size_px);
        if let Some(mask) = mask {
            outline(&mut picture, &mask?, &cut, &movie.grid);
        }
        slice.damaged = levels.damaged;
        slice.drawn.keep(Key { cut, size_px, window, cleansed }, picture);
        Some(())
    }

    /// The value of the voxel that holds a point.
    fn value_text(&self, scan: usize, point: Point, cleansed: bool) -> Option<String> {
        let movie = &self.study().scans[scan];
        let (voxel, side) = (movie.grid.nearest(point)?, endorama_archive::BRICK);
        let layer = if cleansed { Layer::Cleansed } else { Layer::Original };
        let level = match self.store.bricks.get((scan, layer, voxel.map(|index| index / side))) {
            Part::Ready(brick) => brick[voxel.map(|index| index % side)],
            Part::Coming => return None,
            Part::Damaged => return Some("Damaged".into()),
        };
        let value = movie.rescale.value(level.into());
        let text = match movie.modality {
            _ if level == endorama_model::Volume::NO_DATA => "Not scanned".into(),
            Modality::Ct => format!("{value:.0} HU"),
            _ => format!("{value:.*}", if movie.rescale.slope.abs() < 1.0 { 2 } else { 0 }),
        };
        Some(text.replace('-', "−"))
    }

    pub(super) fn gesture_in_slice(&mut self, pane: &Pane, gesture: Gesture) {
        let (scan, which, mut cut) = (pane.scan, index(pane.kind), self.cut(pane));
        let (view, movie) = self.scan(scan);
        let slice = &mut view.panes.slices[which];
        match gesture {
            Gesture::Click(at) => {
                let point = slice.drawn.key().map_or(cut, |key| key.cut).point_at(at);
                if movie.grid.nearest(point).is_none() {
                    return;
                }
                self.click_point(scan, point);
            }
            Gesture::DoubleClick(_) => return,
            Gesture::Drag(_, by) => {
                view.stir();
                let Some(Window { width, level }) = view.window else { return };
                let width = (width * (by.x / 250.0).exp()).clamp(1e-3, 1e6);
                return self.set_window(Some(Window { width, level: level + by.y * width / 400.0 }));
            }
            Gesture::Pan(by) => cut.centre = cut.centre - cut.shift(by),
            Gesture::Zoom(at, factor) => {
                let zoom = (slice.zoom * factor).clamp(0.3, 16.0);
                cut.centre = cut.point_at(at).lerp(cut.centre, slice.zoom / zoom);
                slice.zoom = zoom;
            }
            Gesture::Wheel(notches) => {
                slice.scrolled += notches;
                let slices = slice.scrolled.trunc();
                slice.scrolled -= slices;
                let step_mm = movie.grid.spacing_mm[cut.axis_through(&movie.grid)];
                let focus = view.focus + cut.ahead() * step_mm * slices;
                view.focus = if movie.grid.nearest(focus).is_some() { focus } else { view.focus };
                return;
            }
        }
        // The pane under the pointer stays where the reader has it.
        let slice = &mut self.views[scan].panes.slices[which];
        (slice.centre, slice.placed) = (cut.centre, true);
    }
}

/// The place on the path that the cross-section is at right angles to: the camera's, or else the one beside the mark.
fn section(view: &View, movie: &Movie) -> Spot {
    let spot = view.flight.path_spot(movie);
    let beside_mark = view.mark.filter(|mark| mark.distance_mm(view.focus) < spot.pose.eye.distance_mm(view.focus));
    let node = beside_mark.and_then(|mark| movie.nodes.get(nearest_on_path(movie, spot.node(), mark)));
    node.map_or(spot, Spot::on)
}

fn extent(grid: &Grid) -> Vec3 {
    Vec3::from(grid.size.map(|count| count as f32))
}

/// A cut's centre, shifted within its plane so that as little as possible of it lies beside the grid.
fn within(cut: &Cut, grid: &Grid) -> Point {
    let middle = grid.to_patient(endorama_model::VoxelPoint((extent(grid) - 1.0) / 2.0));
    let half_mm = |direction: Vec3| (grid.axes.transpose() * direction).abs().dot(extent(grid) * grid.spacing_mm) / 2.0;
    let slack = (vec2(half_mm(cut.right), half_mm(cut.down)) / cut.mm_per_unit - cut.size / 2.0).max(Vec2::ZERO);
    let off = cut.flatten(cut.centre - middle) / cut.mm_per_unit;
    cut.centre + cut.shift(off.max(-slack).min(slack) - off)
}

/// Where a main slice lies along its own axis, as "z −412.4 mm".
fn position_text(cut: &Cut) -> String {
    let axis = cut.ahead().abs().max_position();
    format!("{} {:.1} mm", ["x", "y", "z"][axis], cut.centre.0[axis]).replace('-', "−")
}

/// Draws the edge of the lumen's mask.
fn outline(picture: &mut RgbaImage, mask: &Bricks, cut: &Cut, grid: &Grid) {
    let width = picture.width() as usize;
    let mut inside = vec![false; picture.len() / 4];
    reslice::over_cut(
        &mut inside,
        width,
        (cut, grid),
        |_, _, at| matches!(reslice::level_at(mask, at), Held::Level(share) if share > 0.5),
    );
    for (at, pixel) in picture.as_chunks_mut().0.iter_mut().enumerate().skip(width) {
        if (at % width > 0 && inside[at] != inside[at - 1]) || inside[at] != inside[at - width] {
            *pixel = ink::WARNING;
        }
    }
}
