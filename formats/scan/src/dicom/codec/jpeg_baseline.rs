//! Baseline JPEG (ITU-T T.81, process 1), through `zune-jpeg`: one component of 8 bits, with loss.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::markers::Stream;
use super::picture::{DecodeError, Picture};

const START_OF_FRAME: u8 = 0xC0;
const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];
/// A block of 64 pixels takes two bits at least.
const MAX_PIXELS_A_BYTE: usize = 256;

pub(super) fn decode(bytes: &[u8], size @ [columns, rows]: [usize; 2]) -> Result<Picture, DecodeError> {
    let stream = Stream::of(bytes).ok_or(DecodeError::Malformed)?;
    let bits = stream.precision(START_OF_FRAME, size)?;
    // The decoder would fill in what a cut-off stream lacks.
    let end = stream.data.windows(2).rposition(|marker| marker == END_OF_IMAGE);
    if end.is_none_or(|coded_bytes| columns * rows > MAX_PIXELS_A_BYTE * coded_bytes) {
        return Err(DecodeError::Malformed);
    }
    let options = DecoderOptions::default()
        .jpeg_set_out_colorspace(ColorSpace::Luma)
        .set_max_width(columns)
        .set_max_height(rows)
        .set_strict_mode(true);
    let grey = JpegDecoder::new_with_options(ZCursor::new(bytes), options).decode()?;
    if grey.len() != columns * rows {
        return Err(DecodeError::Malformed);
    }
    Ok(Picture { samples: grey.into_iter().map(u32::from).collect(), bits })
}
