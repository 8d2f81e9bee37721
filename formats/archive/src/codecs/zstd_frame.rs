//! The entropy coder behind every codec but JPEG: one Zstandard frame an entry.

use std::cell::RefCell;
use std::io;

use zstd::bulk::{Compressor, Decompressor};
use zstd::zstd_safe::CParameter;

use super::error::CodecError;

thread_local! {
    // An archive has thousands of small entries, and setting zstd up costs as much as coding one.
    static COMPRESSOR: RefCell<Option<Compressor<'static>>> = const { RefCell::new(None) };
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

/// One zstd frame with its checksum.
pub(super) fn pack(bytes: &[u8]) -> Result<Vec<u8>, CodecError> {
    let packed = COMPRESSOR.with_borrow_mut(|slot| match slot {
        Some(compressor) => compressor.compress(bytes),
        None => slot.insert(new_compressor()?).compress(bytes),
    });
    packed.map_err(CodecError::Zstd)
}

fn new_compressor() -> io::Result<Compressor<'static>> {
    let mut compressor = Compressor::new(1)?;
    compressor.set_parameter(CParameter::ChecksumFlag(true))?;
    // Short matches in noise cost more bits than the literals that they replace.
    compressor.set_parameter(CParameter::MinMatch(7))?;
    Ok(compressor)
}

/// The contents of a frame, unless they exceed `most_bytes`.
pub(super) fn unpack(frame: &[u8], most_bytes: usize) -> Result<Vec<u8>, CodecError> {
    let stated = zstd::zstd_safe::get_frame_content_size(frame).map_err(|_| CodecError::NotZstd)?;
    let capacity = stated.map_or(most_bytes, |stated| stated.min(most_bytes as u64) as usize);
    DECOMPRESSOR.with_borrow_mut(|decompressor| decompressor.decompress(frame, capacity)).map_err(CodecError::Zstd)
}
