//! The candidate lumen where it is brighter than its wall: MR colonography, and vessels with contrast.
//!
//! The isovalue lies half way between the lumen and the tissue around it (full width at half maximum). In MR, the
//! mask and the bias field are estimated in turn, which lets the lumen grow into the parts that the coils see dimly.

use endorama_model::{Field, Volume, quantile};

use super::bias_field::BiasField;
use super::mask::CandidateLumen;
use super::request::{Refusal, Request};
use super::trunk::{self, Trunk};
use crate::intensity::{Smoothed, TISSUE_HU, noise_hu, otsu_means};
use crate::voxels::{Bits, Component, Numbered, Run, Voxel, voxels_in};

/// Blood with less contrast cannot be told from other tissue.
const LEAST_CONTRAST_HU: f32 = 130.0;
/// A denser trunk is more often solid bone than blood with contrast.
const DENSEST_BLOOD_HU: f32 = 550.0;
/// In CT, what is brighter than the lumen by this fraction of its contrast is bone or plaque.
const BONE_EXCESS: f32 = 0.6;
/// Blur narrows a tube, which an isovalue just short of half way makes good.
const ISOVALUE_FRACTION: f32 = 0.48;
/// The bias field and the mask are estimated in turn this often.
const ROUNDS: usize = 4;

/// The voxels above an isovalue.
struct Thresholded {
    bits: Bits,
    /// The value in the open lumen.
    pure: f32,
    isovalue: f32,
    /// What the values were divided by first.
    bias_field: Option<BiasField>,
}

pub(super) fn find<'a>(request: &Request<'a>) -> Result<CandidateLumen<'a>, Refusal> {
    let values = request.values();
    let trunk = find_trunk(request).ok_or(Refusal::NothingFound)?;
    // In CT the edge is that to the vessel's own wall, even if fat lies just behind it.
    let tissue = if request.is_ct { trunk.wall.max(TISSUE_HU) } else { trunk.wall };
    let isovalue = request.isovalue.unwrap_or(tissue + ISOVALUE_FRACTION * (trunk.value - tissue));
    if isovalue >= trunk.value {
        return Err(if request.isovalue.is_some() { Refusal::Isovalue } else { Refusal::NothingFound });
    }
    let mut found = Thresholded { bits: above(values, isovalue), pure: trunk.value, isovalue, bias_field: None };
    if request.is_ct {
        found.bits.remove(&bone_and_plaque(values, &trunk));
    } else if request.isovalue.is_none() {
        found = with_bias_correction(values, found).ok_or(Refusal::NothingFound)?;
    }
    let Thresholded { bits, pure, isovalue, bias_field } = found;
    let value = |voxel| f32::from(bias_field.as_ref().map_or(values[voxel], |bias| bias.correct(values[voxel], voxel)));
    let candidate = CandidateLumen::new(request, bits, [pure.max(isovalue + 0.5), isovalue], value);
    Ok(CandidateLumen { bias_field, trunk: Some(trunk.at), ..candidate })
}

fn above(values: &Field<i16>, threshold: f32) -> Bits {
    let threshold = threshold.floor() as i16;
    Bits::of(values, |value| value > threshold)
}

/// What is much denser than the trunk's blood, with its blurred edge.
fn bone_and_plaque(values: &Field<i16>, trunk: &Trunk) -> Bits {
    above(values, trunk.value + BONE_EXCESS * (trunk.value - trunk.wall) + 3.0 * noise_hu(values)).grown().grown()
}

/// Estimates the bias field in the mask, and thresholds the corrected values for a better mask, a few times over.
fn with_bias_correction(values: &Field<i16>, mut found: Thresholded) -> Option<Thresholded> {
    let dim = Numbered::new(above(values, 0.35 * found.isovalue));
    for _ in 0..ROUNDS {
        let (bias, tissue) = bias_field_and_tissue(values, &found.bits)?;
        let isovalue = 0.5 * (bias.median + tissue);
        let bits = dim.filter(|_, voxel| f32::from(bias.correct(values[voxel], voxel)) > isovalue);
        found = Thresholded { bits, pure: bias.median, isovalue, bias_field: Some(bias) };
    }
    Some(found)
}

/// The tube at the user's seed, or else the widest bright one with a darker wall all round.
fn find_trunk(request: &Request) -> Option<Trunk> {
    let values = request.values();
    let [tissue, least] =
        if request.is_ct { [TISSUE_HU, LEAST_CONTRAST_HU] } else { mr_tissue_and_least_lumen(values) };
    let smoothed = Smoothed::new(values, 0.0);
    let tolerance = |voxel| 0.3 * (smoothed.at(voxel) - tissue);
    if let Some(seed) = request.seeds.first().and_then(|&seed| values.grid().nearest(seed)) {
        return trunk::around(smoothed, seed, tolerance(seed));
    }
    trunk::find(
        smoothed,
        |voxel| (f32::from(values[voxel]) > least && is_allowed(request, voxel)).then(|| tolerance(voxel)),
        |trunk| trunk_score(trunk, request.is_ct),
    )
}

/// The value of dark tissue in MR, and the least that a bright lumen may have.
fn mr_tissue_and_least_lumen(values: &Field<i16>) -> [f32; 2] {
    // The first division may part air from the body, so the brighter class is divided again.
    let [dark, light] = otsu_means(values, f32::MIN);
    let [_, brightest] = otsu_means(values, 0.5 * (dark + light));
    [dark, 0.5 * (dark + brightest)]
}

/// Whether the user's labels, if there are any, hold a voxel.
fn is_allowed(request: &Request, voxel: Voxel) -> bool {
    let point = request.values().grid().to_patient(voxel);
    request.labels.is_none_or(|labels| labels.value_at(point).is_some_and(|label| label.abs() >= 0.5))
}

/// How much a tube looks like a trunk: wide, of high contrast, and darker all round. Marrow has a brighter wall.
fn trunk_score(trunk: &Trunk, is_ct: bool) -> f32 {
    let contrast = (trunk.value - trunk.wall).min(if is_ct { 250.0 } else { f32::MAX });
    let excess = if is_ct { (trunk.value - DENSEST_BLOOD_HU) / 150.0 } else { 0.0 };
    let like_blood = (1.0 - excess).clamp(0.2, 1.0);
    like_blood * trunk.radius_mm.min(15.0) * contrast * (trunk.darker - 2.0 * trunk.lighter - 0.4).max(0.0)
}

/// The bias field in a mask's large connected components, and the corrected value of the tissue just around them.
fn bias_field_and_tissue(values: &Field<i16>, bits: &Bits) -> Option<(BiasField, f32)> {
    let layers = voxels_in(2.0, values.grid()).into_iter().max()?.clamp(2, 4);
    let components = (0..layers).fold(bits.clone(), |bits, _| bits.shrunk()).components(1);
    let largest = components.iter().map(|component| component.count).max()?;
    let large = || components.iter().filter(|component| 20 * component.count >= largest);
    let bias = BiasField::measure(values, large().flat_map(Component::voxels))?;
    let near = (0..2 * layers).fold(Bits::from_components(bits.size, large()), |bits, _| bits.grown());
    let mut shell = near.grown();
    shell.remove(&near);
    shell.remove(&bits.grown());
    let around = shell.runs().flat_map(Run::voxels).step_by(7).filter(|&voxel| values[voxel] != Volume::NO_DATA);
    let tissue = quantile(around.map(|voxel| bias.correct(values[voxel], voxel).into()), 0.5)?;
    Some((bias, tissue))
}
