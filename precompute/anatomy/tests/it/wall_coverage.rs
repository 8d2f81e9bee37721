//! Coverage and side nodes, against the ray caster and against formulas.

use std::f32::consts::{PI, TAU};

use endorama_anatomy::{cover, distance_field};
use endorama_model::*;
use endorama_raycast::Caster;

use crate::formula_tube::{FormulaTube, LENGTH_MM};

/// A tube with a flask-shaped pocket of 12 mm behind a neck of 4 mm, and the pocket's centre.
fn with_pocket() -> (FormulaTube, Lumen, Point) {
    let tube = FormulaTube { fold_height_mm: 0.0, polyps: Vec::new(), ..FormulaTube::new(0) };
    let (plain, pose) = (tube.lumen(), tube.pose(180.0));
    let centre = pose.eye - pose.right() * 25.0;
    let levels = Field::from_fn(*plain.mask.grid(), |point| {
        let offset = point - pose.eye;
        let neck_mm = (offset + pose.right() * offset.dot(-pose.right()).clamp(0.0, 25.0)).length() - 2.0;
        let pocket = -500.0 + 333.0 * neck_mm.min(point.distance_mm(centre) - 6.0).clamp(-1.5, 1.5);
        plain.cleansed.nearest(point).unwrap().min(pocket as i16)
    });
    (tube, Lumen::new(levels.map(|level| u8::from(level < -500)), levels, -500.0, LumenKind::Gas), centre)
}

fn covered(lumen: &Lumen, mut nodes: Vec<Node>) -> (Vec<Node>, Coverage, Vec<Warning>) {
    let (coverage, warnings) = cover(lumen, &distance_field(&lumen.mask), &mut nodes);
    (nodes, coverage, warnings)
}

#[test]
fn a_pocket_gets_a_side_node_that_hot_spots_lead_to_and_from() {
    let (tube, lumen, centre) = with_pocket();
    let path = tube.movie(&lumen).nodes;
    let (nodes, coverage, warnings) = covered(&lumen, path.clone());
    assert!(coverage.path_share < 0.995 && coverage.share > 0.999 && warnings.is_empty(), "{coverage:?}");
    let true_mm2 = TAU * 15.0 * LENGTH_MM + 4.0 * PI * (15.0 * 15.0 + 6.0 * 6.0);
    assert!((coverage.wall_mm2 / true_mm2 - 1.0).abs() < 0.03, "{} against {true_mm2}", coverage.wall_mm2);
    let side = &nodes[path.len()..];
    assert!(side.len() <= 3 && side.iter().any(|node| node.pose.eye.distance_mm(centre) < 6.0));
    for node in side {
        let parent = &nodes[node.back.unwrap()];
        let out = (node.pose.eye - parent.pose.eye).normalize();
        assert!(node.role == Role::Side && (parent.distance_mm - 180.0).abs() < 10.0);
        assert_eq!(parent.hot_spot_towards(out).map(|spot| spot.target), Some(node.id));
        assert_eq!(node.hot_spot_towards(-out).map(|spot| spot.target), Some(parent.id));
        assert_eq!(parent.hot_spot_towards(parent.pose.ahead()).map(|spot| spot.target), parent.forward);
    }
}

#[test]
fn the_stated_shares_are_just_under_what_the_ray_caster_sees_behind_tall_folds() {
    let tube = FormulaTube { folds_mm: 9.0, fold_height_mm: 9.0, ..FormulaTube::new(1) };
    let lumen = tube.lumen();
    let path: Vec<_> = tube.movie(&lumen).nodes.into_iter().step_by(5).collect();
    let path: Vec<_> =
        path.iter().zip(0..).map(|(at, id)| Node::new(id, Role::Path, at.pose, at.distance_mm, 6.0)).collect();
    let (nodes, coverage, warnings) = covered(&lumen, path.clone());
    assert_eq!(nodes.len(), path.len() + path.len() / 3);
    assert_eq!(warnings.iter().map(|warning| warning.kind).collect::<Vec<_>>(), [WarningKind::LowCoverage]);
    let listed_mm2: f32 = coverage.unseen.iter().map(|patch| patch.area_mm2).sum();
    assert!((listed_mm2 / coverage.wall_mm2 - (1.0 - coverage.share)).abs() < 1e-4);

    let (caster, mesh) = (Caster::new(&lumen), endorama_anatomy::wall_mesh(&lumen, 0.0));
    for (eyes, stated) in [(&path, coverage.path_share), (&nodes, coverage.share)] {
        let (mut seen_mm2, mut all_mm2) = (0.0, 0.0);
        for corners in mesh.triangles.iter().step_by(37) {
            let [a, b, c] = corners.map(|corner| mesh.vertices[corner as usize]);
            let hit = |node: &Node| caster.hit(node.pose.eye, (a - node.pose.eye).normalize());
            let mut near = eyes.iter().filter(|node| node.pose.eye.distance_mm(a) < 60.0);
            let area_mm2 = (b - a).cross(c - a).length();
            all_mm2 += area_mm2;
            seen_mm2 +=
                if near.any(|node| hit(node).is_some_and(|hit| hit.distance_mm(a) < 1.5)) { area_mm2 } else { 0.0 };
        }
        assert!((0.0..0.02).contains(&(seen_mm2 / all_mm2 - stated)), "{} against {stated}", seen_mm2 / all_mm2);
    }
}

#[test]
fn there_is_no_wall_where_the_data_ends_and_the_threads_do_not_matter() {
    let (tube, mut lumen, _) = with_pocket();
    let path = tube.movie(&lumen).nodes;
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let [one, three] = [1, 3].map(|threads| on(threads).install(|| covered(&lumen, path.clone())));
    assert_eq!(one, three);

    let grid = *lumen.mask.grid();
    for voxel in (0..grid.voxels()).map(|offset| grid.voxel(offset)).filter(|&at| grid.to_patient(at).0.y > 0.0) {
        (lumen.mask[voxel], lumen.cleansed[voxel]) = (0, Volume::NO_DATA);
    }
    let (_, half, _) = covered(&lumen, path[..60].to_vec());
    assert!((half.wall_mm2 / one.1.wall_mm2 - 0.5).abs() < 0.01);
}

#[test]
fn no_side_node_stands_where_a_whole_face_would_show_nothing() {
    let tube = FormulaTube { folds_mm: 9.0, fold_height_mm: 9.0, ..FormulaTube::new(1) };
    let mut lumen = tube.lumen();
    let path: Vec<_> = tube.movie(&lumen).nodes.into_iter().step_by(5).collect();
    let mut path: Vec<_> =
        path.iter().zip(0..).map(|(at, id)| Node::new(id, Role::Path, at.pose, at.distance_mm, 6.0)).collect();
    let grid = *lumen.mask.grid();
    for voxel in (0..grid.voxels()).map(|offset| grid.voxel(offset)).filter(|&at| grid.to_patient(at).0.z > 8.0) {
        (lumen.mask[voxel], lumen.cleansed[voxel]) = (0, Volume::NO_DATA);
    }
    path.retain(|node| node.pose.eye.0.z < 6.0);
    let (caster, (nodes, ..)) = (Caster::new(&lumen), covered(&lumen, path.clone()));
    assert!(nodes.len() > path.len());
    for node in &nodes[path.len()..] {
        let shows_wall = |face: &FaceImage| face.depth_mm.iter().any(|mm| mm.is_finite());
        assert!(caster.cube(&node.pose, 16).faces.iter().all(shows_wall), "{:?}", node.pose.eye);
    }
}
