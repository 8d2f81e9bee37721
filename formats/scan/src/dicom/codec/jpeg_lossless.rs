//! Lossless JPEG with Huffman coding, after ITU-T T.81 (1992) annex H: one component, all seven predictors,
//! the point transform and restart intervals.
//!
//! dicom-rs's decoder (`jpeg-decoder` 0.3) survives this crate's mutations, but does not reset the prediction at a
//! restart marker. So `rle_and_lossless_jpeg_read_from_several_fragments` gets 33,480 HU for −149, and no error.

use super::markers::{Bits, START_OF_SCAN, Stream};
use super::picture::{DecodeError, Picture};

const START_OF_FRAME: u8 = 0xC3;
const HUFFMAN_TABLES: u8 = 0xC4;

pub(super) fn decode(bytes: &[u8], size: [usize; 2]) -> Result<Picture, DecodeError> {
    let stream = Stream::of(bytes).ok_or(DecodeError::Malformed)?;
    let bits = stream.precision(START_OF_FRAME, size)?;
    let samples = scan(&stream, size, bits).ok_or(DecodeError::Malformed)?;
    Ok(Picture { samples, bits })
}

fn scan(stream: &Stream, [columns, rows]: [usize; 2], precision: u32) -> Option<Vec<u32>> {
    let &[1, _, tables, predictor @ 1..=7, _, transform] = stream.segment(START_OF_SCAN)? else { return None };
    let shift = u32::from(transform & 15);
    let table = Huffman::find(stream, tables >> 4)?;
    let interval = stream.restart_interval().unwrap_or(columns * rows);
    // A sample takes a bit at least, and an interval is whole rows.
    if shift >= precision || columns * rows > 8 * stream.data.len() || !interval.is_multiple_of(columns) {
        return None;
    }

    let mut bits = Bits::new(stream.data);
    let mut samples = vec![0u32; columns * rows];
    for (index, part) in samples.chunks_mut(interval).enumerate() {
        if index > 0 {
            bits.restart()?;
        }
        let mut above: Option<&[u32]> = None;
        for row in part.chunks_mut(columns) {
            let mut left = above.map_or(1 << (precision - shift - 1), |above| above[0] as i32);
            for (x, sample) in row.iter_mut().enumerate() {
                let predicted = match above {
                    Some(above) if x > 0 && predictor > 1 => {
                        predict(predictor, left, above[x] as i32, above[x - 1] as i32)
                    }
                    _ => left,
                };
                left = (predicted + table.difference(&mut bits)?) & 0xFFFF;
                *sample = left as u32;
            }
            above = Some(row);
        }
    }
    samples.iter_mut().for_each(|sample| *sample <<= shift);
    bits.at_marker().then_some(samples)
}

/// Table H.1.
#[inline]
fn predict(predictor: u8, left: i32, above: i32, corner: i32) -> i32 {
    match predictor {
        2 => above,
        3 => corner,
        4 => left + above - corner,
        5 => left + ((above - corner) >> 1),
        6 => above + ((left - corner) >> 1),
        _ => (left + above) >> 1,
    }
}

/// For each 16-bit prefix of the stream, the length of its code (0 for none) and the size category that it stands for.
struct Huffman(Vec<[u8; 2]>);

impl Huffman {
    fn find(stream: &Stream, id: u8) -> Option<Self> {
        let mut found = None;
        for (_, mut tables) in stream.segments.iter().copied().filter(|(marker, _)| *marker == HUFFMAN_TABLES) {
            while let Some(&table_id) = tables.split_off_first() {
                let counts = tables.split_off(..16)?;
                let categories = tables.split_off(..counts.iter().map(|&count| usize::from(count)).sum())?;
                found = if table_id == id { Some((counts, categories)) } else { found };
            }
        }
        let (counts, categories) = found?;
        let lengths = (1..=16u8).zip(counts).flat_map(|(length, &count)| std::iter::repeat_n(length, count.into()));
        let mut prefixes = Vec::with_capacity(1 << 16);
        for (length, &category) in lengths.zip(categories) {
            let end = prefixes.len() + (1 << (16 - length));
            (end <= 1 << 16).then(|| prefixes.resize(end, [length, category]))?;
        }
        prefixes.resize(1 << 16, [0; 2]);
        Some(Self(prefixes))
    }

    /// Table H.2.
    #[inline]
    fn difference(&self, bits: &mut Bits<false>) -> Option<i32> {
        let [length @ 1..=16, category] = self.0[(bits.peek() >> 16) as usize] else { return None };
        bits.skip(length.into());
        match category {
            0 => Some(0),
            1..16 => {
                let number = bits.take(category.into()) as i32;
                Some(if number >> (category - 1) == 0 { number + 1 - (1 << category) } else { number })
            }
            16 => Some(32768),
            _ => None,
        }
    }
}
