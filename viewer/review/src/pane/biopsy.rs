//! The virtual biopsy, which another thread adds to the endoscope's picture once it rests.

use std::sync::Arc;

use endorama_archive::Archive;
use endorama_model::{Lens, Modality, Point, Pose};
use endorama_raycast::{BIOPSY_LEGEND, BiopsyOptions};
use glam::{Vec2, vec2};
use image::RgbaImage;

use super::sight::Wall;
use super::{Pane, Shown};
use crate::picture::ink;
use crate::task::Task;
use crate::{Projection, Review, Switch};

/// A picture with a biopsy in it, and the picture and the point that it was made from.
struct Probed {
    plain: Arc<RgbaImage>,
    at: Point,
    picture: Option<Arc<RgbaImage>>,
}

#[derive(Default)]
pub(super) struct Probe {
    task: Task<Probed>,
    done: Option<Probed>,
}

impl Probe {
    pub(super) fn take_in(&mut self) {
        self.done = self.task.take().or(self.done.take());
    }

    pub(super) fn is_busy(&self) -> bool {
        self.task.is_running()
    }
}

impl Review {
    /// Shows the biopsy at the pointer, or else at the mark, as soon as it is there.
    pub(super) fn show_biopsy(&mut self, pane: &Pane, shown: &mut Shown) {
        if !self.settings.is_on(Switch::Biopsy) {
            return;
        }
        let hindrance = match (self.study().scans[pane.scan].modality, self.settings.projection) {
            (Modality::Ct, Projection::Plain) => None,
            (Modality::Ct, _) => Some("The biopsy needs the plain view"),
            _ => Some("The biopsy needs CT: only Hounsfield units name a tissue"),
        };
        let corner = vec2(13.0, (pane.size.y - 165.0).max(10.0));
        if let Some(hindrance) = hindrance {
            return shown.sketch.label(corner, Vec2::ZERO, hindrance, ink::WARNING);
        }
        for (row, tissue) in BIOPSY_LEGEND.iter().rev().enumerate().filter(|_| pane.is_large()) {
            let (at, [red, green, blue]) = (corner + vec2(0.0, 20.0 * row as f32), tissue.colour);
            shown.sketch.block(at - vec2(5.0, 2.0), at + vec2(12.0, 15.0), [red, green, blue, 255]);
            let text = format!("{}, {}", crate::capitalised(tissue.name), tissue.range_text());
            shown.sketch.label(at + vec2(19.0, 0.0), Vec2::ZERO, text, ink::TEXT);
        }
        let (scan, view) = (pane.scan, &mut self.views[pane.scan]);
        let (resting, endoscope) = (view.is_resting(), &mut view.panes.endoscope);
        let Some((sight, plain)) = endoscope.sight.as_ref().zip(shown.picture.clone()) else { return };
        let Some(at) = pane.pointer.map_or(view.mark, |at| sight.pick(at)) else { return };
        let done = endoscope.probe.done.as_ref().filter(|done| Arc::ptr_eq(&done.plain, &plain));
        shown.picture = done.and_then(|done| done.picture.clone()).or(shown.picture.take());
        let Some(port) = sight.ports.first().filter(|_| resting && done.is_none_or(|done| done.at != at)) else {
            return;
        };
        if !endoscope.probe.is_busy() {
            let (archive, wall, pose) = (self.archive.clone(), sight.wall.clone(), port.pose);
            let (lens, _) = port.lens(sight.px_per_unit);
            endoscope.probe.task = self.workers.start(move || {
                let picture = probed(&archive, scan, &wall, (&pose, &lens), at, &plain).map(Arc::new);
                Probed { plain, at, picture }
            });
        }
    }
}

fn probed(
    archive: &Archive,
    scan: usize,
    wall: &Wall,
    (pose, lens): (&Pose, &Lens),
    at: Point,
    plain: &RgbaImage,
) -> Option<RgbaImage> {
    let options = BiopsyOptions::default();
    let volume = archive.volume_around(scan, at, options.reach_mm()).ok()?;
    let patch = endorama_raycast::biopsy(&volume, pose, lens, at, &options, wall.depths_from(pose.eye))?;
    let mut picture = plain.clone();
    patch.blend_onto(&mut picture, plain.width() as usize);
    Some(picture)
}
