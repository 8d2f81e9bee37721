//! The rules that several crates apply, with their ends.

use endorama_model::{
    Finding, FindingKind, Gap, GapCause, Landmark, Matching, Point, Shape, WarningKind, behind_wall_mm,
    empirical_quantile, is_in_sight, lower_quantile, quantile,
};
use glam::{Affine3A, Vec3};
use proptest::prelude::*;

/// Three landmarks. The second path is half as long as the first between the first two, and twice as long after.
pub(crate) fn matching() -> Matching {
    let mut matching = Matching::default();
    for (distance_mm, twist_rad) in [([20.0, 40.0], 0.5), ([120.0, 90.0], 1.5), ([160.0, 170.0], -0.5)] {
        let mut landmark = Landmark::default();
        (landmark.distance_mm, landmark.twist_rad) = (distance_mm, twist_rad);
        matching.landmarks.push(landmark);
    }
    matching
}

fn counterpart(scan: usize, distance_mm: f32) -> Option<(f32, f32, bool)> {
    matching().counterpart(scan, distance_mm).map(|there| (there.distance_mm, there.twist_rad, there.extrapolated))
}

#[test]
fn the_registration_is_linear_between_landmarks_and_exact_on_them() {
    assert_eq!(counterpart(0, 20.0), Some((40.0, 0.5, false)));
    assert_eq!(counterpart(0, 70.0), Some((65.0, 1.0, false)));
    assert_eq!(counterpart(0, 130.0), Some((110.0, 1.0, false)));
    assert_eq!(counterpart(0, 160.0), Some((170.0, -0.5, false)));
    assert_eq!(counterpart(1, 65.0), Some((70.0, -1.0, false)));
}

#[test]
fn the_registration_runs_on_for_12_mm_beyond_either_end_and_no_farther() {
    assert_eq!(counterpart(0, 8.0), Some((28.0, 0.5, true)));
    assert_eq!(counterpart(1, 182.0), Some((172.0, 0.5, true)));
    for (scan, distance_mm) in [(0, 7.9), (1, 182.1), (0, f32::NAN), (0, f32::INFINITY), (2, 70.0)] {
        assert_eq!(counterpart(scan, distance_mm), None, "{distance_mm} mm in scan {scan}");
    }
    assert_eq!(Matching::default().counterpart(0, 0.0), None);
}

#[test]
fn maps_and_confidence_blend_between_near_landmarks_and_not_across_a_gap() {
    let mut judged = Matching::default();
    for (at_mm, confidence, shift_mm) in [(0.0, 1.0, 2.0), (10.0, 0.8, 4.0), (110.0, 0.4, 50.0)] {
        let mut landmark = Landmark::default();
        (landmark.distance_mm, landmark.confidence) = ([at_mm; 2], Some(confidence));
        landmark.second_from_first = Some(Affine3A::from_translation(Vec3::X * shift_mm));
        judged.landmarks.push(landmark);
    }
    let carried = |scan, distance_mm| {
        let there = judged.extrapolate(scan, distance_mm).unwrap();
        (there.carry(Point::default()).unwrap().0.x, there.confidence.unwrap(), there.unpaired_mm)
    };
    assert_eq!([carried(0, 5.0), carried(1, 5.0)], [(3.0, 0.9, 0.0), (-3.0, 0.9, 0.0)]);
    assert_eq!([carried(0, 30.0), carried(0, 90.0)], [(4.0, 0.4, 20.0), (50.0, 0.2, 20.0)]);
    assert_eq!((carried(0, -40.0), judged.counterpart(0, -40.0)), ((2.0, 0.25, 40.0), None));
    assert_eq!([Some(0.49), Some(f32::NAN), Some(0.5), None].map(Matching::is_unsure), [true, true, false, false]);

    let plain = matching().counterpart(0, 70.0).unwrap();
    assert_eq!((plain.carry(Point::default()), plain.confidence), (None, None));
}

#[test]
fn a_growth_is_a_mass_once_it_is_reported_as_30_mm() {
    let kinds = [(29.49, FindingKind::Polyp, 29), (29.5, FindingKind::Mass, 30), (80.0, FindingKind::Mass, 80)];
    for (diameter_mm, kind, reported_mm) in kinds {
        let mut finding = Finding::default();
        finding.measured_mm = Some(diameter_mm);
        assert_eq!((FindingKind::of_growth(diameter_mm), finding.whole_mm()), (kind, Some(reported_mm)));
    }
    assert_eq!([0.0, f32::NAN].map(FindingKind::of_growth), [FindingKind::Polyp; 2]);
}

#[test]
fn the_stored_warning_of_a_gap_gives_its_place_length_and_cause() {
    for (cause, why) in [
        (GapCause::MissingSlices, "slices are missing"),
        (GapCause::OutsideScan, "the organ leaves the scanned field"),
        (GapCause::Collapsed, "the lumen is collapsed, blocked, or filled with untagged fluid"),
    ] {
        let warning = Gap::new(3, 34.6, cause).warning(412.2);
        assert_eq!(warning.kind, WarningKind::Gap);
        assert_eq!(warning.message, format!("At 412 mm along the path, at least 35 mm are not shown: {why}."));
    }
}

#[test]
fn wall_and_unscanned_data_hide_what_lies_beyond() {
    assert_eq!([10.0, 21.9, 22.0].map(|distance_mm| is_in_sight(distance_mm, 20.0, 2.0)), [true, true, false]);
    assert_eq!([behind_wall_mm(15.0, 20.0), behind_wall_mm(23.0, 20.0)], [Some(-5.0), Some(3.0)]);
    for unknown_mm in [f32::INFINITY, f32::NAN] {
        assert_eq!(behind_wall_mm(1.0, unknown_mm), None);
        assert!(!is_in_sight(1.0, unknown_mm, f32::INFINITY));
    }
}

#[test]
fn each_quantile_takes_its_own_rank() {
    let values = [40.0, 10.0, 30.0, 20.0];
    let fractions = [-1.0, 0.0, 0.2, 0.5, 0.8, 1.0, 2.0];
    assert_eq!(fractions.map(|p| quantile(values, p).unwrap()), [10.0, 10.0, 20.0, 30.0, 30.0, 40.0, 40.0]);
    assert_eq!(fractions.map(|p| empirical_quantile(values, p).unwrap()), [10.0, 10.0, 10.0, 30.0, 40.0, 40.0, 40.0]);
    let lower = fractions.map(|p| lower_quantile(values.map(f64::from), p.into()).unwrap());
    assert_eq!(lower, [10.0, 10.0, 10.0, 20.0, 30.0, 40.0, 40.0]);
    assert_eq!((quantile([], 0.5), empirical_quantile([], 0.5), lower_quantile([], 0.5)), (None, None, None));
}

#[test]
fn an_unknown_word_is_refused_with_the_known_ones() {
    assert_eq!(Shape::from_word("flat"), Ok(Shape::Flat));
    let unknown = Shape::from_word("round").unwrap_err();
    assert_eq!((unknown.word.as_str(), unknown.known), ("round", &["sessile", "pedunculated", "flat"][..]));
    assert_eq!("round".parse::<Shape>(), Err("`round` is not one of: sessile, pedunculated, flat".to_owned()));
}

proptest! {
    #[test]
    fn there_and_back_is_the_same_cross_section(distance_mm in 8.5f32..171.5) {
        let there = matching().counterpart(0, distance_mm).unwrap();
        let back = matching().counterpart(1, there.distance_mm).unwrap();
        prop_assert!((back.distance_mm - distance_mm).abs() < 1e-3);
        prop_assert!((back.twist_rad + there.twist_rad).abs() < 1e-3);
    }
}
