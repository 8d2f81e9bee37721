//! Stored numbers, and the values that they stand for.

/// The type of a stored number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SampleType {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl SampleType {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    /// Replaces `values` with those that `bytes` stand for.
    pub(crate) fn decode(self, bytes: &[u8], big_endian: bool, scale: Scale, values: &mut Vec<f32>) {
        macro_rules! numbers {
            ($type:ty) => {
                bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&n| if big_endian { <$type>::from_be_bytes(n) } else { <$type>::from_le_bytes(n) })
            };
        }
        match self {
            Self::U8 => scale.apply_to_small(numbers!(u8).map(i32::from), values),
            Self::I8 => scale.apply_to_small(numbers!(i8).map(i32::from), values),
            Self::U16 => scale.apply_to_small(numbers!(u16).map(i32::from), values),
            Self::I16 => scale.apply_to_small(numbers!(i16).map(i32::from), values),
            Self::U32 => scale.apply(numbers!(u32).map(f64::from), values),
            Self::I32 => scale.apply(numbers!(i32).map(f64::from), values),
            Self::U64 => scale.apply(numbers!(u64).map(|n| n as f64), values),
            Self::I64 => scale.apply(numbers!(i64).map(|n| n as f64), values),
            Self::F32 => scale.apply(numbers!(f32).map(f64::from), values),
            Self::F64 => scale.apply(numbers!(f64), values),
        }
    }
}

/// The line from stored numbers to values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub(crate) slope: f64,
    pub(crate) intercept: f64,
}

impl Scale {
    pub(crate) const IDENTITY: Self = Self { slope: 1.0, intercept: 0.0 };

    pub(crate) fn value(self, stored: f64) -> f32 {
        (stored * self.slope + self.intercept) as f32
    }

    pub(crate) fn apply(self, stored: impl Iterator<Item = f64>, values: &mut Vec<f32>) {
        values.clear();
        values.extend(stored.map(|number| self.value(number)));
    }

    /// As [`Scale::apply`] for numbers of up to 16 bits, which the usual whole shift needs no `f64` for.
    pub(crate) fn apply_to_small(self, stored: impl Iterator<Item = i32>, values: &mut Vec<f32>) {
        let shift = i32::from(self.intercept as i16);
        if self.slope == 1.0 && f64::from(shift) == self.intercept {
            values.clear();
            values.extend(stored.map(|number| (number + shift) as f32));
        } else {
            self.apply(stored.map(f64::from), values);
        }
    }
}
