//! Tells the air around the patient, and in the table, from the gas inside.
//!
//! The outside is found among blocks that hold only air, so a rectal tube is too thin to carry it into the colon.
//! It is known by how much of its surface is the scan's border: an organ that a crop cuts has little.

use endorama_model::{Field, Grid, Volume};
use glam::Vec3;

use crate::voxels::{Bits, Body, FACES, Run, Voxel, step, voxels_in};

/// The side of a block. Air passes for the outside only through openings of three blocks.
const BLOCK_MM: f32 = 3.5;
/// Scanners pad the corners beyond their circle with levels that no matter has.
pub(super) const PADDING_HU: i16 = -1500;
/// Outside air has at least this share of its surface on the border.
const BORDER_SHARE: f32 = 0.3;
/// Air is not in the patient if this share of all directions leads outside through no more than a shell.
const EXPOSED_SHARE: f32 = 0.3;
const SHELL_MM: f32 = 6.0;

/// The air around the patient, in blocks.
pub(super) struct Outside {
    block: [usize; 3],
    block_mm: Vec3,
    air: Bits,
    /// Blocks with any gas in them.
    porous: Bits,
}

impl Outside {
    /// Finds the outside air, and takes it and the voxels without data out of `gas`.
    pub(super) fn take_from(gas: &mut Bits, levels: &Field<i16>) -> Self {
        let grid = levels.grid();
        let block = voxels_in(BLOCK_MM, grid);
        let (full, porous) = (gas.blocks(block, true), gas.blocks(block, false));
        let unknown = Bits::of(levels, |level| level <= PADDING_HU);
        let (missing, mut open) = (missing_blocks(levels, block, full.size), full.clone());
        open.remove(&unknown.blocks(block, false));
        let padding = {
            let mut padding = unknown.blocks(block, false);
            padding.remove(&missing);
            padding
        };
        let mut wide = full.shrunk();
        wide.keep(&open);
        let bodies = wide.bodies(1);
        let mut air =
            Bits::from_bodies(full.size, bodies.iter().filter(|body| is_outside(body, &wide, &padding, &missing)));
        for _ in 0..2 {
            air = air.grown();
            air.keep(&open);
        }
        let mut rim = air.grown();
        rim.add(&air.grown().grown().shrunk());
        for run in rim.runs() {
            let span =
                |from: usize, to: usize, axis: usize| from * block[axis]..(to * block[axis]).min(grid.size[axis]);
            let columns = span(run.from, run.to, 0);
            for (j, k) in span(run.k, run.k + 1, 2).flat_map(|k| span(run.j, run.j + 1, 1).map(move |j| (j, k))) {
                gas.fill(Run { from: columns.start, to: columns.end, j, k }, false);
            }
        }
        gas.remove(&unknown);
        Self { block, block_mm: Vec3::from(block.map(|side| side as f32)) * grid.spacing_mm, air, porous }
    }

    /// Whether gas at these voxels lies in the table, in clothes or in a fold of the skin.
    pub(super) fn exposes(&self, voxels: impl Iterator<Item = Voxel>) -> bool {
        let (mut exposed, mut rays) = (0, 0);
        for voxel in voxels {
            let start = [0, 1, 2].map(|axis| voxel[axis] / self.block[axis]);
            for by in (0..27).filter(|&n| n != 13).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]) {
                let step_mm = (Vec3::from(by.map(|by: isize| by as f32)) * self.block_mm).length();
                let mut solid_mm = 0.0;
                let ray = std::iter::successors(Some(start), |&block| step(block, by, self.air.size));
                let mut through_shell = ray.take_while(|&block| {
                    solid_mm += if self.porous.has(block) { 0.0 } else { step_mm };
                    solid_mm <= SHELL_MM
                });
                exposed += usize::from(through_shell.any(|block| self.air.has(block)));
                rays += 1;
            }
        }
        exposed as f32 > EXPOSED_SHARE * rays as f32
    }
}

/// The blocks that reach into a missing slice.
fn missing_blocks(levels: &Field<i16>, block: [usize; 3], size: [usize; 3]) -> Bits {
    let grid: &Grid = levels.grid();
    let is_missing = |k: usize| levels[[grid.size[0] / 2, grid.size[1] / 2, k]] == Volume::NO_DATA;
    let slabs = (0..grid.size[2]).filter(|&k| is_missing(k)).map(|k| k / block[2]);
    Bits::from_runs(size, slabs.flat_map(|k| (0..size[1]).map(move |j| Run { from: 0, to: size[0], j, k })))
}

fn is_outside(body: &Body, air: &Bits, padding: &Bits, missing: &Bits) -> bool {
    let (mut border, mut surface, mut sides) = (0, 0, [false; 6]);
    for block in body.voxels() {
        for (side, by) in FACES.into_iter().enumerate() {
            match step(block, by, air.size) {
                Some(next) if air.has(next) || missing.has(next) => continue,
                Some(next) if !padding.has(next) => {}
                _ => (border, sides[side]) = (border + 1, true),
            }
            surface += 1;
        }
    }
    // A wide, short tube has much of its surface on the border too, but only at its two ends.
    let axes = sides.chunks(2).filter(|pair| pair.contains(&true)).count();
    border as f32 > BORDER_SHARE * surface as f32 && axes >= 2
}
