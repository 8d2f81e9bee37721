//! What a decoder gives: a frame's samples, or why there are none.

use crate::error::{Failure, Fault};

/// A decoded frame. Its samples are bit patterns: the DICOM header says whether they have a sign.
pub(crate) struct Picture {
    pub(crate) samples: Vec<u32>,
    /// How many bits of each sample the codec holds.
    pub(crate) bits: u32,
}

/// Why a compressed frame was refused.
#[derive(Debug, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("its compressed pixels cannot be decoded")]
    Malformed,
    #[error(
        "its compressed pixels are {} × {} × {components}, and its header says {} × {} × 1",
        found[0], found[1], expected[0], expected[1]
    )]
    Shape { found: [usize; 2], components: usize, expected: [usize; 2] },
    #[error("its compressed pixels cannot be decoded ({})", .0.to_string().trim())]
    Jpeg(#[from] zune_jpeg::errors::DecodeErrors),
    #[error("its compressed pixels cannot be decoded ({0})")]
    Jpeg2000(#[from] jpeg2k::error::Error),
}

impl From<DecodeError> for Failure {
    fn from(error: DecodeError) -> Self {
        Self::caused_by(Fault::Damaged(error.to_string()), error)
    }
}

/// Refuses a stream whose own header disagrees with the DICOM header, before anything is allocated for it.
pub(super) fn check_shape(found: [usize; 2], components: usize, expected: [usize; 2]) -> Result<(), DecodeError> {
    if found == expected && components == 1 { Ok(()) } else { Err(DecodeError::Shape { found, components, expected }) }
}
