//! The voxels of a volume file: where they are, how they are packed, and their streaming into slices.

use std::io::{BufRead, Read};

use flate2::bufread::ZlibDecoder;

use crate::error::{Failure, Fault, Result};
use crate::grid::{Fit, Slice};
use crate::sample::{SampleType, Scale};
use crate::source::Voxels;
use crate::store::{File, Input};

/// Deflate cannot shrink data by more than this.
const MAX_DEFLATE_RATIO: u64 = 1032;
/// Data that outlasts its header's count by this much shows that the count is wrong.
const MAX_SURPLUS_BYTES: u64 = 4096;

/// The most that may come before data that is counted from the end.
const MAX_LEAD_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Packing {
    Raw,
    /// With a gzip or a zlib wrapper.
    Deflate,
    Bzip2,
    /// Decimal numbers.
    Text,
    /// Two hexadecimal digits a byte.
    Hex,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Start {
    /// After some bytes and lines of the file, and then some bytes of what it unpacks to.
    After { bytes: u64, lines: u64, unpacked: u64 },
    /// So that it ends with what the file unpacks to after some bytes and lines.
    AtEnd { bytes: u64, lines: u64 },
}

/// Voxels in memory order, shared evenly between files.
#[derive(Clone, Debug)]
pub(super) struct Payload {
    pub(super) files: Vec<File>,
    pub(super) start: Start,
    pub(super) packing: Packing,
    pub(super) sample: SampleType,
    pub(super) big_endian: bool,
    pub(super) scale: Scale,
}

impl Payload {
    /// Refuses a size that the files cannot hold, before anything is allocated for it.
    pub(super) fn check(&self, size: [usize; 3]) -> Result<(), Fault> {
        if self.files.is_empty() || !size[2].is_multiple_of(self.files.len()) {
            return Err(Fault::Damaged(format!("{} data files cannot hold its {} slices", self.files.len(), size[2])));
        }
        let voxels = (size.iter().product::<usize>() / self.files.len()) as u64;
        let bytes = voxels * self.sample.bytes() as u64;
        let (before, unpacked) = match self.start {
            Start::After { bytes, unpacked, .. } => (bytes, unpacked),
            Start::AtEnd { bytes, .. } if !matches!(self.packing, Packing::Text | Packing::Hex) => (bytes, 0),
            Start::AtEnd { .. } => return Err(Fault::Unsupported("text that is counted from the file's end".into())),
        };
        let least = before.saturating_add(match self.packing {
            Packing::Raw | Packing::Hex => bytes.saturating_add(unpacked),
            Packing::Deflate => bytes.saturating_add(unpacked) / MAX_DEFLATE_RATIO,
            Packing::Bzip2 => 0,
            Packing::Text => voxels,
        });
        if self.files.iter().any(|file| file.length < least) { Err(Fault::cut_off()) } else { Ok(()) }
    }

    fn fill_from(&self, input: Input, lead_bytes: u64, slices: &mut [Slice]) -> Result<Fit, Failure> {
        let voxels = slices.first().map_or(0, Slice::len);
        let slice_bytes = (voxels * self.sample.bytes()) as u64;
        let mut input = self.unpacked(input)?;
        input.skip(lead_bytes)?;
        let (mut bytes, mut values) = (Vec::new(), Vec::new());
        for slice in slices {
            bytes.clear();
            match self.packing {
                Packing::Text => read_numbers(&mut input, voxels, self.scale, &mut values)?,
                Packing::Hex => read_hex(&mut input, slice_bytes, &mut bytes)?,
                _ => input.append(slice_bytes, &mut bytes)?,
            }
            if self.packing != Packing::Text {
                self.sample.decode(&bytes, self.big_endian, self.scale, &mut values);
            }
            if slice.store(&values) == Fit::NeedsFloats {
                return Ok(Fit::NeedsFloats);
            }
        }
        let most = MAX_SURPLUS_BYTES.min(slice_bytes.max(16));
        if input.drain(most)? == most {
            return Err(Fault::damaged("it holds more data than its header announces").into());
        }
        Ok(Fit::Exact)
    }

    /// What follows the header, unpacked.
    fn unpacked<'a>(&self, mut input: Input<'a>) -> Result<Input<'a>, Failure> {
        let (Start::After { bytes, lines, .. } | Start::AtEnd { bytes, lines }) = self.start;
        input.skip(bytes)?;
        for _ in 0..lines {
            if input.skip_until(b'\n')? == 0 {
                return Err(Fault::cut_off().into());
            }
        }
        let gzip = input.is_gzip()?;
        Ok(match self.packing {
            Packing::Deflate if gzip => input.gunzipped(),
            Packing::Deflate => Input::of_stream(ZlibDecoder::new(input), None),
            Packing::Bzip2 => Input::of_stream(bzip2::bufread::MultiBzDecoder::new(input), None),
            Packing::Raw | Packing::Text | Packing::Hex => input,
        })
    }
}

impl Voxels for Payload {
    fn fill(&self, mut slices: Vec<Slice>) -> Result<Fit> {
        let per_file = slices.len() / self.files.len();
        for (file, slices) in self.files.iter().zip(slices.chunks_mut(per_file)) {
            let data_bytes = (slices.iter().map(Slice::len).sum::<usize>() * self.sample.bytes()) as u64;
            let lead = match self.start {
                Start::After { unpacked, .. } => unpacked,
                Start::AtEnd { .. } => file.read(|input| {
                    Ok(self.unpacked(input)?.drain(data_bytes + MAX_LEAD_BYTES)?.saturating_sub(data_bytes))
                })?,
            };
            if file.read(|input| self.fill_from(input, lead, slices))? == Fit::NeedsFloats {
                return Ok(Fit::NeedsFloats);
            }
        }
        Ok(Fit::Exact)
    }

    fn padding(&self) -> Option<[f32; 2]> {
        None
    }

    fn is_dicom(&self) -> bool {
        false
    }
}

fn read_numbers(input: &mut Input, count: usize, scale: Scale, values: &mut Vec<f32>) -> Result<(), Failure> {
    const LONGEST_NUMBER: usize = 64;
    let (mut bytes, mut word) = (input.bytes(), String::new());
    values.clear();
    while values.len() < count {
        match bytes.next().transpose()? {
            Some(byte) if !byte.is_ascii_whitespace() && byte != b',' && word.len() < LONGEST_NUMBER => {
                word.push(byte.into())
            }
            None if word.is_empty() => return Err(Fault::cut_off().into()),
            _ if word.is_empty() => {}
            _ => {
                let number = word.parse().ok().filter(|_| word.len() < LONGEST_NUMBER);
                values.push(scale.value(number.ok_or_else(|| Fault::Damaged(format!("{word:?} is no number")))?));
                word.clear();
            }
        }
    }
    Ok(())
}

fn read_hex(input: &mut Input, count: u64, bytes: &mut Vec<u8>) -> Result<(), Failure> {
    let mut letters = input.bytes().filter(|byte| !byte.as_ref().is_ok_and(u8::is_ascii_whitespace));
    let mut digit = || {
        let letter = char::from(letters.next().ok_or_else(Fault::cut_off)??);
        Ok::<_, Failure>(
            letter.to_digit(16).ok_or_else(|| Fault::Damaged(format!("{letter:?} is no hexadecimal digit")))?,
        )
    };
    for _ in 0..count {
        bytes.push((digit()? * 16 + digit()?) as u8);
    }
    Ok(())
}
