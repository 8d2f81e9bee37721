//! A volume from its slices' values, in as little memory as those values allow.

use endorama_model::{Field, Grid, Modality, Volume};

use super::layout::Layout;
use crate::error::{Fault, Result};
use crate::memory;

/// What a thread takes for each pixel of the slice that it decodes, with the hungriest codec.
const DECODING_BYTES: u64 = 16;

/// The room for one slice.
pub(crate) enum Slice<'a> {
    Integers(&'a mut [i16]),
    Floats(&'a mut [f32]),
}

/// Whether values went into their room unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Exact,
    NeedsFloats,
}

impl Slice<'_> {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Integers(stored) => stored.len(),
            Self::Floats(values) => values.len(),
        }
    }

    pub(crate) fn store(&mut self, values: &[f32]) -> Fit {
        /// Adding 1.5 × 2²³ leaves a small number, rounded, in the low bits. Unlike `as`, this vectorises.
        const ROUNDER: f32 = 12_582_912.0;
        let mut exact = true;
        match self {
            Self::Integers(stored) => {
                for (integer, &value) in stored.iter_mut().zip(values) {
                    *integer = (value + ROUNDER).to_bits() as i16;
                    exact &= (f32::from(*integer) == value) & (*integer != Volume::NO_DATA);
                }
            }
            Self::Floats(room) => room.iter_mut().zip(values).for_each(|(room, &value)| *room = value),
        }
        if exact { Fit::Exact } else { Fit::NeedsFloats }
    }
}

impl Layout {
    /// The volume whose slices `fill` stores, in their order. `fill` is asked again, with room for floats,
    /// if 16-bit integers do not hold the values. Resampling keeps the range `padding` out of other voxels.
    pub(crate) fn assemble(
        &self,
        path: &std::path::Path,
        modality: Option<Modality>,
        padding: Option<[f32; 2]>,
        fill: impl Fn(Vec<Slice>) -> Result<Fit>,
    ) -> Result<Volume> {
        tracing::debug!(size = ?self.grid.size, resampled = self.slots.is_none(), "reading the voxels");
        let at_path = |fault: Fault| fault.at(path);
        let mut stored = self.room::<i16>(2).map_err(at_path)?;
        let stack = if fill(self.slices(&mut stored, Slice::Integers))? == Fit::Exact {
            let stored = self.with_holes(stored, Volume::NO_DATA).map_err(at_path)?;
            let modality = modality.unwrap_or_else(|| infer_modality(stored.values()));
            Volume::new(stored, modality)
        } else {
            tracing::debug!("16-bit integers do not hold the values; reading them again as floats");
            drop(stored);
            let mut values = self.room::<f32>(6).map_err(at_path)?;
            fill(self.slices(&mut values, Slice::Floats))?;
            let values = self.with_holes(values, f32::NAN).map_err(at_path)?;
            let modality = modality.unwrap_or_else(|| infer_modality(values.values()));
            Volume::from_values(values, modality)
        };
        if self.slots.is_some() { Ok(stack) } else { self.resample(stack, padding).map_err(at_path) }
    }

    /// The middle slice's place in the stack, and its part of the grid, unless the stack is resampled.
    pub(crate) fn middle_slice(&self) -> Option<(usize, Grid)> {
        let (slots, [columns, rows, slices]) = (self.slots.as_ref()?, self.grid.size);
        let index = slots.partition_point(|&slot| slot < slices / 2);
        Some((index, self.grid.part([0, 0, *slots.get(index)?], [columns, rows, 1])))
    }

    /// What the slices are stored on: the final grid, or a plain stack that awaits resampling.
    fn stack_grid(&self) -> Grid {
        let mut grid = self.grid;
        if self.slots.is_none() {
            grid.size = [self.planes.size[0], self.planes.size[1], self.planes.origins_mm.len()];
        }
        grid
    }

    fn room<T: bytemuck::Zeroable>(&self, bytes_per_voxel: u64) -> Result<Vec<T>, Fault> {
        let voxels = self.stack_grid().voxels();
        let resampled = if self.slots.is_none() { 2 * self.grid.voxels() as u64 } else { 0 };
        let [columns, rows, slices] = self.stack_grid().size.map(|side| side as u64);
        let decoding = DECODING_BYTES * columns * rows * slices.min(rayon::current_num_threads() as u64);
        memory::require((voxels as u64).saturating_mul(bytes_per_voxel).saturating_add(resampled + decoding))?;
        memory::zeroed(voxels)
    }

    fn is_filled(&self, slot: usize) -> bool {
        self.slots.as_ref().is_none_or(|slots| slots.binary_search(&slot).is_ok())
    }

    fn slices<'a, T>(&self, room: &'a mut [T], wrap: fn(&'a mut [T]) -> Slice<'a>) -> Vec<Slice<'a>> {
        let all = room.chunks_mut(self.planes.size[0] * self.planes.size[1]).enumerate();
        all.filter(|&(slot, _)| self.is_filled(slot)).map(|(_, slice)| wrap(slice)).collect()
    }

    fn with_holes<T: Copy>(&self, mut room: Vec<T>, no_data: T) -> Result<Field<T>, Fault> {
        let all = room.chunks_mut(self.planes.size[0] * self.planes.size[1]).enumerate();
        all.filter(|&(slot, _)| !self.is_filled(slot)).for_each(|(_, slice)| slice.fill(no_data));
        Field::new(self.stack_grid(), room).ok_or_else(Fault::no_geometry)
    }
}

/// CT, if the values look like Hounsfield units: air near −1000 or fat near −100, tissue near 0, and next to
/// nothing between air and the scanners' padding. MR magnitudes and labels are never negative.
fn infer_modality<T: Copy + Into<f32>>(values: &[T]) -> Modality {
    // The stride shares no factor with the usual row lengths.
    let sample: Vec<f32> =
        values.iter().step_by(if values.len() > 1 << 20 { 101 } else { 1 }).map(|&v| v.into()).collect();
    let fraction = |low: f32, high: f32| {
        sample.iter().filter(|value| (low..high).contains(value)).count() as f32 / sample.len() as f32
    };
    let (beyond_air, air, fat, tissue) =
        (fraction(-1490.0, -1250.0), fraction(-1100.0, -800.0), fraction(-200.0, -30.0), fraction(-200.0, 300.0));
    let has_air = air > 2e-4 && beyond_air < air / 10.0;
    // Fat is a peak, which the tail of noise about zero is not.
    let has_fat = fat > 0.002
        && tissue > 0.3
        && fraction(-120.0, -80.0) > fraction(-70.0, -30.0)
        && fraction(-800.0, -300.0) < fat / 10.0;
    if (has_air && tissue > 0.005) || has_fat { Modality::Ct } else { Modality::Other }
}
