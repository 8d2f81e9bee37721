//! A brick of voxels, without loss: levels, exact values or a mask.

use super::{Coded, pack, unpack, wrong_length};

/// In place of an error that does not fit a byte; the error follows the bytes.
const ESCAPE: u8 = u8::MAX;

/// Codes 16-bit levels. Each is predicted as left + above − above left within its slice.
pub fn encode(levels: &[i16], size: [usize; 3]) -> Coded<Vec<u8>> {
    if voxels(size)? != levels.len() {
        return wrong_length();
    }
    let [width, height, _] = size;
    let mut down = levels.to_vec();
    for (down, slice) in down.chunks_exact_mut(width * height).zip(levels.chunks_exact(width * height)) {
        down[width..].iter_mut().zip(slice).for_each(|(level, above)| *level = level.wrapping_sub(*above));
    }
    let mut folded = vec![0; levels.len()];
    for (out, (level, left)) in folded[1..].iter_mut().zip(down[1..].iter().zip(&down)) {
        *out = fold(level.wrapping_sub(*left));
    }
    folded.iter_mut().zip(&down).step_by(width).for_each(|(out, &first)| *out = fold(first));
    let mut bytes: Vec<u8> = folded.iter().map(|&error| error.min(ESCAPE.into()) as u8).collect();
    for chunk in folded.chunks(32).filter(|chunk| chunk.iter().fold(0, |top, &n| n.max(top)) >= ESCAPE.into()) {
        bytes.extend(chunk.iter().filter(|&&error| error >= ESCAPE.into()).flat_map(|error| error.to_le_bytes()));
    }
    pack(&bytes)
}

/// Decodes 16-bit levels.
pub fn decode(frame: &[u8], size: [usize; 3]) -> Coded<Vec<i16>> {
    let (count, [width, height, _]) = (voxels(size)?, size);
    let bytes = unpack(frame, 3 * count)?;
    let Some((small, large)) = bytes.split_at_checked(count) else { return wrong_length() };
    if large.len() != 2 * small.iter().filter(|&&byte| byte == ESCAPE).count() {
        return wrong_length();
    }
    let mut levels: Vec<i16> = small.iter().map(|&byte| unfold(byte.into())).collect();
    let mut large = large.as_chunks().0.iter().map(|&pair| unfold(u16::from_le_bytes(pair)));
    for (row, small) in levels.chunks_exact_mut(width).zip(small.chunks_exact(width)) {
        if small.iter().fold(0, |top, &byte| byte.max(top)) == ESCAPE {
            let escaped = row.iter_mut().zip(small).filter(|(_, byte)| **byte == ESCAPE);
            escaped.zip(&mut large).for_each(|((level, _), error)| *level = error);
        }
        let mut left = 0i16;
        for level in row {
            left = left.wrapping_add(*level);
            *level = left;
        }
    }
    for slice in levels.chunks_exact_mut(width * height) {
        for row in 1..height {
            let (above, here) = slice[(row - 1) * width..][..2 * width].split_at_mut(width);
            here.iter_mut().zip(above).for_each(|(level, above)| *level = level.wrapping_add(*above));
        }
    }
    Ok(levels)
}

/// Codes a mask, one byte a voxel.
pub(crate) fn encode_mask(mask: &[u8]) -> Coded<Vec<u8>> {
    pack(mask)
}

/// Decodes a mask.
pub(crate) fn decode_mask(frame: &[u8], size: [usize; 3]) -> Coded<Vec<u8>> {
    let count = voxels(size)?;
    let mask = unpack(frame, count)?;
    if mask.len() == count { Ok(mask) } else { wrong_length() }
}

/// Codes 32-bit values as four byte planes, the lowest first.
pub(crate) fn encode_exact(values: &[f32]) -> Coded<Vec<u8>> {
    let planes = (0..4).flat_map(|plane| values.iter().map(move |value| value.to_le_bytes()[plane]));
    pack(&planes.collect::<Vec<_>>())
}

pub(crate) fn decode_exact(frame: &[u8], size: [usize; 3]) -> Coded<Vec<f32>> {
    let count = voxels(size)?;
    let bytes = unpack(frame, 4 * count)?;
    if bytes.len() != 4 * count {
        return wrong_length();
    }
    Ok((0..count).map(|at| f32::from_le_bytes([0, 1, 2, 3].map(|plane| bytes[plane * count + at]))).collect())
}

fn voxels(size: [usize; 3]) -> Coded<usize> {
    if size.iter().all(|side| (1..=crate::BRICK).contains(side)) { Ok(size.iter().product()) } else { wrong_length() }
}

/// Maps 0, −1, 1, −2 … to 0, 1, 2, 3 …
fn fold(error: i16) -> u16 {
    ((error << 1) ^ (error >> 15)) as u16
}

fn unfold(folded: u16) -> i16 {
    (folded >> 1) as i16 ^ -((folded & 1) as i16)
}
