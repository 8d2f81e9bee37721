//! Whole colons in an abdomen, on coarse voxels so that they are quick.

use endorama_phantom::{Case, Recipe};
use glam::Vec3;

use crate::cases::holds_for;

fn coarse(seed: u64, cases: &[Case]) -> Recipe {
    let mut recipe = cases.iter().fold(Recipe::plain(seed), |recipe, &case| recipe.with(case));
    recipe.spacing_mm = Vec3::splat(1.5);
    recipe.polyps.clear();
    recipe
}

fn is_followed_in_order(recipe: &Recipe) {
    let (phantom, found) = holds_for(recipe, 0.98);
    let truth = &phantom.truth;
    let open = truth.path_mm.iter().zip(&truth.radius_mm).filter(|(_, radius_mm)| **radius_mm > 8.0);
    let nodes: Vec<_> = open.step_by(15).map(|(&point, _)| found.nearest(point).0).collect();
    assert!(nodes.len() > 15 && nodes.is_sorted(), "{nodes:?}");
}

#[test]
fn a_whole_colon_is_followed_past_stomach_small_bowel_and_lungs() {
    is_followed_in_order(&coarse(1, &[]));
}

#[test]
fn loops_that_touch_are_no_short_cut() {
    is_followed_in_order(&coarse(2, &[Case::Touching, Case::Fluid]));
}

#[test]
fn a_distended_ileum_is_cut_off_and_collapses_are_bridged() {
    is_followed_in_order(&coarse(3, &[Case::Reflux, Case::Collapse]));
}

#[test]
fn a_lung_against_the_splenic_flexure_stays_out() {
    is_followed_in_order(&coarse(4, &[Case::Lung]));
}
