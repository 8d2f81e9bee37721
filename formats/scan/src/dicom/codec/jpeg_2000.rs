//! JPEG 2000 and its high-throughput variant, through OpenJPEG.

use jpeg2k::{DecodeParameters, Image};

use super::picture::{DecodeError, Picture, check_shape};

/// OpenJPEG sets up every tile before it reads any, so their number must be bounded.
const MAX_TILES: usize = 4096;

pub(super) fn decode(bytes: &[u8], size: [usize; 2]) -> Result<Picture, DecodeError> {
    // Some writers wrap the code stream in a JP2 file, against PS3.5 A.4.4.
    let start = bytes.windows(4).position(|mark| mark == b"\xFF\x4F\xFF\x51").ok_or(DecodeError::Malformed)?;
    let stream = &bytes[start..];
    let siz = stream.first_chunk::<45>().ok_or(DecodeError::Malformed)?;
    let field =
        |index: usize| siz[8 + 4 * index..][..4].iter().fold(0, |number, &byte| number << 8 | usize::from(byte));
    let found = [0, 1].map(|axis| field(axis).saturating_sub(field(2 + axis)));
    check_shape(found, u16::from_be_bytes([siz[40], siz[41]]).into(), size)?;
    let tiles = [0, 1].map(|axis| field(axis).div_ceil(field(4 + axis).max(1)));
    if tiles[0].saturating_mul(tiles[1]) > MAX_TILES {
        return Err(DecodeError::Malformed);
    }

    let image = Image::from_bytes_with(stream, DecodeParameters::new().strict(true))?;
    match image.components() {
        [grey] if (grey.width() as usize, grey.height() as usize) == (size[0], size[1]) => {
            Ok(Picture { samples: grey.data().iter().map(|&sample| sample as u32).collect(), bits: grey.precision() })
        }
        _ => Err(DecodeError::Malformed),
    }
}
