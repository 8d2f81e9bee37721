//! Pictures whose right answer is known from a formula.

use endorama_model::{Face, Field, Lens, Lumen, LumenKind, Point, Pose, Volume};
use endorama_raycast::{Caster, reference};
use glam::{Mat3, Vec3};

use crate::shapes::*;

fn ball(radius_mm: f32) -> Lumen {
    gas(grid(Vec3::splat(2.0 * radius_mm + 8.0), Vec3::new(0.6, 0.7, 0.9), askew()), |at| at.length() - radius_mm)
}

fn rays(pose: Pose, lens: Lens) -> impl Iterator<Item = Vec3> {
    let [width, height] = lens.size_px;
    (0..width * height).map(move |index| pose.rotation * lens.pixel_ray(index % width, index / width))
}

#[test]
fn both_casters_find_a_ball_from_off_its_centre() {
    let (lumen, lens) = (ball(15.0), Lens::new([90, 61], 110.0));
    let pose = looking(Vec3::new(4.0, -6.0, 2.0), Vec3::new(1.0, 0.3, -0.5));
    for picture in [reference::view(&lumen, &pose, &lens), Caster::new(&lumen).view(&pose, &lens)] {
        for (ray, depth_mm) in rays(pose, lens).zip(picture.depth_mm) {
            assert!(((pose.eye + ray * depth_mm).0.length() - 15.0).abs() < 0.1);
        }
    }
}

#[test]
fn a_picture_is_not_mirrored_on_a_left_handed_grid() {
    let polyp = Vec3::new(11.0, 0.0, -3.0);
    let cube = Caster::new(&folded_tube(askew())).cube(&looking(Vec3::new(0.0, 2.0, -9.0), Vec3::Z), 128);
    let (face, col, row) = cube.pixel_towards(polyp - cube.pose.eye.0);
    assert!((cube.pick(face, col, row).unwrap().0.distance(polyp) - 1.5).abs() < 0.3);
}

#[test]
fn a_thin_fold_has_no_holes() {
    let (pose, lens) = (looking(Vec3::new(1.0, 0.5, -6.0), Vec3::Z), Lens::face(300));
    let picture = Caster::new(&folded_tube(askew())).view(&pose, &lens);
    let to_fold = rays(pose, lens).map(|ray| (ray, 14.0 / ray.z)).zip(picture.depth_mm);
    let on_fold: Vec<_> = to_fold.filter(|((ray, mm), _)| (pose.eye + ray * mm).0.truncate().length() > 8.5).collect();
    assert!(on_fold.len() > 10_000);
    assert!(on_fold.iter().all(|((_, fold_mm), depth_mm)| *depth_mm < fold_mm + 0.5));
}

#[test]
fn a_narrow_and_a_wide_lumen_are_both_well_exposed() {
    for radius_mm in [2.5, 30.0] {
        let tube = gas(grid(Vec3::splat(4.0 * radius_mm + 20.0), Vec3::splat(radius_mm.sqrt() / 3.0), askew()), |at| {
            at.truncate().length() - radius_mm
        });
        let cube = Caster::new(&tube).cube(&looking(Vec3::ZERO, Vec3::Z), 64);
        let mut shades = cube.face(Face::Right).shade.clone();
        shades.sort_unstable();
        let (median, nearly_brightest) = (shades[shades.len() / 2], shades[shades.len() * 95 / 100]);
        assert!((110..215).contains(&median) && nearly_brightest < 245, "{radius_mm}: {median}, {nearly_brightest}");
    }
}

#[test]
fn the_shade_depends_on_the_ray_and_not_on_the_face() {
    let (caster, eye) = (Caster::new(&folded_tube(askew())), Vec3::new(2.0, 1.0, -4.0));
    let cube = caster.cube(&looking(eye, Vec3::new(1.0, 0.2, 0.4)), 32);
    for &face in Face::ALL {
        for (ray, &shade) in rays(cube.pose.face(face), Lens::face(32)).zip(&cube.face(face).shade).step_by(31) {
            assert!(caster.view(&looking(eye, ray), &Lens::face(1)).shade[0].abs_diff(shade) <= 1);
        }
    }
}

/// Rings and noise both show as a difference from the picture of the same ball on a fine grid.
#[test]
fn thick_noisy_slices_leave_no_terraces() {
    let mut random = fastrand::Rng::with_seed(1);
    let thick = lumen(Field::from_fn(grid(Vec3::splat(60.0), Vec3::new(0.7, 0.7, 3.0), Mat3::IDENTITY), |point| {
        let tissue: f32 =
            (-3..=3).map(|part| blurred((point.0 + Vec3::Z * part as f32 * 3.0 / 7.0).length() - 20.0)).sum();
        let noise: f32 = (0..12).map(|_| random.f32() - 0.5).sum();
        (1000.0 * tissue / 7.0 - 1000.0 + 70.0 * noise) as i16
    }));
    let (pose, lens) = (looking(Vec3::new(-12.0, 0.0, 8.0), Vec3::new(0.6, 0.0, 1.0)), Lens::face(128));
    let db = psnr_db(&Caster::new(&thick).view(&pose, &lens), &Caster::new(&ball(20.0)).view(&pose, &lens));
    assert!(db > 32.0, "{db}");
}

#[test]
fn a_bright_lumen_looks_like_the_same_shape_in_gas() {
    let dark = folded_tube(askew());
    let bright = Lumen::new(dark.mask.clone(), dark.cleansed.map(|level| 100 - level), 600.0, LumenKind::Bright);
    let pose = looking(Vec3::ZERO, Vec3::ONE);
    assert_eq!(Caster::new(&bright).cube(&pose, 48), Caster::new(&dark).cube(&pose, 48));
}

#[test]
fn nothing_is_drawn_in_or_beyond_missing_slices() {
    let mut lumen = gas(grid(Vec3::splat(40.0), Vec3::ONE, Mat3::IDENTITY), |at| at.length() - 15.0);
    let slice = lumen.cleansed.grid().nearest(Point::new(0.0, 0.0, 5.5)).unwrap()[2];
    lumen.cleansed.values_mut()[slice * 1600..][..1600].fill(Volume::NO_DATA);
    let (pose, lens) = (looking(Vec3::ZERO, Vec3::X), Lens::face(96));
    for picture in [reference::view(&lumen, &pose, &lens), Caster::new(&lumen).view(&pose, &lens)] {
        for (ray, (depth_mm, shade)) in rays(pose, lens).zip(picture.depth_mm.iter().zip(picture.shade)) {
            assert_eq!(depth_mm.is_finite(), shade > 0);
            assert!(depth_mm.is_finite() == (15.0 * ray.z < 4.5) || (15.0 * ray.z - 4.5).abs() < 0.1);
        }
    }
}

#[test]
fn an_eye_outside_the_lumen_sees_nothing() {
    let lumen = ball(8.0);
    let caster = Caster::new(&lumen);
    for eye in [Vec3::X * 10.0, Vec3::X * 500.0, Vec3::NAN] {
        let (pose, lens) = (looking(eye, Vec3::NEG_X), Lens::face(8));
        for picture in [caster.view(&pose, &lens), reference::view(&lumen, &pose, &lens)] {
            assert_eq!((picture.shade, picture.depth_mm), (vec![0; 64], vec![f32::INFINITY; 64]));
        }
    }
}
