//! Finds the padding of a CT scan: the voxels beyond the scan circle, which hold a number but were not measured.
//!
//! Most scanners pad with a value that no matter has. Others pad with that of air, and tools that resample a scan pad
//! with air or water. Such plain padding is known by being constant through all slices, from the corners inwards.

use endorama_model::{Field, Volume};
use rayon::prelude::*;

use crate::intensity::{PADDING_HU, scattered};
use crate::voxels::{Bits, Run, Voxel, axial_axis, step};

/// Padding with a value up to this passes for air.
const AIR_UP_TO_HU: i16 = -900;
/// Where plain padding cuts something off, the value steps by this much at its edge, over this area. If it cuts
/// nothing off, it is as good as the air around the patient.
const CUT_STEP_HU: i32 = 500;
const CUT_MM2: f32 = 1000.0;

/// The padding, and the voxels that border on it: any resampling has mixed it into those, as a film of false gas.
/// `blank` slices stand for missing ones, and are no padding.
pub(super) fn find(values: &Field<i16>, blank: &[usize]) -> Bits {
    let is_marked = |voxel: Voxel| values[voxel] <= PADDING_HU;
    let mut runs = runs_from_row_ends(values, blank, is_marked);
    runs.retain(|run| run.voxels().any(|voxel| values[voxel] != Volume::NO_DATA));
    if runs.is_empty() {
        runs = plain_padding(values, blank).unwrap_or_default();
    }
    Bits::from_runs(values.grid().size, runs).grown()
}

/// The runs of padding at both ends of each row. The scanned field is convex, so there is none between them.
fn runs_from_row_ends(values: &Field<i16>, blank: &[usize], is_padding: impl Fn(Voxel) -> bool + Sync) -> Vec<Run> {
    let [nx, ny, nz] = values.grid().size;
    let in_row = |j: usize, k: usize| {
        let first = (0..nx).find(|&i| !is_padding([i, j, k])).unwrap_or(nx);
        let past_last = (first..nx).rfind(|&i| !is_padding([i, j, k])).map_or(nx, |last| last + 1);
        [Run { from: 0, to: first, j, k }, Run { from: past_last, to: nx, j, k }]
    };
    let slices = (0..nz).into_par_iter().filter(|k| !blank.contains(k));
    slices.flat_map_iter(|k| (0..ny).flat_map(move |j| in_row(j, k))).filter(|run| run.len() > 0).collect()
}

/// Padding with the value of the scan's corner, if it cuts something off.
fn plain_padding(values: &Field<i16>, blank: &[usize]) -> Option<Vec<Run>> {
    let (grid, corner) = (values.grid(), *values.values().first()?);
    // Without noise, constant tissue is just tissue.
    if corner == Volume::NO_DATA || (corner > AIR_UP_TO_HU && !is_noisy(values)) {
        return None;
    }
    let axial = axial_axis(grid);
    let constant = ConstantLines::of(values, blank, corner, axial);
    let runs = runs_from_row_ends(values, blank, |voxel| constant.has(voxel));
    let is_cut = |run: &&Run| {
        // One voxel further in, as the first may be mixed with the padding.
        let inner = if run.from == 0 { Some(run.to + 1) } else { run.from.checked_sub(2) };
        let inner = inner.filter(|&i| i < grid.size[0]).map(|i| values[[i, run.j, run.k]]);
        inner
            .is_some_and(|value| value != Volume::NO_DATA && (i32::from(value) - i32::from(corner)).abs() > CUT_STEP_HU)
    };
    let cut_mm2 = runs.iter().filter(is_cut).count() as f32 * grid.spacing_mm.y * grid.spacing_mm.z;
    (cut_mm2 >= CUT_MM2).then_some(runs)
}

/// Whether the scan's gas is noisy: most of its voxels differ from their neighbour.
fn is_noisy(values: &Field<i16>) -> bool {
    let gas: Vec<_> = scattered(values, 5000).filter(|&voxel| values[voxel] <= AIR_UP_TO_HU).collect();
    let is_even =
        |voxel: Voxel| step(voxel, [1, 0, 0], values.grid().size).is_some_and(|next| values[next] == values[voxel]);
    2 * gas.iter().filter(|&&voxel| is_even(voxel)).count() < gas.len()
}

/// The lines of voxels along the patient's long axis that hold one value throughout.
struct ConstantLines {
    axial: usize,
    /// One slice, with a voxel for each line that holds another value somewhere.
    varying: Bits,
}

impl ConstantLines {
    fn of(values: &Field<i16>, blank: &[usize], value: i16, axial: usize) -> Self {
        let size = values.grid().size;
        let mut other = Bits::of(values, |other| other != value && other != Volume::NO_DATA);
        for (j, &k) in blank.iter().flat_map(|k| (0..size[1]).map(move |j| (j, k))) {
            other.fill(Run { from: 0, to: size[0], j, k }, false);
        }
        let line = std::array::from_fn(|axis| if axis == axial { size[axis] } else { 1 });
        Self { axial, varying: other.blocks(line, false) }
    }

    fn has(&self, mut voxel: Voxel) -> bool {
        voxel[self.axial] = 0;
        !self.varying.has(voxel)
    }
}
