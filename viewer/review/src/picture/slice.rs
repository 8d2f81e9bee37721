//! An MPR image with its annotations, for documents.

use endorama_model::{Point, Volume};
use image::RgbaImage;

use super::mpr_plane::{MprPlane, Plane};
use super::sketch::{Sketch, as_vec2, px_per_unit};
use super::window::Window;
use super::{ink, reslice};

/// How [`slice()`] draws.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SliceOptions {
    /// The picture's width and height.
    pub size_px: [usize; 2],
    /// What its shorter side spans.
    pub span_mm: f32,
    /// The window's width and centre; by default [`Window::suiting`] the volume.
    pub window: Option<Window>,
    /// Whether a cross marks the point.
    pub cross: bool,
    /// The size of something at the point, to draw a ring around that hides none of it.
    pub ring_mm: Option<f32>,
}

impl Default for SliceOptions {
    fn default() -> Self {
        Self { size_px: [512; 2], span_mm: 120.0, window: None, cross: true, ring_mm: None }
    }
}

/// A slice centred on a point, with the patient's sides and a scale bar. The volume may be a box around the point.
pub fn slice(volume: &Volume, plane: Plane, through: Point, options: &SliceOptions) -> RgbaImage {
    let scale = px_per_unit(options.size_px, 200.0);
    let plane =
        MprPlane::new(plane, through, as_vec2(options.size_px) / scale, options.span_mm).on_voxels(volume.grid());
    let window = options.window.unwrap_or_else(|| Window::suiting(volume));
    let mut picture = reslice::draw(&volume.levels, volume.rescale, &plane, window, options.size_px);
    let mut sketch = Sketch::default();
    if options.cross {
        sketch.cross(plane.project(through), ink::MARK);
    }
    if let Some(size_mm) = options.ring_mm {
        sketch.ring(plane.project(through), (0.8 * size_mm + 3.0) / plane.mm_per_unit, ink::FINDING);
    }
    sketch.sides(plane.size, plane.right, plane.down);
    sketch.scale_bar(plane.size, plane.mm_per_unit);
    sketch.paint(&mut picture, scale);
    picture
}
