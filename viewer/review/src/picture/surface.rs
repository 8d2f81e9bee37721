//! Shaded surface display of the organ from outside, and the path drawn over it.
//!
//! The mesh is rasterised in software: orthographic, with Gouraud shading and a z-buffer.

use endorama_model::{Mesh, Movie, Point, Pose};
use glam::{Quat, Vec2, Vec3, vec2, vec3};
use image::RgbaImage;
use rayon::prelude::*;

use super::ink::{self, Colour};
use super::mpr_plane::{MprPlane, Plane};
use super::sketch::Sketch;

const WALL: Vec3 = Vec3::new(226.0, 168.0, 146.0);

/// A mesh that is ready to draw.
pub(crate) struct Surface {
    pub mesh: Mesh,
    /// Each vertex's unit normal, out of the organ.
    pub normals: Vec<Vec3>,
    /// The area that each vertex stands for.
    pub areas_mm2: Vec<f32>,
    pub low: Vec3,
    pub high: Vec3,
}

/// A picture of a surface, with the depth behind its image plane at each pixel.
pub(crate) struct Relief {
    pub picture: RgbaImage,
    pub depth_mm: Vec<f32>,
}

impl Surface {
    pub(crate) fn new(mut mesh: Mesh) -> Self {
        let count = mesh.vertices.len();
        mesh.triangles.retain(|corners| corners.iter().all(|&corner| (corner as usize) < count));
        let (mut normals, mut areas_mm2) = (vec![Vec3::ZERO; count], vec![0.0; count]);
        for corners in &mesh.triangles {
            let [a, b, c] = corners.map(|corner| mesh.vertices[corner as usize]);
            let doubled = (b - a).cross(c - a);
            for corner in corners.map(|corner| corner as usize) {
                normals[corner] += doubled;
                areas_mm2[corner] += doubled.length() / 6.0;
            }
        }
        normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
        let bound = |pick: fn(Vec3, Vec3) -> Vec3| mesh.vertices.iter().map(|v| v.0).reduce(pick).unwrap_or_default();
        Self { low: bound(Vec3::min), high: bound(Vec3::max), mesh, normals, areas_mm2 }
    }

    /// The view from the front, turned about the patient's long axis and then tilted, at the scale that fits.
    pub(crate) fn image_plane(&self, turn_rad: Vec2, size: Vec2, zoom: f32) -> MprPlane {
        let turn = Quat::from_rotation_z(turn_rad.x) * Quat::from_rotation_x(turn_rad.y);
        let centre = Point(self.low.midpoint(self.high));
        let extent = (self.high - self.low).max(Vec3::ONE);
        let fit = vec2(extent.x.max(extent.y), extent.z) / (size - 40.0).max(size / 2.0);
        let plane = Plane::Facing(Pose::looking(centre, turn * Vec3::Y, turn * Vec3::Z));
        MprPlane { mm_per_unit: fit.max_element() / zoom, ..MprPlane::new(plane, centre, size, 1.0) }
    }

    /// `tint` gives a vertex another colour than the wall's.
    pub(crate) fn draw(
        &self,
        plane: &MprPlane,
        [width, height]: [usize; 2],
        ground: Colour,
        tint: impl Fn(usize) -> Option<Colour> + Sync,
    ) -> Relief {
        let px_per_unit = vec2(width as f32, height as f32) / plane.size;
        let reach_mm = self.low.distance(self.high).max(1.0);
        let lamp = (-plane.ahead() - 0.55 * plane.down - 0.4 * plane.right).normalize();
        let glint = (lamp - plane.ahead()).normalize();
        let lit = |(index, (&point, &normal)): (usize, (&Point, &Vec3))| {
            let depth_mm = plane.depth_mm(point);
            let base = tint(index).map_or(WALL, |[r, g, b, _]| vec3(r.into(), g.into(), b.into()));
            let light = 0.16 + 0.62 * normal.dot(lamp).max(0.0) + 0.24 * normal.dot(plane.ahead()).abs();
            let depth_cue = (0.9 - 0.8 * depth_mm / reach_mm).min(1.05);
            let colour = base * light * depth_cue + 46.0 * normal.dot(glint).max(0.0).powi(32);
            ((plane.project(point) * px_per_unit).extend(depth_mm), colour)
        };
        let corners: Vec<_> = self.mesh.vertices.par_iter().zip(&self.normals).enumerate().map(lit).collect();
        let mut picture = RgbaImage::from_pixel(width as u32, height as u32, ground.into());
        let mut depth_mm = vec![f32::INFINITY; width * height];
        let rows = height.div_ceil(rayon::current_num_threads()).max(1);
        let band = (rows * width).max(1);
        let bands = picture.as_chunks_mut().0.par_chunks_mut(band).zip(depth_mm.par_chunks_mut(band));
        bands.enumerate().for_each(|(band, (pixels, depths))| {
            for triangle in &self.mesh.triangles {
                fill(triangle.map(|corner| &corners[corner as usize]), band * rows, width, pixels, depths);
            }
        });
        Relief { picture, depth_mm }
    }
}

/// Fills the part of a triangle that lies in the rows from `top`. Its back shows through open ends, darker.
#[inline]
fn fill(corners: [&(Vec3, Vec3); 3], top: usize, width: usize, pixels: &mut [[u8; 4]], depths: &mut [f32]) {
    let [a, b, c] = corners.map(|corner| corner.0.truncate() - vec2(0.0, top as f32));
    let low = (a.min(b).min(c) + 0.5).as_uvec2();
    let high = (a.max(b).max(c) + 0.5).as_uvec2().min(glam::uvec2(width as u32, (pixels.len() / width) as u32));
    let area = (b - a).perp_dot(c - a);
    let light = if area > 0.0 { 0.45 } else { 1.0 };
    for row in low.y..high.y {
        for col in low.x..high.x {
            let at = vec2(col as f32, row as f32) + 0.5;
            let weights = vec3((b - at).perp_dot(c - at), (c - at).perp_dot(a - at), (a - at).perp_dot(b - at)) / area;
            let depth = weights.dot(Vec3::from(corners.map(|corner| corner.0.z)));
            let place = row as usize * width + col as usize;
            if weights.min_element() >= -1e-4 && depth < depths[place] {
                let colour = (corners[0].1 * weights.x + corners[1].1 * weights.y + corners[2].1 * weights.z) * light;
                (depths[place], pixels[place]) = (depth, [colour.x as u8, colour.y as u8, colour.z as u8, 255]);
            }
        }
    }
}

/// Half the width and height, each pixel the mean of four.
pub(crate) fn halved(picture: &RgbaImage) -> RgbaImage {
    RgbaImage::from_fn(picture.width() / 2, picture.height() / 2, |x, y| {
        let four = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(across, down)| picture[(2 * x + across, 2 * y + down)].0);
        [0, 1, 2, 3].map(|channel| (four.iter().map(|pixel| u16::from(pixel[channel])).sum::<u16>() / 4) as u8).into()
    })
}

/// Draws the path with all its branches, and each gap dashed.
pub(crate) fn sketch_path(sketch: &mut Sketch, plane: &MprPlane, movie: &Movie) {
    let colour = [40, 120, 210, 220];
    let (mut run, mut last) = (Vec::new(), None);
    for node in movie.path() {
        let here = plane.project(node.pose.eye);
        let back = node.back.and_then(|back| movie.nodes.get(back));
        let gap = back.filter(|back| movie.gap_between(back.id, node.id).is_some());
        if gap.is_some() || node.back != last {
            sketch.line(std::mem::take(&mut run), 1.4, colour);
            run.extend(back.filter(|_| gap.is_none()).map(|back| plane.project(back.pose.eye)));
        }
        if let Some(back) = gap {
            sketch.dashes(plane.project(back.pose.eye), here, 2.0, ink::WARNING);
        }
        run.push(here);
        last = Some(node.id);
    }
    sketch.line(run, 1.4, colour);
}
