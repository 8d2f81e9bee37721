//! The wall as a mesh and as a flat map.

use std::collections::HashSet;
use std::f32::consts::{PI, TAU};

use endorama_anatomy::{FlatMap, wall_mesh};
use endorama_model::*;
use glam::{Mat3, Vec3};

use crate::formula_tube::{FormulaTube, LENGTH_MM};

#[test]
fn the_mesh_of_a_ball_is_closed_wound_outwards_and_leaves_other_gas_out() {
    for (hand, cell_mm, within_mm) in [(1.0, 0.0, 0.15), (-1.0, 0.0, 0.15), (1.0, 2.0, 0.6), (-1.0, 2.0, 0.6)] {
        let axes = Mat3::from_rotation_z(0.5) * Mat3::from_diagonal(Vec3::new(hand, 1.0, 1.0));
        let grid = Grid::new([60, 50, 40], Point::new(5.0, -7.0, 100.0), Vec3::new(0.8, 0.8, 1.1), axes);
        let (centre, other) = (grid.to_patient([22, 24, 20]), grid.to_patient([52, 24, 20]));
        let out_mm = |point: Point| (point.distance_mm(centre) - 14.0).min(point.distance_mm(other) - 4.0);
        let levels = Field::from_fn(grid, |point| (-500.0 + 300.0 * out_mm(point).clamp(-1.6, 1.6)) as i16);
        let mask = Field::from_fn(grid, |point| u8::from(point.distance_mm(centre) < 14.0));
        let mesh = wall_mesh(&Lumen::new(mask, levels, -500.0, LumenKind::Gas), cell_mm);

        assert!(mesh.vertices.iter().all(|vertex| (vertex.distance_mm(centre) - 14.0).abs() < within_mm));
        let edges: HashSet<_> = mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
        assert!(edges.iter().all(|&(from, to)| edges.contains(&(to, from))));
        let corners = mesh.triangles.iter().map(|corners| corners.map(|at| mesh.vertices[at as usize] - centre));
        let volume_mm3: f32 = corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        assert!((volume_mm3 / (4.0 / 3.0 * PI * 14f32.powi(3)) - 1.0).abs() < 0.04);
    }
}

#[test]
fn the_flat_map_shows_the_wall_from_inside_true_to_scale_and_finds_a_point_again() {
    let tube = FormulaTube { open_mm: vec![[0.0, 120.0], [180.0, LENGTH_MM]], ..FormulaTube::new(1) };
    let lumen = tube.lumen();
    let map = FlatMap::new(&lumen, &tube.movie(&lumen), 0, 1.0);
    let [width, height] = map.size_px();
    assert!((height as f32 - 12.0 - TAU * 15.0).abs() < 8.0, "{height}");
    let pixels = (0..width * height).filter_map(|place| map.pixel([place % width, place / width]));
    assert!(pixels.map(|pixel| lumen.level_set_at(pixel.position).unwrap().abs()).all(|level_set| level_set < 80.0));
    let poles = [(0.0, -15.0), (LENGTH_MM, 15.0)].map(|(at, out)| tube.pose(at).eye + tube.pose(at).ahead() * out);
    for point in (0..40).map(|step| tube.wall_point(190.0 + 4.0 * step as f32, step as f32)).chain(poles) {
        assert!(map.pixel(map.pixel_of(point).unwrap()).unwrap().position.distance_mm(point) < 5.0);
    }
    assert_eq!(map.pixel_of(Point::new(0.0, 0.0, 0.0)), None);

    let (col, row) = (map.column_at(55.0), height / 2);
    let at = |col, row| map.pixel([col, row]).unwrap().position;
    let (right, up) = (at(col + 1, row) - at(col, row), at(col, row - 1) - at(col, row));
    assert!(right.cross(up).dot(tube.pose(55.0).eye - at(col, row)) > 0.0, "the map is mirrored");
    assert!((map.distance_mm(col) - 55.0).abs() <= 1.0 && (right.length() - 1.0).abs() < 0.1);

    let (tissue_mm, angle) = tube.polyps[0];
    let shade = |point| map.pixel(map.pixel_of(point).unwrap()).unwrap().shade;
    let apex = tube.wall_point(tissue_mm, angle).lerp(tube.pose(tissue_mm).eye, 4.0 / 15.0);
    assert!(shade(apex) > shade(tube.wall_point(tissue_mm + 22.0, angle)) + 15);

    let [(columns, gap)] = map.gaps() else { panic!("one gap") };
    assert!(gap.after_node == 40 && columns.clone().all(|col| map.pixel([col, row]).is_none()));
}

#[test]
fn a_movie_with_no_path_or_one_node_has_a_flat_map() {
    let tube = FormulaTube { open_mm: vec![[50.0, 50.0]], ..FormulaTube::new(2) };
    let lumen = tube.lumen();
    let mut movie = tube.movie(&lumen);
    assert!(FlatMap::new(&lumen, &movie, 0, 1.0).pixel_of(tube.wall_point(50.0, 0.0)).is_some());
    movie.nodes.clear();
    let map = FlatMap::new(&lumen, &movie, 0, f32::NAN);
    assert_eq!((map.size_px(), map.column_at(5.0)), ([0, 0], 0));
}
