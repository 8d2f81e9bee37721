//! The virtual biopsy, which another thread adds to the endoscope's picture once it rests.

use std::sync::Arc;

use endorama_model::{Lens, Modality, Point, Pose};
use endorama_raycast::{BIOPSY_LEGEND, BiopsyOptions};
use glam::{Vec2, vec2};
use image::RgbaImage;

use super::sight::{Sight, Wall};
use crate::pane::scene::Scene;
use crate::pane::shown::{Pane, Shown};
use crate::picture::{Sketch, ink};
use crate::settings::Projection;
use crate::source::OpenScan;
use crate::task::Task;
use crate::wording::capitalised;

/// A picture with a biopsy in it, and the picture and the point that it was made from.
struct Probed {
    plain: Arc<RgbaImage>,
    at: Point,
    picture: Option<Arc<RgbaImage>>,
}

#[derive(Default)]
pub(super) struct Biopsy {
    task: Task<Probed>,
    done: Option<Probed>,
}

impl Biopsy {
    pub(super) fn take_in(&mut self) {
        self.done = self.task.take().or(self.done.take());
    }

    pub(super) fn is_busy(&self) -> bool {
        self.task.is_running()
    }

    /// Shows the biopsy at the pointer, or else at the mark, as soon as it is there.
    pub(super) fn show(&mut self, shown: &mut Shown, pane: &Pane, scene: &Scene, sight: Option<&Sight>, resting: bool) {
        let corner = vec2(13.0, (pane.size.y - 165.0).max(10.0));
        if let Some(hindrance) = hindrance(scene) {
            return shown.sketch.label(corner, Vec2::ZERO, hindrance, ink::WARNING);
        }
        if pane.is_large() {
            sketch_legend(&mut shown.sketch, corner);
        }
        let Some((sight, plain)) = sight.zip(shown.picture.clone()) else { return };
        let Some(at) = pane.pointer.map_or(scene.cursor().mark(), |at| sight.pick(at)) else { return };
        let done = self.done.as_ref().filter(|done| Arc::ptr_eq(&done.plain, &plain));
        shown.picture = done.and_then(|done| done.picture.clone()).or(shown.picture.take());
        if resting && done.is_none_or(|done| done.at != at) && !self.is_busy() {
            self.start(scene, sight, at, plain);
        }
    }

    fn start(&mut self, scene: &Scene, sight: &Sight, at: Point, plain: Arc<RgbaImage>) {
        let Some(viewport) = sight.viewports.first() else { return };
        let (scan, wall, pose) = (scene.camera().scan().clone(), sight.wall.clone(), viewport.pose);
        let (lens, _) = viewport.lens(sight.px_per_unit);
        self.task = scene.source.workers().start(move || {
            let picture = with_biopsy(&plain, &scan, &wall, &pose, &lens, at).map(Arc::new);
            Probed { plain, at, picture }
        });
    }
}

/// Why there can be no biopsy now.
fn hindrance(scene: &Scene) -> Option<&'static str> {
    match (scene.movie().modality, scene.settings.projection) {
        (Modality::Ct, Projection::Plain) => None,
        (Modality::Ct, _) => Some("The biopsy needs the plain view"),
        _ => Some("The biopsy needs CT: only Hounsfield units name a tissue"),
    }
}

fn sketch_legend(sketch: &mut Sketch, corner: Vec2) {
    for (row, tissue) in BIOPSY_LEGEND.iter().rev().enumerate() {
        let (at, [red, green, blue]) = (corner + vec2(0.0, 20.0 * row as f32), tissue.colour);
        sketch.block(at - vec2(5.0, 2.0), at + vec2(12.0, 15.0), [red, green, blue, 255]);
        let text = format!("{}, {}", capitalised(tissue.name), tissue.range_text());
        sketch.label(at + vec2(19.0, 0.0), Vec2::ZERO, text, ink::TEXT);
    }
}

/// A picture with the wall made translucent around a point; `None` if the voxels there cannot be read.
fn with_biopsy(
    plain: &RgbaImage,
    scan: &OpenScan,
    wall: &Wall,
    pose: &Pose,
    lens: &Lens,
    at: Point,
) -> Option<RgbaImage> {
    let options = BiopsyOptions::default();
    let volume = scan.archive().volume_around(scan.index(), at, options.reach_mm()).ok()?;
    let patch = endorama_raycast::biopsy(&volume, pose, lens, at, &options, wall.depths_from(pose.eye))?;
    let mut picture = plain.clone();
    patch.blend_onto(&mut picture, plain.width() as usize);
    Some(picture)
}
