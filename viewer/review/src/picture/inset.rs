//! An overview that is drawn once, and over which a camera moves.

use endorama_model::{Mesh, Movie, Pose};
use image::RgbaImage;

use super::cut::Cut;
use super::outside::Surface;
use super::{OverviewOptions, Sketch, as_vec2, overview, px_per_unit, sketch_camera};

/// An [`overview`] for every frame of a video.
#[derive(Clone, Debug)]
pub struct Inset {
    picture: RgbaImage,
    cut: Cut,
}

impl Inset {
    /// Draws everything but the camera.
    pub fn new(mesh: &Mesh, movie: &Movie, options: &OverviewOptions) -> Self {
        let size = as_vec2(options.size_px) / px_per_unit(options.size_px, 320.0);
        Self {
            picture: overview(mesh, movie, options),
            cut: Surface::new(mesh.clone()).cut(options.turn_rad, size, 1.0),
        }
    }

    /// The overview with a camera on it.
    pub fn showing(&self, camera: &Pose) -> RgbaImage {
        let (mut picture, mut sketch) = (self.picture.clone(), Sketch::default());
        sketch_camera(&mut sketch, &self.cut, camera, 90.0, 255);
        sketch.paint(&mut picture, self.picture.width() as f32 / self.cut.size.x);
        picture
    }
}
