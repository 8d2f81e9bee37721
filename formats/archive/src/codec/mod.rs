//! The codecs of an archive's entries, for programs that write a lighter archive or send single pictures.
//!
//! A decoder is told the size to expect, so no number in the data sizes a buffer. It returns the cause when it fails.

pub mod brick;
pub mod depth;
mod jpeg;
pub mod mesh;
pub mod shade;

use std::cell::RefCell;

use zstd::bulk::{Compressor, Decompressor};
use zstd::zstd_safe::CParameter;

/// A codec's result; the error is the cause, in words.
pub type Coded<T> = Result<T, String>;

thread_local! {
    // An archive has thousands of small entries, and setting zstd up costs as much as coding one.
    static COMPRESSOR: RefCell<Option<Compressor<'static>>> = const { RefCell::new(None) };
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

/// One zstd frame with its checksum.
fn pack(bytes: &[u8]) -> Coded<Vec<u8>> {
    let packed = COMPRESSOR.with_borrow_mut(|slot| {
        let mut compressor = match slot.take() {
            Some(compressor) => compressor,
            None => {
                let mut compressor = Compressor::new(1)?;
                compressor.set_parameter(CParameter::ChecksumFlag(true))?;
                // Short matches in noise cost more bits than the literals that they replace.
                compressor.set_parameter(CParameter::MinMatch(7))?;
                compressor
            }
        };
        let packed = compressor.compress(bytes);
        *slot = Some(compressor);
        packed
    });
    packed.map_err(|cause| cause.to_string())
}

fn unpack(frame: &[u8], most_bytes: usize) -> Coded<Vec<u8>> {
    let stated = zstd::zstd_safe::get_frame_content_size(frame).map_err(|_| "it is no zstd frame")?;
    let capacity = stated.map_or(most_bytes, |stated| stated.min(most_bytes as u64) as usize);
    let bytes = DECOMPRESSOR.with_borrow_mut(|decompressor| decompressor.decompress(frame, capacity));
    bytes.map_err(|cause| cause.to_string())
}

fn wrong_length<T>() -> Coded<T> {
    Err("its length does not fit its contents".into())
}
