//! The imaged wall, as one surface element (surfel) for each lumen voxel that touches it.

use endorama_model::{Field, Lumen, Point, Volume};
use glam::Vec3;
use rayon::prelude::*;

use crate::voxels::{Bits, FACES, Voxel, step};

/// The side of the blocks, in voxels, whose surfels share their nearest nodes.
const BLOCK: usize = 8;

/// The wall beside one voxel of the lumen.
#[derive(Clone, Copy)]
pub(super) struct Surfel {
    voxel: [u32; 3],
    /// The voxel's centre.
    pub(super) position: Point,
    /// The unit normal towards the lumen, or zero in a slit with wall on both sides.
    pub(super) inwards: Vec3,
    pub(super) area_mm2: f32,
}

impl Surfel {
    pub(super) fn voxel(&self) -> Voxel {
        self.voxel.map(|index| index as usize)
    }

    pub(super) fn block(&self) -> [usize; 3] {
        let [i, j, k] = self.voxel();
        [k / BLOCK, j / BLOCK, i / BLOCK]
    }
}

pub(super) fn area_mm2(surfels: &[Surfel]) -> f32 {
    surfels.iter().fold(0.0, |sum, surfel| sum + f64::from(surfel.area_mm2)) as f32
}

/// All surfels, block after block. Where the scan's data ends there is no wall.
pub(super) fn surfels(lumen: &Lumen) -> Vec<Surfel> {
    let mut rim = Bits::of(&lumen.mask, |inside| inside != 0);
    rim.remove(&rim.shrunk());
    let mut surfels: Vec<_> = rim.par_voxels().filter_map(|voxel| surfel_at(lumen, voxel)).collect();
    surfels.par_sort_by_key(Surfel::block);
    surfels
}

fn surfel_at(lumen: &Lumen, voxel: Voxel) -> Option<Surfel> {
    let grid = lumen.mask.grid();
    let normal = (slope(&lumen.mask, voxel) / grid.spacing_mm).normalize_or_zero();
    let mut area_mm2 = 0.0;
    for (face, by) in FACES.into_iter().enumerate() {
        let Some(beside) = step(voxel, by, grid.size).filter(|&beside| lumen.mask[beside] == 0) else { continue };
        if lumen.cleansed.values().get(grid.offset(beside)).is_some_and(|&value| value != Volume::NO_DATA) {
            // Each exposed face, projected on the wall's plane: summed over a staircase, that is the plane's area.
            let slant = if normal == Vec3::ZERO { 1.0 } else { normal[face / 2].abs().max(0.05) };
            area_mm2 += slant * grid.voxel_mm3() / grid.spacing_mm[face / 2];
        }
    }
    let (position, inwards) = (grid.to_patient(voxel), grid.axes * normal);
    (area_mm2 > 0.0).then(|| Surfel { voxel: voxel.map(|index| index as u32), position, inwards, area_mm2 })
}

/// Sobel's gradient of the mask, in voxels.
fn slope(mask: &Field<u8>, voxel: Voxel) -> Vec3 {
    const WEIGHT: [i32; 3] = [1, 2, 1];
    let size = mask.grid().size;
    let [is, js, ks] =
        [0, 1, 2].map(|axis| [voxel[axis].saturating_sub(1), voxel[axis], (voxel[axis] + 1).min(size[axis] - 1)]);
    let mut slope = [0; 3];
    for (z, k) in ks.into_iter().enumerate() {
        for (y, j) in js.into_iter().enumerate() {
            let [left, middle, right] = is.map(|i| i32::from(mask[[i, j, k]] != 0));
            slope[0] += WEIGHT[y] * WEIGHT[z] * (right - left);
            slope[1] += (y as i32 - 1) * WEIGHT[z] * (left + 2 * middle + right);
            slope[2] += (z as i32 - 1) * WEIGHT[y] * (left + 2 * middle + right);
        }
    }
    Vec3::from(slope.map(|part| part as f32))
}
