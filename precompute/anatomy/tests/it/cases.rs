//! The phantom's hard cases, by the measures of the archive check.

use endorama_anatomy::SegmentOptions;
use endorama_model::{Anatomy, LumenKind, WarningKind};
use endorama_phantom::{Case, Phantom, Recipe, make};

use crate::shapes::Found;

fn holds(cases: &[Case], least_dice: f32) -> (Phantom, Found) {
    holds_for(&cases.iter().fold(Recipe::small(), |recipe, &case| recipe.with(case)), least_dice)
}

pub(crate) fn holds_for(recipe: &Recipe, least_dice: f32) -> (Phantom, Found) {
    let (phantom, mut options) = (make(recipe), SegmentOptions::default());
    options.anatomy = recipe.anatomy;
    let (found, truth) = (Found::new(&phantom.scan, &options), &phantom.truth);
    let mask = &found.organ.lumen.mask;
    let part = phantom.lumen.crop(phantom.lumen.grid().start_of(mask.grid()).unwrap(), mask.grid().size);
    let count = |values: &[u8]| values.iter().filter(|&&inside| inside != 0).count() as f32;
    let both = part.values().iter().zip(mask.values()).filter(|(a, b)| **a != 0 && **b != 0).count() as f32;
    let dice = 2.0 * both / (count(mask.values()) + count(phantom.lumen.values()));
    assert!(dice >= least_dice, "{recipe:?}: Dice {dice}");

    let wide = truth.path_mm.iter().zip(&truth.radius_mm).filter(|(_, radius_mm)| **radius_mm > 4.0);
    let visits: Vec<_> = wide.map(|(&point, radius_mm)| (found.nearest(point), radius_mm.max(6.0))).collect();
    let visited = visits.iter().filter(|((_, away_mm), within_mm)| away_mm < within_mm).count();
    assert!(visited as f32 >= 0.95 * visits.len() as f32, "{recipe:?}: {visited} of {} visited", visits.len());
    // The true axis starts a radius above the anorectal junction.
    let start_mm = 15.0 + found.organ.colon.anorectal_junction.map_or(0.0, |_| truth.radius_mm[0]);
    assert!(
        found.path.nodes[visits[0].0.0].distance_mm < start_mm,
        "{recipe:?}: the path starts at the rectum or root"
    );
    assert_eq!(found.path.gaps.len(), truth.gaps, "{recipe:?}");
    for (name, point) in &truth.outside_mm {
        assert!(!found.holds(point.0.to_array()), "{recipe:?}: the lumen holds the {name}");
    }
    (phantom, found)
}

fn warns(found: &Found, kind: WarningKind) -> bool {
    found.organ.warnings.iter().any(|warning| warning.kind == kind)
}

#[test]
fn fluid_and_stool_become_lumen_and_bone_does_not() {
    let (phantom, found) = holds(&[Case::Flooded, Case::Stool, Case::Bone], 0.985);
    assert!(phantom.truth.stool_mm.iter().all(|point| found.holds(point.0.to_array())));
    assert!(!warns(&found, WarningKind::Noise) && !warns(&found, WarningKind::ThickSlices));
}

#[test]
fn the_pools_tell_an_unrecorded_position() {
    let (phantom, found) = holds(&[Case::Fluid, Case::Prone, Case::Unrecorded], 0.985);
    assert_eq!(found.organ.position, phantom.truth.position);
}

#[test]
fn a_stricture_is_passed_and_a_collapse_is_a_gap() {
    holds(&[Case::Narrowing], 0.985);
    holds(&[Case::Collapse, Case::Cropped], 0.985);
}

#[test]
fn noise_and_thick_slices_are_borne_with_a_warning() {
    assert!(warns(&holds(&[Case::Noisy, Case::Fluid], 0.985).1, WarningKind::Noise));
    assert!(warns(&holds(&[Case::Thick, Case::Fluid], 0.985).1, WarningKind::ThickSlices));
}

#[test]
fn a_bright_lumen_in_uneven_mr_is_found_unasked() {
    assert_eq!(holds(&[Case::Mr], 0.985).1.organ.lumen.kind, LumenKind::Bright);
}

#[test]
fn hot_spots_lead_into_every_branch_of_a_tree() {
    for (case, anatomy) in [(Case::Airway, Anatomy::Airway), (Case::Vessel, Anatomy::Vessel)] {
        let (phantom, found) = holds(&[case, Case::Cropped], 0.98);
        for node in &found.path.nodes[1..] {
            let parent = &found.path.nodes[node.back.unwrap()];
            assert!(parent.id < node.id && parent.links().contains(&node.id), "{anatomy}: node {}", node.id);
        }
        let reached = phantom.truth.tips_mm.iter().filter(|&&tip| found.nearest(tip).1 < 6.0).count();
        assert!(10 * reached >= 9 * phantom.truth.tips_mm.len(), "{anatomy}: {reached} tips");
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let scan = make(&Recipe::small().with(Case::Fluid)).scan;
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| Found::in_scan(&scan))
    });
    assert!(one.organ == three.organ && one.path == three.path);
}
