//! Finds the body frame: from the skeleton and the skin, or from the colon itself where those do not show.
//!
//! The spine is the column in which most slices hold bone. The iliac crest is the height at which the bone beside it
//! stops. Both are read off a coarse lattice, so the cost does not depend on the voxels.

use endorama_model::{Grid, Point, Volume, quantile};
use glam::{Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::frame::{BodyFrame, Hypothesis};

/// The lattice's step, and its most points along an axis.
const STEP_MM: f32 = 5.0;
const MOST_STEPS: usize = 400;
/// In CT anything denser than the first is body, and than the second bone. Elsewhere body is brighter than this
/// fraction of the mean.
const BODY_HU: f32 = -400.0;
const BONE_HU: f32 = 200.0;
const BODY_FRACTION: f32 = 0.5;
/// The radius of a vertebra with its arch; and the distance from the midline beyond which bone is pelvis or rib.
const VERTEBRA_MM: f32 = 40.0;
const LATERAL_MM: f32 = 55.0;
/// The height of the hip bone that is looked for, and of the waist above it, which has no bone at its sides.
const PELVIS_MM: f32 = 120.0;
const WAIST_MM: f32 = 30.0;
/// A pelvis has at least this much more bone in each slice than the waist has.
const PELVIS_BONE_MM2: f32 = 250.0;
/// An average adult's half width at the skin, and distance from the middle of the lumbar vertebrae to the front.
const HALF_WIDTH_MM: f32 = 170.0;
const FRONT_MM: f32 = 160.0;
/// Fat under the skin moves no organ, so the frame grows by only this power of the skin's size, within these limits.
const WIDTH_POWER: f32 = 0.4;
const DEPTH_POWER: f32 = 0.7;
const SIZES: [f32; 2] = [0.75, 1.35];
/// Where the colon's extremes usually lie in the body frame: its back and front, its lowest and highest point.
const COLON_FRONT_MM: [f32; 2] = [-25.0, 125.0];
const COLON_UP_MM: [f32; 2] = [-170.0, 210.0];
/// No adult is narrower.
const ABDOMEN_MM: f32 = 200.0;
/// Heights that differ by less are one hypothesis.
const SAME_HEIGHT_MM: f32 = 50.0;

/// The points of the lattice that lie in the patient.
struct Body {
    /// All of them, and those in bone.
    points: Vec<Vec3>,
    bone: Vec<Vec3>,
    /// The heights of the lattice at which the scan shows the patient.
    heights_mm: Vec<f32>,
}

/// The frames that may be a patient's.
pub(crate) struct Frames {
    /// None if the scan holds no body.
    pub(crate) hypotheses: Vec<Hypothesis>,
    /// Whether the body is wide enough to be an abdomen, rather than a specimen or a test object.
    pub(crate) is_abdomen: bool,
}

impl Frames {
    /// `is_lumen` tells tagged fluid from bone. `colon` are points in lumen that is wide enough to be colon.
    pub(crate) fn new(volume: &Volume, is_ct: bool, is_lumen: impl Fn(Point) -> bool + Sync, colon: &[Point]) -> Self {
        let body = Body::new(volume, is_ct, is_lumen);
        let frames = body.skeleton_frame().map_or_else(|| body.colon_frames(colon), |frame| vec![frame]);
        let [low, high] =
            body.points.iter().fold([Vec3::MAX, Vec3::MIN], |[low, high], &at| [low.min(at), high.max(at)]);
        let is_abdomen = !frames.is_empty() && (high - low).xy().max_element() >= ABDOMEN_MM;
        Self { hypotheses: frames.into_iter().flat_map(Hypothesis::both_ways).collect(), is_abdomen }
    }
}

impl Body {
    fn new(volume: &Volume, is_ct: bool, is_lumen: impl Fn(Point) -> bool + Sync) -> Self {
        let (low, [nx, ny, nz]) = lattice(volume.grid());
        let point =
            |place: usize| low + STEP_MM * Vec3::from([place % nx, place / nx % ny, place / nx / ny].map(|n| n as f32));
        let value = |place: usize| volume.value(volume.grid().offset(volume.grid().nearest(Point(point(place)))?));
        let values: Vec<_> = (0..nx * ny * nz).into_par_iter().map(value).collect();
        let mean = || {
            values.iter().flatten().map(|&value| f64::from(value)).sum::<f64>() / values.iter().flatten().count() as f64
        };
        let least = if is_ct { BODY_HU } else { BODY_FRACTION * mean() as f32 };
        let is_solid = |place: usize| values.get(place).copied().flatten().is_some_and(|value| value > least);
        // The table and the clothes are thinner than two steps.
        let is_body = |&place: &usize| {
            [place, place + 1, place + nx, place.wrapping_sub(1), place.wrapping_sub(nx)].into_iter().all(is_solid)
        };
        let places: Vec<_> = (0..values.len()).filter(is_body).collect();
        let is_bone = |&place: &usize| is_ct && values[place] > Some(BONE_HU) && !is_lumen(Point(point(place)));
        let points: Vec<_> = places.iter().copied().map(point).collect();
        let mut heights_mm: Vec<_> = points.iter().map(|point| point.z).collect();
        heights_mm.dedup();
        Self { points, bone: places.into_iter().filter(is_bone).map(point).collect(), heights_mm }
    }

    fn skeleton_frame(&self) -> Option<BodyFrame> {
        let column = self.spine_column()?;
        // A file may say supine of a patient who lay prone or on a side, so the spine says which way is the back.
        let forward = mean(self.points.iter().map(|point| point.xy()))? - column;
        let front = if forward.x.abs() > 2.0 * forward.y.abs() {
            Vec2::X * forward.x.signum()
        } else {
            Vec2::Y * forward.y.signum()
        };
        let crest_mm = self.iliac_crest_mm(|bone| (bone - column).dot(front.perp()).abs() > LATERAL_MM)?;
        let is_lumbar = |point: &&Vec3| (0.0..PELVIS_MM).contains(&(point.z - crest_mm));
        let lumbar_bone = self.bone.iter().filter(is_lumbar).map(|bone| bone.xy());
        let spine = mean(lumbar_bone.filter(|bone| bone.distance(column) < VERTEBRA_MM))?;
        let reach_mm = |way: Vec2| {
            quantile(self.points.iter().filter(is_lumbar).map(|point| (point.xy() - spine).dot(way)), 0.995)
        };
        let half_width_mm = 0.5 * (reach_mm(front.perp())? + reach_mm(-front.perp())?);
        let size = [
            (half_width_mm.max(0.0) / HALF_WIDTH_MM).powf(WIDTH_POWER),
            (reach_mm(front)?.max(0.0) / FRONT_MM).powf(DEPTH_POWER),
        ];
        Some(BodyFrame::new(
            Point(spine.extend(crest_mm)),
            front.extend(0.0),
            size.map(|size| size.clamp(SIZES[0], SIZES[1])),
        ))
    }

    /// The place across the body around which bone is present at the most heights.
    fn spine_column(&self) -> Option<Vec2> {
        let presence = |centre: Vec2| -> f32 {
            let near =
                |slice: &[Vec3]| slice.iter().filter(|bone| bone.xy().distance(centre) < 0.6 * VERTEBRA_MM).count();
            // The root counts a slice with a little bone nearly as much as one through a hip.
            self.bone.chunk_by(|a, b| a.z == b.z).map(|slice| (near(slice) as f32).powf(0.25)).sum()
        };
        let candidates: Vec<_> = self.bone.iter().step_by(self.bone.len() / 300 + 1).map(|bone| bone.xy()).collect();
        let scored: Vec<_> = candidates.into_par_iter().map(|centre| (centre, presence(centre))).collect();
        scored.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }

    /// The height with the most lateral bone below it and the least just above.
    fn iliac_crest_mm(&self, is_lateral: impl Fn(Vec2) -> bool) -> Option<f32> {
        let lateral: Vec<_> = self.bone.iter().filter(|bone| is_lateral(bone.xy())).map(|bone| bone.z).collect();
        let bone_mm2 = |from_mm: f32, to_mm: f32| {
            let count = |heights_mm: &[f32]| {
                (heights_mm.partition_point(|&z| z < to_mm) - heights_mm.partition_point(|&z| z < from_mm)) as f32
            };
            let slices = count(&self.heights_mm);
            (slices * STEP_MM >= 0.5 * (to_mm - from_mm)).then(|| count(&lateral) * STEP_MM * STEP_MM / slices)
        };
        let step_mm2 = |z: f32| Some((z, bone_mm2(z - PELVIS_MM, z)? - 2.0 * bone_mm2(z, z + WAIST_MM)?));
        let (crest_mm, step_mm2) =
            self.heights_mm.iter().filter_map(|&z| step_mm2(z)).max_by(|a, b| a.1.total_cmp(&b.1))?;
        (step_mm2 > PELVIS_BONE_MM2).then_some(crest_mm)
    }

    /// Frames from the colon's own extent. If it is short, either its top or its bottom is missing, so there are two.
    fn colon_frames(&self, colon: &[Point]) -> Vec<BodyFrame> {
        let Some(middle) = mean(self.points.iter().map(|point| point.xy())) else { return Vec::new() };
        let heights_mm = colon.iter().map(|point| point.0.z);
        let Some((lowest_mm, highest_mm)) = heights_mm.clone().reduce(f32::min).zip(heights_mm.reduce(f32::max)) else {
            return Vec::new();
        };
        let spine = middle + Vec2::Y * 0.5 * (COLON_FRONT_MM[0] + COLON_FRONT_MM[1]);
        let [from_below_mm, from_above_mm] = [lowest_mm - COLON_UP_MM[0], highest_mm - COLON_UP_MM[1]];
        let crests_mm =
            [Some(from_below_mm), (from_below_mm - from_above_mm > SAME_HEIGHT_MM).then_some(from_above_mm)];
        crests_mm.into_iter().flatten().map(|z| BodyFrame::new(Point(spine.extend(z)), Vec3::NEG_Y, [1.0; 2])).collect()
    }
}

/// The first point and the size of a lattice along the patient's axes that covers a grid.
fn lattice(grid: &Grid) -> (Vec3, [usize; 3]) {
    let corner = |n: usize| grid.to_patient([0, 1, 2].map(|axis| (n >> axis & 1) * (grid.size[axis] - 1))).0;
    let [low, high] = (0..8).map(corner).fold([Vec3::MAX, Vec3::MIN], |[low, high], at| [low.min(at), high.max(at)]);
    (low, ((high - low) / STEP_MM).to_array().map(|steps| (steps as usize).min(MOST_STEPS) + 1))
}

fn mean(points: impl Iterator<Item = Vec2>) -> Option<Vec2> {
    let (sum, count) =
        points.fold((glam::DVec2::ZERO, 0.0), |(sum, count), point| (sum + point.as_dvec2(), count + 1.0));
    (count > 0.0).then(|| (sum / count).as_vec2())
}
