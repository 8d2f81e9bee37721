//! Parallel frames of one series as volumes in which each position occurs once.
//!
//! A position may occur twice because a file was exported twice, because two acquisitions overlap where they
//! meet, or because the series holds several phases. Only the pixels tell a copy from a phase.

use std::collections::BTreeMap;

use glam::DVec3;
use rayon::prelude::*;

use super::load::same_values;
use super::object::Frame;

/// The volumes in some frames, each in order along its normal.
pub(super) struct Volumes {
    pub(super) volumes: Vec<Vec<Frame>>,
    /// The frames that were dropped where acquisitions overlap.
    pub(super) overlapping: usize,
}

/// Measures positions along a stack.
#[derive(Clone, Copy)]
struct SliceAxis {
    normal: DVec3,
    /// Positions this close are one.
    same_mm: f64,
}

impl SliceAxis {
    fn height(self, frame: &Frame) -> f64 {
        self.normal.dot(frame.origin_mm)
    }

    fn same(self, a: &Frame, b: &Frame) -> bool {
        (self.height(a) - self.height(b)).abs() <= self.same_mm
    }

    fn has_repeats(self, frames: &[Frame]) -> bool {
        frames.windows(2).any(|pair| self.same(&pair[0], &pair[1]))
    }

    fn range(self, frames: &[Frame]) -> [f64; 2] {
        [frames.first(), frames.last()].map(|end| end.map_or(0.0, |frame| self.height(frame)))
    }

    fn is_even(self, frames: &[Frame]) -> bool {
        let [low, high] = self.range(frames);
        let mean = (high - low) / (frames.len() as f64 - 1.0);
        frames.windows(2).all(|pair| (self.height(&pair[1]) - self.height(&pair[0]) - mean).abs() < 0.1 * mean)
    }
}

pub(super) fn volumes(mut frames: Vec<Frame>) -> Volumes {
    let Some(first) = frames.first() else { return Volumes { volumes: Vec::new(), overlapping: 0 } };
    let axis = SliceAxis { normal: first.normal(), same_mm: 0.02 * first.steps_mm[0].length() };
    let ct = first.about.modality == "CT";
    frames.sort_by(|a, b| axis.height(a).total_cmp(&axis.height(b)));
    let frames = without_copies(frames, axis);

    let mut by_phase = BTreeMap::<_, Vec<Frame>>::new();
    frames.iter().for_each(|frame| by_phase.entry(&frame.phase).or_default().push(frame.clone()));
    let mut parts: Vec<_> = by_phase.into_values().collect();
    parts.sort_by(|a, b| axis.range(a)[0].total_cmp(&axis.range(b)[0]));

    // MR acquires odd and even slices in turns, which together are one even stack.
    let interleaved = !ct && axis.is_even(&frames);
    if parts.len() == 1 || interleaved || parts.iter().any(|part| axis.has_repeats(part)) {
        return Volumes { volumes: by_repetition(&frames, axis), overlapping: 0 };
    }
    match joined(&parts, axis) {
        Some(volume) => Volumes { overlapping: frames.len() - volume.len(), volumes: vec![volume] },
        None if axis.has_repeats(&frames) && parts.len() > by_repetition(&frames, axis).len() => {
            Volumes { volumes: by_repetition(&frames, axis), overlapping: 0 }
        }
        None => {
            parts.sort_by_key(|part| part.iter().map(|frame| frame.about.instance_number).min());
            Volumes { volumes: parts, overlapping: 0 }
        }
    }
}

/// Drops each frame that repeats the position and the values of an earlier one. Frames that their headers put
/// in different phases stay, as the phases of a scan may well agree in a slice of air.
fn without_copies(mut frames: Vec<Frame>, axis: SliceAxis) -> Vec<Frame> {
    frames.par_chunk_by_mut(|a, b| axis.same(a, b)).flat_map_iter(|place| distinct_frames(place, axis)).collect()
}

/// The frames at one position that are no copies, in the order of their instance numbers.
fn distinct_frames(place: &mut [Frame], axis: SliceAxis) -> Vec<Frame> {
    /// More different frames than this at one position are phases, whatever copies there are among them.
    const MAX_COMPARED: usize = 3;
    place.sort_by_key(|frame| (frame.about.instance_number, frame.extents[0].start));
    let mut kept: Vec<Frame> = Vec::new();
    for frame in &*place {
        let alike = |earlier: &&Frame| {
            earlier.phase == frame.phase && earlier.origin_mm.distance(frame.origin_mm) <= 2.0 * axis.same_mm
        };
        if !kept.iter().rev().filter(alike).take(MAX_COMPARED).any(|earlier| same_values(earlier, frame)) {
            kept.push(frame.clone());
        }
    }
    kept
}

/// The first frame at each position as one volume, the second as the next, and so on.
fn by_repetition(frames: &[Frame], axis: SliceAxis) -> Vec<Vec<Frame>> {
    let mut volumes: Vec<Vec<Frame>> = Vec::new();
    for place in frames.chunk_by(|a, b| axis.same(a, b)) {
        volumes.resize(volumes.len().max(place.len()), Vec::new());
        volumes.iter_mut().zip(place).for_each(|(volume, frame)| volume.push(frame.clone()));
    }
    volumes
}

/// Acquisitions that follow one another, as one volume; `None` if one mostly covers another's place again.
fn joined(parts: &[Vec<Frame>], axis: SliceAxis) -> Option<Vec<Frame>> {
    let mut volume: Vec<Frame> = Vec::new();
    for part in parts {
        if let [lone] = &part[..] {
            // One slice with an odd header, such as one sent again, fills its own place.
            let place = volume.partition_point(|frame| axis.height(frame) < axis.height(lone) - axis.same_mm);
            if volume.get(place).is_some_and(|frame| axis.same(frame, lone)) {
                return None;
            }
            volume.insert(place, lone.clone());
            continue;
        }
        let end = volume.last().map_or(f64::NEG_INFINITY, |last| axis.height(last));
        let covered = part.partition_point(|frame| axis.height(frame) <= end + axis.same_mm);
        let under =
            volume.iter().rev().take_while(|frame| axis.height(frame) >= axis.range(part)[0] - axis.same_mm).count();
        if 2 * covered > part.len() || 2 * under > volume.len() {
            return None;
        }
        volume.extend_from_slice(&part[covered..]);
    }
    Some(volume)
}
