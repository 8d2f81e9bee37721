//! The path as it runs through the body: to the left or right of the midline, to the back, and up.

use endorama_model::{Modality, Point, Volume};
use glam::Vec3;

use crate::tube::Tube;

/// The distance between the points of a course.
pub(super) const STEP_MM: f32 = 3.0;
/// The body's middle is found from about this many samples along each axis.
const SAMPLES: usize = 48;
/// In CT, anything denser than this is body.
const BODY_HU: f32 = -400.0;
/// Elsewhere, anything brighter than this share of the mean is.
const BODY_SHARE: f32 = 0.5;

/// A point of the course.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) distance_mm: f32,
    /// From the midline to the patient's left.
    pub(super) left_mm: f32,
    /// From the body's middle to its back.
    pub(super) back_mm: f32,
    /// From the course's lowest point towards the head.
    pub(super) up_mm: f32,
    /// False on the straight line across a gap.
    pub(super) shown: bool,
}

/// At least one step, evenly spaced, gaps included.
pub(super) struct Course {
    pub(super) steps: Vec<Step>,
}

impl Course {
    pub(super) fn new(tube: &Tube, volume: &Volume) -> Option<Self> {
        let mut points = Vec::new();
        for (place, stretch) in tube.stretches.iter().enumerate() {
            points.extend(stretch.distances(STEP_MM).map(|at_mm| (at_mm, stretch.at(at_mm).pose.eye, true)));
            let Some(next) = tube.stretches.get(place + 1) else { continue };
            let [from, to] = [stretch.at(stretch.to_mm), next.at(next.from_mm)].map(|station| station.pose.eye);
            let steps = (from.distance_mm(to) / STEP_MM).round().max(2.0);
            points.extend(
                (1..steps as usize)
                    .map(|step| step as f32 / steps)
                    .map(|share| (stretch.to_mm + (next.from_mm - stretch.to_mm) * share, from.lerp(to, share), false)),
            );
        }
        let lowest = points.iter().map(|point| point.1).min_by(|a, b| a.0.z.total_cmp(&b.0.z))?;
        let origin = body_middle(volume).unwrap_or(lowest).0.with_z(lowest.0.z);
        let step = |(distance_mm, point, shown): (f32, Point, bool)| {
            let [left_mm, back_mm, up_mm] = (point.0 - origin).to_array();
            Step { distance_mm, left_mm, back_mm, up_mm, shown }
        };
        Some(Self { steps: points.into_iter().map(step).collect() })
    }

    /// The place, from `first` on, of the step with the highest score.
    pub(super) fn best(&self, first: usize, score: impl Fn(&Step) -> Option<f32>) -> Option<usize> {
        let scored = self.steps.iter().enumerate().skip(first).filter_map(|(place, step)| Some((place, score(step)?)));
        scored.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place)
    }
}

/// The centre of everything that is not air. A scanner's own origin may lie anywhere.
fn body_middle(volume: &Volume) -> Option<Point> {
    let grid = volume.grid();
    let along = |axis: usize| {
        let stride = (grid.size[axis] / SAMPLES).max(1);
        (stride / 2..grid.size[axis]).step_by(stride)
    };
    let voxels = along(2).flat_map(|k| along(1).flat_map(move |j| along(0).map(move |i| [i, j, k])));
    let samples: Vec<_> = voxels.filter_map(|voxel| Some((voxel, volume.value(grid.offset(voxel))?))).collect();
    let mean = || samples.iter().map(|sample| sample.1).sum::<f32>() / samples.len() as f32;
    let least = if volume.modality == Modality::Ct { BODY_HU } else { BODY_SHARE * mean() };
    let body = samples.iter().filter(|sample| sample.1 > least).map(|sample| grid.to_patient(sample.0).0);
    let (sum, count) = body.fold((Vec3::ZERO, 0.0), |(sum, count), point| (sum + point, count + 1.0));
    (count > 0.0).then(|| Point(sum / count))
}
