//! Whole colons in an abdomen, on coarse voxels so that they are quick.

use endorama_anatomy::name_segments;
use endorama_model::{Movie, WarningKind};
use endorama_phantom::{Case, Phantom, Recipe};
use glam::Vec3;

use crate::cases::holds_for;
use crate::shapes::Found;

fn coarse(seed: u64, cases: &[Case]) -> Recipe {
    let mut recipe = cases.iter().fold(Recipe::plain(seed), |recipe, &case| recipe.with(case));
    recipe.spacing_mm = Vec3::splat(1.5);
    recipe.polyps.clear();
    recipe
}

fn is_followed_in_order(recipe: &Recipe) -> (Phantom, Found) {
    let (phantom, found) = holds_for(recipe, 0.98);
    let truth = &phantom.truth;
    let open = truth.path_mm.iter().zip(&truth.radius_mm).filter(|(_, radius_mm)| **radius_mm > 8.0);
    let nodes: Vec<_> = open.step_by(15).map(|(&point, _)| found.nearest(point).0).collect();
    assert!(nodes.len() > 15 && nodes.is_sorted(), "{nodes:?}");
    (phantom, found)
}

fn doubts(found: &Found) -> Vec<&str> {
    let doubts = found.organ.warnings.iter().filter(|warning| warning.kind == WarningKind::DoubtfulLumen);
    doubts.map(|warning| warning.message.as_str()).collect()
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

#[test]
fn odd_courses_run_from_the_anorectal_junction_to_the_caecal_pole() {
    for (seed, course) in (5..).zip([Case::LongSigmoid, Case::LowTransverse, Case::HighCaecum, Case::PelvicCaecum]) {
        let (phantom, found) = is_followed_in_order(&coarse(seed, &[course, Case::Collapse]));
        let (truth, facts) = (&phantom.truth, &found.organ.colon);
        let ends = [found.path.nodes.first(), found.path.nodes.last()].map(|node| node.map(|node| node.pose.eye));
        assert_eq!(ends, [facts.anorectal_junction, facts.caecal_pole], "{course:?}");
        let off_mm = ends[0].unwrap().distance_mm(truth.named_landmarks_mm["anorectal junction"]);
        // The phantom's rectum ends in a ball, with no funnel that leads to the anus.
        assert!(off_mm < 20.0, "{course:?}: {off_mm} mm");
        assert_eq!(doubts(&found), Vec::<&str>::new(), "{course:?}");
    }
}

#[test]
fn a_narrow_left_colon_between_collapses_is_taken() {
    let mut recipe = coarse(9, &[Case::NarrowLeft]);
    recipe.collapses = 2;
    is_followed_in_order(&recipe);
}

#[test]
fn small_bowel_full_of_gas_or_tagged_is_no_way_round_a_collapse() {
    is_followed_in_order(&coarse(10, &[Case::SmallBowelGas, Case::Collapse]));
    is_followed_in_order(&coarse(12, &[Case::TaggedSmallBowel, Case::Collapse]));
}

#[test]
fn a_resected_colon_is_flown_the_right_way_and_says_what_it_lacks() {
    let (_, found) = is_followed_in_order(&coarse(11, &[Case::Colostomy]));
    assert!(found.organ.colon.anorectal_junction.is_none() && doubts(&found)[0].starts_with("No rectum"));
    let (_, found) = is_followed_in_order(&coarse(12, &[Case::Hemicolectomy]));
    assert!(found.organ.colon.caecal_pole.is_none() && doubts(&found)[0].starts_with("No caecum"));
}

#[test]
fn the_segments_start_at_their_landmarks() {
    let (phantom, found) = is_followed_in_order(&coarse(13, &[Case::Skeleton]));
    let mut movie = Movie::new(&phantom.scan, &found.organ.lumen, 16);
    movie.nodes.clone_from(&found.path.nodes);
    let (segments, _) = name_segments(&movie, &found.organ.lumen, &phantom.scan.volume);
    assert_eq!(segments.len(), 6);
    for (segment, truth) in segments.iter().zip(&phantom.truth.segments) {
        let true_mm = movie.nodes[found.nearest(truth.start_mm).0].distance_mm;
        assert!(segment.name == truth.name && (segment.from_mm - true_mm).abs() < 40.0, "{segment:?} for {true_mm}");
    }
}

#[test]
fn a_narrow_sigmoid_with_low_folds_is_colon() {
    is_followed_in_order(&Recipe::plain(504).with(Case::NarrowLeft).with(Case::Collapse));
}

#[test]
fn tagged_small_bowel_is_left_out_behind_a_hole_as_wide_as_itself() {
    is_followed_in_order(&Recipe::plain(508).with(Case::TaggedSmallBowel).with(Case::Collapse));
}
