//! A small picture of an archive's overview mesh from the front, with its gaps, for the worklist.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use endorama_archive::{Archive, AtomicFile};
use endorama_model::{Mesh, Movie, Point};
use glam::{Vec2, Vec3};
use image::{ImageFormat, Rgb, RgbImage, imageops};

const FOLDER: &str = "pictures";
/// It is drawn at twice its size, which smooths the edges.
const DRAWN_PX: u32 = 704;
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
    let mut png = std::io::Cursor::new(Vec::new());
    imageops::thumbnail(&drawn, DRAWN_PX / 2, DRAWN_PX / 2).write_to(&mut png, ImageFormat::Png)?;
    let relative = format!("{FOLDER}/{name}.{scan}.png");
    std::fs::create_dir_all(folder.join(FOLDER))?;
    AtomicFile::write_with(folder.join(&relative), true, |file| file.write_all(png.get_ref()))?;
    Ok(relative)
}

fn draw(mesh: &Mesh, movie: &Movie) -> RgbImage {
    let corners = mesh.vertices.iter().map(|vertex| vertex.0);
    let (low, high) = corners.fold((Vec3::MAX, Vec3::MIN), |(low, high), at| (low.min(at), high.max(at)));
    let (side, extent) = (DRAWN_PX as f32, high - low);
    // Facing the patient: their left is on the right, and the head is up. The third number is the depth from 0 to 1.
    let project = |point: Point| {
        let at = (point.0 - (low + high) / 2.0) * 0.86 * side / extent.x.max(extent.z);
        Vec3::new(side / 2.0 + at.x, side / 2.0 - at.z, (point.0.y - low.y) / extent.y)
    };

    let mut picture = RgbImage::from_pixel(DRAWN_PX, DRAWN_PX, BACKGROUND);
    let (ramp, lights) = (endorama_assets::mucosa(), lights(mesh));
    let mut nearest = vec![f32::INFINITY; picture.len() / 3];
    for triangle in &mesh.triangles {
        let at = triangle.map(|corner| project(mesh.vertices[corner as usize]));
        let light = Vec3::from(triangle.map(|corner| lights[corner as usize]));
        for_each_pixel(at.map(Vec3::truncate), |x, y, weights| {
            let (depth, known) = (weights.dot(at.map(|at| at.z).into()), &mut nearest[(y * DRAWN_PX + x) as usize]);
            if depth < *known {
                *known = depth;
                picture[(x, y)] = Rgb(ramp[usize::from((weights.dot(light) * (225.0 - 80.0 * depth)) as u8)]);
            }
        });
    }
    for gap in &movie.gaps {
        let before = movie.nodes.get(gap.after_node);
        if let Some((from, to)) = before.zip(before.and_then(|node| movie.nodes.get(node.forward?))) {
            dots(&mut picture, [from, to].map(|node| project(node.pose.eye).truncate()), 18.0, 5.5, GAP);
        }
    }
    for (letter, corner) in [(R, Vec2::new(20.0, 20.0)), (L, Vec2::new(side - 40.0, 20.0))] {
        letter
            .windows(2)
            .for_each(|ends| dots(&mut picture, [0, 1].map(|end| corner + Vec2::from(ends[end])), 1.0, 2.2, LETTER));
    }
    picture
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

/// Visits the pixels in a triangle, with the weights of its corners there.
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
