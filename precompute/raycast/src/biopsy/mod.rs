//! The virtual biopsy: a patch of wall made translucent, and coloured by what lies beneath it.
//!
//! It is direct volume rendering (Levoy, 1988) of the scan's original values: voxels are classified, then interpolated
//! and composited from front to back. Here rays start at the wall that the picture shows, and are not shaded.
//! Tagged matter in front of the wall, which cleansing took away, shows as a pale veil.

mod tissue;

use endorama_model::{Lens, Modality, Point, Pose, Volume};
use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use tissue::Classified;
pub use tissue::{BIOPSY_LEGEND, Tissue};

use crate::surface::CORNERS;

/// The distance between samples on a ray.
const STEP_MM: f32 = 0.7;
/// Neighbouring pixels that meet the wall this near to each other share one ray. From close up most do.
const SAME_RAY_MM: f32 = 0.08;
/// How far in front of the wall tagged matter is looked for.
const VEIL_MM: f32 = 4.0;
/// The most that the veil hides, so that a polyp under fluid still shows its colour.
const VEIL_OPACITY: f32 = 0.3;
/// The patch's largest radius, as a fraction of the picture's shorter side.
const WIDEST: f32 = 0.35;
/// The outer fraction of the radius, in which the patch fades out.
const RIM: f32 = 0.12;

/// The size of a biopsy.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BiopsyOptions {
    /// Wall this near to the point turns translucent. From close up the patch is smaller, to fit the picture.
    pub radius_mm: f32,
    /// How far beneath the wall the rays look.
    pub depth_mm: f32,
}

impl Default for BiopsyOptions {
    fn default() -> Self {
        Self { radius_mm: 12.0, depth_mm: 7.0 }
    }
}

impl BiopsyOptions {
    /// How much of the volume around the point is read.
    pub fn reach_mm(&self) -> f32 {
        self.radius_mm + self.depth_mm.max(VEIL_MM) + 2.0
    }
}

/// A translucent patch, to lay over the picture that it was made for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Biopsy {
    /// The column and row of the picture at which the patch starts.
    pub first_px: [usize; 2],
    /// The patch's width and height.
    pub size_px: [usize; 2],
    /// Colour and opacity, not premultiplied, row by row from the top.
    pub rgba: Vec<[u8; 4]>,
}

impl Biopsy {
    /// Lays the patch over an RGBA picture of this width. The picture's light and shade show through, so the
    /// wall keeps its shape.
    pub fn blend_onto(&self, picture: &mut [u8], width_px: usize) {
        let rows = picture.as_chunks_mut::<4>().0.chunks_mut(width_px.max(1)).skip(self.first_px[1]);
        for (row, patch) in rows.zip(self.rgba.chunks(self.size_px[0].max(1))) {
            for (pixel, colour) in row.iter_mut().skip(self.first_px[0]).zip(patch) {
                let (under, colour) = (Vec4::from(pixel.map(f32::from)).xyz(), Vec4::from(colour.map(f32::from)));
                let light = (0.35 + under.element_sum() / 720.0).min(1.1);
                *pixel = bytes(under.lerp(colour.xyz() * light, colour.w / 255.0).extend(pixel[3].into()));
            }
        }
    }
}

/// The biopsy of the wall around a point, as a camera sees it, on all cores.
///
/// `volume` holds the original values within [`BiopsyOptions::reach_mm`] of the point. `wall_mm` gives the distance
/// to the wall along a unit ray in the patient, from a cube or from a live picture. There is no biopsy of a point
/// out of view, nor of a scan that is not CT: only Hounsfield units name a tissue.
pub fn biopsy(
    volume: &Volume,
    pose: &Pose,
    lens: &Lens,
    at: Point,
    options: &BiopsyOptions,
    wall_mm: impl Fn(Vec3) -> f32 + Sync,
) -> Option<Biopsy> {
    if volume.modality != Modality::Ct || !(0.0..100.0).contains(&options.depth_mm) {
        return None;
    }
    let (centre, picture_px) = (pose.to_camera(at), Vec2::from(lens.size_px.map(|side| side as f32)));
    let radius_mm =
        options.radius_mm.min(centre.length() * (WIDEST * picture_px.min_element() / lens.focal_px).atan().sin());
    let (first_px, size_px) = outline(lens, centre, radius_mm)?;
    let classified = Classified::around(volume, at, BiopsyOptions { radius_mm, ..*options }.reach_mm())?;

    let mut rgba = vec![[0; 4]; size_px[0] * size_px[1]];
    rgba.par_chunks_mut(size_px[0]).enumerate().for_each(|(row, pixels)| {
        let mut last: Option<(Point, Vec4)> = None;
        for (col, pixel) in pixels.iter_mut().enumerate() {
            let ray = pose.rotation * lens.pixel_ray(first_px[0] + col, first_px[1] + row);
            let eye_mm = wall_mm(ray);
            let wall = pose.eye + ray * eye_mm;
            let inside = (1.0 - wall.distance_mm(at) / radius_mm) / RIM;
            if inside > 0.0 {
                last.take_if(|(before, _)| before.distance_mm(wall) > SAME_RAY_MM);
                let (_, colour) =
                    *last.get_or_insert_with(|| (wall, composite(&classified, wall, ray, eye_mm, options.depth_mm)));
                // Whatever the ray met fills the pixel; only where it met next to nothing does the mucosa stay.
                let opacity = inside.min(1.0) * (4.0 * colour.w).min(1.0);
                *pixel = bytes((colour.xyz() / colour.w.max(1e-6)).extend(255.0 * opacity));
            }
        }
    });
    Some(Biopsy { first_px, size_px, rgba })
}

fn bytes(colour: Vec4) -> [u8; 4] {
    (colour + 0.5).to_array().map(|part| part as u8)
}

/// The first pixel and the size of the part of a picture that holds a ball, given in the camera's frame.
fn outline(lens: &Lens, centre: Vec3, radius_mm: f32) -> Option<([usize; 2], [usize; 2])> {
    lens.project(centre).filter(|_| radius_mm > 0.0)?;
    let (mut low, mut high) = (Vec2::INFINITY, Vec2::NEG_INFINITY);
    for corner in CORNERS {
        match lens.project(centre + (2.0 * corner.as_vec3() - 1.0) * radius_mm) {
            Some(at_px) => (low, high) = (low.min(at_px), high.max(at_px)),
            None => (low, high) = (Vec2::NEG_INFINITY, Vec2::INFINITY),
        }
    }
    let first = [0, 1].map(|axis| low[axis] as usize);
    let size = [0, 1].map(|axis| (high[axis].ceil() as usize).min(lens.size_px[axis]).saturating_sub(first[axis]));
    (!size.contains(&0)).then_some((first, size))
}

/// The premultiplied colour that a ray gathers about the place where it meets the wall.
fn composite(classified: &Classified, wall: Point, ray: Vec3, eye_mm: f32, depth_mm: f32) -> Vec4 {
    let (wall, step) = classified.in_voxels(wall, ray * STEP_MM);
    let samples = |length_mm: f32| (0..(length_mm / STEP_MM).round() as u32).map(|count| step * (count as f32 + 0.5));
    let mut sum = Vec4::ZERO;
    if classified.any_tagged {
        let tagged: f32 = samples(VEIL_MM.min(eye_mm)).map(|offset| classified.tagged_at(wall - offset)).sum();
        sum = tissue::TAGGED.opaque() * VEIL_OPACITY * (tagged * STEP_MM / (VEIL_MM / 2.0)).min(1.0);
    }
    for offset in samples(depth_mm) {
        sum += classified.at(wall + offset) * (STEP_MM * (1.0 - sum.w));
    }
    sum
}
