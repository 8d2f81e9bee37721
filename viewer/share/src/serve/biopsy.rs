//! The virtual biopsy for a client. It reads only the voxels between the eye and the spot, and keeps none.

use std::io::Cursor;

use endorama_model::{Lens, Point, Pose};
use endorama_raycast::{BIOPSY_LEGEND, BiopsyOptions, Caster, biopsy};
use image::{GrayAlphaImage, ImageFormat, RgbaImage};
use serde_json::json;

use super::jpeg;
use super::protocol::Rendered;
use super::refusal::Refusal;
use super::study::Study;

const FARTHEST_MM: f32 = 150.0;
const QUALITY: u8 = 88;

/// The rectangle of a view in which the wall is translucent: its picture, and a mask of the pixels that count.
pub(super) fn patch(study: &Study, scan: usize, at: Point, (pose, lens): (Pose, Lens)) -> Result<Rendered, Refusal> {
    let (options, [width, height], away_mm) = (BiopsyOptions::default(), lens.size_px, pose.eye.distance_mm(at));
    if away_mm > FARTHEST_MM {
        return Err(Refusal::BiopsyTooFar);
    }
    let volume = study.archive.volume_around(scan, at, options.reach_mm()).map_err(|error| study.fault(error))?;
    let between = study.archive.lumen_around(scan, pose.eye.lerp(at, 0.5), away_mm / 2.0 + options.reach_mm());
    let view = Caster::new(&between.map_err(|error| study.fault(error))?).view(&pose, &lens);
    let wall_mm = |ray| {
        let pixel = lens.project(pose.rotation.inverse() * ray).map(|at| at.y as usize * width + at.x as usize);
        pixel.and_then(|pixel| view.depth_mm.get(pixel).copied()).unwrap_or(f32::INFINITY)
    };
    let legend = BIOPSY_LEGEND.iter().map(|tissue| json!([tissue.name, tissue.range_text(), tissue.colour]));
    let legend: Vec<_> = legend.collect();
    let Some(patch) = biopsy(&volume, &pose, &lens, at, &options, wall_mm) else {
        return Ok((json!({ "legend": legend }), Vec::new()));
    };

    let ramp = endorama_assets::mucosa();
    let mut whole = RgbaImage::from_fn(width as u32, height as u32, |col, row| {
        let [red, green, blue] = ramp[usize::from(view.shade[row as usize * width + col as usize])];
        [red, green, blue, 255].into()
    });
    patch.blend_onto(&mut whole, width);
    let [[left, top], [across, down]] = [patch.first_px, patch.size_px].map(|pair| pair.map(|px| px as u32));
    let picture = RgbaImage::from_fn(across, down, |col, row| whole[(left + col, top + row)]);
    let dyed = |col, row| [0, if patch.rgba[(row * across + col) as usize][3] > 0 { 255 } else { 0 }].into();
    let mut mask = Cursor::new(Vec::new());
    GrayAlphaImage::from_fn(across, down, dyed).write_to(&mut mask, ImageFormat::Png).map_err(Refusal::internal)?;
    Ok((
        json!({ "legend": legend, "first_px": patch.first_px }),
        vec![jpeg::encode(&picture, QUALITY)?, mask.into_inner()],
    ))
}
