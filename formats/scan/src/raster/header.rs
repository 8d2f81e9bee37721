//! What the header of any volume file comes down to.

use endorama_model::Modality;
use glam::DVec3;

use super::payload::Payload;
use crate::error::Fault;
use crate::grid::checked_size;

/// What any of the formats says.
pub(super) struct Header {
    pub(super) size: [usize; 3],
    pub(super) origin_mm: DVec3,
    /// From a voxel to the next along each axis, in the patient.
    pub(super) steps_mm: [DVec3; 3],
    /// Why sides or lengths may be wrong, if they may.
    pub(super) doubt: Option<&'static str>,
    pub(super) modality: Option<Modality>,
    pub(super) payload: Payload,
}

pub(super) const NO_ORIENTATION: &str = "The file does not say how it lies in the patient. Its axes were taken to point left, \
                              back and up, so the pictures may be mirrored.";

pub(super) const NO_SPACING: &str = "The file gives no voxel size. It was taken to be 1 mm, so every length may be wrong, and \
                          the pictures may be mirrored.";

/// The three sides of a volume, from the sizes of its spatial axes and of any others.
pub(super) fn volume_size(spatial: &[i64], others: &[i64]) -> Result<[usize; 3], Fault> {
    if spatial.iter().chain(others).any(|&side| side < 1) {
        return Err(Fault::damaged("its header gives an axis no voxels"));
    }
    let volumes = others.iter().fold(1i64, |count, &side| count.saturating_mul(side));
    match *spatial {
        [_, _, _] if volumes > 1 => Err(Fault::Unsupported(format!(
            "it has {volumes} values a voxel (time points, channels or colours); save one of them as a 3-D file"
        ))),
        [x, y, z] if x.min(y).min(z) > 1 => checked_size([x, y, z].map(|side| side as u64)),
        _ => Err(Fault::NoScan("it holds a single slice".into())),
    }
}
