//! The share of tissue in the layer where gas blurs into tagged matter.
//!
//! That layer has the levels of tissue, and would be left as a film. Its true share of tissue is carried across it
//! from the gas above and the pool below, where two materials explain each level. A wall or a fold that runs through
//! the layer so comes out whole, with no ridge.

use endorama_model::Field;
use glam::Vec3;

use super::contacts::{Contact, Patch};
use super::pools::Share;
use crate::levels::{AIR_HU, TISSUE_HU};
use crate::voxels::{Bits, FACES, Numbered, Voxel, step};

/// The layer reaches this many deviations of blur into the gas and into the pool, and this far beside a contact.
const DEPTHS: [f32; 2] = [1.9, 2.3];
const ASIDE_MM: f32 = 2.6;
/// The pull of neighbours along the layer, beside that of those across it.
const ALONG_WEIGHT: f32 = 0.06;
const SWEEPS: usize = 14;

/// A voxel of the layer.
struct Unknown {
    number: usize,
    /// The most tissue that its level allows.
    most: f32,
    neighbours: [(u32, f32); 6],
}

/// Every voxel that cleansing changes, in memory order, with its share of tissue.
pub(super) fn close(levels: &Field<i16>, patches: &[Patch], shares: &[Share]) -> Vec<(Voxel, f32)> {
    let grid = levels.grid();
    if patches.is_empty() {
        return Vec::new();
    }
    let (mut changed, mut layer) = (Bits::empty(grid.size), Vec::new());
    for patch in patches {
        for contact in &patch.contacts {
            let new = stamp(contact, levels).filter(|&voxel| changed.insert(voxel));
            layer.extend(new.map(|voxel| (voxel, contact.normal)));
        }
    }
    let mut known = changed.grown();
    shares.iter().for_each(|share| _ = changed.insert(share.voxel));
    known.add(&changed);
    let known = Numbered::new(known);
    let in_gas = |voxel: Voxel| ((f32::from(levels[voxel]) - AIR_HU) / (TISSUE_HU - AIR_HU)).clamp(0.0, 1.0);
    let mut tissue = known.map(|_, voxel| in_gas(voxel));
    for share in shares {
        known.number(share.voxel).into_iter().for_each(|number| tissue[number] = share.tissue);
    }
    let unknown = |&(voxel, normal): &(Voxel, Vec3)| {
        let number = known.number(voxel)?;
        let weights = (normal * normal + ALONG_WEIGHT) / (grid.spacing_mm * grid.spacing_mm);
        let neighbours = std::array::from_fn(|side| {
            (known.beside(voxel, FACES[side]).unwrap_or(number) as u32, 0.5 * weights[side / 2] / weights.element_sum())
        });
        Some(Unknown { number, most: tissue[number], neighbours })
    };
    let unknowns: Vec<_> = layer.iter().filter_map(unknown).collect();
    unknowns.iter().for_each(|unknown| tissue[unknown.number] *= 0.5);
    for unknown in (0..SWEEPS).flat_map(|_| &unknowns) {
        let mean: f32 = unknown.neighbours.iter().map(|&(other, weight)| weight * tissue[other as usize]).sum();
        let here = &mut tissue[unknown.number];
        // Over-relaxed, which takes a third of the sweeps.
        *here = (*here + 1.3 * (mean - *here)).clamp(0.0, unknown.most);
    }
    let is_change = |&(number, voxel): &(usize, Voxel)| changed.has(voxel) && tissue[number] < 0.97;
    known.iter().filter(is_change).map(|(number, voxel)| (voxel, tissue[number])).collect()
}

/// The voxels of the layer around a contact.
fn stamp(contact: &Contact, levels: &Field<i16>) -> impl Iterator<Item = Voxel> {
    let grid = levels.grid();
    let [above_mm, below_mm] = DEPTHS.map(|deviations| deviations * contact.blur_mm);
    let middle = contact.normal * contact.middle_mm;
    let half =
        contact.normal.abs() * below_mm + (1.0 - contact.normal * contact.normal).max(Vec3::ZERO).powf(0.5) * ASIDE_MM;
    let (low, high) = (((middle - half) / grid.spacing_mm).ceil(), ((middle + half) / grid.spacing_mm).floor());
    let span = move |axis: usize| low[axis] as isize..=high[axis] as isize;
    let steps = span(2).flat_map(move |k| span(1).flat_map(move |j| span(0).map(move |i| [i, j, k])));
    let is_within = move |by: &[isize; 3]| {
        let from_middle = Vec3::from(by.map(|by| by as f32)) * grid.spacing_mm - middle;
        let depth_mm = from_middle.dot(contact.normal);
        (-above_mm..below_mm).contains(&depth_mm)
            && from_middle.length_squared() - depth_mm * depth_mm < ASIDE_MM * ASIDE_MM
    };
    let voxels = steps.filter(is_within).filter_map(|by| step(contact.voxel, by, grid.size));
    voxels.filter(|&voxel| levels[voxel] > crate::levels::PADDING_HU)
}
