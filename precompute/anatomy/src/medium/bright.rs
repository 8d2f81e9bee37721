//! The candidate lumen where it is brighter than its wall: MR colonography, and vessels with contrast.
//!
//! The wall lies half way between the lumen's level and that of the tissue around it. In MR both are measured again
//! after the brightness is evened out, which lets the lumen grow into the parts of the scan that the coils see dimly.

use endorama_model::{Anatomy, Field, quantile};

use super::{Gain, Medium, Request, trunk};
use crate::SegmentError;
use crate::levels::{Smoothed, TISSUE_HU, noise_hu, two_classes};
use crate::voxels::{Bits, Body, Numbered, Run, voxels_in};

/// Blood with less contrast cannot be told from other tissue.
const LEAST_CONTRAST_HU: f32 = 130.0;
/// A denser trunk is more often solid bone than blood with contrast.
const DENSEST_BLOOD_HU: f32 = 550.0;
/// In CT, what is brighter than the lumen by this share of its contrast is bone or plaque.
const BONE_EXCESS: f32 = 0.6;
/// Blur narrows a tube, which a level just short of half way makes good.
const WALL_SHARE: f32 = 0.48;
/// Brightness and threshold are measured in turn this often.
const ROUNDS: usize = 4;

pub(super) fn find<'a>(request: &Request<'a, '_>) -> Result<Medium<'a>, SegmentError> {
    let levels = &request.scan.volume.levels;
    let nothing = || match request.options.anatomy {
        Anatomy::Colon => SegmentError::NoColon { found_ml: 0.0, found_mm: 0.0 },
        anatomy => SegmentError::NoTree(anatomy),
    };
    let trunk = trunk(request).ok_or_else(nothing)?;
    // In CT the edge is that to the vessel's own wall, even if fat lies just behind it.
    let tissue = if request.is_ct { trunk.wall.max(TISSUE_HU) } else { trunk.wall };
    let (mut pure, mut wall) =
        (trunk.level, request.wall_level.unwrap_or(tissue + WALL_SHARE * (trunk.level - tissue)));
    if wall >= pure {
        return Err(if request.wall_level.is_some() { request.bad_threshold() } else { nothing() });
    }
    let above = |level: f32| {
        let level = level.floor() as i16;
        Bits::of(levels, |other| other > level)
    };
    let (mut bits, mut gain) = (above(wall), None);
    if request.is_ct {
        let mut bone = above(pure + BONE_EXCESS * (pure - trunk.wall) + 3.0 * noise_hu(levels));
        bone = bone.grown().grown();
        bits.remove(&bone);
    } else if request.wall_level.is_none() {
        let dim = Numbered::new(above(0.35 * wall));
        for _ in 0..ROUNDS {
            let (even, tissue) = measure(levels, &bits).ok_or_else(nothing)?;
            (pure, wall) = (even.median, 0.5 * (even.median + tissue));
            bits = dim.filter(|_, voxel| f32::from(even.even(levels[voxel], voxel)) > wall);
            gain = Some(even);
        }
    }
    let level = |voxel| f32::from(gain.as_ref().map_or(levels[voxel], |gain| gain.even(levels[voxel], voxel)));
    let medium = Medium::new(request, bits, [pure.max(wall + 0.5), wall], level);
    Ok(Medium { gain, trunk: Some(trunk.at), ..medium })
}

/// The user's seed, or else the widest bright body with a darker wall all round. Marrow has a brighter one.
fn trunk(request: &Request) -> Option<trunk::Trunk> {
    let levels = &request.scan.volume.levels;
    let (tissue, least) = if request.is_ct {
        (TISSUE_HU, LEAST_CONTRAST_HU)
    } else {
        // The first division may part air from the body, so the brighter class is divided again.
        let [dark, light] = two_classes(levels, f32::MIN);
        let [_, brightest] = two_classes(levels, 0.5 * (dark + light));
        (dark, 0.5 * (dark + brightest))
    };
    let smoothed = Smoothed::new(levels, 0.0);
    let tolerance = |voxel| 0.3 * (smoothed.at(voxel) - tissue);
    if let Some(seed) = request.options.seeds.first().and_then(|&seed| levels.grid().nearest(seed)) {
        return trunk::around(smoothed, seed, tolerance(seed));
    }
    let is_marked = |voxel| {
        let point = levels.grid().to_patient(voxel);
        request.options.mask.as_ref().is_none_or(|mask| mask.value_at(point).is_some_and(|label| label.abs() >= 0.5))
    };
    let score = |trunk: &trunk::Trunk| {
        let contrast = (trunk.level - trunk.wall).min(if request.is_ct { 250.0 } else { f32::MAX });
        let excess = if request.is_ct { (trunk.level - DENSEST_BLOOD_HU) / 150.0 } else { 0.0 };
        let like_blood = (1.0 - excess).clamp(0.2, 1.0);
        like_blood * trunk.radius_mm.min(15.0) * contrast * (trunk.darker - 2.0 * trunk.lighter - 0.4).max(0.0)
    };
    trunk::find(
        smoothed,
        |voxel| (f32::from(levels[voxel]) > least && is_marked(voxel)).then(|| tolerance(voxel)),
        score,
    )
}

/// The brightness of the large bodies among some voxels, and the evened level of the tissue just around them.
fn measure(levels: &Field<i16>, bits: &Bits) -> Option<(Gain, f32)> {
    let layers = voxels_in(2.0, levels.grid()).into_iter().max()?.clamp(2, 4);
    let bodies = (0..layers).fold(bits.clone(), |bits, _| bits.shrunk()).bodies(1);
    let largest = bodies.iter().map(|body| body.count).max()?;
    let large = || bodies.iter().filter(|body| 20 * body.count >= largest);
    let gain = Gain::measure(levels, large().flat_map(Body::voxels))?;
    let near = (0..2 * layers).fold(Bits::from_bodies(bits.size, large()), |bits, _| bits.grown());
    let mut shell = near.grown();
    shell.remove(&near);
    shell.remove(&bits.grown());
    let around =
        shell.runs().flat_map(Run::voxels).step_by(7).filter(|&voxel| levels[voxel] != endorama_model::Volume::NO_DATA);
    let tissue = quantile(around.map(|voxel| gain.even(levels[voxel], voxel).into()), 0.5)?;
    Some((gain, tissue))
}
