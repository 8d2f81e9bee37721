//! The cosine transform and quantisation of blocks that lie side by side, one in each lane of a vector.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f32x16, i32x16, u32x16};

/// Blocks transformed at once.
pub(super) const BLOCKS: usize = 16;

/// The order of a block's coefficients in the file: to and fro along the diagonals, from the lowest frequency.
pub(super) const ZIGZAG: [usize; 64] = {
    let (mut order, mut count, mut place) = ([0; 64], 0, 0);
    while count < 64 {
        let (diagonal, step) = (place / 8, place % 8);
        let row = if diagonal % 2 == 1 { step } else { 7 - step };
        if row <= diagonal && diagonal - row < 8 {
            order[count] = row * 8 + diagonal - row;
            count += 1;
        }
        place += 1;
    }
    order
};

/// cos(nπ/16).
const COS: [f32; 8] =
    [1.0, 0.980_785_25, 0.923_879_5, 0.831_469_6, FRAC_1_SQRT_2, 0.555_570_24, 0.382_683_43, 0.195_090_32];

pub(super) struct Transform {
    /// What turns each plain sum of cosines into a number of steps, in the file's order.
    scales: [f32; 64],
}

impl Transform {
    /// For quantisation steps in the file's order.
    pub(super) fn new(steps: &[u8; 64]) -> Self {
        let norm = |frequency: usize| if frequency == 0 { FRAC_1_SQRT_2 / 2.0 } else { 0.5 };
        Self { scales: std::array::from_fn(|at| norm(ZIGZAG[at] / 8) * norm(ZIGZAG[at] % 8) / f32::from(steps[at])) }
    }

    /// Quantises eight rows of pixels into coefficients in the file's order, and returns for each block a bit for
    /// each that is not zero.
    #[inline(always)]
    pub(super) fn apply<S: Simd>(
        &self,
        simd: S,
        pixels: &[[u8; 8 * BLOCKS]; 8],
        coefficients: &mut [[i32; BLOCKS]; 64],
    ) -> [u64; BLOCKS] {
        let zero = f32x16::splat(simd, 0.0);
        let mut columns = [[zero; 8]; 8];
        for (row, pixels) in pixels.iter().enumerate() {
            let mut words = [0; 2 * BLOCKS];
            for (word, &four) in words.iter_mut().zip(pixels.as_chunks().0) {
                *word = i32::from_le_bytes(four);
            }
            let (left, right) =
                i32x16::from_slice(simd, &words[..BLOCKS]).deinterleave(i32x16::from_slice(simd, &words[BLOCKS..]));
            let mut samples = [zero; 8];
            for (col, sample) in (0u32..).zip(&mut samples) {
                *sample = ((((if col < 4 { left } else { right }) >> (8 * (col % 4))) & 255) - 128).to_float();
            }
            for (column, sum) in columns.iter_mut().zip(cosine_sums(&samples)) {
                column[row] = sum;
            }
        }
        for column in &mut columns {
            *column = cosine_sums(column);
        }

        let mut nonzero = [0; BLOCKS];
        for half in 0..2 {
            let mut bits = u32x16::splat(simd, 0);
            for bit in 0..32 {
                let at = 32 * half + bit;
                let steps: i32x16<S> =
                    (columns[ZIGZAG[at] % 8][ZIGZAG[at] / 8] * self.scales[at]).round_ties_even().to_int();
                steps.store_array(&mut coefficients[at]);
                bits = steps.simd_eq(0).select(bits, bits | 1u32 << bit);
            }
            for (nonzero, bits) in nonzero.iter_mut().zip(bits.to_array()) {
                *nonzero |= u64::from(bits) << (32 * half);
            }
        }
        nonzero
    }
}

/// For each frequency u, the sum of sample x times cos((2x + 1)uπ/16). Even frequencies see only the sums of
/// mirrored samples, and odd ones only their differences.
#[inline(always)]
fn cosine_sums<S: Simd>(x: &[f32x16<S>; 8]) -> [f32x16<S>; 8] {
    let [_, c1, c2, c3, c4, c5, c6, c7] = COS;
    let even = [x[0] + x[7], x[1] + x[6], x[2] + x[5], x[3] + x[4]];
    let odd = [x[0] - x[7], x[1] - x[6], x[2] - x[5], x[3] - x[4]];
    let (outer, inner) = (even[0] + even[3], even[1] + even[2]);
    let (outer_fall, inner_fall) = (even[0] - even[3], even[1] - even[2]);
    [
        outer + inner,
        weighted(&odd, [c1, c3, c5, c7]),
        outer_fall.mul_add(c2, inner_fall * c6),
        weighted(&odd, [c3, -c7, -c1, -c5]),
        (outer - inner) * c4,
        weighted(&odd, [c5, -c1, c7, c3]),
        outer_fall.mul_sub(c6, inner_fall * c2),
        weighted(&odd, [c7, -c5, c3, -c1]),
    ]
}

#[inline(always)]
fn weighted<S: Simd>(x: &[f32x16<S>; 4], weights: [f32; 4]) -> f32x16<S> {
    x[0].mul_add(weights[0], x[1].mul_add(weights[1], x[2].mul_add(weights[2], x[3] * weights[3])))
}
