//! Metal implants, and the dark streak that lies between two of them.
//!
//! Rays that cross both hip prostheses reach the detector hardened and starved of photons, so the tissue between the
//! hips reads as low as gas and would become lumen. Scanners mend this in the projections, which we do not have. So
//! the streak is measured in the image, as the level of tissue along each line between the [`implants`], and undone as
//! far as it leaves any contrast. Where it leaves none, the lumen is carried across by [`inpainting`].

mod implants;
mod inpainting;
mod streak;

use endorama_model::Field;

use crate::intensity::{AIR_HU, TISSUE_HU};
use crate::voxels::{Bits, Voxel};
use implants::METAL_HU;
use streak::{Effect, Streaked};

pub(crate) use implants::Implants;

/// The voxels in the dark streaks of a scan.
pub(crate) struct Streaks(Vec<Streaked>);

/// A scan with its dark streaks undone.
pub(crate) struct Repair {
    pub(crate) values: Field<i16>,
    pub(crate) mended: Mended,
}

/// What undoing the streaks has changed.
pub(crate) struct Mended {
    /// The voxels of the streaks, and what they now hold.
    pub(crate) changes: Vec<(Voxel, i16)>,
    /// Where the scan tells nothing, and the values are a guess.
    pub(crate) blind: Bits,
}

impl Streaks {
    /// The dark streaks between the implants.
    pub(crate) fn between(implants: &Implants, values: &Field<i16>) -> Self {
        Self(streak::find(implants, values))
    }

    pub(crate) fn voxels(&self) -> impl Iterator<Item = Voxel> {
        self.0.iter().map(|streaked| streaked.voxel)
    }

    /// The scan without the streaks, if it has any.
    pub(crate) fn repair(&self, scanned: &Field<i16>) -> Option<Repair> {
        self.0.first()?;
        let (mut values, mut blind) = (scanned.clone(), Bits::empty(scanned.grid().size));
        let mut lost = Vec::new();
        for streaked in &self.0 {
            if let Effect::Dimmed { tissue_hu } = streaked.effect {
                values[streaked.voxel] = restored_hu(scanned[streaked.voxel], tissue_hu);
            } else {
                blind.insert(streaked.voxel);
                lost.extend((scanned[streaked.voxel] < METAL_HU).then_some(streaked));
            }
        }
        for (streaked, value) in lost.iter().zip(inpainting::fill(&lost, &blind, &values)) {
            values[streaked.voxel] = value;
        }
        let changes = self.voxels().map(|voxel| (voxel, values[voxel])).collect();
        Some(Repair { values, mended: Mended { changes, blind } })
    }
}

/// What a value would be without a streak that lowers tissue to `tissue_hu`. Gas stays gas: scanners clip below it.
fn restored_hu(value: i16, tissue_hu: f32) -> i16 {
    let tissue_fraction = ((f32::from(value) - AIR_HU) / (tissue_hu - AIR_HU)).max(0.0);
    let stretched = AIR_HU + tissue_fraction * (TISSUE_HU - AIR_HU);
    stretched.min(f32::from(value).max(AIR_HU) + TISSUE_HU - tissue_hu).round() as i16
}
