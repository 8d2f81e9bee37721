//! Tells the air around the patient, and in the table, from the gas inside.
//!
//! The outside is found among blocks that hold only air, so a rectal tube is too thin to carry it into the colon.
//! It is known by how much of its surface is the scan's border: an organ that a crop cuts has little.

use std::ops::Range;

use endorama_model::{Field, Volume};
use glam::Vec3;

use super::padding;
use crate::intensity::{PADDING_HU, neighbour_steps};
use crate::voxels::{Bits, Component, FACES, Run, Voxel, step, voxels_in};

/// The side of a block. Air passes for the outside only through openings of three blocks.
const BLOCK_MM: f32 = 3.5;
/// Outside air has at least this fraction of its surface on the border.
const BORDER_FRACTION: f32 = 0.3;
/// Air is not in the patient if this fraction of all directions leads outside through no more than a shell.
const EXPOSED_FRACTION: f32 = 0.3;
const SHELL_MM: f32 = 6.0;

/// The air around the patient, in blocks.
pub(crate) struct Outside {
    block: [usize; 3],
    block_mm: Vec3,
    air: Bits,
    /// Blocks with any gas in them.
    porous: Bits,
    /// The slices that stand for missing ones in a format that cannot mark them.
    pub(crate) blank: Vec<usize>,
    /// The voxels beyond the scan circle.
    pub(super) padding: Bits,
    /// The blocks of air that lead along the border to a corner of the scan, as air around a closely cropped body does.
    border: Bits,
}

impl Outside {
    /// Finds the outside air, and takes it and the voxels without data out of `gas`.
    pub(super) fn take_from(gas: &mut Bits, values: &Field<i16>, is_ct: bool) -> Self {
        let grid = values.grid();
        let block = voxels_in(BLOCK_MM, grid);

        let no_matter = if is_ct { PADDING_HU } else { Volume::NO_DATA };
        let (mut unknown, blank) = (Bits::of(values, |value| value <= no_matter), blank_slices(values));
        for (j, &k) in blank.iter().flat_map(|k| (0..grid.size[1]).map(move |j| (j, k))) {
            for bits in [&mut unknown, &mut *gas] {
                bits.fill(Run { from: 0, to: grid.size[0], j, k }, true);
            }
        }
        let padding = if is_ct { padding::find(values, &blank) } else { Bits::empty(grid.size) };
        unknown.add(&padding);
        gas.add(&padding);
        // What was not scanned shields nothing, so it counts as gas until the end.
        let (full, porous) = (gas.blocks(block, true), gas.blocks(block, false));
        let (missing, mut open) = (missing_blocks(values, &blank, block, full.size), full.clone());
        let border = border_air(gas, block, &porous);
        let mut padded = unknown.blocks(block, false);
        open.remove(&padded);
        padded.remove(&missing);
        let mut wide = full.shrunk();
        wide.keep(&open);
        let components = wide.components(1);
        let mut air = Bits::from_components(
            full.size,
            components.iter().filter(|component| is_outside(component, &wide, &padded, &missing)),
        );
        for _ in 0..2 {
            air = air.grown();
            air.keep(&open);
        }
        remove_with_rim(gas, &air, block);
        gas.remove(&unknown);
        Self {
            block,
            block_mm: Vec3::from(block.map(|side| side as f32)) * grid.spacing_mm,
            air,
            border,
            porous,
            blank,
            padding,
        }
    }

    /// Whether a connected component of gas lies in the table, in clothes or in a fold of the skin.
    pub(super) fn exposes(&self, component: &Component) -> bool {
        let fractions: Vec<_> = component.samples(24).map(|voxel| self.exposure(voxel, true)).collect();
        fractions.iter().sum::<f32>() > EXPOSED_FRACTION * fractions.len() as f32
    }

    /// The same for one place in a component, which a tube may join to the outside.
    pub(crate) fn is_near(&self, voxel: Voxel) -> bool {
        self.exposure(voxel, false) > EXPOSED_FRACTION
    }

    /// The fraction of directions that lead through no more than a shell to the outside air, or to any air `at_border`.
    fn exposure(&self, voxel: Voxel, at_border: bool) -> f32 {
        let start = [0, 1, 2].map(|axis| voxel[axis] / self.block[axis]);
        neighbour_steps().filter(|&by| self.leads_out(start, by, at_border)).count() as f32 / 26.0
    }

    /// Whether a straight walk from a block reaches the outside before it has crossed more than a shell.
    fn leads_out(&self, mut block: Voxel, by: [isize; 3], at_border: bool) -> bool {
        let step_mm = (Vec3::from(by.map(|by| by as f32)) * self.block_mm).length();
        let mut solid_mm = 0.0;
        while solid_mm <= SHELL_MM && !self.air.has(block) {
            solid_mm += if self.porous.has(block) { 0.0 } else { step_mm };
            let Some(next) = step(block, by, self.air.size) else { return at_border && self.border.has(block) };
            block = next;
        }
        solid_mm <= SHELL_MM
    }
}

/// Takes the voxels of some blocks of air out of the gas, and those of the blocks that line the skin beside them.
fn remove_with_rim(gas: &mut Bits, air: &Bits, block: [usize; 3]) {
    let size = gas.size;
    let voxels =
        |blocks: Range<usize>, axis: usize| blocks.start * block[axis]..(blocks.end * block[axis]).min(size[axis]);
    let mut rim = air.grown();
    rim.add(&air.grown().grown().shrunk());
    for run in rim.runs() {
        let columns = voxels(run.from..run.to, 0);
        for k in voxels(run.k..run.k + 1, 2) {
            for j in voxels(run.j..run.j + 1, 1) {
                gas.fill(Run { from: columns.start, to: columns.end, j, k }, false);
            }
        }
    }
}

/// The slices within the scan that are all air, or all 0 where its corners are air.
fn blank_slices(values: &Field<i16>) -> Vec<usize> {
    let [nx, ny, nz] = values.grid().size;
    let slice = |k: usize| &values.values()[k * nx * ny..][..nx * ny];
    let is_even = |k: &usize| slice(*k).iter().all(|&value| value == slice(*k)[0]);
    let (Some(first), Some(last)) = ((0..nz).find(|k| !is_even(k)), (0..nz).rfind(|k| !is_even(k))) else {
        return Vec::new();
    };
    let is_air = |value: i16| value != Volume::NO_DATA && value <= -900;
    let is_filler = |value: i16| is_air(value) || (value == 0 && is_air(slice(first)[0]));
    (first..last).filter(|&k| is_filler(slice(k)[0])).filter(is_even).collect()
}

/// The blocks that reach into a missing slice.
fn missing_blocks(values: &Field<i16>, blank: &[usize], block: [usize; 3], size: [usize; 3]) -> Bits {
    let grid = values.grid();
    let is_missing =
        |k: usize| values[[grid.size[0] / 2, grid.size[1] / 2, k]] == Volume::NO_DATA || blank.contains(&k);
    let slabs = (0..grid.size[2]).filter(|&k| is_missing(k)).map(|k| k / block[2]);
    Bits::from_runs(size, slabs.flat_map(|k| (0..size[1]).map(move |j| Run { from: 0, to: size[0], j, k })))
}

/// Whether enough of a component of air blocks borders on the edge of the scan, or on its padding.
fn is_outside(component: &Component, air: &Bits, padding: &Bits, missing: &Bits) -> bool {
    let (mut border, mut surface, mut sides) = (0, 0, [false; 6]);
    for block in component.voxels() {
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
    border as f32 > BORDER_FRACTION * surface as f32 && axes >= 2
}

/// The blocks with gas on the grid's border that are joined, within the border, to one of its twelve edges.
fn border_air(gas: &Bits, side: [usize; 3], porous: &Bits) -> Bits {
    let size = porous.size;
    let sides = |block: Voxel| (0..3).filter(|&axis| block[axis] == 0 || block[axis] + 1 == size[axis]).count();
    let outermost = |block: Voxel, axis: usize| match block[axis] {
        0 => 0,
        at if at + 1 == size[axis] => gas.size[axis] - 1,
        at => at * side[axis] + side[axis] / 2,
    };
    let is_air = |&block: &Voxel| sides(block) > 0 && gas.has([0, 1, 2].map(|axis| outermost(block, axis)));
    let mut border = Bits::empty(size);
    porous.runs().flat_map(Run::voxels).filter(is_air).for_each(|block| _ = border.insert(block));
    let components = border.components(1);
    Bits::from_components(size, components.iter().filter(|component| component.voxels().any(|block| sides(block) > 1)))
}
