//! A face's depth, within 0.1 mm.
//!
//! Error-bounded hierarchical interpolation, like the predictor of SZ3 (Zhao et al., 2021): each finer grid is
//! predicted from the decoded coarser one, and only the quantised residuals are kept. Here the interpolation is always
//! linear and in whole numbers, so every reader gets the same depths to the bit. A wall is smooth, so nearly all
//! residuals are zero, and runs of zeros are counted.
//!
//! No image codec takes its place because the archive's format fixes these bytes. A click needs a bound on every
//! pixel's error and an exact mark for "no wall", which JPEG lacks, and the browser viewer decodes it in JavaScript.

use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, dispatch, f32x16, i32x16};

use super::error::CodecError;
use super::zstd_frame::{pack, unpack};
use crate::limits::MAX_FACE_PX;

const UNITS_PER_MM: f32 = 50.0;
/// A residual is a multiple of this many units. With rounding to units, a depth is off by 0.09 mm at most.
const STEP: i32 = 9;
/// Stands for an infinite depth.
const INFINITE: i32 = 1 << 20;
/// Anything from here on is infinite, however it was rounded.
const HORIZON: i32 = INFINITE - STEP;
const LANES: usize = 16;

/// Codes a square picture of depths.
pub fn encode(depth_mm: &[f32], side_px: usize) -> Result<Vec<u8>, CodecError> {
    if side_px == 0 || side_px.checked_mul(side_px) != Some(depth_mm.len()) {
        return Err(CodecError::WrongLength);
    }
    let mut coder = Encoder { depth_mm, side_px, picked: Vec::new(), zeros: 0, runs: vec![0; 4], values: Vec::new() };
    dispatch!(Level::new(), simd => coarse_to_fine(simd, side_px, &mut coder));
    let Encoder { runs: mut bytes, values, .. } = coder;
    let runs_length = bytes.len() as u32 - 4;
    bytes[..4].copy_from_slice(&runs_length.to_le_bytes());
    bytes.extend(values);
    pack(&bytes)
}

/// Decodes a square picture of a known size.
pub fn decode(frame: &[u8], side_px: usize) -> Result<Vec<f32>, CodecError> {
    if !(1..=MAX_FACE_PX).contains(&side_px) {
        return Err(CodecError::WrongLength);
    }
    let bytes = unpack(frame, 4 + 5 * side_px * side_px)?;
    let streams =
        bytes.split_first_chunk().and_then(|(n, rest)| rest.split_at_checked(u32::from_le_bytes(*n) as usize));
    let Some((mut runs, values)) = streams else { return Err(CodecError::WrongLength) };
    let mut coder = Decoder { zeros: take_leb128(&mut runs), runs, values };
    let depth_mm = dispatch!(Level::new(), simd => to_mm(coarse_to_fine(simd, side_px, &mut coder)));
    if coder.zeros.is_none() && coder.values.is_empty() { Ok(depth_mm) } else { Err(CodecError::WrongLength) }
}

/// Pixels of one row of the picture: every `stride`th from column `first`.
#[derive(Clone, Copy)]
struct Pixels {
    row: usize,
    first: usize,
    stride: usize,
}

/// The encoder or the decoder. Both follow one traversal, so both make the same predictions.
trait ResidualCoder {
    /// Turns the predictions for some pixels into their decoded depths.
    fn correct<S: Simd>(&mut self, simd: S, predicted: &mut [i32], pixels: Pixels);
}

/// Visits every pixel once, from coarse to fine, and returns the decoded picture.
#[inline(always)]
fn coarse_to_fine<S: Simd>(simd: S, side_px: usize, coder: &mut impl ResidualCoder) -> Vec<i32> {
    let mut coarse = vec![0];
    coder.correct(simd, &mut coarse, Pixels { row: 0, first: 0, stride: 1 });
    let mut between = vec![0; side_px];
    for octave in (0..side_px.next_power_of_two().ilog2()).rev() {
        let (stride, side) = (1 << octave, side_px.div_ceil(1 << octave));
        let mut fine = vec![0; side * side];
        for (row, known) in coarse.chunks_exact(side.div_ceil(2)).enumerate() {
            let between = &mut between[..side / 2];
            between.fill(known[known.len() - 1]);
            average(between, known, &known[1..]);
            coder.correct(simd, between, Pixels { row: 2 * row * stride, first: stride, stride: 2 * stride });
            let out = &mut fine[2 * row * side..][..side];
            out[side - 1] = known[known.len() - 1];
            interleave(simd, out, known, between);
        }
        for row in (1..side).step_by(2) {
            let (above, rest) = fine[(row - 1) * side..].split_at_mut(side);
            let (out, below) = rest.split_at_mut(side);
            average(out, above, if below.is_empty() { above } else { below });
            coder.correct(simd, out, Pixels { row: row * stride, first: 0, stride });
        }
        coarse = fine;
    }
    coarse
}

#[inline(always)]
fn interleave<S: Simd>(simd: S, out: &mut [i32], even: &[i32], odd: &[i32]) {
    let whole = odd.len() / LANES * LANES;
    for at in (0..whole).step_by(LANES) {
        let (low, high) =
            i32x16::from_slice(simd, &even[at..][..LANES]).interleave(i32x16::from_slice(simd, &odd[at..][..LANES]));
        low.store_slice(&mut out[2 * at..][..LANES]);
        high.store_slice(&mut out[2 * at + LANES..][..LANES]);
    }
    for at in whole..odd.len() {
        (out[2 * at], out[2 * at + 1]) = (even[at], odd[at]);
    }
}

#[inline(always)]
fn average(out: &mut [i32], one: &[i32], other: &[i32]) {
    for (out, (&one, &other)) in out.iter_mut().zip(one.iter().zip(other)) {
        *out = one.wrapping_add(other) >> 1;
    }
}

#[inline(always)]
fn to_mm(units: Vec<i32>) -> Vec<f32> {
    units.into_iter().map(|n| if n >= HORIZON { f32::INFINITY } else { n.max(0) as f32 / UNITS_PER_MM }).collect()
}

struct Encoder<'a> {
    depth_mm: &'a [f32],
    side_px: usize,
    /// The depths of the pixels at hand, side by side.
    picked: Vec<f32>,
    zeros: u32,
    runs: Vec<u8>,
    values: Vec<u8>,
}

impl ResidualCoder for Encoder<'_> {
    #[inline(always)]
    fn correct<S: Simd>(&mut self, simd: S, predicted: &mut [i32], Pixels { row, first, stride }: Pixels) {
        let mut picked = std::mem::take(&mut self.picked);
        let source = &self.depth_mm[row * self.side_px..][first..self.side_px];
        if stride > 1 {
            picked.resize(predicted.len(), 0.0);
            // A stride that the compiler knows lets it use vectors. These two hold nearly all such pixels.
            match stride {
                2 => pick(&mut picked, source, 2),
                4 => pick(&mut picked, source, 4),
                _ => pick(&mut picked, source, stride),
            }
        }
        let (depths_mm, last_mm) = (if stride > 1 { &picked } else { &source[..predicted.len()] }).as_chunks();
        let (whole, rest) = predicted.as_chunks_mut();
        for (predicted, depths_mm) in whole.iter_mut().zip(depths_mm) {
            self.quantise(simd, predicted, depths_mm, LANES);
        }
        if !rest.is_empty() {
            let (mut predicted, mut depths_mm) = ([0; LANES], [0.0; LANES]);
            predicted[..rest.len()].copy_from_slice(rest);
            depths_mm[..rest.len()].copy_from_slice(last_mm);
            self.quantise(simd, &mut predicted, &depths_mm, rest.len());
            rest.copy_from_slice(&predicted[..rest.len()]);
        }
        self.picked = picked;
    }
}

#[inline(always)]
fn pick(picked: &mut [f32], source: &[f32], stride: usize) {
    picked.iter_mut().zip(source.chunks_exact(stride)).for_each(|(picked, run)| *picked = run[0]);
    if let Some(last) = picked.get_mut(source.len() / stride) {
        *last = source[source.len() / stride * stride];
    }
}

impl Encoder<'_> {
    /// Corrects `count` predictions and records their residuals. The lanes beyond them must hold zeros.
    #[inline(always)]
    fn quantise<S: Simd>(&mut self, simd: S, predicted: &mut [i32; LANES], depths_mm: &[f32; LANES], count: usize) {
        let (units, infinite) =
            (f32x16::load_array_ref(simd, depths_mm) * UNITS_PER_MM, f32x16::splat(simd, INFINITE as f32));
        let units = units.simd_lt(infinite).select(units.max(0.0).round_ties_even(), infinite);
        let prediction = i32x16::load_array_ref(simd, predicted);
        let residuals: i32x16<S> =
            ((units - prediction.to_float::<f32x16<S>>()) * (1.0 / STEP as f32)).round_ties_even().to_int();
        let (mut nonzero, mut done) = (residuals.simd_ne(0).to_bitmask(), 0);
        if nonzero != 0 {
            (prediction + residuals * STEP).store_array(predicted);
            let zigzag = ((residuals << 1) ^ (residuals >> 31)).to_array();
            while nonzero != 0 {
                let lane = nonzero.trailing_zeros() as usize;
                put_leb128(&mut self.runs, self.zeros + (lane - done) as u32);
                put_leb128(&mut self.values, zigzag[lane] as u32);
                (self.zeros, done) = (0, lane + 1);
                nonzero &= nonzero - 1;
            }
        }
        self.zeros += (count - done) as u32;
    }
}

struct Decoder<'a> {
    /// Exact predictions before the next residual, if one is left.
    zeros: Option<u32>,
    runs: &'a [u8],
    values: &'a [u8],
}

impl ResidualCoder for Decoder<'_> {
    #[inline(always)]
    fn correct<S: Simd>(&mut self, _: S, mut predicted: &mut [i32], _: Pixels) {
        while let Some(zeros) = self.zeros {
            if zeros as usize >= predicted.len() {
                self.zeros = Some(zeros - predicted.len() as u32);
                return;
            }
            let Some(zigzag) = take_leb128(&mut self.values) else { return };
            let residual = (zigzag >> 1) as i32 ^ -((zigzag & 1) as i32);
            let (done, rest) = predicted.split_at_mut(zeros as usize + 1);
            done[zeros as usize] = done[zeros as usize].wrapping_add(residual.wrapping_mul(STEP));
            (predicted, self.zeros) = (rest, take_leb128(&mut self.runs));
        }
    }
}

/// Appends a number as unsigned LEB128.
#[inline(always)]
fn put_leb128(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[inline(always)]
fn take_leb128(bytes: &mut &[u8]) -> Option<u32> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let byte = *bytes.split_off_first()?;
        number |= u32::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
