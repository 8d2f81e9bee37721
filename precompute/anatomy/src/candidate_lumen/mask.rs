//! The candidate lumen mask with what is known of each voxel, and the lumen that is cut out of it.

use endorama_model::{Field, Lumen, LumenKind, Point, Position, Volume};

use super::bias_field::BiasField;
use super::outside::Outside;
use super::request::Request;
use crate::intensity::{PADDING_HU, noise_hu};
use crate::voxels::{Bits, Numbered, Voxel, voxels_in};

/// The lumen's box reaches this far beyond it, so that a polyp's base and the wall's depth are in it.
const MARGIN_MM: f32 = 12.0;

/// Every voxel that may be lumen, and what is known of it.
pub(crate) struct CandidateLumen<'a> {
    /// The scan's stored values.
    pub(crate) values: &'a Field<i16>,
    pub(crate) mask: Numbered,
    /// The normalised attenuation of each voxel of the mask: 0 in pure lumen, 1 at the isovalue.
    pub(crate) attenuation: Vec<f32>,
    /// The normalised attenuation below which lumen is clear.
    pub(crate) clear_attenuation: f32,
    /// The voxels that cleansing turned into lumen.
    pub(crate) wet: Option<Bits>,
    /// Those of them that border on bone.
    pub(crate) bony: Vec<Voxel>,
    pub(crate) outside: Option<Outside>,
    /// The noise, if stored values are Hounsfield units.
    pub(crate) noise_hu: Option<f32>,
    /// How the patient lay, if the pools tell.
    pub(crate) position: Option<Position>,
    /// A point in the trunk of a tree.
    pub(crate) trunk: Option<Point>,
    pub(crate) kind: LumenKind,
    pub(super) isovalue: f32,
    /// The values that cleansing gives, in memory order.
    pub(super) changes: Vec<(Voxel, i16)>,
    pub(super) bias_field: Option<BiasField>,
}

impl<'a> CandidateLumen<'a> {
    /// The candidate lumen of some voxels, whose `value` runs from `pure` in the open to `isovalue` at the wall.
    pub(super) fn new(
        request: &Request<'a>,
        bits: Bits,
        [pure, isovalue]: [f32; 2],
        value: impl Fn(Voxel) -> f32 + Sync,
    ) -> Self {
        let (values, mask) = (request.values(), Numbered::new(request.within_labels(bits)));
        let attenuation = mask.map(|_, voxel| (value(voxel) - pure) / (isovalue - pure));
        let noise_hu = request.is_ct.then(|| noise_hu(values));
        // Noise must not riddle the clear lumen, but a wall of one voxel must not count as clear.
        let clear_attenuation = noise_hu.map_or(0.6, |noise| (3.5 * noise / (isovalue - pure).abs()).clamp(0.45, 0.75));
        Self {
            values,
            mask,
            attenuation,
            clear_attenuation,
            wet: None,
            bony: Vec::new(),
            outside: None,
            noise_hu,
            position: None,
            trunk: None,
            kind: if pure < isovalue { LumenKind::Gas } else { LumenKind::Bright },
            isovalue,
            changes: Vec::new(),
            bias_field: None,
        }
    }

    /// Whether a voxel was not scanned, or lies in a slice that another tool has blanked.
    pub(crate) fn is_missing(&self, voxel: Voxel) -> bool {
        self.values[voxel] == Volume::NO_DATA
            || self.outside.as_ref().is_some_and(|outside| outside.blank.contains(&voxel[2]))
    }

    /// Whether a voxel lies beyond the scanned field.
    pub(crate) fn is_padding(&self, voxel: Voxel) -> bool {
        self.noise_hu.is_some() && self.values[voxel] <= PADDING_HU
    }

    /// The lumen of the chosen voxels. Cleansing is kept only in and next to `open`, which holds them.
    pub(crate) fn lumen(&self, chosen: &Bits, open: &Bits) -> Option<Lumen> {
        let (low, size) = chosen.bounds(voxels_in(MARGIN_MM, self.values.grid()))?;
        let crop = Crop { low, size };
        let (mut cleansed, mask) = rayon::join(|| self.values.crop(low, size), || self.cropped_mask(chosen, crop));
        if !self.changes.is_empty() {
            let near = self.cleansed_near(open)?;
            let kept = self.changes.iter().filter(|(voxel, _)| near.has(*voxel));
            for (voxel, value) in kept.filter_map(|&(voxel, value)| Some((crop.place_of(voxel)?, value))) {
                cleansed[voxel] = value;
            }
        }
        if let Some(bias_field) = &self.bias_field {
            bias_field.correct_box(&mut cleansed, low);
        }
        Some(Lumen::new(mask, cleansed, self.isovalue, self.kind))
    }

    /// A box of the scan that is 1 in the chosen voxels.
    fn cropped_mask(&self, chosen: &Bits, crop: Crop) -> Field<u8> {
        let mut mask = Field::filled(self.values.grid().part(crop.low, crop.size), 0);
        for voxel in chosen.runs().flat_map(|run| run.voxels()).filter_map(|voxel| crop.place_of(voxel)) {
            mask[voxel] = 1;
        }
        mask
    }

    /// Where cleansing is kept. Tagged matter that was not chosen, such as marrow, stays solid right up to the lumen.
    fn cleansed_near(&self, open: &Bits) -> Option<Bits> {
        let (mut near, mut refused) = (open.grown().grown().grown(), self.wet.clone()?);
        refused.remove(open);
        near.remove(&refused);
        Some(near)
    }
}

/// A box of the scan's voxels.
#[derive(Clone, Copy)]
struct Crop {
    low: Voxel,
    size: [usize; 3],
}

impl Crop {
    /// A voxel's indices in the box, if it lies there.
    fn place_of(self, voxel: Voxel) -> Option<Voxel> {
        let voxel = [0, 1, 2].map(|axis| voxel[axis].wrapping_sub(self.low[axis]));
        (0..3).all(|axis| voxel[axis] < self.size[axis]).then_some(voxel)
    }
}
