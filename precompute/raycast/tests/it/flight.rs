//! A free camera keeps off the wall.

use endorama_model::Point;
use endorama_raycast::Caster;
use glam::Vec3;

use crate::shapes::*;

fn tube(radius_mm: f32) -> Caster {
    Caster::new(&gas(grid(Vec3::splat(50.0), Vec3::new(0.7, 0.6, 0.8), askew()), |at| {
        at.truncate().length() - radius_mm
    }))
}

#[test]
fn clearance_is_the_distance_to_the_wall_and_never_more() {
    let caster = tube(10.0);
    for x in [0.0, 3.0, 7.5, 9.5] {
        let short_mm = 10.0 - x - caster.clearance_mm(Point::new(x, 0.0, 1.0), 20.0);
        assert!((-0.05..0.8).contains(&short_mm), "{x}: {short_mm}");
    }
    assert_eq!(caster.clearance_mm(ORIGIN, 4.0), 4.0);
    assert_eq!(caster.clearance_mm(Point::new(12.0, 0.0, 0.0), 4.0), 0.0);
}

#[test]
fn an_eye_moves_freely_then_slides_along_the_wall() {
    let caster = tube(10.0);
    assert!(caster.glide(ORIGIN, Vec3::ONE, 2.0).0.distance(Vec3::ONE) < 1e-4);
    let end = caster.glide(ORIGIN, Vec3::new(20.0, 0.0, 12.0), 2.0).0;
    assert!((7.0..8.5).contains(&end.truncate().length()) && end.z > 10.0, "{end}");
}

#[test]
fn an_eye_passes_down_the_middle_of_a_narrow_passage() {
    let end = tube(1.5).glide(Point::new(0.4, 0.0, -8.0), Vec3::new(1.0, 0.0, 16.0), 3.0).0;
    assert!(end.truncate().length() < 0.5 && end.z > 6.0, "{end}");
}

#[test]
fn a_wild_flight_stays_in_the_lumen_and_never_crosses_a_thin_wall() {
    let halved = |at: Vec3| (at.truncate().length() - 9.0).max(0.5 - at.z.abs());
    let caster = Caster::new(&gas(grid(Vec3::splat(30.0), Vec3::splat(0.6), askew()), halved));
    let (mut random, mut eye) = (fastrand::Rng::with_seed(2), Point::new(0.0, 0.0, 5.0));
    for _ in 0..200 {
        eye = caster.glide(eye, (Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5) * 30.0, 1.0);
        assert!(caster.is_open(eye) && eye.0.z > 0.5, "{eye:?}");
    }
    assert_eq!(caster.glide(eye, Vec3::NAN, 1.0), eye);
}
