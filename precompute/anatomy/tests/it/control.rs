//! Seeds, exclusions, thresholds and masks.

use endorama_anatomy::{SegmentError, SegmentOptions, Verdict, segment, survey};
use endorama_model::{Field, Grid, Modality, Point, Scan, Volume};
use glam::{Mat3, Vec3};

use crate::shapes::{Found, gas_in_tissue, scan, tube};

const WIDE: [[f32; 3]; 2] = [[25.0, 25.0, 25.0], [25.0, 25.0, 150.0]];
const THIN: [[f32; 3]; 2] = [[75.0, 25.0, 90.0], [75.0, 25.0, 150.0]];
/// A ball that hangs on the wide tube by a neck.
const POUCH: [f32; 3] = [52.0, 25.0, 50.0];

fn two_tubes() -> Scan {
    scan([95.0, 50.0, 175.0], |point| {
        let pouch = tube(point, &[[25.0, 25.0, 50.0], POUCH], 3.0).min(point.0.distance(POUCH.into()) - 7.0);
        gas_in_tissue(tube(point, &WIDE, 15.0).min(tube(point, &THIN, 6.0)).min(pouch))
    })
}

fn taken(scan: &Scan, change: impl FnOnce(&mut SegmentOptions)) -> [bool; 3] {
    let mut options = SegmentOptions::default();
    change(&mut options);
    let found = Found::new(scan, &options);
    [WIDE[0], THIN[0], POUCH].map(|point| found.holds(point))
}

#[test]
fn the_points_of_a_survey_take_and_drop_whole_bodies() {
    let scan = two_tubes();
    let bodies = survey(&scan, &SegmentOptions::default()).unwrap().bodies;
    assert_eq!(bodies.iter().map(|body| body.verdict).collect::<Vec<_>>(), [Verdict::Taken, Verdict::LeftOut]);
    assert_eq!(taken(&scan, |_| ()), [true, false, true]);
    assert_eq!(taken(&scan, |options| options.seeds = vec![bodies[1].inside]), [true, true, true]);
    assert_eq!(taken(&scan, |options| options.exclude = vec![bodies[0].inside]), [false, true, false]);
    assert_eq!(taken(&scan, |options| options.exclude = vec![Point(POUCH.into())]), [true, false, false]);
}

#[test]
fn a_mask_on_another_grid_chooses_the_body_and_the_scan_draws_its_wall() {
    let grid = Grid::new([70; 3], Point::new(130.0, -60.0, 0.0), Vec3::splat(2.5), Mat3::from_rotation_z(1.2));
    let mut options = SegmentOptions::default();
    options.mask =
        Some(Volume::new(Field::from_fn(grid, |point| 57 * i16::from(tube(point, &THIN, 5.0) < 0.0)), Modality::Other));
    let found = Found::new(&two_tubes(), &options);
    let true_ml = std::f32::consts::PI * 36.0 * (60.0 + 8.0) / 1000.0;
    assert!((found.organ.lumen.volume_ml() / true_ml - 1.0).abs() < 0.05, "{}", found.organ.lumen.volume_ml());
    options.mask = Some(Volume::new(Field::filled(grid, 0), Modality::Other));
    assert_eq!(segment(&two_tubes(), &options), Err(SegmentError::EmptyMask));
}

#[test]
fn a_threshold_moves_the_wall_and_a_senseless_one_is_refused() {
    let (scan, mut options) = (two_tubes(), SegmentOptions::default());
    let usual_ml = Found::in_scan(&scan).organ.lumen.volume_ml();
    options.threshold = Some(-800.0);
    let lumen = Found::new(&scan, &options).organ.lumen;
    assert!(lumen.wall_level == -800.0 && lumen.volume_ml() < 0.96 * usual_ml);
    options.threshold = Some(300.0);
    assert_eq!(segment(&scan, &options), Err(SegmentError::Threshold(300.0)));
}

#[test]
fn a_point_in_tissue_is_named_in_the_refusal() {
    let mut options = SegmentOptions::default();
    options.seeds = vec![Point::new(55.0, 25.0, 120.0)];
    assert!(segment(&two_tubes(), &options).unwrap_err().to_string().contains("55.0,25.0,120.0"));
}
