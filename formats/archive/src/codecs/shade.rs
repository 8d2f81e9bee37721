//! A face's shade as a grey JPEG.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::error::CodecError;
use super::jpeg;

/// The JPEG quality of an archive's faces.
pub const QUALITY: u8 = 85;

/// Codes a square picture.
pub fn encode(shade: &[u8], side_px: usize, quality: u8) -> Result<Vec<u8>, CodecError> {
    match u16::try_from(side_px) {
        Ok(side @ 1..) if shade.len() == side_px * side_px => Ok(jpeg::encode(shade, side, quality)),
        _ => Err(CodecError::WrongLength),
    }
}

/// Decodes a square picture of a known size.
pub fn decode(jpeg: &[u8], side_px: usize) -> Result<Vec<u8>, CodecError> {
    let options = DecoderOptions::default()
        .jpeg_set_out_colorspace(ColorSpace::Luma)
        .set_max_width(side_px)
        .set_max_height(side_px)
        .set_strict_mode(true);
    let shade = JpegDecoder::new_with_options(ZCursor::new(jpeg), options).decode();
    let shade = shade.map_err(|cause| CodecError::Jpeg(cause.into()))?;
    if shade.len() == side_px * side_px { Ok(shade) } else { Err(CodecError::WrongLength) }
}
