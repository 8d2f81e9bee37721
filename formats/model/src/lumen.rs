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
/// The wall is the surface on which the trilinear `cleansed` level equals `wall_level`.
/// There is no wall in a cell that touches [`Volume::NO_DATA`](crate::Volume::NO_DATA), and none outside the box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lumen {
    /// 1 for each voxel of the organ's inside, else 0.
    pub mask: Field<u8>,
    /// The scan's levels, with tagged fluid and stool turned into lumen.
    pub cleansed: Field<i16>,
    /// The level at which the wall is drawn.
    pub wall_level: f32,
    /// On which side of that level the lumen lies.
    pub kind: LumenKind,
}

impl Lumen {
    /// A lumen from its parts.
    pub fn new(mask: Field<u8>, cleansed: Field<i16>, wall_level: f32, kind: LumenKind) -> Self {
        Self { mask, cleansed, wall_level, kind }
    }

    /// How far a level lies on the wall's side of the surface: negative in the lumen, positive in tissue.
    #[inline]
    pub fn solidity(&self, level: f32) -> f32 {
        match self.kind {
            LumenKind::Gas => level - self.wall_level,
            LumenKind::Bright => self.wall_level - level,
        }
    }

    /// [`Lumen::solidity`] at a point, or `None` where there is no data.
    #[inline]
    pub fn solidity_at(&self, point: Point) -> Option<f32> {
        self.cleansed.level_at(point).map(|level| self.solidity(level))
    }

    /// The volume of the mask.
    pub fn volume_ml(&self) -> f32 {
        let voxels = self.mask.values().iter().filter(|&&inside| inside != 0).count();
        voxels as f32 * self.mask.grid().voxel_mm3() / 1000.0
    }
}
