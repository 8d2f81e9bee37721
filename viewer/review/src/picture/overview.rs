//! The organ from outside, for documents and videos.

use endorama_model::{Mesh, Movie, Point, Pose};
use glam::Vec2;
use image::RgbaImage;

use super::ink::{self, Colour};
use super::mpr_plane::MprPlane;
use super::sketch::{Sketch, as_vec2, px_per_unit};
use super::surface::{self, Surface};

/// How [`overview()`] draws.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OverviewOptions {
    /// The picture's width and height.
    pub size_px: [usize; 2],
    /// The turn about the patient's long axis, then the tilt; zero is the view from the front.
    pub turn_rad: Vec2,
    /// The ground.
    pub background: Colour,
    /// Points to mark, each with a number or a letter.
    pub marks: Vec<(Point, String)>,
    /// A camera to show.
    pub camera: Option<Pose>,
}

impl Default for OverviewOptions {
    fn default() -> Self {
        Self { size_px: [800; 2], turn_rad: Vec2::ZERO, background: [0, 0, 0, 255], marks: Vec::new(), camera: None }
    }
}

/// The organ from outside, with its path, its gaps, the patient's sides and numbered marks.
pub fn overview(mesh: &Mesh, movie: &Movie, options: &OverviewOptions) -> RgbaImage {
    let scale = px_per_unit(options.size_px, 320.0);
    let surface = Surface::new(mesh.clone());
    let plane = surface.image_plane(options.turn_rad, as_vec2(options.size_px) / scale, 1.0);
    let relief = surface.draw(&plane, options.size_px.map(|side| 2 * side), options.background, |_| None);
    let mut picture = surface::halved(&relief.picture);
    let mut sketch = Sketch::default();
    surface::sketch_path(&mut sketch, &plane, movie);
    if let Some(camera) = &options.camera {
        sketch.camera(&plane, camera, 90.0, 255);
    }
    for (point, text) in &options.marks {
        sketch.badge(plane.project(*point), text, ink::FINDING);
    }
    sketch.sides(plane.size, plane.right, plane.down);
    sketch.paint(&mut picture, scale);
    picture
}

/// An [`overview()`] for every frame of a video.
#[derive(Clone, Debug)]
pub struct Inset {
    picture: RgbaImage,
    plane: MprPlane,
}

impl Inset {
    /// Draws everything but the camera.
    pub fn new(mesh: &Mesh, movie: &Movie, options: &OverviewOptions) -> Self {
        let size = as_vec2(options.size_px) / px_per_unit(options.size_px, 320.0);
        Self {
            picture: overview(mesh, movie, options),
            plane: Surface::new(mesh.clone()).image_plane(options.turn_rad, size, 1.0),
        }
    }

    /// The overview with a camera on it.
    pub fn showing(&self, camera: &Pose) -> RgbaImage {
        let (mut picture, mut sketch) = (self.picture.clone(), Sketch::default());
        sketch.camera(&self.plane, camera, 90.0, 255);
        sketch.paint(&mut picture, self.picture.width() as f32 / self.plane.size.x);
        picture
    }
}
