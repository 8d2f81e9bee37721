//! Run-length coding, after DICOM PS3.5 annex G: one PackBits segment for each byte of a sample, the highest first.
//!
//! dicom-rs's decoder (`dicom-transfer-syntax-registry` 0.10) fails this crate's tests. It panics on a short segment
//! or header, sizes a buffer by the header's segment count (16 GB for one mutation), and accepts a frame that is
//! larger than its DICOM header says.

use super::picture::{DecodeError, Picture};

/// Two bytes stand for at most 128.
const MAX_RATIO: usize = 64;

pub(super) fn decode(bytes: &[u8], pixels: usize, sample_bytes: usize) -> Result<Picture, DecodeError> {
    let header = bytes.first_chunk::<64>().ok_or(DecodeError::Malformed)?;
    let header: Vec<_> = header.as_chunks().0.iter().map(|&field| u32::from_le_bytes(field) as usize).collect();
    if header[0] != sample_bytes || pixels * sample_bytes > bytes.len() * MAX_RATIO {
        return Err(DecodeError::Malformed);
    }
    let mut samples = vec![0; pixels];
    for segment in 1..=sample_bytes {
        let end = if segment == sample_bytes { bytes.len() } else { header[segment + 1] };
        append_byte(bytes.get(header[segment]..end).ok_or(DecodeError::Malformed)?, &mut samples)
            .ok_or(DecodeError::Malformed)?;
    }
    Ok(Picture { samples, bits: 8 * sample_bytes as u32 })
}

/// Shifts a segment's bytes into the samples from below.
fn append_byte(mut segment: &[u8], mut samples: &mut [u32]) -> Option<()> {
    while !samples.is_empty() {
        let control = usize::from(*segment.split_off_first()?);
        match control {
            0..128 => {
                let literal = segment.split_off(..(control + 1).min(samples.len()))?;
                let run = samples.split_off_mut(..literal.len())?;
                run.iter_mut().zip(literal).for_each(|(sample, &byte)| *sample = *sample << 8 | u32::from(byte));
            }
            128 => {}
            _ => {
                let byte = *segment.split_off_first()?;
                let run = samples.split_off_mut(..(257 - control).min(samples.len()))?;
                run.iter_mut().for_each(|sample| *sample = *sample << 8 | u32::from(byte));
            }
        }
    }
    // Beyond padding, more runs would mean a larger picture than the header gives.
    (segment.len() <= 3).then_some(())
}
