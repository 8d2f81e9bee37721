//! How the readable series of a study compare.

use endorama_model::{Modality, Position};

use crate::catalog::Catalog;
use crate::entry::Entry;
use crate::source::Source;

/// A series covers its position if it is this fraction of the longest one there.
const FULL_LENGTH: f32 = 0.7;

/// A readable entry, with its place in the catalog.
#[derive(Clone, Copy)]
pub(super) struct Rival<'a> {
    pub(super) index: usize,
    pub(super) entry: &'a Entry,
    pub(super) source: &'a Source,
}

impl Rival<'_> {
    /// Either the description or the scanner's entry may be stale, so a difference in either is another position.
    pub(super) fn positions(self) -> (Position, Position) {
        (self.source.pose, self.source.series.position)
    }

    /// How far a parallel stack reaches past this one's ends.
    pub(super) fn overhang_mm(self, other: Self) -> f32 {
        let (own, other) = (self.source.grid(), other.source.grid());
        let parallel = own.axes.z_axis.dot(other.axes.z_axis).abs() > 0.99;
        let ends = [0, other.size[2] - 1].map(|slice| own.to_voxel(other.to_patient([0, 0, slice])).0.z);
        let beyond = ends.map(|end| (-end).max(end - (own.size[2] - 1) as f32).max(0.0));
        if parallel { beyond[0].max(beyond[1]) * own.spacing_mm.z } else { 0.0 }
    }

    pub(super) fn length_mm(self) -> f32 {
        let grid = self.source.grid();
        let reach = |axis: usize| grid.axes.col(axis).z.abs() * grid.spacing_mm[axis] * grid.size[axis] as f32;
        (0..3).map(reach).sum()
    }

    /// The thickness that limits detail, in twentieths of a millimetre so that rounding breaks no tie.
    pub(super) fn thickness(self) -> u32 {
        let step_mm = self.source.grid().spacing_mm.z;
        (self.source.series.slice_thickness_mm.map_or(step_mm, |mm| mm.max(step_mm)) * 20.0).round() as u32
    }

    /// Less is better; [`LOSSES`] has the words for each place.
    pub(super) fn rank(self, longest_mm: f32) -> [i64; 8] {
        let (grid, merits) = (self.source.grid(), &self.entry.merits);
        [
            (self.length_mm() < FULL_LENGTH * longest_mm).into(),
            (self.source.modality == Some(Modality::Ct) && grid.axes.z_axis.z.abs() < 0.8).into(),
            merits.derived.into(),
            self.thickness().into(),
            merits.lossy.into(),
            merits.sharp.into(),
            (grid.spacing_mm.z * 20.0).round() as i64,
            self.entry.number.unwrap_or(0).saturating_neg(),
        ]
    }
}

pub(super) const LOSSES: [&str; 8] = [
    "it covers less of the patient than",
    "it is not axial, unlike",
    "it is derived from other images, unlike",
    "its slices are thicker than those of",
    "it was compressed with loss, unlike",
    "its kernel is sharper, and so noisier, than that of",
    "its slices lie further apart than those of",
    "it is as good as, but earlier than,",
];

pub(super) fn rivals(catalog: &Catalog) -> impl Iterator<Item = Rival<'_>> {
    catalog
        .entries
        .iter()
        .enumerate()
        .filter_map(|(index, entry)| Some(Rival { index, entry, source: entry.source.as_ref().ok()? }))
}
