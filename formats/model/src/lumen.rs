//! The inside of the organ, and the surface that is drawn as its wall.

use crate::{Field, Point};

words! {
    /// How the lumen differs from the wall.
    LumenKind {
        /// Darker than the wall: gas in CT.
        Gas = "gas",
        /// Brighter than the wall: contrast in MR or in a vessel.
        Bright = "bright",
    }
}

/// The inside of the organ. Both fields lie on one grid: a box of the scan's grid around the organ.
///
/// The wall is the isosurface of the trilinear `cleansed` field at the isovalue `wall_level`.
/// There is no wall in a cell that touches [`Volume::NO_DATA`](crate::Volume::NO_DATA), and none outside the box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lumen {
    /// 1 for each voxel of the organ's inside, else 0.
    pub mask: Field<u8>,
    /// The scan's stored values after electronic cleansing, which turns tagged fluid and stool into lumen.
    pub cleansed: Field<i16>,
    /// The isovalue: the stored value at which the wall is drawn.
    pub wall_level: f32,
    /// On which side of the isovalue the lumen lies.
    pub kind: LumenKind,
}

impl Lumen {
    /// A lumen from its parts.
    pub fn new(mask: Field<u8>, cleansed: Field<i16>, wall_level: f32, kind: LumenKind) -> Self {
        Self { mask, cleansed, wall_level, kind }
    }

    /// The level-set function at a stored value: negative in the lumen, 0 on the wall, and positive in tissue.
    #[inline]
    pub fn level_set(&self, stored: f32) -> f32 {
        match self.kind {
            LumenKind::Gas => stored - self.wall_level,
            LumenKind::Bright => self.wall_level - stored,
        }
    }

    /// [`Lumen::level_set`] at a point, or `None` where there is no data.
    #[inline]
    pub fn level_set_at(&self, point: Point) -> Option<f32> {
        self.cleansed.stored_value_at(point).map(|stored| self.level_set(stored))
    }

    /// The volume of the mask.
    pub fn volume_ml(&self) -> f32 {
        let voxels = self.mask.values().iter().filter(|&&inside| inside != 0).count();
        voxels as f32 * self.mask.grid().voxel_mm3() / 1000.0
    }
}
