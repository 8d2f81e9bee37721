//! Finds the bodies of metal that are large enough to streak a scan.

use endorama_model::Field;

use crate::intensity::WALL_HU;
use crate::voxels::{Bits, Component, axial_axis, step, voxels_in};

/// Metal saturates a scale that ends near 3000 HU. Cortical bone stays below 2000 HU, and so does nearly all tagging.
pub(super) const METAL_HU: i16 = 2500;
/// Clips, the marker of a rectal tube and barium in a diverticulum are smaller. A femoral head alone has 6 ml or more.
const LEAST_ML: f32 = 2.0;
/// Under an air–fluid level, the gas lies within this distance of the saturated voxels.
const LEVEL_MM: f32 = 3.0;
/// A body with gas against this fraction of its front or back is a pool of barium.
const POOL_FRACTION: f32 = 0.5;

/// The sizeable bodies of metal in a CT scan.
#[derive(Default)]
pub(crate) struct Implants {
    pub(super) bodies: Vec<Component>,
    /// The axis of the grid that crosses the scanner's slices. Streaks stay within a slice.
    pub(crate) axial: usize,
    /// Whether each slice along that axis holds any.
    in_slice: Vec<bool>,
}

impl Implants {
    pub(crate) fn find(values: &Field<i16>) -> Self {
        let (grid, metal) = (values.grid(), Bits::of(values, |value| value >= METAL_HU));
        let mut bodies = metal.components((LEAST_ML * 1000.0 / grid.voxel_mm3()) as usize);
        bodies.retain(|body| !is_pool(body, &metal, values));
        let axial = axial_axis(grid);
        let mut in_slice = vec![false; grid.size[axial]];
        bodies.iter().flat_map(Component::voxels).for_each(|voxel| in_slice[voxel[axial]] = true);
        Self { bodies, axial, in_slice }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.bodies.is_empty()
    }

    /// Whether a slice along [`Self::axial`] cuts through metal.
    pub(crate) fn lie_in(&self, slice: usize) -> bool {
        self.in_slice.get(slice) == Some(&true)
    }
}

/// Whether a dense body lies under gas, in a patient who lies supine or prone.
fn is_pool(body: &Component, metal: &Bits, values: &Field<i16>) -> bool {
    let grid = values.grid();
    let vertical = (grid.axes.transpose() * glam::Vec3::Y).abs().max_position();
    let reach = voxels_in(LEVEL_MM, grid)[vertical].max(2) as isize;
    [-1, 1].into_iter().any(|way: isize| {
        let beyond = |voxel, steps: isize| {
            step(voxel, std::array::from_fn(|axis| if axis == vertical { way * steps } else { 0 }), grid.size)
        };
        let face: Vec<_> =
            body.voxels().filter(|&voxel| beyond(voxel, 1).is_some_and(|next| !metal.has(next))).collect();
        let meets_gas = |&&voxel: &&_| {
            (1..=reach).filter_map(|steps| beyond(voxel, steps)).any(|next| f32::from(values[next]) < WALL_HU)
        };
        face.iter().filter(meets_gas).count() as f32 > POOL_FRACTION * face.len() as f32
    })
}
