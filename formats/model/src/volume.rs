//! A scan's values.

use serde::{Deserialize, Serialize};

use crate::{Field, Grid, Point, field};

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

/// The line from a volume's 16-bit stored values to the scan's own, like DICOM's Rescale Slope and Intercept.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rescale {
    /// The change in value for each stored unit.
    pub slope: f32,
    /// The value that is stored as 0.
    pub intercept: f32,
}

impl Rescale {
    /// Values are stored as they are.
    pub const IDENTITY: Self = Self { slope: 1.0, intercept: 0.0 };

    /// The scan's value for a stored value.
    #[inline]
    pub fn value(self, stored: f32) -> f32 {
        stored * self.slope + self.intercept
    }

    /// The stored value, unrounded, for a value of the scan.
    #[inline]
    pub fn stored_value(self, value: f32) -> f32 {
        (value - self.intercept) / self.slope
    }
}

/// A scan's values on its grid.
///
/// Every stage works on 16-bit stored values, which for CT are Hounsfield units. Where those cannot
/// hold the scan's values exactly, the latter are kept beside them, so that the archive loses nothing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Volume {
    /// The stored value of each voxel, or [`Volume::NO_DATA`].
    pub levels: Field<i16>,
    /// From stored values to the scan's.
    pub rescale: Rescale,
    /// The values themselves (NaN for no data), only where storing rounds them.
    pub exact: Option<Field<f32>>,
    /// What made the scan.
    pub modality: Modality,
}

impl Volume {
    /// The stored value of a voxel that was not scanned, such as one in a missing slice.
    pub const NO_DATA: i16 = field::NO_DATA;

    /// A volume whose values are stored as they are.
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
        let stored = |value: f32| rescale.stored_value(value).round().clamp(-TOP, TOP) as i16;
        let levels = values.map(|value| if value.is_finite() { stored(value) } else { Self::NO_DATA });
        let lossless = known().all(|value| rescale.value(stored(value).into()) == value);
        Self { levels, rescale, exact: (!lossless).then_some(values), modality }
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        self.levels.grid()
    }

    /// The original value of the voxel at a place in memory, or `None` where there is no data.
    #[inline]
    pub fn value(&self, offset: usize) -> Option<f32> {
        let stored = self.levels.values().get(offset).copied().filter(|&stored| stored != Self::NO_DATA)?;
        match &self.exact {
            Some(exact) => exact.values().get(offset).copied(),
            None => Some(self.rescale.value(stored.into())),
        }
    }

    /// The trilinear value at a point, or `None` outside the scanned data.
    pub fn value_at(&self, point: Point) -> Option<f32> {
        self.levels.stored_value_at(point).map(|stored| self.rescale.value(stored))
    }
}
