//! Scales a picture for a screen that cannot do so quickly.

use image::RgbaImage;
use rayon::prelude::*;

const BAND_ROWS: usize = 64;

/// Fills `bgra` with a picture stretched bilinearly to `size_px`, in the order of bytes that screens use.
pub fn stretch_to_bgra(picture: &RgbaImage, [width, height]: [usize; 2], bgra: &mut Vec<u8>) {
    bgra.resize(4 * width * height, 0);
    let (source, [from_width, from_height]) =
        (picture.as_chunks::<4>().0, [picture.width(), picture.height()].map(|n| n as usize));
    if source.is_empty() || bgra.is_empty() {
        return;
    }
    let swapped = |pixel: u32| ((pixel & 0xff00_ff00) | (pixel & 0x00ff_00ff).rotate_left(16)).to_le_bytes();
    if [from_width, from_height] == [width, height] {
        return bgra
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(source)
            .for_each(|(to, from)| *to = swapped(u32::from_le_bytes(*from)));
    }
    let (columns, rows) = (taps(from_width, width), taps(from_height, height));
    let widen = |row: usize, line: &mut Vec<[u8; 4]>| {
        let row = &source[row * from_width..][..from_width];
        line.clear();
        line.extend(columns.iter().map(|&([left, right], weight)| {
            let [left, right] = [row[left], row[right]].map(u32::from_le_bytes);
            let mix =
                |shift: u32| (left >> shift & 0x00ff_00ff) * (256 - weight) + (right >> shift & 0x00ff_00ff) * weight;
            swapped((mix(0) >> 8 & 0x00ff_00ff) | (mix(8) & 0xff00_ff00))
        }));
    };
    bgra.par_chunks_mut(4 * width * BAND_ROWS).zip(rows.par_chunks(BAND_ROWS)).for_each(|(band, rows)| {
        let (mut upper, mut lower, mut held) = (Vec::new(), Vec::new(), [usize::MAX; 2]);
        for (line, &(needed, weight)) in band.chunks_exact_mut(4 * width).zip(rows) {
            if needed != held {
                if needed[0] == held[1] {
                    std::mem::swap(&mut upper, &mut lower)
                } else {
                    widen(needed[0], &mut upper)
                }
                widen(needed[1], &mut lower);
                held = needed;
            }
            let weight = weight as u16;
            for ((to, &above), &below) in line.iter_mut().zip(upper.as_flattened()).zip(lower.as_flattened()) {
                *to = ((u16::from(above) * (256 - weight) + u16::from(below) * weight) >> 8) as u8;
            }
        }
    });
}

/// For each of `to` pixels, the two of `from` that it lies between, and the second's weight in 256ths.
fn taps(from: usize, to: usize) -> Vec<([usize; 2], u32)> {
    let tap = |pixel: usize| {
        let at = ((pixel as f32 + 0.5) * from as f32 / to as f32 - 0.5).clamp(0.0, (from - 1) as f32);
        ([at as usize, (at as usize + 1).min(from - 1)], (at.fract() * 256.0) as u32)
    };
    (0..to).map(tap).collect()
}
