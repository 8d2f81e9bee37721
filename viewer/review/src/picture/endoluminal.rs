//! Endoluminal views: warped from cubes, or ray cast anew.

use endorama_model::{Cube, Lens, Point, Pose};
use endorama_raycast::Caster;
use glam::Vec4;
use image::RgbaImage;

use super::ink;
use super::panorama::Panorama;
use super::sketch::{Sketch, px_per_unit};
use super::warp::{self, Palette, RenderQuality};

/// The endoscopic view from a camera at or near a cube's eye.
pub fn endoscope(cube: &Cube, pose: &Pose, lens: &Lens) -> RgbaImage {
    warp::draw(&Panorama::new(cube, cube, 0.0, pose.eye), (pose, lens), RenderQuality::Still, None, &[])
}

/// A frame of the flight: the view from a camera that has come a `fraction` of the way from one cube to the next,
/// warped from both by their depth.
pub fn between(from: &Cube, to: &Cube, fraction: f32, pose: &Pose, lens: &Lens) -> RgbaImage {
    warp::draw(&Panorama::new(from, to, fraction, pose.eye), (pose, lens), RenderQuality::Interactive, None, &[])
}

/// Draws a ring of `diameter_mm` around a point of an endoscopic view, wide enough to hide none of it.
pub fn encircle(view: &mut RgbaImage, pose: &Pose, lens: &Lens, point: Point, diameter_mm: f32) {
    let Some(at) = lens.project(pose.to_camera(point)) else { return };
    let scale = px_per_unit(lens.size_px, 300.0);
    let radius_px = lens.focal_px * (0.6 * diameter_mm + 1.5) / -pose.to_camera(point).z;
    let mut sketch = Sketch::default();
    sketch.ring(at / scale, radius_px / scale, ink::FINDING);
    sketch.paint(view, scale);
}

/// The view from any camera in the lumen. Unlike a view warped from cubes, it has no frayed edges where a fold uncovers the wall.
pub fn cast(caster: &Caster, pose: &Pose, lens: &Lens) -> RgbaImage {
    let (view, palette, [width, height]) = (caster.view(pose, lens), Palette::new(), lens.size_px);
    let mut picture = RgbaImage::new(width as u32, height as u32);
    for (pixel, (&shade, depth_mm)) in picture.as_chunks_mut().0.iter_mut().zip(view.shade.iter().zip(&view.depth_mm)) {
        *pixel = if depth_mm.is_finite() { palette.plain(shade) } else { palette.tinted(shade, Vec4::ZERO, 1.0) };
    }
    picture
}
