//! The levels along a line out of the gas, square to its surface, and how sharply the scanner draws an edge.

use endorama_model::{Field, Volume, quantile};
use glam::Vec3;

use crate::levels::{AIR_HU, TISSUE_HU, WALL_HU};
use crate::voxels::{Voxel, step};

const SAMPLES: usize = 24;
/// The sample at the surface voxel itself.
const START: usize = 6;

/// Levels along a normal. Lengths are in mm from the surface voxel, and directions along the grid's axes.
pub(super) struct Profile {
    pub(super) normal: Vec3,
    step_mm: f32,
    levels: [f32; SAMPLES],
}

impl Profile {
    /// The profile at a voxel of the gas's surface. A `wide` one is the mean of four lines, against noise.
    pub(super) fn at(levels: &Field<i16>, voxel: Voxel, wide: bool) -> Option<Self> {
        let spacing = levels.grid().spacing_mm;
        let mut slope = Vec3::ZERO;
        for by in (0..27).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]) {
            let level = levels[step(voxel, by, levels.grid().size).unwrap_or(voxel)];
            if level == Volume::NO_DATA {
                return None;
            }
            let by = Vec3::from(by.map(|by: isize| by as f32));
            slope += by * f32::from(level).min(TISSUE_HU) / (1.0 + by.length_squared());
        }
        let normal = (slope / spacing).try_normalize()?;
        let step_mm = 0.22 + 0.17 * (normal * spacing).length();
        let (one, other) = normal.any_orthonormal_pair();
        let aside = 0.8 * spacing.min_element();
        let lines = if wide { &[one, -one, other, -other][..] } else { &[Vec3::ZERO] };
        let (centre, last) =
            (Vec3::from(voxel.map(|at| at as f32)), Vec3::from(levels.grid().size.map(|n| n as f32)) - 1.0);
        let mut profile = Self { normal, step_mm, levels: [0.0; SAMPLES] };
        for (index, level) in profile.levels.iter_mut().enumerate() {
            for &line in lines {
                let at = centre + (normal * step_mm * (index as f32 - START as f32) + line * aside) / spacing;
                *level += trilinear(levels, at.clamp(Vec3::ZERO, last)) / lines.len() as f32;
            }
        }
        Some(profile)
    }

    /// Where the profile leaves the gas.
    pub(super) fn surface_mm(&self) -> Option<f32> {
        self.rise_mm(WALL_HU)
    }

    /// Where it first rises through a level, after the darkest sample on the gas's side.
    pub(super) fn rise_mm(&self, level: f32) -> Option<f32> {
        let from = (0..=START + 1).rev().find(|&index| self.levels[index] < level)?;
        let below = (from..SAMPLES - 1).find(|&index| self.levels[index + 1] >= level)?;
        let share = (level - self.levels[below]) / (self.levels[below + 1] - self.levels[below]);
        Some((below as f32 + share - START as f32) * self.step_mm)
    }

    /// The mean level over a short stretch.
    pub(super) fn mean_from(&self, from_mm: f32) -> f32 {
        let first = ((from_mm / self.step_mm + START as f32).round() as usize).min(SAMPLES - 3);
        self.levels[first..first + 3].iter().sum::<f32>() / 3.0
    }
}

#[inline]
fn trilinear(levels: &Field<i16>, at: Vec3) -> f32 {
    let Some((corners, share)) = levels.corners(endorama_model::VoxelPoint(at)) else { return AIR_HU };
    let mix = |from: f32, to: f32, share: f32| from + (to - from) * share;
    let row = |first: usize| mix(corners[first].into(), corners[first + 1].into(), share.x);
    mix(mix(row(0), row(2), share.y), mix(row(4), row(6), share.y), share.z).max(1.2 * AIR_HU)
}

/// Where an edge from gas up to `top_hu` passes a level, in standard deviations of its blur from its middle.
pub(super) fn deviations(level: f32, top_hu: f32) -> f32 {
    // The logistic curve, scaled to match the normal distribution.
    ((level - AIR_HU) / (top_hu - level)).ln() / 1.7
}

/// The standard deviation of the blur along each axis of the grid.
#[derive(Clone, Copy)]
pub(super) struct Blur(Vec3);

impl Blur {
    /// Measured on plain edges from gas to tissue.
    pub(super) fn measure(levels: &Field<i16>, surface: impl Iterator<Item = Voxel>) -> Self {
        const LEVELS: [f32; 2] = [-780.0, -260.0];
        let edge = |voxel: Voxel| {
            let profile = Profile::at(levels, voxel, false)?;
            let width_mm = profile.rise_mm(LEVELS[1])? - profile.rise_mm(LEVELS[0])?;
            let is_plain = (-80.0..120.0).contains(&profile.mean_from(profile.surface_mm()? + 1.5 * width_mm));
            let deviations = deviations(LEVELS[1], TISSUE_HU) - deviations(LEVELS[0], TISSUE_HU);
            is_plain.then_some((profile.normal, width_mm / deviations))
        };
        let edges: Vec<_> = surface.filter_map(edge).collect();
        let along = |axis: usize| {
            let square_on = edges.iter().filter(|(normal, _)| normal[axis].abs() > 0.93).map(|edge| edge.1);
            quantile(square_on, 0.5).unwrap_or(0.35 + 0.45 * levels.grid().spacing_mm[axis])
        };
        Self(Vec3::from([0, 1, 2].map(along)))
    }

    pub(super) fn along(self, normal: Vec3) -> f32 {
        (self.0 * normal).length()
    }
}
