//! The voxels around the camera, prefetched on another thread.
//!
//! A warp guesses at what both its cubes hide, which frays the edges of near folds, and a cube's pixels show on a
//! large pane. So wherever these voxels are at hand, the near wall is ray cast from them, over the cubes' picture.

use std::sync::Arc;

use endorama_model::{Point, Pose};
use endorama_raycast::Caster;

use crate::source::OpenScan;
use crate::task::{Task, Workers};

/// The box reaches this far from its centre, which stands `LEAD_MM` before the eye.
const REACH_MM: f32 = 55.0;
const LEAD_MM: f32 = 18.0;
/// A new box is read when its centre would stand this far from the last one's.
const DRIFT_MM: f32 = 14.0;

/// A box's centre, and its caster unless its voxels are damaged.
type Crop = (Point, Option<Arc<Caster>>);

#[derive(Default)]
pub(super) struct NearField {
    held: Option<Crop>,
    coming: Task<Crop>,
}

impl NearField {
    pub(super) fn is_busy(&self) -> bool {
        self.coming.is_running()
    }

    /// The centre and the caster of a box that holds the camera, if there is one yet.
    pub(super) fn around(&mut self, camera: &Pose, scan: &OpenScan, workers: &Workers) -> Option<(Point, Arc<Caster>)> {
        self.held = self.coming.take().or(self.held.take());
        let centre = camera.eye + camera.ahead() * LEAD_MM;
        if !self.is_busy() && self.held.as_ref().is_none_or(|held| held.0.distance_mm(centre) > DRIFT_MM) {
            let scan = scan.clone();
            self.coming = workers.start(move || {
                let lumen = scan.archive().lumen_around(scan.index(), centre, REACH_MM).ok();
                (centre, lumen.map(|lumen| Arc::new(Caster::new(&lumen))))
            });
        }
        let (centre, caster) = self.held.as_ref()?;
        Some((*centre, caster.clone().filter(|caster| caster.is_open(camera.eye))?))
    }
}
