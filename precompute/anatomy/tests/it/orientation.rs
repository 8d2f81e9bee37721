//! The position that air–fluid levels tell, and what must not pass for them.

use endorama_model::{Point, Position, Scan, WarningKind};
use endorama_phantom::{Case, Recipe, make};

use crate::impairments::with_noise;
use crate::shapes::{Found, TISSUE, gas_in_tissue, inside, scan, tube};

fn warns_if_recorded_as(position: Position, mut scan: Scan) -> bool {
    scan.series.position = position;
    Found::in_scan(&scan).organ.warnings.iter().any(|warning| warning.kind == WarningKind::Orientation)
}

#[test]
fn tagged_fluid_tells_of_a_patient_who_turned_over() {
    let prone = make(&Recipe::small().with(Case::Fluid).with(Case::Prone)).scan;
    assert!(warns_if_recorded_as(Position::Supine, prone.clone()));
    assert!(!warns_if_recorded_as(Position::Prone, prone));
}

#[test]
fn the_table_under_a_pocket_of_air_is_no_air_fluid_level() {
    let value = |point: Point| {
        let colon_mm = tube(point, &[[40.0, 30.0, 25.0], [40.0, 30.0, 175.0]], 16.0);
        let across_mm = ((point.0.x - 40.0).abs() - 15.0).max((point.0.z - 100.0).abs() - 20.0);
        let [pocket_mm, shell_mm, core_mm] = [(62.0, 3.0), (68.0, 3.0), (77.0, 6.0)]
            .map(|(y, half_mm): (f32, f32)| across_mm.max((point.0.y - y).abs() - half_mm));
        gas_in_tissue(colon_mm.min(pocket_mm).min(core_mm)) + 350.0 * inside(shell_mm) * inside(point.0.y - 70.0)
    };
    assert_eq!(Found::in_scan(&with_noise(scan([80.0, 95.0, 200.0], value))).organ.position, Position::Unknown);
}

#[test]
fn bone_behind_the_colon_is_no_air_fluid_level() {
    // The colon is pressed flat against a plate of cortex, or follows a hollow in solid bone.
    let axis = [[35.0, 35.0, 25.0], [35.0, 35.0, 175.0]];
    let against_cortex = scan([70.0, 70.0, 200.0], |point: Point| {
        let cortex = inside((point.0.y - 48.3).abs() - 0.9);
        gas_in_tissue(tube(point, &axis, 16.0).max(point.0.y - 47.0)) + 900.0 * cortex
    });
    let in_a_hollow = scan([70.0, 70.0, 200.0], |point: Point| {
        let wall_mm = tube(point, &axis, 16.0);
        gas_in_tissue(wall_mm) + (600.0 - TISSUE) * inside(1.5 - wall_mm) * inside(47.0 - point.0.y)
    });
    for scan in [against_cortex, in_a_hollow].map(with_noise) {
        assert_eq!(Found::in_scan(&scan).organ.position, Position::Unknown);
        assert!(!warns_if_recorded_as(Position::Prone, scan));
    }
}
