//! The exact Euclidean distance transform: the distance to the nearest voxel outside a set, on an anisotropic grid.
//!
//! One axis after another, as the lower envelope of parabolas (the method of Felzenszwalb and Huttenlocher, 2012).
//! It differs in visiting only the set's own unbroken lines: the outside voxel at either end of a line is nearer
//! than anything beyond it. So the time follows the organ's volume, about a hundredth of the scan's.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use endorama_model::Field;
use glam::Vec3;
use rayon::prelude::*;

use crate::voxels::{Bits, Numbered};

/// The distance in mm from each voxel's centre to the nearest centre of a voxel that is 0.
///
/// The grid's border is no obstacle, so a mask without any 0 gives infinity.
pub fn distance_field(mask: &Field<u8>) -> Field<f32> {
    let grid = *mask.grid();
    let set = Numbered::new(Bits::of(mask, |inside| inside != 0));
    let distances = distances_mm(&set, grid.spacing_mm, false);
    let mut field = Field::filled(grid, 0.0);
    field.values_mut().par_chunks_mut((grid.size[0] * grid.size[1]).max(1)).enumerate().for_each(|(k, slice)| {
        set.slice(k).for_each(|(number, [i, j, _])| slice[i + j * grid.size[0]] = distances[number]);
    });
    field
}

/// The distance of each voxel of a set. If `walled`, the voxels beyond the grid count as outside the set.
pub(crate) fn distances_mm(set: &Numbered, spacing_mm: Vec3, walled: bool) -> Vec<f32> {
    let size = set.bits.size;
    let end = |at_border: bool| if at_border && !walled { f32::INFINITY } else { 0.0 };
    // Each pass writes every voxel from one task alone; the atomics only let the tasks share the list.
    let mut squares = Vec::with_capacity(set.len());
    for run in set.bits.runs() {
        let (left, right) = (end(run.from == 0), end(run.to == size[0]));
        let steps = (0..run.len()).map(|at| (left + (at + 1) as f32).min(right + (run.len() - at) as f32));
        squares.extend(steps.map(|steps| AtomicU32::new((steps * spacing_mm.x).powi(2).to_bits())));
    }
    for axis in [1, 2] {
        (0..size[3 - axis]).into_par_iter().for_each_init(Envelope::default, |envelope, plane| {
            let mut numbers = Vec::new();
            for mut voxel in set.line_starts(axis, plane) {
                numbers.clear();
                envelope.start(spacing_mm[axis], end(voxel[axis] == 0));
                while let Some(number) = (voxel[axis] < size[axis]).then(|| set.number(voxel)).flatten() {
                    numbers.push(number);
                    envelope.add(numbers.len(), f32::from_bits(squares[number].load(Relaxed)));
                    voxel[axis] += 1;
                }
                envelope.add(numbers.len() + 1, end(voxel[axis] == size[axis]));
                numbers
                    .iter()
                    .zip(envelope.lowest())
                    .for_each(|(&number, low)| squares[number].store(low.to_bits(), Relaxed));
            }
        });
    }
    squares.into_iter().map(|square| f32::from_bits(square.into_inner()).sqrt()).collect()
}

/// The lower envelope of parabolas that stand at whole steps along a line.
#[derive(Default)]
struct Envelope {
    step_squared: f64,
    parabolas: Vec<Parabola>,
}

struct Parabola {
    at: f64,
    /// In squared steps.
    height: f64,
    lowest_from: f64,
}

impl Envelope {
    fn start(&mut self, step_mm: f32, height: f32) {
        self.step_squared = f64::from(step_mm).powi(2);
        self.parabolas.clear();
        self.add(0, height);
    }

    #[inline]
    fn add(&mut self, at: usize, height: f32) {
        if height.is_infinite() {
            return;
        }
        let (at, height) = (at as f64, f64::from(height) / self.step_squared);
        let mut lowest_from = f64::NEG_INFINITY;
        while let Some(last) = self.parabolas.last() {
            lowest_from = (height + at * at - last.height - last.at * last.at) / (2.0 * (at - last.at));
            if lowest_from > last.lowest_from {
                break;
            }
            self.parabolas.pop();
        }
        self.parabolas.push(Parabola { at, height, lowest_from });
    }

    /// The envelope at steps 1, 2, 3 and on.
    fn lowest(&self) -> impl Iterator<Item = f32> {
        let mut current = 0;
        (1u32..).map(f64::from).map(move |at| {
            while self.parabolas.get(current + 1).is_some_and(|next| next.lowest_from < at) {
                current += 1;
            }
            let height =
                |parabola: &Parabola| (((at - parabola.at).powi(2) + parabola.height) * self.step_squared) as f32;
            self.parabolas.get(current).map_or(f32::INFINITY, height)
        })
    }
}
