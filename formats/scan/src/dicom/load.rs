//! Frames from their files into their slices, on all threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::object::Frame;
use super::parse::Parser;
use crate::error::{Failure, Fault, Result};
use crate::grid::{Fit, Slice};
use crate::source::Voxels;
use crate::store::Input;

/// The frames of one file that are read before they are decoded side by side.
const FRAMES_A_ROUND: usize = 16;
/// What may follow the pixels of a deflated file before its end is no longer looked for.
const MAX_TRAILER_BYTES: u64 = 1 << 20;

/// Frames are compared and previewed before memory is asked for, so larger ones, which no scanner makes, are not.
const MAX_COMPARED_PIXELS: usize = 1 << 22;

impl Voxels for Vec<Frame> {
    fn fill(&self, slices: Vec<Slice>) -> Result<Fit> {
        fill(self, slices)
    }

    fn padding(&self) -> Option<[f32; 2]> {
        self.first()?.padding()
    }

    fn is_dicom(&self) -> bool {
        true
    }

    fn slice(&self, index: usize) -> Option<Vec<f32>> {
        let frame =
            self.get(index).filter(|frame| frame.format.size[0] * frame.format.size[1] <= MAX_COMPARED_PIXELS)?;
        values_of(frame).ok()
    }
}

/// Stores each frame in its slice, opening each file once.
fn fill(frames: &[Frame], slices: Vec<Slice>) -> Result<Fit> {
    let mut jobs: Vec<_> = frames.iter().zip(slices).collect();
    jobs.sort_by_key(|(frame, _)| (&frame.about.file.path, Arc::as_ptr(&frame.about), frame.extents[0].start));
    let needs_floats = AtomicBool::new(false);
    let failure = jobs
        .par_chunk_by_mut(|(a, _), (b, _)| Arc::ptr_eq(&a.about, &b.about))
        .map_init(Buffers::default, |buffers, jobs| {
            let about = jobs[0].0.about.clone();
            about.file.read(|input| fill_from(input, jobs, buffers, &needs_floats))
        })
        .find_map_first(Result::err);
    failure.map_or(Ok(if needs_floats.into_inner() { Fit::NeedsFloats } else { Fit::Exact }), Err)
}

/// Room that a thread uses for one frame after another.
#[derive(Default)]
struct Buffers {
    bytes: Vec<u8>,
    values: Vec<f32>,
}

fn fill_from(
    input: Input,
    jobs: &mut [(&Frame, Slice)],
    buffers: &mut Buffers,
    needs_floats: &AtomicBool,
) -> Result<(), Failure> {
    let mut input = Parser::open(input)?.input;
    let store = |(frame, slice): &mut (&Frame, Slice), bytes: &mut [u8], values: &mut Vec<f32>| {
        frame.format.decode(bytes, frame.scale, values)?;
        needs_floats.fetch_or(slice.store(values) == Fit::NeedsFloats, Ordering::Relaxed);
        Ok::<_, Failure>(())
    };
    for round in jobs.chunks_mut(FRAMES_A_ROUND) {
        if needs_floats.load(Ordering::Relaxed) {
            return Ok(());
        } else if let [job] = round {
            read_frame(&mut input, job.0, &mut buffers.bytes)?;
            store(job, &mut buffers.bytes, &mut buffers.values)?;
        } else {
            let mut stored = vec![Vec::new(); round.len()];
            round.iter().zip(&mut stored).try_for_each(|((frame, _), bytes)| read_frame(&mut input, frame, bytes))?;
            let results = round
                .par_iter_mut()
                .zip(&mut stored)
                .map_init(Vec::new, |values, (job, bytes)| store(job, bytes, values));
            results.find_map_first(Result::err).map_or(Ok(()), Err)?;
        }
    }
    let remaining = input.remaining();
    let left = input.drain(remaining.unwrap_or(MAX_TRAILER_BYTES).saturating_add(1))?;
    if remaining.is_some_and(|remaining| remaining != left) {
        return Err(Fault::damaged("its size is not the one that the ZIP file announces").into());
    }
    Ok(())
}

fn read_frame(input: &mut Input, frame: &Frame, bytes: &mut Vec<u8>) -> Result<(), Failure> {
    bytes.clear();
    for extent in &frame.extents {
        input.skip(
            extent.start.checked_sub(input.position()).ok_or_else(|| Fault::damaged("it changed while it was read"))?,
        )?;
        input.append(extent.end - extent.start, bytes)?;
    }
    Ok(())
}

/// Whether two frames can be read and hold the same values.
pub(super) fn same_values(one: &Frame, other: &Frame) -> bool {
    one.format.size[0] * one.format.size[1] <= MAX_COMPARED_PIXELS
        && values_of(one).is_ok_and(|one| values_of(other).is_ok_and(|other| one == other))
}

fn values_of(frame: &Frame) -> Result<Vec<f32>> {
    frame.about.file.read(|input| {
        let Buffers { mut bytes, mut values } = Buffers::default();
        read_frame(&mut Parser::open(input)?.input, frame, &mut bytes)?;
        frame.format.decode(&mut bytes, frame.scale, &mut values)?;
        Ok(values)
    })
}
