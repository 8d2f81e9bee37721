//! Implants and their streaks beside a rectum, from formulas.

use endorama_model::{Point, Scan, WarningKind};
use endorama_phantom::{Case, Recipe};
use glam::Vec3;

use crate::cases::holds_for;
use crate::impairments::{inspected, only, with_noise};
use crate::shapes::{GAS, gas_in_tissue, inside, scan, tube};

const RECTUM: [[f32; 3]; 2] = [[100.0, 45.0, 28.0], [100.0, 45.0, 170.0]];
const HIPS: [Vec3; 2] = [Vec3::new(25.0, 45.0, 80.0), Vec3::new(175.0, 45.0, 80.0)];

/// A rectum of 36 mm, balls of one value at some centres, and what streaks add, on a scale that is clipped.
fn pelvis(balls: &[Vec3], radius_mm: f32, ball_hu: f32, streaks_hu: impl Fn(Vec3) -> f32) -> Scan {
    with_noise(scan([200.0, 90.0, 200.0], |point| {
        let soft_hu = (gas_in_tissue(tube(point, &RECTUM, 18.0)) + streaks_hu(point.0)).max(GAS);
        let ball = balls.iter().map(|centre| inside(centre.distance(point.0) - radius_mm)).fold(0.0, f32::max);
        soft_hu + ball * (ball_hu - soft_hu)
    }))
}

/// A band of 28 mm from hip to hip.
fn band(at: Vec3) -> f32 {
    let is_between = (HIPS[0].x..HIPS[1].x).contains(&at.x);
    if is_between { inside(0.4 * (at.with_x(0.0).distance(HIPS[0].with_x(0.0)) - 14.0)) } else { 0.0 }
}

#[test]
fn the_streak_between_two_hips_stays_out_and_the_rectum_stays_whole() {
    let clean_ml = inspected(&pelvis(&[], 0.0, 0.0, |_| 0.0)).1.lumen_ml;
    for depth_hu in [450.0, 700.0, 1500.0] {
        let (found, movie) = inspected(&pelvis(&HIPS, 16.0, 3050.0, |at| -depth_hu * band(at)));
        assert!((movie.lumen_ml / clean_ml - 1.0).abs() < 0.04, "{depth_hu}: {} of {clean_ml} ml", movie.lumen_ml);
        found.assert_passes_in_order(&[RECTUM[0], [100.0, 45.0, 80.0], RECTUM[1]], 5.0);
        assert!([50.0, 75.0, 125.0, 150.0].iter().all(|&x| !found.holds([x, 45.0, 80.0])) && movie.gaps.is_empty());

        let streaked = only(&movie, WarningKind::Metal);
        assert!((streaked.position.0.z - 80.0).abs() < 5.0, "{streaked:?}");
        assert!((25.0..50.0).contains(&(streaked.to_mm - streaked.from_mm)), "{streaked:?}");
    }
}

#[test]
fn one_implant_warns_only_if_its_streaks_reach_the_colon() {
    let star = |at: Vec3| (40.0 * (at - HIPS[0]).truncate().to_angle()).sin() * inside((at.z - 80.0).abs() - 14.0);
    only(&inspected(&pelvis(&HIPS[..1], 16.0, 3050.0, |at| 250.0 * star(at))).1, WarningKind::Metal);
    assert_eq!(inspected(&pelvis(&HIPS[..1], 16.0, 3050.0, |at| 30.0 * star(at))).1.impairments, []);
}

#[test]
fn bone_clips_and_implants_without_streaks_give_no_warning() {
    let clips = [Vec3::new(78.0, 45.0, 80.0), Vec3::new(122.0, 45.0, 80.0)];
    for (balls, radius_mm, hu) in [(HIPS, 20.0, 1900.0), (clips, 3.0, 3050.0), (HIPS, 16.0, 3050.0)] {
        assert_eq!(inspected(&pelvis(&balls, radius_mm, hu, |_| 0.0)).1.impairments, []);
    }
}

#[test]
fn pools_of_barium_are_no_implants() {
    let axis = [[30.0, 35.0, 25.0], [30.0, 35.0, 130.0], [140.0, 35.0, 130.0], [140.0, 35.0, 25.0]];
    let value = |point: Point| {
        let wall_mm = tube(point, &axis, 16.0);
        gas_in_tissue(wall_mm) + 4000.0 * inside(wall_mm) * inside(42.0 - point.0.y)
    };
    assert_eq!(inspected(&with_noise(scan([170.0, 70.0, 160.0], value))).1.impairments, []);
}

#[test]
fn a_patient_with_two_prostheses_keeps_the_whole_colon_and_gets_a_warning() {
    let mut recipe = Recipe::plain(5).with(Case::MetalHips);
    recipe.spacing_mm = Vec3::splat(1.5);
    let (phantom, _) = holds_for(&recipe, 0.97);
    assert!(only(&inspected(&phantom.scan).1, WarningKind::Metal).from_mm < 100.0);
}
