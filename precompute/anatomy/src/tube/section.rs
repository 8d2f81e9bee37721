//! A cross-section of the tube, and the rays that run in it from the path to the wall.

use std::f32::consts::TAU;

use endorama_model::Point;
use glam::{Vec2, Vec3};

use super::probe::Probe;
use super::pull::Pull;
use super::stretch::{Station, Stretch};

/// The section's bend is known on this many spokes and rings.
const SPOKES: usize = 16;
const RINGS: usize = 8;
/// The distance between rings, over the radius.
const RING_RADII: f32 = 0.35;
/// The most that a ray runs along the path for each millimetre outwards.
const STEEPEST: f32 = 1.2;
/// A ray looks for the wall at steps of this many voxels.
const STEP_VOXELS: f32 = 0.6;

/// A curved cross-section: the points that belong to one distance along the path.
pub(crate) struct Section {
    pub(crate) station: Station,
    /// How far ahead of the plane section it lies.
    bend_mm: [[f32; RINGS]; SPOKES],
    /// The cosine and sine of the angle by which its rays lean ahead.
    lean: Vec2,
}

impl Section {
    pub(crate) fn new(stretch: &Stretch, distance_mm: f32) -> Self {
        let (station, pull) = (stretch.at(distance_mm), Pull::new(stretch, distance_mm));
        let ring_mm = RING_RADII * station.radius_mm;
        let bend_mm = std::array::from_fn(|spoke| {
            let (outwards, mut bend_mm) = (outwards(&station, spoke as f32 * TAU / SPOKES as f32), [0.0; RINGS]);
            for ring in 1..RINGS {
                // One of Newton's steps from the ring before is enough.
                let start = station.pose.eye + outwards * (ring as f32 * ring_mm) + pull.ahead * bend_mm[ring - 1];
                let (pull_mm, slope) = pull.on(start);
                let most_mm = STEEPEST * ring_mm;
                bend_mm[ring] = bend_mm[ring - 1] - (pull_mm / slope.max(0.1)).min(most_mm).max(-most_mm);
            }
            bend_mm
        });
        Self { station, bend_mm, lean: Vec2::X }
    }

    /// The cone that fans out from this section by an angle ahead, to reach the wall past the end of a stretch.
    pub(crate) fn leaning(self, angle_rad: f32) -> Self {
        Self { lean: Vec2::from_angle(angle_rad), ..self }
    }

    /// The ray at an angle from the path's right towards its up.
    pub(crate) fn ray(&self, angle_rad: f32) -> Ray<'_> {
        let place = (angle_rad / TAU).rem_euclid(1.0) * SPOKES as f32;
        let [from, to] = [0, 1].map(|next| &self.bend_mm[(place as usize + next) % SPOKES]);
        let bend_mm = std::array::from_fn(|ring| (from[ring] + (to[ring] - from[ring]) * place.fract()) * self.lean.x);
        let ahead = self.station.pose.ahead();
        let outwards = outwards(&self.station, angle_rad) * self.lean.x + ahead * self.lean.y;
        Ray { station: &self.station, outwards, ahead, bend_mm }
    }

    /// Rays evenly spread around the path, the first to its right.
    pub(crate) fn rays(&self, count: usize) -> impl Iterator<Item = Ray<'_>> {
        (0..count).map(move |place| self.ray(place as f32 * TAU / count as f32))
    }
}

fn outwards(station: &Station, angle_rad: f32) -> Vec3 {
    station.pose.rotation * Vec2::from_angle(angle_rad).extend(0.0)
}

/// A curve in a cross-section, from the path outwards.
pub(crate) struct Ray<'a> {
    station: &'a Station,
    pub(crate) outwards: Vec3,
    ahead: Vec3,
    bend_mm: [f32; RINGS],
}

impl Ray<'_> {
    #[inline]
    pub(crate) fn point(&self, out_mm: f32) -> Point {
        let place = (out_mm / (RING_RADII * self.station.radius_mm)).min((RINGS - 1) as f32);
        let ring = (place as usize).min(RINGS - 2);
        let bend_mm = self.bend_mm[ring] + (self.bend_mm[ring + 1] - self.bend_mm[ring]) * (place - ring as f32);
        self.station.pose.eye + self.outwards * out_mm + self.ahead * bend_mm
    }

    /// How far out the wall is, or `None` if the ray leaves the data or the neighbourhood first.
    pub(crate) fn wall_mm(&self, probe: &Probe) -> Option<f32> {
        let step_mm = (STEP_VOXELS * probe.lumen.cleansed.grid().spacing_mm.min_element()).max(0.05);
        let level_set = |out_mm: f32| probe.level_set_at(self.point(out_mm));
        let mut out_mm = (0.8 * self.station.room_mm - 2.0).max(0.0);
        let mut before = level_set(out_mm)?.min(-1e-6);
        while out_mm < 4.0 * self.station.radius_mm + 20.0 {
            let here = level_set(out_mm + step_mm)?;
            if here >= 0.0 {
                return Some(out_mm + step_mm * before / (before - here));
            }
            (out_mm, before) = (out_mm + step_mm, here);
        }
        None
    }
}
