//! The compressed transfer syntaxes.

mod jpeg_2000;
mod jpeg_lossless;
mod jpeg_ls;
mod markers;
mod rle;

use dicom_dictionary_std::uids;

use crate::Fault;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Codec {
    Rle,
    JpegLossless,
    JpegLs,
    Jpeg2000,
}

/// A decoded frame. Its samples are bit patterns: the DICOM header says whether they have a sign.
pub(super) struct Picture {
    pub(super) samples: Vec<u32>,
    /// How many bits of each sample the codec holds.
    pub(super) bits: u32,
}

impl Codec {
    pub(super) fn of(transfer_syntax: &str) -> Result<Self, Fault> {
        let name = match transfer_syntax {
            uids::RLE_LOSSLESS => return Ok(Self::Rle),
            uids::JPEG_LOSSLESS | uids::JPEG_LOSSLESS_SV1 => return Ok(Self::JpegLossless),
            uids::JPEGLS_LOSSLESS | uids::JPEGLS_NEAR_LOSSLESS => return Ok(Self::JpegLs),
            uids::JPEG2000_LOSSLESS | uids::JPEG2000 => return Ok(Self::Jpeg2000),
            uids::HTJ2K_LOSSLESS | uids::HTJ2K_LOSSLESS_RPCL | uids::HTJ2K => return Ok(Self::Jpeg2000),
            uids::JPEG_BASELINE8_BIT | uids::JPEG_EXTENDED12_BIT => "lossy JPEG".to_owned(),
            other => format!("the transfer syntax {other:?}"),
        };
        Err(Fault::Unsupported(format!("{name}; export the series uncompressed or without loss")))
    }

    /// Decodes a frame, which must have `size` columns and rows.
    pub(super) fn decode(self, bytes: &[u8], size: [usize; 2], sample_bytes: usize) -> Result<Picture, Fault> {
        match self {
            Self::Rle => rle::decode(bytes, size[0] * size[1], sample_bytes),
            Self::JpegLossless => jpeg_lossless::decode(bytes, size),
            Self::JpegLs => jpeg_ls::decode(bytes, size),
            Self::Jpeg2000 => jpeg_2000::decode(bytes, size),
        }
    }
}

fn broken() -> Fault {
    Fault::damaged("its compressed pixels cannot be decoded")
}

/// Refuses a stream whose own header disagrees with the DICOM header, before anything is allocated for it.
fn check_shape(found: [usize; 2], components: usize, expected: [usize; 2]) -> Result<(), Fault> {
    if found == expected && components == 1 {
        return Ok(());
    }
    let ([a, b], [c, d]) = (found, expected);
    Err(Fault::Damaged(format!(
        "its compressed pixels are {a} × {b} × {components}, and its header says {c} × {d} × 1"
    )))
}
