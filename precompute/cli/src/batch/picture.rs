//! A small picture of an archive's overview mesh from the front, with its gaps, for the worklist.

use std::io;
use std::path::Path;

use endorama_archive::{Archive, AtomicFile};
use endorama_model::{Mesh, Movie, Point};
use glam::{Vec2, Vec3};
use image::{ImageFormat, Rgb, RgbImage, imageops};

use crate::error::{Error, Result};

const FOLDER: &str = "pictures";
/// It is drawn at twice its size, which smooths the edges.
const DRAWN_PX: u32 = 704;
/// The fraction of the picture's side that the organ takes.
const FILL: f32 = 0.86;
/// The shade of the nearest wall in full light, and how much less the farthest gets, as a cue to depth.
const NEAR_SHADE: f32 = 225.0;
const DEPTH_FADE: f32 = 80.0;
const BACKGROUND: Rgb<u8> = Rgb([0x14, 0x17, 0x1c]);
const GAP: Rgb<u8> = Rgb([0xff, 0xc8, 0x3c]);
const LETTER: Rgb<u8> = Rgb([0xc9, 0xd0, 0xd8]);
/// The patient's sides as strokes, in pixels from a letter's corner.
const R: &[[f32; 2]] =
    &[[0., 34.], [0., 0.], [14., 0.], [20., 5.], [20., 13.], [14., 18.], [0., 18.], [11., 18.], [21., 34.]];
const L: &[[f32; 2]] = &[[0., 0.], [0., 34.], [19., 34.]];

/// Draws a scan into the output folder, and gives the picture's path from there.
pub(super) fn save(archive: &Archive, scan: usize, folder: &Path, name: &str) -> Result<String> {
    let drawn = draw(&archive.overview(scan)?, archive.movie(scan)?);
    let picture = imageops::thumbnail(&drawn, DRAWN_PX / 2, DRAWN_PX / 2);
    let (pictures, relative) = (folder.join(FOLDER), format!("{FOLDER}/{name}.{scan}.png"));
    std::fs::create_dir_all(&pictures).map_err(Error::making_folder(&pictures))?;
    AtomicFile::write_with(folder.join(&relative), true, |file| {
        picture.write_to(file, ImageFormat::Png).map_err(io::Error::other)
    })?;
    Ok(relative)
}

/// The coronal view: the patient's left is on the right, and the head is up.
struct FrontView {
    /// The corners of the mesh's bounding box.
    low: Vec3,
    high: Vec3,
}

impl FrontView {
    fn around(mesh: &Mesh) -> Self {
        let corners = mesh.vertices.iter().map(|vertex| vertex.0);
        let (low, high) = corners.fold((Vec3::MAX, Vec3::MIN), |(low, high), at| (low.min(at), high.max(at)));
        Self { low, high }
    }

    /// A point's column and row, and its depth from 0 to 1.
    fn project(&self, point: Point) -> Vec3 {
        let (side, extent) = (DRAWN_PX as f32, self.high - self.low);
        let at = (point.0 - (self.low + self.high) / 2.0) * FILL * side / extent.x.max(extent.z);
        Vec3::new(side / 2.0 + at.x, side / 2.0 - at.z, (point.0.y - self.low.y) / extent.y)
    }
}

fn draw(mesh: &Mesh, movie: &Movie) -> RgbImage {
    let (mut picture, view) = (RgbImage::from_pixel(DRAWN_PX, DRAWN_PX, BACKGROUND), FrontView::around(mesh));
    draw_wall(&mut picture, &view, mesh);
    draw_gaps(&mut picture, &view, movie);
    draw_letter(&mut picture, R, Vec2::new(20.0, 20.0));
    draw_letter(&mut picture, L, Vec2::new(DRAWN_PX as f32 - 40.0, 20.0));
    picture
}

/// Rasterises the mesh with a depth buffer and Gouraud shading.
fn draw_wall(picture: &mut RgbImage, view: &FrontView, mesh: &Mesh) {
    let (ramp, lights) = (endorama_assets::mucosa(), lights(mesh));
    let mut nearest = vec![f32::INFINITY; picture.len() / 3];
    for triangle in &mesh.triangles {
        let at = triangle.map(|corner| view.project(mesh.vertices[corner as usize]));
        let light = Vec3::from(triangle.map(|corner| lights[corner as usize]));
        for_each_pixel(at.map(Vec3::truncate), |x, y, weights| {
            let (depth, known) = (weights.dot(at.map(|at| at.z).into()), &mut nearest[(y * DRAWN_PX + x) as usize]);
            if depth < *known {
                *known = depth;
                picture[(x, y)] =
                    Rgb(ramp[usize::from((weights.dot(light) * (NEAR_SHADE - DEPTH_FADE * depth)) as u8)]);
            }
        });
    }
}

/// A dotted line across each gap.
fn draw_gaps(picture: &mut RgbImage, view: &FrontView, movie: &Movie) {
    for gap in &movie.gaps {
        let before = movie.nodes.get(gap.after_node);
        if let Some((from, to)) = before.zip(before.and_then(|node| movie.nodes.get(node.forward?))) {
            dots(picture, [from, to].map(|node| view.project(node.pose.eye).truncate()), 18.0, 5.5, GAP);
        }
    }
}

fn draw_letter(picture: &mut RgbImage, strokes: &[[f32; 2]], corner: Vec2) {
    for ends in strokes.windows(2) {
        dots(picture, [corner + Vec2::from(ends[0]), corner + Vec2::from(ends[1])], 1.0, 2.2, LETTER);
    }
}

/// How brightly a lamp above the viewer lights each vertex, from 0 to 1.
fn lights(mesh: &Mesh) -> Vec<f32> {
    let mut normals = vec![Vec3::ZERO; mesh.vertices.len()];
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|corner| mesh.vertices[corner as usize]);
        triangle.iter().for_each(|&corner| normals[corner as usize] += (b - a).cross(c - a));
    }
    let lamp = Vec3::new(-0.25, -1.0, 0.4).normalize();
    normals.into_iter().map(|normal| 0.25 + 0.75 * normal.normalize_or_zero().dot(lamp).max(0.0)).collect()
}

/// Visits the pixels in a triangle, with their barycentric coordinates.
fn for_each_pixel([a, b, c]: [Vec2; 3], mut visit: impl FnMut(u32, u32, Vec3)) {
    let area = (b - a).perp_dot(c - a);
    for (x, y) in pixels_between(a.min(b).min(c), a.max(b).max(c)) {
        let at = Vec2::new(x as f32, y as f32);
        let weights = Vec3::new((b - at).perp_dot(c - at), (c - at).perp_dot(a - at), (a - at).perp_dot(b - at)) / area;
        if weights.cmpge(Vec3::splat(-1e-4)).all() && weights.is_finite() {
            visit(x, y, weights);
        }
    }
}

fn pixels_between(low: Vec2, high: Vec2) -> impl Iterator<Item = (u32, u32)> {
    let [low, high] = [low.ceil(), high].map(|corner| corner.as_uvec2().min(glam::UVec2::splat(DRAWN_PX - 1)));
    (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| (x, y)))
}

/// A line of dots, `step_px` apart.
fn dots(picture: &mut RgbImage, [from, to]: [Vec2; 2], step_px: f32, radius_px: f32, colour: Rgb<u8>) {
    let steps = (from.distance(to) / step_px).ceil().clamp(1.0, DRAWN_PX as f32);
    for centre in (0..=steps as u32).map(|step| from.lerp(to, step as f32 / steps)) {
        let inside = |&(x, y): &(u32, u32)| centre.distance(Vec2::new(x as f32, y as f32)) <= radius_px;
        pixels_between(centre - radius_px, centre + radius_px).filter(inside).for_each(|at| picture[at] = colour);
    }
}
