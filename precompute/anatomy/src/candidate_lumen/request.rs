//! What the search for a candidate lumen is given, and why it may find none.

use endorama_model::{Anatomy, Field, Modality, Point, Rescale, Scan, Volume};

use crate::intensity::scattered;
use crate::voxels::{Bits, Numbered, Voxel, voxels_in};

/// A scan, and what the user says of its lumen.
pub(crate) struct Request<'a> {
    pub(crate) scan: &'a Scan,
    pub(crate) anatomy: Anatomy,
    /// Points that are known to lie in the lumen.
    pub(crate) seeds: Vec<Point>,
    /// Whether tagged matter is to be cleansed.
    pub(crate) cleanses: bool,
    /// A label volume from another tool, on any grid.
    pub(crate) labels: Option<&'a Volume>,
    /// The user's threshold, as a stored value.
    pub(crate) isovalue: Option<f32>,
    /// What [`is_ct`] says of the scan.
    pub(crate) is_ct: bool,
}

/// Why a scan has no candidate lumen.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Refusal {
    /// The user's isovalue does not lie between the lumen and its wall.
    Isovalue,
    /// Nothing looks like the organ.
    NothingFound,
}

impl<'a> Request<'a> {
    /// The scan's stored values.
    pub(super) fn values(&self) -> &'a Field<i16> {
        &self.scan.volume.levels
    }

    /// The voxels at the user's labels. Another tool's outline is not ours, so the lumen may go a little beyond it.
    pub(super) fn within_labels(&self, bits: Bits) -> Bits {
        let Some(labels) = self.labels else { return bits };
        let (grid, candidates) = (self.scan.volume.grid(), Numbered::new(bits));
        let mut marked = candidates.filter(|_, voxel| is_labelled(labels, grid.to_patient(voxel)));
        let slack_mm = 1.0 + labels.grid().spacing_mm.max_element();
        for _ in 0..voxels_in(slack_mm, grid).into_iter().max().unwrap_or(1).min(12) {
            marked = marked.grown();
            marked.keep(&candidates.bits);
        }
        marked
    }
}

/// Whether the label nearest to a point is other than 0.
fn is_labelled(labels: &Volume, point: Point) -> bool {
    let label = labels.grid().nearest(point).and_then(|voxel| labels.value(labels.grid().offset(voxel)));
    label.is_some_and(|label| label.abs() >= 0.5)
}

/// Whether stored values are Hounsfield units. Many files do not say, but only CT has air far below zero.
pub(crate) fn is_ct(volume: &Volume) -> bool {
    let in_air = |&voxel: &Voxel| (-1100..-700).contains(&volume.levels[voxel]);
    volume.rescale == Rescale::IDENTITY
        && (volume.modality == Modality::Ct || scattered(&volume.levels, 50_000).filter(in_air).count() > 25)
}
