//! The compressed transfer syntaxes.

mod jpeg_2000;
mod jpeg_baseline;
mod jpeg_lossless;
mod jpeg_ls;
mod markers;
mod picture;
mod rle;

use dicom_dictionary_std::uids;

pub(super) use self::picture::DecodeError;
use self::picture::Picture;
use crate::error::Fault;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Codec {
    Rle,
    JpegBaseline,
    JpegLossless,
    JpegLs,
    Jpeg2000,
}

impl Codec {
    pub(super) fn of(transfer_syntax: &str) -> Result<Self, Fault> {
        let name = match transfer_syntax {
            uids::RLE_LOSSLESS => return Ok(Self::Rle),
            uids::JPEG_LOSSLESS | uids::JPEG_LOSSLESS_SV1 => return Ok(Self::JpegLossless),
            uids::JPEGLS_LOSSLESS | uids::JPEGLS_NEAR_LOSSLESS => return Ok(Self::JpegLs),
            uids::JPEG2000_LOSSLESS | uids::JPEG2000 => return Ok(Self::Jpeg2000),
            uids::HTJ2K_LOSSLESS | uids::HTJ2K_LOSSLESS_RPCL | uids::HTJ2K => return Ok(Self::Jpeg2000),
            uids::JPEG_BASELINE8_BIT => return Ok(Self::JpegBaseline),
            uids::JPEG_EXTENDED12_BIT => "extended (12-bit) lossy JPEG".to_owned(),
            other => format!("the transfer syntax {other:?}"),
        };
        Err(Fault::Unsupported(format!("{name}; export the series uncompressed or without loss")))
    }

    /// Decodes a frame, which must have `size` columns and rows.
    pub(super) fn decode(self, bytes: &[u8], size: [usize; 2], sample_bytes: usize) -> Result<Picture, DecodeError> {
        match self {
            Self::Rle => rle::decode(bytes, size[0] * size[1], sample_bytes),
            Self::JpegBaseline => jpeg_baseline::decode(bytes, size),
            Self::JpegLossless => jpeg_lossless::decode(bytes, size),
            Self::JpegLs => jpeg_ls::decode(bytes, size),
            Self::Jpeg2000 => jpeg_2000::decode(bytes, size),
        }
    }
}
