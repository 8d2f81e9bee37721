//! Released names that have been replaced.

use crate::{Field, Lumen, Point, Rescale};

impl Lumen {
    /// The level-set function at a stored value.
    #[deprecated(note = "use `level_set`")]
    #[inline]
    pub fn solidity(&self, level: f32) -> f32 {
        self.level_set(level)
    }

    /// The level-set function at a point.
    #[deprecated(note = "use `level_set_at`")]
    #[inline]
    pub fn solidity_at(&self, point: Point) -> Option<f32> {
        self.level_set_at(point)
    }
}

impl Field<i16> {
    /// The trilinear stored value at a point.
    #[deprecated(note = "use `stored_value_at`")]
    #[inline]
    pub fn level_at(&self, point: Point) -> Option<f32> {
        self.stored_value_at(point)
    }
}

impl Rescale {
    /// The stored value for a value of the scan.
    #[deprecated(note = "use `stored_value`")]
    #[inline]
    pub fn level(self, value: f32) -> f32 {
        self.stored_value(value)
    }
}
