//! Tissues, and the layers of solids that are drawn in them.

use crate::solid::Solid;

/// The thickness of the organ's own wall.
pub(crate) const WALL_MM: f32 = 1.8;
/// The top of a CT scanner's scale, which metal exceeds.
pub(crate) const BRIGHTEST_HU: f32 = 3071.0;

/// What something is made of.
#[derive(Clone, Copy)]
pub(crate) enum Tissue {
    Air,
    /// What distends the gut: gas in CT, contrast in MR.
    Filling,
    Foam,
    Lung,
    Fat,
    Water,
    Soft,
    Muscle,
    Liver,
    Plastic,
    Marrow,
    Bone,
    Marker,
    Metal,
    /// Contrast of this many Hounsfield units.
    Tagged(f32),
}

impl Tissue {
    /// In Hounsfield units, or as the signal of a fat-suppressed MR scan.
    pub(crate) fn value(self, mr: bool) -> f32 {
        let (hu, signal) = match self {
            Self::Air => (-1000.0, 0.0),
            Self::Filling => (-1000.0, 1000.0),
            Self::Foam => (-950.0, 0.0),
            Self::Lung => (-860.0, 20.0),
            Self::Fat => (-100.0, 130.0),
            Self::Water => (8.0, 90.0),
            Self::Soft => (38.0, 190.0),
            Self::Muscle => (50.0, 170.0),
            Self::Liver => (58.0, 240.0),
            Self::Plastic => (110.0, 0.0),
            Self::Marrow => (230.0, 150.0),
            Self::Bone => (850.0, 30.0),
            Self::Marker => (2000.0, 1200.0),
            Self::Metal => (BRIGHTEST_HU, 0.0),
            Self::Tagged(hu) => (hu, 1000.0),
        };
        if mr { signal } else { hu }
    }
}

/// A union of solids of one tissue.
pub(crate) struct Layer {
    pub(crate) tissue: Tissue,
    pub(crate) solids: Vec<Solid>,
}

impl Layer {
    pub(crate) fn new(tissue: Tissue, solids: impl IntoIterator<Item = Solid>) -> Self {
        Self { tissue, solids: solids.into_iter().collect() }
    }
}
