//! An endoscopic view that is ray cast anew.

use endorama_model::{Lens, Pose};
use endorama_raycast::Caster;
use glam::Vec4;
use image::RgbaImage;

use super::warp::Palette;

/// The view from any camera in the lumen. Unlike a view warped from cubes, it has no seams where a fold uncovers the wall.
pub fn cast(caster: &Caster, pose: &Pose, lens: &Lens) -> RgbaImage {
    let (view, palette, [width, height]) = (caster.view(pose, lens), Palette::new(), lens.size_px);
    let mut picture = RgbaImage::new(width as u32, height as u32);
    for (pixel, (&shade, depth_mm)) in picture.as_chunks_mut().0.iter_mut().zip(view.shade.iter().zip(&view.depth_mm)) {
        *pixel = if depth_mm.is_finite() { palette.plain(shade) } else { palette.tinted(shade, Vec4::ZERO, 1.0) };
    }
    picture
}
