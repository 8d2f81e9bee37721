//! Where an MPR pane lies in the patient: its plane, zoom and pan, and paging through the slices.

use endorama_model::{Grid, Point, VoxelPoint};
use glam::{Vec2, Vec3, vec2};

use super::scene::Scene;
use super::shown::Pane;
use crate::navigation::{Cursor, Spot, nearest_on_path};
use crate::picture::Plane;
use crate::picture::mpr_plane::MprPlane;
use crate::settings::PaneKind;

/// What a square pane spans at first.
const SMALL_SPAN_MM: f32 = 200.0;
const LARGE_SPAN_MM: f32 = 360.0;
const CROSS_SECTION_SPAN_MM: f32 = 110.0;

pub(super) struct Placement {
    zoom: f32,
    /// The centre that the reader chose, and [`Cursor::jumps`] at that time.
    held: Option<(Point, u64)>,
    /// What is left of a turn of the wheel by less than a slice.
    scrolled: f32,
}

impl Default for Placement {
    fn default() -> Self {
        Self { zoom: 1.0, held: None, scrolled: 0.0 }
    }
}

impl Placement {
    /// The plane that a pane should show now. It passes through the cursor's focus.
    pub(super) fn plane(&self, pane: &Pane, scene: &Scene) -> MprPlane {
        let (cursor, grid) = (scene.cursor(), &scene.movie().grid);
        let span_mm = if pane.kind == scene.settings.large { LARGE_SPAN_MM } else { SMALL_SPAN_MM };
        let span_mm = span_mm.min((grid.spacing_mm * extent(grid)).max_element());
        let (orientation, span_mm) = match pane.kind {
            PaneKind::Axial => (Plane::Axial, span_mm),
            PaneKind::Coronal => (Plane::Coronal, span_mm),
            PaneKind::Sagittal => (Plane::Sagittal, span_mm),
            _ => (Plane::Facing(cross_section_spot(scene).pose), CROSS_SECTION_SPAN_MM.min(span_mm)),
        };
        // A long, low pane keeps the scale of a square one of its area.
        let squareness = (pane.size.min_element() / pane.size.max_element()).sqrt();
        let held = self.held.filter(|&(_, jumps)| jumps == cursor.jumps()).map(|(centre, _)| centre);
        let centre = held.unwrap_or(cursor.centre());
        let mut plane = MprPlane::new(orientation, centre, pane.size, span_mm * squareness / self.zoom);
        plane.centre = plane.centre + plane.ahead() * plane.depth_mm(cursor.focus());
        if held.is_none() && pane.kind != PaneKind::CrossSection {
            plane.centre = centre_within(&plane, grid);
        }
        plane.on_voxels(grid)
    }

    /// Keeps the pane centred on a point until the cursor next jumps.
    pub(super) fn hold(&mut self, centre: Point, cursor: &Cursor) {
        self.held = Some((centre, cursor.jumps()));
    }

    pub(super) fn reset_zoom(&mut self) {
        self.zoom = 1.0;
    }

    /// Zooms by a factor, and keeps what lies at a position where it is.
    pub(super) fn zoom_about(&mut self, at: Vec2, factor: f32, plane: &MprPlane, cursor: &Cursor) {
        let zoom = (self.zoom * factor).clamp(0.3, 16.0);
        self.hold(plane.point_at(at).lerp(plane.centre, self.zoom / zoom), cursor);
        self.zoom = zoom;
    }

    /// Where some notches of the wheel take the focus, a slice for each; `None` if that is outside the scan.
    pub(super) fn page(&mut self, notches: f32, plane: &MprPlane, focus: Point, grid: &Grid) -> Option<Point> {
        self.scrolled += notches;
        let slices = self.scrolled.trunc();
        self.scrolled -= slices;
        let focus = focus + plane.ahead() * grid.spacing_mm[plane.axis_through(grid)] * slices;
        grid.nearest(focus).map(|_| focus)
    }
}

/// The place on the path that the cross-section is at right angles to: the camera's, or else the one beside the mark.
pub(super) fn cross_section_spot(scene: &Scene) -> Spot {
    let (movie, spot, focus) = (scene.movie(), scene.camera().path_spot(), scene.cursor().focus());
    let mark = scene.cursor().mark().filter(|mark| mark.distance_mm(focus) < spot.pose.eye.distance_mm(focus));
    mark.and_then(|mark| movie.nodes.get(nearest_on_path(movie, spot.node(), mark))).map_or(spot, Spot::on)
}

fn extent(grid: &Grid) -> Vec3 {
    Vec3::from(grid.size.map(|count| count as f32))
}

/// Half of a grid's extent along a direction.
fn half_extent_mm(grid: &Grid, direction: Vec3) -> f32 {
    (grid.axes.transpose() * direction).abs().dot(extent(grid) * grid.spacing_mm) / 2.0
}

/// A plane's centre, shifted within it so that as little as possible of the picture lies beside the grid.
fn centre_within(plane: &MprPlane, grid: &Grid) -> Point {
    let middle = grid.to_patient(VoxelPoint((extent(grid) - 1.0) / 2.0));
    let half_mm = vec2(half_extent_mm(grid, plane.right), half_extent_mm(grid, plane.down));
    let slack = (half_mm / plane.mm_per_unit - plane.size / 2.0).max(Vec2::ZERO);
    let off = plane.flatten(plane.centre - middle) / plane.mm_per_unit;
    plane.centre + plane.shift(off.max(-slack).min(slack) - off)
}
