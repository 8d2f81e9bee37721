//! Pictures of a study as plain functions, for the window and for documents.

mod bare;
pub(crate) mod cut;
mod inset;
mod live;
pub(crate) mod outside;
mod paint;
pub(crate) mod panorama;
pub(crate) mod reslice;
pub(crate) mod sketch;
mod stretch;
pub(crate) mod warp;

use endorama_model::{Cube, Lens, Mesh, Movie, Point, Pose, Volume};
use glam::{Vec2, vec2};
use image::RgbaImage;

pub use bare::bare_slice;
use cut::Cut;
pub use cut::{Plane, Window};
pub use inset::Inset;
pub use live::cast;
use panorama::Panorama;
pub use sketch::{Colour, Figure, Sketch, ink};
pub use stretch::stretch_to_bgra;
use warp::Care;

/// The endoscopic view from a camera at or near a cube's eye.
pub fn endoscope(cube: &Cube, pose: &Pose, lens: &Lens) -> RgbaImage {
    warp::draw(&Panorama::new(cube, cube, 0.0, pose.eye), (pose, lens), Care::Fine, None, &[])
}

/// A frame of the flight: the view from a camera that has come `share` of the way from one cube to the next,
/// warped from both by their depth.
pub fn between(from: &Cube, to: &Cube, share: f32, pose: &Pose, lens: &Lens) -> RgbaImage {
    warp::draw(&Panorama::new(from, to, share, pose.eye), (pose, lens), Care::Quick, None, &[])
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

/// Writes a line of words over a picture. `anchor` is where: (0, 0) at the top left, (1, 1) at the bottom right.
pub fn caption(picture: &mut RgbaImage, anchor: Vec2, text: &str, colour: Colour) {
    let size_px = [picture.width() as usize, picture.height() as usize];
    let scale = px_per_unit(size_px, 400.0);
    let mut sketch = Sketch::default();
    sketch.label(12.0 + (as_vec2(size_px) / scale - 24.0) * anchor, anchor, text, colour);
    sketch.paint(picture, scale);
}

/// How [`slice`] draws.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SliceOptions {
    /// The picture's width and height.
    pub size_px: [usize; 2],
    /// What its shorter side spans.
    pub span_mm: f32,
    /// The grey scale; by default [`Window::suiting`] the volume.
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
    let cut = Cut::new(plane, through, as_vec2(options.size_px) / scale, options.span_mm).on_voxels(volume.grid());
    let window = options.window.unwrap_or_else(|| Window::suiting(volume));
    let mut picture = reslice::draw(&volume.levels, volume.rescale, &cut, window, options.size_px);
    let mut sketch = Sketch::default();
    if options.cross {
        sketch.cross(cut.project(through), ink::MARK);
    }
    if let Some(size_mm) = options.ring_mm {
        sketch.ring(cut.project(through), (0.8 * size_mm + 3.0) / cut.mm_per_unit, ink::FINDING);
    }
    sketch.sides(cut.size, cut.right, cut.down);
    sketch.scale_bar(cut.size, cut.mm_per_unit);
    sketch.paint(&mut picture, scale);
    picture
}

/// How [`overview`] draws.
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
    let surface = outside::Surface::new(mesh.clone());
    let cut = surface.cut(options.turn_rad, as_vec2(options.size_px) / scale, 1.0);
    let relief = surface.draw(&cut, options.size_px.map(|side| 2 * side), options.background, |_| None);
    let mut picture = outside::halved(&relief.picture);
    let mut sketch = Sketch::default();
    outside::sketch_path(&mut sketch, &cut, movie);
    if let Some(camera) = &options.camera {
        sketch_camera(&mut sketch, &cut, camera, 90.0, 255);
    }
    for (point, text) in &options.marks {
        sketch.badge(cut.project(*point), text, ink::FINDING);
    }
    sketch.sides(cut.size, cut.right, cut.down);
    sketch.paint(&mut picture, scale);
    picture
}

/// Draws a camera on a cut: a dot, and a fan that is the shorter the more it looks out of the plane.
pub(crate) fn sketch_camera(sketch: &mut Sketch, cut: &Cut, camera: &Pose, fov_deg: f32, opacity: u8) {
    let (eye, ahead) = (cut.project(camera.eye), cut.flatten(camera.ahead()) * 26.0);
    if ahead.length() > 5.0 {
        let rim = (-4..=4).map(|step| eye + Vec2::from_angle(fov_deg.to_radians() * step as f32 / 8.0).rotate(ahead));
        sketch.area(std::iter::once(eye).chain(rim).collect::<Vec<_>>(), ink::faded(ink::CAMERA, opacity / 4));
        sketch.line([eye, eye + ahead], 1.4, ink::faded(ink::CAMERA, opacity));
    }
    sketch.disc(eye, 4.6, [255, 255, 255, opacity]);
    sketch.disc(eye, 3.4, ink::faded(ink::CAMERA, opacity));
}

pub(crate) fn as_vec2([width, height]: [usize; 2]) -> Vec2 {
    vec2(width as f32, height as f32)
}

/// The scale at which a picture's shorter side is `units` long, so that letters keep their size on paper.
fn px_per_unit(size_px: [usize; 2], units: f32) -> f32 {
    (as_vec2(size_px).min_element() / units).max(1.0)
}
