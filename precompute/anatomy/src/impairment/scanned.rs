//! A lumen beside the scan that it was cut from.

use endorama_model::{Lumen, Volume};

use crate::voxels::{Bits, Voxel};

/// A lumen and its scan. Voxels are those of the lumen's box, unless a name says otherwise.
pub(super) struct ScannedLumen<'a> {
    pub(super) lumen: &'a Lumen,
    pub(super) volume: &'a Volume,
    /// The lumen's mask.
    pub(super) inside: Bits,
    /// The box's first voxel, in the scan.
    low: Voxel,
}

impl<'a> ScannedLumen<'a> {
    /// `None` if the lumen is no box of the scan.
    pub(super) fn new(lumen: &'a Lumen, volume: &'a Volume) -> Option<Self> {
        let low = volume.grid().start_of(lumen.mask.grid()).filter(|_| lumen.mask.grid() == lumen.cleansed.grid())?;
        Some(Self { lumen, volume, inside: Bits::of(&lumen.mask, |inside| inside != 0), low })
    }

    pub(super) fn in_scan(&self, voxel: Voxel) -> Voxel {
        [0, 1, 2].map(|axis| voxel[axis] + self.low[axis])
    }

    /// The voxel of the box for one of the scan, if the box holds it.
    pub(super) fn in_box(&self, in_scan: Voxel) -> Option<Voxel> {
        let voxel = [0, 1, 2].map(|axis| in_scan[axis].wrapping_sub(self.low[axis]));
        (0..3).all(|axis| voxel[axis] < self.inside.size[axis]).then_some(voxel)
    }
}
