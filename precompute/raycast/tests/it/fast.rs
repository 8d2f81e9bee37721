//! The fast caster draws the reference's picture, with every kind of vector.

use endorama_model::{Face, Field, Grid, Lens, Pose, Volume};
use endorama_raycast::{Caster, reference};
use glam::{Mat3, Quat, Vec3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::shapes::*;

#[test]
fn a_folded_tube_matches_the_reference() {
    let lumen = folded_tube(askew());
    let lens = Lens::new([301, 270], 100.0);
    // From the middle, and from a hair's breadth off the wall.
    for pose in [looking(Vec3::new(1.0, -2.0, -12.0), Vec3::new(0.3, 0.0, 1.0)), looking(Vec3::Y * 11.9, Vec3::ONE)] {
        let right = reference::view(&lumen, &pose, &lens);
        for (vectors, caster) in casters(&lumen) {
            let picture = caster.view(&pose, &lens);
            assert!(psnr_db(&picture, &right) > 45.0, "{vectors:?}: {}", psnr_db(&picture, &right));
            assert!(astray(&picture, &right) * 1000 < right.shade.len(), "{vectors:?}");
        }
    }
}

#[test]
fn rays_along_the_faces_of_cells_find_a_wall_that_lies_on_voxels() {
    let grid = Grid::new([41; 3], ORIGIN - Vec3::splat(20.0), Vec3::ONE, Mat3::IDENTITY);
    let lumen = gas(grid, |at| at.abs().max_element() - 15.0);
    for (vectors, caster) in casters(&lumen) {
        for &face in Face::ALL {
            let (pose, lens) = (Pose { eye: ORIGIN, rotation: Quat::IDENTITY }.face(face), Lens::face(45));
            assert_eq!(astray(&caster.view(&pose, &lens), &reference::view(&lumen, &pose, &lens)), 0, "{vectors:?}");
        }
    }
}

#[test]
fn a_small_polyp_and_a_thin_fold_show_at_every_distance() {
    let tube = |with: bool| {
        gas(grid(Vec3::new(30.0, 30.0, 260.0), Vec3::splat(0.8), Mat3::IDENTITY), move |at| {
            let polyp = 1.5 - at.distance(Vec3::new(10.8, 0.0, 110.0));
            let fold = (0.5 - (at.z - 115.0).abs()).min(-9.0 - at.x);
            (at.truncate().length() - 12.0).max(if with { polyp.max(fold) } else { -9.0 })
        })
    };
    let (lumen, lens) = (tube(true), Lens::face(512));
    let (caster, bare) = (Caster::new(&lumen), Caster::new(&tube(false)));
    for distance_mm in [20.0, 45.0, 100.0, 160.0, 230.0] {
        let pose = looking(Vec3::new(0.3, 0.2, 110.0 - distance_mm), Vec3::Z);
        let (picture, without) = (caster.view(&pose, &lens), bare.view(&pose, &lens));
        for target in [Vec3::new(10.8, 0.0, 110.0), Vec3::new(-10.5, 0.0, 115.0)] {
            let centre = lens.project(pose.to_camera(endorama_model::Point(target))).unwrap();
            let (mut shown, mut lost) = (0, 0);
            for (col, row) in
                (0..49).map(|index| (centre.x as usize + index % 7 - 3, centre.y as usize + index / 7 - 3))
            {
                let Some(hit) = caster.hit(pose.eye, pose.rotation * lens.pixel_ray(col, row)) else { continue };
                let right_mm = hit.distance_mm(pose.eye);
                if right_mm < without.depth_mm[row * 512 + col] - 1.0 {
                    shown += 1;
                    lost += u32::from((picture.depth_mm[row * 512 + col] - right_mm).abs() > 0.25);
                }
            }
            assert!(shown > 0 && lost == 0, "{target} at {distance_mm} mm: {lost} of {shown}");
        }
    }
}

#[test]
fn a_picture_is_the_same_on_any_number_of_threads_and_in_used_memory() {
    let (lumen, pose) = (folded_tube(askew()), looking(Vec3::ONE, Vec3::Z));
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Caster::new(&lumen).view(&pose, &Lens::face(200)))
    };
    assert!(on(1) == on(3));
    let caster = Caster::new(&lumen);
    let mut used = caster.view(&looking(-Vec3::ONE, Vec3::X), &Lens::face(300));
    assert!(caster.draw(&pose.face(Face::Front), &Lens::face(200), &mut used).tiles_hit > 0);
    assert!(used == caster.cube(&pose, 200).faces[0]);
}

#[test]
fn empty_pictures_and_broken_cameras_do_not_panic() {
    let caster = Caster::new(&folded_tube(Mat3::IDENTITY));
    assert!(caster.cube(&Pose::default(), 0).faces.iter().all(|face| face.shade.is_empty()));
    for rotation in [Quat::NAN, Quat::from_xyzw(0.0, 0.0, 0.0, 0.0), Quat::IDENTITY] {
        for fov_deg in [0.0, 1e-3, 179.9, 180.0, -30.0, f32::NAN] {
            assert_eq!(caster.view(&Pose { eye: ORIGIN, rotation }, &Lens::new([5, 3], fov_deg)).shade.len(), 15);
        }
    }
    let nothing = lumen(Field::filled(Grid::new([0; 3], ORIGIN, Vec3::ONE, Mat3::IDENTITY), 0));
    assert_eq!(Caster::new(&nothing).view(&Pose::default(), &Lens::face(1)).shade, [0]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// Specks of tissue and of missing data, unblurred, are far rougher than any scan.
    #[test]
    fn scattered_specks_match_the_reference(size in [1usize..40, 1..40, 1..40], spacing_mm in [0.4f32..3.0, 0.4..3.0, 0.4..3.0], seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let grid = Grid::new(size, ORIGIN, spacing_mm.into(), askew());
        let mut levels = Field::from_fn(grid, |_| match random.u32(..200) {
            0 => Volume::NO_DATA,
            1..12 => random.i16(-500..500),
            _ => random.i16(-1000..-700),
        });
        let voxel = size.map(|count| random.usize(..count));
        levels[voxel] = -1000;
        let ahead = Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5;
        let (lumen, pose, lens) = (lumen(levels), Pose::looking(grid.to_patient(voxel) + ahead * 0.1, ahead, Vec3::Z), Lens::face(40));
        let right = reference::view(&lumen, &pose, &lens);
        for (vectors, caster) in casters(&lumen) {
            let astray = astray(&caster.view(&pose, &lens), &right);
            prop_assert!(astray <= 16, "{vectors:?}: {astray} of 1600");
        }
    }
}
