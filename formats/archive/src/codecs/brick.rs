//! A brick of voxels, without loss: stored values, exact values or a mask.
//!
//! Stored values go through the two-dimensional Lorenzo predictor (Ibarria, Lindstrom, Rossignac and Szymczak, 2003),
//! which is also predictor 4 of lossless JPEG. The residuals are zigzag-coded as bytes and left to Zstandard.
//!
//! No image codec takes its place because the archive's format fixes these bytes, and the browser viewer decodes
//! them in JavaScript. Zstandard does the entropy coding; only the predictor is written here.

use super::error::CodecError;
use super::zstd_frame::{pack, unpack};
use crate::bricks::BRICK;

/// In place of a residual that does not fit a byte; the residual follows the bytes.
const ESCAPE: u8 = u8::MAX;

/// Codes 16-bit stored values. Each is predicted as left + above − above left within its slice.
pub fn encode(stored: &[i16], size: [usize; 3]) -> Result<Vec<u8>, CodecError> {
    if voxels(size)? != stored.len() {
        return Err(CodecError::WrongLength);
    }
    pack(&escaped_bytes(&lorenzo_residuals(stored, size)))
}

/// Each value less its prediction, zigzag-coded. The predictor is a difference down the columns, then one along the rows.
fn lorenzo_residuals(stored: &[i16], [width, height, _]: [usize; 3]) -> Vec<u16> {
    let mut down = stored.to_vec();
    for (down, slice) in down.chunks_exact_mut(width * height).zip(stored.chunks_exact(width * height)) {
        down[width..].iter_mut().zip(slice).for_each(|(value, above)| *value = value.wrapping_sub(*above));
    }
    let mut residuals = vec![0; stored.len()];
    for (out, (value, left)) in residuals[1..].iter_mut().zip(down[1..].iter().zip(&down)) {
        *out = zigzag(value.wrapping_sub(*left));
    }
    residuals.iter_mut().zip(&down).step_by(width).for_each(|(out, &first)| *out = zigzag(first));
    residuals
}

/// A byte for each residual, then those that did not fit in full.
fn escaped_bytes(residuals: &[u16]) -> Vec<u8> {
    let mut bytes: Vec<u8> = residuals.iter().map(|&residual| residual.min(ESCAPE.into()) as u8).collect();
    // A maximum vectorises, and passes over most chunks at once.
    for chunk in residuals.chunks(32).filter(|chunk| chunk.iter().fold(0, |top, &n| n.max(top)) >= ESCAPE.into()) {
        bytes.extend(chunk.iter().filter(|&&n| n >= ESCAPE.into()).flat_map(|n| n.to_le_bytes()));
    }
    bytes
}

/// Decodes 16-bit stored values.
pub fn decode(frame: &[u8], size: [usize; 3]) -> Result<Vec<i16>, CodecError> {
    let count = voxels(size)?;
    let bytes = unpack(frame, 3 * count)?;
    let (small, large) = bytes.split_at_checked(count).ok_or(CodecError::WrongLength)?;
    if large.len() != 2 * small.iter().filter(|&&byte| byte == ESCAPE).count() {
        return Err(CodecError::WrongLength);
    }
    let mut values = unescaped_residuals(small, large, size[0]);
    add_predictions(&mut values, size);
    Ok(values)
}

/// The signed residuals, with each escape in `small` replaced by the next pair of bytes in `large`.
fn unescaped_residuals(small: &[u8], large: &[u8], width: usize) -> Vec<i16> {
    let mut residuals: Vec<i16> = small.iter().map(|&byte| unzigzag(byte.into())).collect();
    let mut large = large.as_chunks().0.iter().map(|&pair| unzigzag(u16::from_le_bytes(pair)));
    for (row, small) in residuals.chunks_exact_mut(width).zip(small.chunks_exact(width)) {
        if small.iter().fold(0, |top, &byte| byte.max(top)) == ESCAPE {
            let escaped = row.iter_mut().zip(small).filter(|(_, byte)| **byte == ESCAPE);
            escaped.zip(&mut large).for_each(|((residual, _), full)| *residual = full);
        }
    }
    residuals
}

/// Undoes the predictor: a running sum along the rows, then one down the columns.
fn add_predictions(values: &mut [i16], [width, height, _]: [usize; 3]) {
    for row in values.chunks_exact_mut(width) {
        let mut left = 0i16;
        for value in row {
            left = left.wrapping_add(*value);
            *value = left;
        }
    }
    for slice in values.chunks_exact_mut(width * height) {
        for row in 1..height {
            let (above, here) = slice[(row - 1) * width..][..2 * width].split_at_mut(width);
            here.iter_mut().zip(above).for_each(|(value, above)| *value = value.wrapping_add(*above));
        }
    }
}

/// Codes a mask, one byte a voxel.
pub(crate) fn encode_mask(mask: &[u8]) -> Result<Vec<u8>, CodecError> {
    pack(mask)
}

/// Decodes a mask.
pub(crate) fn decode_mask(frame: &[u8], size: [usize; 3]) -> Result<Vec<u8>, CodecError> {
    let count = voxels(size)?;
    let mask = unpack(frame, count)?;
    if mask.len() == count { Ok(mask) } else { Err(CodecError::WrongLength) }
}

/// Codes 32-bit values as four byte planes, the lowest first.
pub(crate) fn encode_exact(values: &[f32]) -> Result<Vec<u8>, CodecError> {
    let planes = (0..4).flat_map(|plane| values.iter().map(move |value| value.to_le_bytes()[plane]));
    pack(&planes.collect::<Vec<_>>())
}

pub(crate) fn decode_exact(frame: &[u8], size: [usize; 3]) -> Result<Vec<f32>, CodecError> {
    let count = voxels(size)?;
    let bytes = unpack(frame, 4 * count)?;
    if bytes.len() != 4 * count {
        return Err(CodecError::WrongLength);
    }
    Ok((0..count).map(|at| f32::from_le_bytes([0, 1, 2, 3].map(|plane| bytes[plane * count + at]))).collect())
}

fn voxels(size: [usize; 3]) -> Result<usize, CodecError> {
    if size.iter().all(|side| (1..=BRICK).contains(side)) {
        Ok(size.iter().product())
    } else {
        Err(CodecError::WrongLength)
    }
}

/// Maps 0, −1, 1, −2 … to 0, 1, 2, 3 …
fn zigzag(residual: i16) -> u16 {
    ((residual << 1) ^ (residual >> 15)) as u16
}

fn unzigzag(coded: u16) -> i16 {
    (coded >> 1) as i16 ^ -((coded & 1) as i16)
}
