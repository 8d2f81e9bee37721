//! A file's pixel data: its format, where each frame lies in it, and a frame's values.

use std::ops::Range;

use dicom_dictionary_std::tags;

use super::codec::{Codec, DecodeError};
use super::dataset::DataSet;
use super::parse::{Head, ITEM, Parser, SEQUENCE_END, UNDEFINED};
use crate::error::{Failure, Fault};
use crate::sample::{SampleType, Scale};

/// Pixel data that outlasts its frames by more than this shows that their size is misstated.
const MAX_PADDING_BYTES: u64 = 256;

/// The places in a data set that hold one frame.
pub(super) type Extents = Vec<Range<u64>>;

/// How a file stores its frames.
#[derive(Clone, Debug)]
pub(super) struct Format {
    /// Columns and rows.
    pub(super) size: [usize; 2],
    pub(super) codec: Option<Codec>,
    sample: SampleType,
    big_endian: bool,
    /// Whether 8-bit samples lie in swapped words.
    swapped_pairs: bool,
    bits_stored: u32,
    /// The unused bits below a sample.
    low_bits: u32,
    /// The Pixel Padding Value and the other end of its range, as stored.
    pub(super) padding: Option<[f64; 2]>,
}

impl Format {
    pub(super) fn of(set: &DataSet, pixels: Head, transfer_syntax: &str) -> Result<Self, Fault> {
        let photometric = set.text(tags::PHOTOMETRIC_INTERPRETATION);
        if set.short(tags::SAMPLES_PER_PIXEL).unwrap_or(1) != 1
            || !(photometric.is_empty() || photometric.starts_with("MONO"))
        {
            return Err(Fault::NoScan("it holds colour pictures".into()));
        } else if !set.items(tags::MODALITY_LUT_SEQUENCE).is_empty() {
            return Err(Fault::Unsupported("values that a look-up table gives; export it with a rescale slope".into()));
        }
        let stated = |tag, name: &str| {
            set.short(tag)
                .filter(|&number| number > 0)
                .ok_or_else(|| Fault::Damaged(format!("it does not give its {name}")))
        };
        let size = [stated(tags::COLUMNS, "columns")?, stated(tags::ROWS, "rows")?].map(usize::from);
        let (bits, signed) =
            (stated(tags::BITS_ALLOCATED, "bits a pixel")?, set.short(tags::PIXEL_REPRESENTATION) == Some(1));
        let sample = match (pixels.tag, bits, signed) {
            (tags::FLOAT_PIXEL_DATA, 32, _) => SampleType::F32,
            (tags::DOUBLE_FLOAT_PIXEL_DATA, 64, _) => SampleType::F64,
            (_, 8, false) => SampleType::U8,
            (_, 8, true) => SampleType::I8,
            (_, 16, false) => SampleType::U16,
            (_, 16, true) => SampleType::I16,
            (_, 32, false) => SampleType::U32,
            (_, 32, true) => SampleType::I32,
            _ => return Err(Fault::NoScan(format!("it holds {bits}-bit pictures"))),
        };
        let bits_stored = set.short(tags::BITS_STORED).filter(|stored| (1..=bits).contains(stored)).unwrap_or(bits);
        let high_bit =
            set.short(tags::HIGH_BIT).filter(|high| (bits_stored - 1..bits).contains(high)).unwrap_or(bits_stored - 1);
        let codec = (pixels.length == UNDEFINED).then(|| Codec::of(transfer_syntax)).transpose()?;
        if codec.is_some() && (bits > 32 || pixels.tag != tags::PIXEL_DATA) {
            return Err(Fault::damaged("its floating-point pixels are compressed"));
        } else if codec == Some(Codec::JpegBaseline) && bits_stored != 8 {
            return Err(Fault::Damaged(format!(
                "its header gives {bits_stored} bits a pixel, and baseline JPEG has 8"
            )));
        }
        let stored = |tag| set.short(tag).map(|raw| if signed { f64::from(raw as i16) } else { raw.into() });
        Ok(Self {
            size,
            codec,
            sample,
            big_endian: set.big_endian,
            swapped_pairs: set.big_endian && bits == 8 && pixels.vr == Some(*b"OW"),
            bits_stored: bits_stored.into(),
            low_bits: u32::from(high_bit + 1 - bits_stored),
            padding: stored(tags::PIXEL_PADDING_VALUE)
                .map(|value| [value, stored(tags::PIXEL_PADDING_RANGE_LIMIT).unwrap_or(value)]),
        })
    }

    /// Where each of `frames` frames lies. The parser stands at the start of the pixel data's value.
    pub(super) fn extents(&self, parser: &mut Parser, pixels: Head, frames: usize) -> Result<Vec<Extents>, Failure> {
        if self.codec.is_some() {
            return fragments(parser, frames);
        }
        let frame_bytes = (self.size[0] * self.size[1] * self.sample.bytes()) as u64;
        let (start, length, needed) = (parser.input.position(), u64::from(pixels.length), frame_bytes * frames as u64);
        if !(needed..=needed + MAX_PADDING_BYTES).contains(&length) {
            let [columns, rows] = self.size;
            return Err(Fault::Damaged(format!(
                "it has {length} bytes of pixels, where {columns} × {rows} × {frames} need {needed}"
            ))
            .into());
        } else if parser.input.remaining().is_some_and(|remaining| remaining < needed) {
            return Err(Fault::cut_off().into());
        }
        let extent = |frame: u64| start + frame * frame_bytes..start + (frame + 1) * frame_bytes;
        Ok((0..frames as u64).map(|frame| vec![extent(frame)]).collect())
    }

    /// Replaces `values` with those of a frame.
    pub(super) fn decode(&self, bytes: &mut [u8], scale: Scale, values: &mut Vec<f32>) -> Result<(), DecodeError> {
        let signed = matches!(self.sample, SampleType::I8 | SampleType::I16 | SampleType::I32);
        if self.swapped_pairs {
            bytes.as_chunks_mut::<2>().0.iter_mut().for_each(|pair| pair.swap(0, 1));
        }
        if let Some(codec) = self.codec {
            let picture = codec.decode(bytes, self.size, self.sample.bytes())?;
            let bits = picture.bits.clamp(1, self.bits_stored);
            // A codec that holds fewer bits than the words does not hold the unused ones below the sample.
            let low_bits = if picture.bits >= self.bits_stored + self.low_bits { self.low_bits } else { 0 };
            unpack(picture.samples.into_iter(), bits, low_bits, signed, scale, values);
        } else if self.bits_stored == 8 * self.sample.bytes() as u32 || self.sample.bytes() == 8 {
            self.sample.decode(bytes, self.big_endian, scale, values);
        } else {
            macro_rules! words {
                ($type:ty) => {{
                    let word = |&n| if self.big_endian { <$type>::from_be_bytes(n) } else { <$type>::from_le_bytes(n) };
                    unpack(
                        bytes.as_chunks().0.iter().map(word).map(Into::into),
                        self.bits_stored,
                        self.low_bits,
                        signed,
                        scale,
                        values,
                    )
                }};
            }
            match self.sample.bytes() {
                1 => words!(u8),
                2 => words!(u16),
                _ => words!(u32),
            }
        }
        Ok(())
    }
}

/// Takes `bits` bits above `low_bits` from each word, with their sign. The other bits may hold anything.
fn unpack(
    words: impl Iterator<Item = u32>,
    bits: u32,
    low_bits: u32,
    signed: bool,
    scale: Scale,
    values: &mut Vec<f32>,
) {
    let (left, right) = (32 - bits - low_bits, 32 - bits);
    match (signed, bits <= 16) {
        (true, true) => scale.apply_to_small(words.map(|word| (word << left) as i32 >> right), values),
        (false, true) => scale.apply_to_small(words.map(|word| (word << left >> right) as i32), values),
        (true, false) => scale.apply(words.map(|word| ((word << left) as i32 >> right).into()), values),
        (false, false) => scale.apply(words.map(|word| (word << left >> right).into()), values),
    }
}

/// Shares the fragments of encapsulated pixel data (PS3.5 A.4) out among the frames.
fn fragments(parser: &mut Parser, frames: usize) -> Result<Vec<Extents>, Failure> {
    let (mut table, mut pieces) = (None, Vec::new());
    loop {
        match parser.head()? {
            Head { tag: SEQUENCE_END, .. } => break,
            Head { tag: ITEM, length, .. } if table.is_none() && length as usize <= 4 * frames => {
                parser.input.append(length.into(), table.insert(Vec::new()))?;
            }
            Head { tag: ITEM, length, .. } if table.is_some() => {
                let start = parser.input.position();
                let opens_picture = matches!(parser.input.peek(4)?, [0xFF, 0xD8, 0xFF, _] | [0xFF, 0x4F, 0xFF, 0x51]);
                parser.input.skip(length.into())?;
                pieces.push((start..start + u64::from(length), opens_picture));
            }
            _ => return Err(Fault::damaged("its compressed pixels are not in fragments").into()),
        }
    }
    let table: Vec<u64> =
        table.unwrap_or_default().as_chunks().0.iter().map(|&entry| u32::from_le_bytes(entry).into()).collect();
    let (first, one_each) = (pieces.first().map_or(0, |(extent, _)| extent.start), pieces.len() == frames);
    let mut extents: Vec<Extents> = Vec::new();
    for (extent, opens_picture) in pieces {
        let opens =
            if table.len() == frames { table.binary_search(&(extent.start - first)).is_ok() } else { opens_picture };
        match extents.last_mut() {
            Some(frame) if frames == 1 || !(one_each || opens) => frame.push(extent),
            _ => extents.push(vec![extent]),
        }
    }
    if extents.len() != frames {
        return Err(Fault::Damaged(format!("it holds {} of its {frames} frames", extents.len())).into());
    }
    Ok(extents)
}
