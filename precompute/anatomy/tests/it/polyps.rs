//! Measuring and finding polyps, against known sizes and places.

use endorama_anatomy::{SegmentOptions, find_candidates, mean_value, measure, segment};
use endorama_model::{Field, Lumen, LumenKind, Point, Volume};
use endorama_phantom::{Case, PolypPlan, Recipe, make};
use glam::Vec3;

use crate::bumps::{Form, sample};

const POLYPS: [Form; 8] =
    [Form::Hemisphere, Form::Ball, Form::Ellipsoid, Form::Cap, Form::Disc, Form::Plaque, Form::Stalked, Form::OnFold];

/// Clicks the top and the side of each form with some seeds, prints the errors, and holds them to their limits.
fn assert_measures_every_form(seeds: std::ops::Range<u64>, largest_mm: f32) {
    let mean = |errors_mm: &[f32]| errors_mm.iter().map(|mm| mm.abs()).sum::<f32>() / errors_mm.len() as f32;
    let mut all_mm = Vec::new();
    for form in POLYPS {
        let mut errors_mm = Vec::new();
        for (seed, sample) in seeds.clone().map(|seed| (seed, sample(form, seed))) {
            for click in [sample.apex, sample.flank] {
                let polyp = measure(&sample.lumen, click).unwrap_or_else(|| panic!("nothing on {form:?} {seed}"));
                assert!(sample.shape.is_none_or(|shape| shape == polyp.shape), "{form:?} {seed}: {polyp:?}");
                errors_mm.push(polyp.diameter_mm - sample.diameter_mm);
            }
        }
        errors_mm.sort_by(f32::total_cmp);
        println!(
            "{form:?}: mean {:.2} mm, from {:+.2} to {:+.2}",
            mean(&errors_mm),
            errors_mm[0],
            errors_mm[errors_mm.len() - 1]
        );
        all_mm.extend(errors_mm);
    }
    assert!(mean(&all_mm) <= 0.45 && all_mm.iter().all(|mm| mm.abs() <= largest_mm));
}

#[test]
fn a_click_on_the_top_or_the_side_measures_every_form_within_a_millimetre() {
    assert_measures_every_form(0..4, 1.0);
}

#[test]
fn a_flat_polyp_does_not_read_too_large_where_blur_hides_its_edge() {
    for (seed, sample) in (120..130).map(|seed| (seed, sample(Form::Disc, seed))) {
        let error_mm = measure(&sample.lumen, sample.apex).unwrap().diameter_mm - sample.diameter_mm;
        assert!(error_mm.abs() < 0.55, "{seed}: {error_mm}");
    }
}

#[test]
fn the_size_does_not_depend_on_where_the_head_is_clicked() {
    for (form, seed) in [Form::Stalked, Form::OnFold].into_iter().flat_map(|form| (0..3).map(move |seed| (form, seed)))
    {
        let sample = sample(form, seed);
        let centre = measure(&sample.lumen, sample.apex).unwrap().centre;
        let off_the_stalk = |way: &Vec3| way.dot((sample.apex - centre).normalize()) > -0.5;
        for way in Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).filter(off_the_stalk) {
            let mut outwards = (0..).map(|step| step as f32 * 0.2).take_while(|&mm| mm < 0.6 * sample.diameter_mm);
            let Some(mm) = outwards.find(|&mm| sample.lumen.level_set_at(centre + way * mm) < Some(0.0)) else {
                continue;
            };
            let size_mm = measure(&sample.lumen, centre + way * mm).map_or(0.0, |polyp| polyp.diameter_mm);
            assert!((size_mm - sample.diameter_mm).abs() < 1.0, "{form:?} {seed} from {way}: {size_mm}");
        }
    }
}

#[test]
#[ignore = "prints the table in docs/accuracy.md"]
fn measuring_table() {
    assert_measures_every_form(2000..2030, 1.3);
}

#[test]
fn flat_wall_and_a_plain_fold_have_nothing_to_measure() {
    for (form, seed) in
        [Form::BareWall, Form::BareFold].into_iter().flat_map(|form| (0..5).map(move |seed| (form, seed)))
    {
        let sample = sample(form, seed);
        assert_eq!(
            [sample.apex, sample.flank].map(|click| measure(&sample.lumen, click)),
            [None; 2],
            "{form:?} {seed}"
        );
    }
}

#[test]
fn the_size_is_the_same_from_inside_at_another_threshold_and_in_a_bright_lumen() {
    let sample = sample(Form::Hemisphere, 1);
    let (lumen, first) = (&sample.lumen, measure(&sample.lumen, sample.apex).unwrap());
    let lower = Lumen::new(lumen.mask.clone(), lumen.cleansed.clone(), -680.0, LumenKind::Gas);
    let bright = Lumen::new(lumen.mask.clone(), lumen.cleansed.map(|level| 100 - level / 2), 350.0, LumenKind::Bright);
    for (lumen, click) in [(lumen, first.centre), (&lower, sample.apex), (&bright, sample.apex)] {
        assert!((measure(lumen, click).unwrap().diameter_mm - first.diameter_mm).abs() < 0.25);
    }
}

#[test]
fn there_is_nothing_to_measure_or_find_without_data() {
    let sample = sample(Form::Ball, 0);
    for click in [Vec3::NAN, Vec3::INFINITY, Vec3::splat(-1e30), Vec3::splat(500.0)] {
        assert_eq!(measure(&sample.lumen, Point(click)), None);
    }
    for size in [[0; 3], [1; 3], [2, 9, 3], sample.lumen.mask.grid().size] {
        let mask = sample.lumen.mask.crop([0; 3], size);
        let levels = Field::filled(*mask.grid(), Volume::NO_DATA);
        let lumen = Lumen::new(mask, levels.clone(), -500.0, LumenKind::Gas);
        assert_eq!(measure(&lumen, sample.apex), None);
        assert_eq!(find_candidates(&lumen, &Volume::new(levels, endorama_model::Modality::Ct)), []);
    }
}

#[test]
fn polyps_are_found_and_measured_among_fluid_and_stool() {
    let mut recipe = Recipe::small().with(Case::Flooded).with(Case::Stool);
    (recipe.polyps, recipe.fluid_hu) = (PolypPlan::random(4, 5), Some(500.0));
    let phantom = make(&recipe);
    let (volume, truth) = (&phantom.scan.volume, &phantom.truth);
    let lumen = segment(&phantom.scan, &SegmentOptions::default()).unwrap().lumen;
    let marks = find_candidates(&lumen, volume);
    assert!(truth.polyps.iter().any(|polyp| polyp.submerged) && !truth.stool_mm.is_empty());
    for polyp in truth.polyps.iter().filter(|polyp| polyp.diameter_mm >= 6.0) {
        assert!(
            marks.iter().any(|mark| mark.position.distance_mm(polyp.centre_mm) < polyp.diameter_mm / 2.0),
            "{polyp:?}"
        );
        let measured = measure(&lumen, polyp.apex_mm).unwrap();
        assert!((measured.diameter_mm - polyp.diameter_mm).abs() < 1.0, "{polyp:?} {measured:?}");
        assert!((mean_value(volume, &measured).unwrap() - 38.0).abs() < 60.0);
    }
    assert!(marks.len() <= truth.polyps.len() && marks.is_sorted_by(|a, b| a.score >= b.score), "{marks:?}");
}
