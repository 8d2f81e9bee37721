//! Plain tubes, each with one thing that could mislead the segmentation.

use endorama_anatomy::{SegmentError, SegmentOptions, segment};
use endorama_model::{Anatomy, GapCause, Point, Position, Volume};
use glam::Vec3;

use crate::shapes::{Found, GAS, TISSUE, gas_in_tissue, inside, scan, tube};

#[test]
fn an_open_straight_tube_is_followed_on_its_axis_from_end_to_end() {
    let axis = [[20.0, 20.0, -50.0], [20.0, 20.0, 200.0]];
    let found = Found::in_scan(&scan([41.0, 41.0, 120.0], |point| gas_in_tissue(tube(point, &axis, 14.0))));
    found.assert_passes_in_order(&[[20.0, 20.0, 2.0], [20.0, 20.0, 60.0], [20.0, 20.0, 117.0]], 10.0);
    assert!(found.path.nodes.iter().all(|node| tube(node.pose.eye, &axis, 0.0) < 0.6));
}

#[test]
fn nodes_on_a_helix_are_even_centred_linked_and_do_not_roll() {
    let turn = |step: u8| f32::from(step) * 0.35;
    let axis: Vec<_> =
        (0..24).map(turn).map(|at| [45.0 + 28.0 * at.cos(), 45.0 + 28.0 * at.sin(), 16.0 + 6.0 * at]).collect();
    let found = Found::in_scan(&scan([90.0, 90.0, 82.0], |point| gas_in_tissue(tube(point, &axis, 10.0))));
    found.assert_passes_in_order(&axis, 4.0);
    for pair in found.path.nodes.windows(2) {
        let (here, next) = (&pair[0], &pair[1]);
        assert!((here.pose.eye.distance_mm(next.pose.eye) - 3.0).abs() < 0.1);
        assert!((here.pose.rotation.inverse() * next.pose.rotation).z.abs() < 1e-3, "no roll");
        assert!(here.pose.ahead().angle_between(next.pose.ahead()) < 0.25, "no jitter");
        assert_eq!((here.forward, next.back), (Some(next.id), Some(here.id)));
        assert_eq!(here.hot_spot_towards(here.pose.ahead()).unwrap().target, next.id);
        assert_eq!(next.hot_spot_towards(-next.pose.ahead()).unwrap().target, here.id);
    }
}

#[test]
fn a_hole_between_two_loops_is_no_short_cut_even_if_the_way_round_is_narrower() {
    let (up, down) = ([[20.0, 20.0, 20.0], [20.0, 20.0, 180.0]], [[48.0, 20.0, 180.0], [48.0, 20.0, 45.0]]);
    for bend_mm in [12.0, 2.0] {
        let lumen = |point: Point| {
            let hole = tube(point, &[[20.0, 20.0, 90.0], [48.0, 20.0, 90.0]], 4.0);
            tube(point, &up, 12.0).min(tube(point, &down, 12.0)).min(tube(point, &[up[1], down[0]], bend_mm)).min(hole)
        };
        let found = Found::in_scan(&scan([70.0, 40.0, 200.0], |point| gas_in_tissue(lumen(point))));
        found.assert_passes_in_order(&[up[0], [20.0, 20.0, 160.0], [48.0, 20.0, 160.0], down[1]], 6.0);
        assert!(found.path.gaps.is_empty());
    }
}

#[test]
fn a_catheter_to_the_outside_air_and_a_narrow_tail_stay_out() {
    let colon = [[45.0, 45.0, 70.0], [45.0, 45.0, 220.0]];
    let value = |point: Point| {
        let catheter = tube(point, &[[45.0, 45.0, 70.0], [45.0, 45.0, 0.0]], 4.5);
        let ileum = tube(point, &[[45.0, 45.0, 220.0], [45.0, 45.0, 290.0]], 7.0);
        let skin = tube(point, &[[45.0, 45.0, 50.0], [45.0, 45.0, 400.0]], 36.0);
        gas_in_tissue(tube(point, &colon, 17.0).min(catheter).min(ileum).min(-skin))
    };
    let found = Found::in_scan(&scan([90.0, 90.0, 310.0], value));
    found.assert_passes_in_order(&colon, 6.0);
    for outside in [[45.0, 45.0, 35.0], [45.0, 45.0, 270.0], [4.0, 4.0, 100.0]] {
        assert!(!found.holds(outside), "{outside:?}");
    }
    assert!(
        found.organ.lumen.level_set_at(Point::new(45.0, 45.0, 245.0)).unwrap() < 0.0,
        "no wall is invented at the cut"
    );
}

#[test]
fn each_gap_has_its_cause() {
    let lumen = |point: Point| {
        tube(point, &[[20.0, 20.0, 20.0], [20.0, 20.0, 80.0]], 12.0).min(tube(
            point,
            &[[20.0, 20.0, 125.0], [20.0, 20.0, 280.0]],
            12.0,
        ))
    };
    let value = |point: Point| {
        if (190.0..205.0).contains(&point.0.z) { Volume::NO_DATA.into() } else { gas_in_tissue(lumen(point)) }
    };
    let found = Found::in_scan(&scan([40.0, 40.0, 300.0], value));
    let causes: Vec<_> = found.path.gaps.iter().map(|gap| gap.cause).collect();
    assert_eq!(causes, [GapCause::Collapsed, GapCause::MissingSlices]);
    assert_eq!(found.path.warnings.len(), 2);
    found.assert_passes_in_order(&[25.0, 75.0, 130.0, 175.0, 220.0, 275.0].map(|z| [20.0, 20.0, z]), 5.0);
}

#[test]
fn a_pool_leaves_no_film_and_its_polyp_keeps_its_size_whichever_way_gravity_points() {
    for (down, position, tag) in [
        (Vec3::Y, Position::Supine, 200.0),
        (-Vec3::Y, Position::Prone, 900.0),
        (Vec3::X, Position::LeftDecubitus, 450.0),
    ] {
        let middle = Point::new(25.0, 25.0, 60.0);
        let (axis, polyp) = ([[25.0, 25.0, 25.0], [25.0, 25.0, 95.0]], middle + down * 15.0);
        let lumen = |point: Point| tube(point, &axis, 16.0).max(4.0 - point.distance_mm(polyp));
        let content = |point: Point| GAS + (tag - GAS) * inside(2.3 - (point - middle).dot(down));
        let found = Found::in_scan(&scan([50.0, 50.0, 120.0], |point| {
            TISSUE + (content(point) - TISSUE) * inside(lumen(point))
        }));
        assert_eq!(found.organ.position, position);
        for step in 0..72u8 {
            let ray = Vec3::new((f32::from(step) * 0.0873).cos(), (f32::from(step) * 0.0873).sin(), 0.0);
            let mut along = (0..400u16).map(|twentieths| middle + ray * (f32::from(twentieths) / 20.0));
            let hit = along.find(|&point| found.organ.lumen.level_set_at(point).unwrap() >= 0.0).unwrap();
            assert!(lumen(hit).abs() < 0.6, "{position}, ray {step}: {} mm from the wall", lumen(hit));
        }
    }
}

#[test]
fn a_thin_wall_keeps_bone_out_under_gas_and_under_fluid() {
    for (level_mm, bone) in [(99.0, 700.0), (28.0, 400.0), (28.0, 1000.0)] {
        let value = |point: Point| {
            let lumen = tube(point, &[[25.0, 25.0, 25.0], [25.0, 25.0, 95.0]], 16.0);
            let bone_mm = tube(point, &[[25.0, 51.0, -9.0], [25.0, 51.0, 130.0]], 12.0).max(1.8 - lumen);
            let content = GAS + (400.0 - GAS) * inside(level_mm - point.0.y);
            TISSUE + (content - TISSUE) * inside(lumen) + (bone - TISSUE) * inside(bone_mm)
        };
        let found = Found::in_scan(&scan([50.0, 70.0, 120.0], value));
        assert!(found.holds([25.0, 39.0, 60.0]) && !found.holds([25.0, 45.0, 60.0]), "bone of {bone} HU");
    }
}

#[test]
fn scans_with_no_tube_are_refused() {
    let bubble = |point: Point| gas_in_tissue(point.distance_mm(Point::new(30.0, 30.0, 30.0)) - 15.0);
    let values: [&dyn Fn(Point) -> f32; 4] = [&|_| TISSUE, &|_| GAS, &|_| Volume::NO_DATA.into(), &bubble];
    for (value, extent) in values.into_iter().flat_map(|value| [(value, [60.0; 3]), (value, [1.0, 1.0, 1.3])]) {
        let scan = scan(extent, value);
        assert!(matches!(segment(&scan, &SegmentOptions::default()), Err(SegmentError::NoColon { .. })));
        for anatomy in [endorama_model::Anatomy::Airway, endorama_model::Anatomy::Vessel] {
            let mut options = SegmentOptions::default();
            options.anatomy = anatomy;
            assert!(segment(&scan, &options).is_err());
        }
    }
}

#[test]
fn a_pinhole_does_not_join_the_stomach_to_the_colon() {
    let (colon, stomach) = ([[22.0, 30.0, 22.0], [22.0, 30.0, 290.0]], [[64.0, 30.0, 255.0], [74.0, 30.0, 285.0]]);
    let value = |point: Point| {
        let hole = tube(point, &[[22.0, 30.0, 255.0], stomach[0]], 1.8);
        gas_in_tissue(tube(point, &colon, 17.0).min(tube(point, &stomach, 23.0)).min(hole))
    };
    let found = Found::in_scan(&scan([105.0, 60.0, 315.0], value));
    found.assert_passes_in_order(&colon, 6.0);
    assert!(!found.holds(stomach[1]));
}

#[test]
fn slices_that_another_tool_filled_in_count_as_missing() {
    for filler in [0.0, GAS] {
        let value = |point: Point| {
            let skin = tube(point, &[[45.0, 45.0, -50.0], [45.0, 45.0, 300.0]], 32.0);
            let lumen = tube(point, &[[45.0, 45.0, 20.0], [45.0, 45.0, 180.0]], 13.0);
            if (90.0..110.0).contains(&point.0.z) { filler } else { gas_in_tissue(lumen.min(-skin)) }
        };
        let found = Found::in_scan(&scan([90.0, 90.0, 200.0], value));
        assert_eq!(found.path.gaps.iter().map(|gap| gap.cause).collect::<Vec<_>>(), [GapCause::MissingSlices]);
        found.assert_passes_in_order(&[[45.0, 45.0, 20.0], [45.0, 45.0, 180.0]], 5.0);
    }
}

#[test]
fn the_caecum_is_kept_when_the_ileum_that_leaves_its_side_is_longer() {
    let (colon, ileum) = ([[30.0, 30.0, 30.0], [30.0, 30.0, 300.0]], [[30.0, 30.0, 265.0], [115.0, 30.0, 250.0]]);
    let value = |point: Point| {
        let fold_mm = 6.0 * (-((point.0.z % 22.0 - 11.0) / 1.6).powi(2)).exp();
        gas_in_tissue(tube(point, &colon, 23.0 - fold_mm).min(tube(point, &ileum, 9.0)))
    };
    let found = Found::in_scan(&scan([130.0, 60.0, 330.0], value));
    found.assert_passes_in_order(&colon, 8.0);
    assert!(!found.holds([80.0, 30.0, 256.0]));
}

#[test]
fn a_branching_vessel_is_preferred_to_a_wider_rod_of_solid_bone() {
    let trunk = [[40.0, 20.0, 95.0], [40.0, 20.0, 50.0]];
    let limbs = [[12.0, 20.0, 10.0], [40.0, 20.0, 50.0], [68.0, 20.0, 10.0]];
    let (twig, spine) = ([[40.0, 20.0, 75.0], [72.0, 20.0, 80.0]], [[40.0, 55.0, -20.0], [40.0, 55.0, 120.0]]);
    let mut options = SegmentOptions::default();
    options.anatomy = Anatomy::Vessel;
    for bone_hu in [400.0, 900.0] {
        let scan = scan([80.0, 76.0, 100.0], |point| {
            let vessel_mm = tube(point, &trunk, 8.0).min(tube(point, &limbs, 5.0)).min(tube(point, &twig, 4.0));
            TISSUE + 310.0 * inside(vessel_mm) + (bone_hu - TISSUE) * inside(tube(point, &spine, 14.0))
        });
        let found = Found::new(&scan, &options);
        assert!(found.holds(trunk[1]) && !found.holds([40.0, 55.0, 50.0]), "{bone_hu} HU");
    }
}
