//! The fraction of tissue in the air–fluid partial-volume layer, where gas blurs into tagged matter.
//!
//! That layer has the values of tissue, and would be left as a film. Its true fraction of tissue is carried across it
//! from the gas above and the pool below, where two materials explain each value: anisotropic diffusion, solved by
//! successive over-relaxation. A wall or a fold that runs through the layer so comes out whole, with no ridge at the
//! T-junction.

use endorama_model::{Field, Grid};
use glam::Vec3;

use super::contacts::Contact;
use super::materials::tissue_fraction_in_gas;
use super::patches::Patch;
use super::pools::Mix;
use crate::intensity::PADDING_HU;
use crate::voxels::{Bits, FACES, Numbered, Voxel, step};

/// The layer reaches this many deviations of blur into the gas and into the pool, and this far beside a contact.
const DEPTHS: [f32; 2] = [1.9, 2.3];
const ASIDE_MM: f32 = 2.6;
/// The pull of neighbours along the layer, beside that of those across it.
const ALONG_WEIGHT: f32 = 0.06;
/// Over-relaxing by this factor takes a third of the sweeps.
const OVER_RELAXATION: f32 = 1.3;
const SWEEPS: usize = 14;
/// A voxel with more tissue than this fraction keeps its value.
const WHOLE_TISSUE: f32 = 0.97;

/// A voxel of the layer.
struct Unknown {
    number: usize,
    /// The most tissue that its value allows.
    most: f32,
    /// The number of each neighbour, and its weight.
    neighbours: [(u32, f32); 6],
}

impl Unknown {
    /// A voxel that is tied mostly to its neighbours along the layer's `normal`.
    fn new(voxel: Voxel, normal: Vec3, known: &Numbered, tissue: &[f32], grid: &Grid) -> Option<Self> {
        let number = known.number(voxel)?;
        let weights = (normal * normal + ALONG_WEIGHT) / (grid.spacing_mm * grid.spacing_mm);
        let neighbours = std::array::from_fn(|side| {
            (known.beside(voxel, FACES[side]).unwrap_or(number) as u32, 0.5 * weights[side / 2] / weights.element_sum())
        });
        Some(Self { number, most: tissue[number], neighbours })
    }
}

/// Every voxel that cleansing changes, in memory order, with its fraction of tissue.
pub(super) fn tissue_fractions(values: &Field<i16>, patches: &[Patch], mixes: &[Mix]) -> Vec<(Voxel, f32)> {
    if patches.is_empty() {
        return Vec::new();
    }
    let (mut changed, layer) = layer(values, patches);
    let mut known = changed.grown();
    mixes.iter().for_each(|mix| _ = changed.insert(mix.voxel));
    known.add(&changed);
    let known = Numbered::new(known);

    let mut tissue = known.map(|_, voxel| tissue_fraction_in_gas(values[voxel].into()));
    for mix in mixes {
        if let Some(number) = known.number(mix.voxel) {
            tissue[number] = mix.tissue;
        }
    }
    let unknown = |&(voxel, normal): &(Voxel, Vec3)| Unknown::new(voxel, normal, &known, &tissue, values.grid());
    let unknowns: Vec<_> = layer.iter().filter_map(unknown).collect();
    diffuse(&mut tissue, &unknowns);

    let changes = known.iter().filter(|&(number, voxel)| changed.has(voxel) && tissue[number] < WHOLE_TISSUE);
    changes.map(|(number, voxel)| (voxel, tissue[number])).collect()
}

/// The layer's voxels as a set, and each with the normal of the first contact that reaches it.
fn layer(values: &Field<i16>, patches: &[Patch]) -> (Bits, Vec<(Voxel, Vec3)>) {
    let (mut bits, mut layer) = (Bits::empty(values.grid().size), Vec::new());
    for contact in patches.iter().flat_map(|patch| &patch.contacts) {
        let new = stamp(contact, values).filter(|&voxel| bits.insert(voxel));
        layer.extend(new.map(|voxel| (voxel, contact.normal)));
    }
    (bits, layer)
}

/// Brings each unknown fraction to the weighted mean of its neighbours, starting from half of the most it can be.
fn diffuse(tissue: &mut [f32], unknowns: &[Unknown]) {
    unknowns.iter().for_each(|unknown| tissue[unknown.number] *= 0.5);
    for unknown in (0..SWEEPS).flat_map(|_| unknowns) {
        let mean: f32 = unknown.neighbours.iter().map(|&(other, weight)| weight * tissue[other as usize]).sum();
        let here = &mut tissue[unknown.number];
        *here = (*here + OVER_RELAXATION * (mean - *here)).clamp(0.0, unknown.most);
    }
}

/// The voxels of the layer around a contact.
fn stamp(contact: &Contact, values: &Field<i16>) -> impl Iterator<Item = Voxel> {
    let grid = values.grid();
    let [above_mm, below_mm] = DEPTHS.map(|deviations| deviations * contact.sigma_mm);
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
    voxels.filter(|&voxel| values[voxel] > PADDING_HU)
}
