//! A scan's values.

use serde::{Deserialize, Serialize};

use crate::{Field, Grid, Point};

words! {
    /// What made a scan.
    Modality {
        /// Computed tomography: values are Hounsfield units.
        Ct = "CT",
        /// Magnetic resonance: values have no unit.
        Mr = "MR",
        /// Anything else, such as a label volume.
        Other = "other",
    }
    unknown => Other
}

/// The line from a volume's 16-bit levels to the scan's own values.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rescale {
    /// Value units a level.
    pub slope: f32,
    /// The value of level 0.
    pub intercept: f32,
}

impl Rescale {
    /// Levels are values.
    pub const IDENTITY: Self = Self { slope: 1.0, intercept: 0.0 };

    /// The value of a level.
    #[inline]
    pub fn value(self, level: f32) -> f32 {
        level * self.slope + self.intercept
    }

    /// The level of a value.
    #[inline]
    pub fn level(self, value: f32) -> f32 {
        (value - self.intercept) / self.slope
    }
}

/// A scan's values on its grid.
///
/// Every stage works on 16-bit *levels*. For CT a level is a Hounsfield unit. Where levels cannot
/// hold the values exactly, the values are kept beside them, so that the archive loses nothing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Volume {
    /// The level of each voxel, or [`Volume::NO_DATA`].
    pub levels: Field<i16>,
    /// From levels to values.
    pub rescale: Rescale,
    /// The values themselves (NaN for no data), only where the levels round them.
    pub exact: Option<Field<f32>>,
    /// What made the scan.
    pub modality: Modality,
}

impl Volume {
    /// The level of a voxel that was not scanned, such as one in a missing slice.
    pub const NO_DATA: i16 = i16::MIN;

    /// A volume whose levels are its values.
    pub fn new(levels: Field<i16>, modality: Modality) -> Self {
        Self { levels, rescale: Rescale::IDENTITY, exact: None, modality }
    }

    /// A volume of any values; those that are not finite count as no data.
    pub fn from_values(values: Field<f32>, modality: Modality) -> Self {
        const TOP: f32 = i16::MAX as f32;
        let known = || values.values().iter().copied().filter(|value| value.is_finite());
        let (low, high) = known().fold((0f32, 0f32), |(low, high), value| (low.min(value), high.max(value)));
        let whole = known().all(|value| value == value as i32 as f32);
        let rescale = if modality == Modality::Ct || (whole && low >= -TOP && high <= TOP) {
            Rescale::IDENTITY
        } else if whole && high - low <= 2.0 * TOP {
            Rescale { slope: 1.0, intercept: low + TOP }
        } else {
            Rescale { slope: (high.max(-low) / TOP).max(f32::MIN_POSITIVE), intercept: 0.0 }
        };
        let level = |value: f32| rescale.level(value).round().clamp(-TOP, TOP) as i16;
        let levels = values.map(|value| if value.is_finite() { level(value) } else { Self::NO_DATA });
        let lossless = known().all(|value| rescale.value(level(value).into()) == value);
        Self { levels, rescale, exact: (!lossless).then_some(values), modality }
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        self.levels.grid()
    }

    /// The original value of the voxel at a place in memory, or `None` where there is no data.
    #[inline]
    pub fn value(&self, offset: usize) -> Option<f32> {
        let level = self.levels.values().get(offset).copied().filter(|&level| level != Self::NO_DATA)?;
        match &self.exact {
            Some(exact) => exact.values().get(offset).copied(),
            None => Some(self.rescale.value(level.into())),
        }
    }

    /// The trilinear value at a point, or `None` outside the scanned data.
    pub fn value_at(&self, point: Point) -> Option<f32> {
        self.levels.level_at(point).map(|level| self.rescale.value(level))
    }
}
