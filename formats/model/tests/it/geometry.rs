use endorama_model::*;
use glam::{Mat3, Quat, Vec3};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn rotations() -> impl Strategy<Value = Quat> {
    [-3f32..3.0, -3f32..3.0, -3f32..3.0].prop_map(|turn| Quat::from_scaled_axis(turn.into()))
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_picked_point_lies_towards_its_own_pixel(rotation in rotations(), face in 0..6usize, col in 0..9usize, row in 0..9usize) {
        let (eye, face) = (Point::new(30.0, -8.0, 400.0), Face::ALL[face]);
        let cube = Cube::new(Pose { eye, rotation }, 9, std::array::from_fn(|_| FaceImage::new(vec![], vec![20.0; 81])));
        let point = cube.pick(face, col, row).unwrap();
        prop_assert!((point.distance_mm(eye) - 20.0).abs() < 1e-3);
        prop_assert_eq!(cube.pixel_towards(point - eye), (face, col, row));
    }

    #[test]
    fn a_linear_field_is_sampled_exactly_on_any_grid(rotation in rotations(), mirrored: bool, at in [0f32..4.0, 0f32..5.0, 0f32..6.0]) {
        let axes = Mat3::from_quat(rotation) * if mirrored { -1.0 } else { 1.0 };
        let grid = Grid::new([5, 6, 7], Point::new(3.0, -40.0, 9.0), Vec3::new(0.6, 0.9, 2.5), axes);
        let formula = |point: Point| point.0.dot(Vec3::new(1.0, -2.0, 0.5));
        let point = grid.to_patient(VoxelPoint(at.into()));
        prop_assert!(grid.to_voxel(point).0.abs_diff_eq(at.into(), 1e-3));
        prop_assert!(grid.voxel_from_patient().transform_point3(point.0).abs_diff_eq(at.into(), 1e-3));
        prop_assert!((Field::from_fn(grid, formula).sample(point).unwrap() - formula(point)).abs() < 1e-3);
    }

    #[test]
    fn a_volume_keeps_any_values(values in prop::array::uniform8(prop_oneof![-1e6f32..1e6, (-40_000..70_000).prop_map(|n| n as f32)]), ct: bool) {
        let grid = Grid::new([2; 3], Point::default(), Vec3::ONE, Mat3::IDENTITY);
        let volume = Volume::from_values(Field::new(grid, values.to_vec()).unwrap(), if ct { Modality::Ct } else { Modality::Mr });
        prop_assert!((0..8).all(|offset| volume.value(offset) == Some(values[offset])));
    }
}

#[test]
fn looking_to_the_head_with_the_belly_up_the_patient_s_left_is_on_the_right() {
    let pose = Pose::looking(Point::default(), Vec3::Z, Vec3::NEG_Y);
    assert!(pose.right().abs_diff_eq(Vec3::X, 1e-6));
    assert!(pose.face(Face::Right).ahead().abs_diff_eq(Vec3::X, 1e-6));
    assert!(pose.face(Face::Up).ahead().abs_diff_eq(Vec3::NEG_Y, 1e-6));
}

#[test]
fn there_is_no_level_next_to_a_voxel_with_no_data() {
    let mut levels = Field::filled(Grid::new([4; 3], Point::default(), Vec3::ONE, Mat3::IDENTITY), 7);
    levels[[3, 3, 3]] = Volume::NO_DATA;
    assert_eq!(
        [1.9, 2.1, -0.4, -0.6].map(|n| levels.stored_value_at(Point::new(n, n, n))),
        [Some(7.0), None, Some(7.0), None]
    );
}

#[test]
fn a_narrow_hot_spot_wins_over_the_path_s() {
    let mut node = Node::new(5, Role::Path, Pose::default(), 0.0, 9.0);
    node.hot_spots =
        vec![HotSpot::hemisphere(6, Vec3::Z), HotSpot::hemisphere(4, -Vec3::Z), HotSpot::cone(9, Vec3::ONE, 10.0)];
    let target = |direction: Vec3| node.hot_spot_towards(direction.normalize()).unwrap().target;
    assert_eq!([Vec3::new(1.0, 0.0, 0.1), Vec3::new(1.0, 0.0, -0.1), Vec3::ONE].map(target), [6, 4, 9]);
}
