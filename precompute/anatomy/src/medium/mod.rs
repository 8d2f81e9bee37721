//! Decides which voxels may be lumen, and at which level the wall lies. What belongs to the organ is decided later.

mod airway;
mod bright;
mod gain;
mod gas;
mod outside;
mod trunk;

use endorama_model::{Anatomy, Field, Lumen, LumenKind, Point, Position, Scan, Volume};

use crate::levels::{PADDING_HU, scattered};
use crate::voxels::{Bits, Numbered, Voxel, voxels_in};
use crate::{SegmentError, SegmentOptions};
use gain::Gain;
pub(crate) use outside::Outside;

/// The lumen's box reaches this far beyond it, so that a polyp's base and the wall's depth are in it.
const MARGIN_MM: f32 = 12.0;

/// Every voxel that may be lumen, and what is known of it.
pub(crate) struct Medium<'a> {
    pub(crate) levels: &'a Field<i16>,
    pub(crate) set: Numbered,
    /// For each voxel: 0 in pure lumen, 1 at the wall's level.
    pub(crate) haze: Vec<f32>,
    /// The haze below which lumen is clear.
    pub(crate) clear_haze: f32,
    /// The voxels that cleansing turned into lumen.
    pub(crate) wet: Option<Bits>,
    /// Those of them that border on bone.
    pub(crate) bony: Vec<Voxel>,
    pub(crate) outside: Option<Outside>,
    /// The noise, if levels are Hounsfield units.
    pub(crate) noise_hu: Option<f32>,
    /// How the patient lay, if the pools tell.
    pub(crate) position: Option<Position>,
    /// A point in the trunk of a tree.
    pub(crate) trunk: Option<Point>,
    pub(crate) kind: LumenKind,
    wall_level: f32,
    changes: Vec<(Voxel, i16)>,
    gain: Option<Gain>,
}

/// What the functions that find a medium are given.
struct Request<'a, 'b> {
    scan: &'a Scan,
    options: &'b SegmentOptions,
    /// The user's threshold, as a level.
    wall_level: Option<f32>,
    is_ct: bool,
}

impl<'a> Medium<'a> {
    pub(crate) fn find(scan: &'a Scan, options: &SegmentOptions, kind: LumenKind) -> Result<Self, SegmentError> {
        let wall_level = options.threshold.map(|value| scan.volume.rescale.level(value));
        let request = Request { scan, options, wall_level, is_ct: is_ct(&scan.volume) };
        if wall_level.is_some_and(|level| !(-32_000.0..32_000.0).contains(&level)) {
            return Err(request.bad_threshold());
        }
        match (kind, options.anatomy) {
            (LumenKind::Bright, _) => bright::find(&request),
            (_, Anatomy::Colon) => gas::find(&request),
            _ => airway::find(&request),
        }
    }

    /// The medium of some voxels, whose `level` runs from `pure_level` in the open to `wall_level`.
    fn new(
        request: &Request<'a, '_>,
        bits: Bits,
        [pure_level, wall_level]: [f32; 2],
        level: impl Fn(Voxel) -> f32 + Sync,
    ) -> Self {
        let (levels, set) = (&request.scan.volume.levels, Numbered::new(request.within_mask(bits)));
        let haze = set.map(|_, voxel| (level(voxel) - pure_level) / (wall_level - pure_level));
        let noise_hu = request.is_ct.then(|| crate::levels::noise_hu(levels));
        // Noise must not riddle the clear lumen, but a wall of one voxel must not count as clear.
        let clear_haze =
            noise_hu.map_or(0.6, |noise| (3.5 * noise / (wall_level - pure_level).abs()).clamp(0.45, 0.75));
        let kind = if pure_level < wall_level { LumenKind::Gas } else { LumenKind::Bright };
        let (wet, outside, position, trunk, changes, gain) = (None, None, None, None, Vec::new(), None);
        Self {
            levels,
            set,
            haze,
            clear_haze,
            wet,
            bony: Vec::new(),
            outside,
            noise_hu,
            position,
            trunk,
            kind,
            wall_level,
            changes,
            gain,
        }
    }

    /// Whether a voxel was not scanned, or lies in a slice that another tool has blanked.
    pub(crate) fn is_missing(&self, voxel: Voxel) -> bool {
        self.levels[voxel] == Volume::NO_DATA
            || self.outside.as_ref().is_some_and(|outside| outside.blank.contains(&voxel[2]))
    }

    /// Whether a voxel lies beyond the scanned field.
    pub(crate) fn is_padding(&self, voxel: Voxel) -> bool {
        self.noise_hu.is_some() && self.levels[voxel] <= PADDING_HU
    }

    /// The lumen of the chosen voxels. Cleansing is kept only in and next to `open`, which holds them.
    pub(crate) fn lumen(&self, chosen: &Bits, open: &Bits) -> Option<Lumen> {
        let (low, size) = chosen.bounds(voxels_in(MARGIN_MM, self.levels.grid()))?;
        let in_box = |voxel: Voxel| {
            let voxel = [0, 1, 2].map(|axis| voxel[axis].wrapping_sub(low[axis]));
            (0..3).all(|axis| voxel[axis] < size[axis]).then_some(voxel)
        };
        let (mut cleansed, mask) = rayon::join(
            || self.levels.crop(low, size),
            || {
                let mut mask = Field::filled(self.levels.grid().part(low, size), 0);
                chosen.runs().flat_map(|run| run.voxels()).filter_map(in_box).for_each(|voxel| mask[voxel] = 1);
                mask
            },
        );
        if !self.changes.is_empty() {
            // Tagged matter that was not chosen, such as marrow, stays solid right up to the lumen.
            let (mut near, mut refused) = (open.grown().grown().grown(), self.wet.clone()?);
            refused.remove(open);
            near.remove(&refused);
            let kept = self.changes.iter().filter(|(voxel, _)| near.has(*voxel));
            kept.filter_map(|&(voxel, level)| Some((in_box(voxel)?, level)))
                .for_each(|(voxel, level)| cleansed[voxel] = level);
        }
        if let Some(gain) = &self.gain {
            gain.level_out(&mut cleansed, low);
        }
        Some(Lumen::new(mask, cleansed, self.wall_level, self.kind))
    }
}

/// Whether levels are Hounsfield units. Many files do not say, but only CT has air far below zero.
pub(crate) fn is_ct(volume: &Volume) -> bool {
    let in_air = |&voxel: &Voxel| (-1100..-700).contains(&volume.levels[voxel]);
    volume.rescale == endorama_model::Rescale::IDENTITY
        && (volume.modality == endorama_model::Modality::Ct
            || scattered(&volume.levels, 50_000).filter(in_air).count() > 25)
}

impl Request<'_, '_> {
    fn bad_threshold(&self) -> SegmentError {
        SegmentError::Threshold(self.options.threshold.unwrap_or(f32::NAN))
    }

    /// The voxels at the user's mask. Another tool's outline is not ours, so the lumen may go a little beyond it.
    fn within_mask(&self, bits: Bits) -> Bits {
        let Some(mask) = &self.options.mask else { return bits };
        let (grid, set) = (self.scan.volume.grid(), Numbered::new(bits));
        let is_label = |offset: usize| mask.value(offset).is_some_and(|label| label.abs() >= 0.5);
        let is_marked =
            |_, voxel| mask.grid().nearest(grid.to_patient(voxel)).is_some_and(|at| is_label(mask.grid().offset(at)));
        let mut marked = set.filter(is_marked);
        let slack_mm = 1.0 + mask.grid().spacing_mm.max_element();
        for _ in 0..voxels_in(slack_mm, grid).into_iter().max().unwrap_or(1).min(12) {
            marked = marked.grown();
            marked.keep(&set.bits);
        }
        marked
    }
}
