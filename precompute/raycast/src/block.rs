//! Empty-space skipping: which blocks of the volume may hold wall, by their least and greatest value, and the
//! boundary cells of one such block.

use endorama_model::Volume;
use glam::{IVec3, Vec3, Vec4};
use rayon::prelude::*;

use crate::cell::{Cell, wall_bounds};
use crate::children::SIDE;
use crate::normals::Samples;
use crate::surface::{CORNERS, Surface};

/// Cells along each axis of a block. Block 0 starts at cell −1.
pub(crate) const BLOCK: i32 = SIDE * SIDE;

/// For each block, whether the lumen's side meets tissue or missing data in it.
pub(crate) struct Blocks {
    pub(crate) count: IVec3,
    mixed: Vec<bool>,
}

impl Blocks {
    pub(crate) fn survey(surface: Surface) -> Self {
        if !surface.grid().is_sound() {
            return Self { count: IVec3::ZERO, mixed: Vec::new() };
        }
        let count = (surface.last() + 1) / BLOCK + 1;
        let rows = (0..count.y * count.z).into_par_iter();
        let mixed = rows.flat_map_iter(|row| survey_row(surface, count.x, row % count.y, row / count.y)).collect();
        Self { count, mixed }
    }

    pub(crate) fn may_hold_wall(&self, block: IVec3) -> bool {
        self.mixed[(block.x + self.count.x * (block.y + self.count.y * block.z)) as usize]
    }
}

/// One row of blocks, from the range of the stored values in each column of voxels.
fn survey_row(surface: Surface, blocks: i32, block_y: i32, block_z: i32) -> impl Iterator<Item = bool> {
    let voxels =
        |block: i32, last: i32| (block * BLOCK - 1).max(0) as usize..=(block * BLOCK + BLOCK - 1).min(last) as usize;
    let (last, width) = (surface.last(), surface.grid().size[0]);
    let (mut lowest, mut highest) = (vec![i16::MAX; width], vec![i16::MIN; width]);
    for k in voxels(block_z, last.z) {
        for j in voxels(block_y, last.y) {
            let row = &surface.stored.values()[surface.grid().offset([0, j, k])..][..width];
            for ((low, high), &stored) in lowest.iter_mut().zip(&mut highest).zip(row) {
                (*low, *high) = (stored.min(*low), stored.max(*high));
            }
        }
    }
    (0..blocks).map(move |block_x| {
        let low = lowest[voxels(block_x, last.x)].iter().copied().fold(i16::MAX, i16::min);
        let high = highest[voxels(block_x, last.x)].iter().copied().fold(i16::MIN, i16::max);
        let is_open = |stored| surface.isovalue.level_set(stored) < 0.0;
        if low == Volume::NO_DATA { high != Volume::NO_DATA } else { is_open(low) != is_open(high) }
    })
}

/// A bit for each cell up to `last` that can stop a ray: some of its corners are open, and some are not.
#[inline(always)]
pub(crate) fn boundary_cells(samples: &Samples, last: IVec3) -> [[u32; BLOCK as usize]; BLOCK as usize] {
    const VOXELS: usize = BLOCK as usize + 1;
    let mut open = [[0u32; VOXELS]; VOXELS];
    for (k, plane) in (0..).zip(&mut open) {
        for (j, bits) in (0..).zip(plane) {
            for (i, &level_set) in samples.level_set[samples.offset(IVec3::new(0, j, k))..][..VOXELS].iter().enumerate()
            {
                *bits |= u32::from(level_set < 0.0) << i;
            }
        }
    }
    let [last_i, last_j, last_k] = last.min(IVec3::splat(BLOCK - 1)).to_array().map(|index| index as usize);
    let mut cells = [[0; BLOCK as usize]; BLOCK as usize];
    for k in 0..=last_k {
        for j in 0..=last_j {
            let [a, b, c, d] = [open[k][j], open[k][j + 1], open[k + 1][j], open[k + 1][j + 1]];
            let (any, all) = (a | b | c | d, a & b & c & d);
            cells[k][j] = (any | any >> 1) & !(all & all >> 1) & ((2 << last_i) - 1);
        }
    }
    cells
}

/// One cell of a block, with the box around what it holds.
#[inline(always)]
pub(crate) fn pack(samples: &Samples, cell: IVec3) -> (Cell, (Vec3, Vec3)) {
    let (mut level_set, mut corners) = ([0.0; 8], [Vec4::ZERO; 8]);
    for (index, corner) in CORNERS.into_iter().enumerate() {
        level_set[index] = samples.level_set[samples.offset(cell + corner)];
        corners[index] = Vec4::from((level_set[index], samples.gradient(cell + corner)));
    }
    if level_set.iter().sum::<f32>().is_nan() {
        (Cell::VOID, (Vec3::ZERO, Vec3::ONE))
    } else {
        (Cell::new(corners), wall_bounds(level_set))
    }
}
