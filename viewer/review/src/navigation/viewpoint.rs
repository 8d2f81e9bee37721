//! Viewpoint selection: the node that sees a point best.
//!
//! The nearest nodes are scored from their stored depth alone, by occlusion, distance and the angle to the wall.

use endorama_archive::Archive;
use endorama_model::{Face, KeyPicture, Lens, Movie, Node, NodeId, Point, Role, behind_wall_mm};
use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::gaze::Gaze;

/// Near enough for detail, and far enough to show a polyp with the wall around it.
const BEST_DISTANCE_MM: f32 = 20.0;
/// How many nodes have their depth decoded for one point.
const TRIED_NODES: usize = 10;
/// The wall's normal comes from central differences over this fraction of a face.
const NORMAL_STEP: f32 = 0.015;
/// Stands for a distance that is not known.
const FAR_MM: f32 = 1e3;

/// The view of a point from the node that sees it best: unhidden, from a fair distance, and face on.
/// The point may lie within a polyp. Damaged nodes are passed over.
pub fn best_view(archive: &Archive, scan: usize, point: Point) -> KeyPicture {
    let mut view = KeyPicture::default();
    let Ok(movie) = archive.movie(scan) else { return view };
    let tried = worth_trying(movie, point);
    let merits: Vec<_> = tried.par_iter().map(|node| merit(archive, scan, movie, node, point)).collect();
    // A point within a polyp is hidden from all sides, and by more from some than from others.
    let least_mm = merits.iter().map(|&(_, hidden_mm)| hidden_mm).fold(f32::INFINITY, f32::min);
    let allowed_mm = if least_mm > 1.5 { 1.8 * least_mm } else { 0.5 };
    let merits = merits.into_iter().map(|(merit, hidden_mm)| merit - (hidden_mm - allowed_mm).max(0.0));
    // Of equals the last wins, so the nearest comes last.
    let best = tried.iter().zip(merits).rev().max_by(|a, b| a.1.total_cmp(&b.1));
    if let Some((node, _)) = best {
        view.node = node.id;
        view.pose = Gaze::along(&node.pose, point - node.pose.eye).camera(&node.pose);
        view.fov_deg = (2.0 * 18f32.atan2(node.pose.eye.distance_mm(point)).to_degrees()).clamp(50.0, 90.0);
    }
    view
}

/// The nearest nodes, nearest first, thinned so that they stand apart.
fn worth_trying(movie: &Movie, point: Point) -> Vec<&Node> {
    let mut nodes: Vec<_> = movie.nodes.iter().collect();
    nodes.sort_by(|a, b| a.pose.eye.distance_mm(point).total_cmp(&b.pose.eye.distance_mm(point)));
    let mut tried: Vec<&Node> = Vec::new();
    for node in nodes.into_iter().take(8 * TRIED_NODES) {
        let apart = tried.iter().all(|other| other.pose.eye.distance_mm(node.pose.eye) > 5.0);
        if apart && tried.len() < TRIED_NODES {
            tried.push(node);
        }
    }
    tried
}

/// The depth image of one face of a cube. Positions on it run from 0 to 1.
struct DepthFace<'a> {
    depths_mm: &'a [f32],
    side_px: usize,
}

impl DepthFace<'_> {
    /// The ray of the pixel at a position, in the face's frame, and the wall's depth along it.
    fn ray_at(&self, at: Vec2) -> (Vec3, f32) {
        let side = self.side_px as f32;
        let pixel = (at * side).min(Vec2::splat(side - 1.0)).as_uvec2();
        let (col, row) = (pixel.x as usize, pixel.y as usize);
        let depth_mm = self.depths_mm.get(row * self.side_px + col).copied().unwrap_or(f32::INFINITY);
        (Lens::face(self.side_px).pixel_ray(col, row), depth_mm)
    }

    /// The point of the wall at a position, in the face's frame.
    fn wall_at(&self, at: Vec2) -> Vec3 {
        let (direction, depth_mm) = self.ray_at(at);
        direction * depth_mm.min(FAR_MM)
    }
}

/// How good a node's view of a point would be if nothing hid it, and how far the point lies behind the wall.
fn merit(archive: &Archive, scan: usize, movie: &Movie, node: &Node, point: Point) -> (f32, f32) {
    let (face, at) = Face::locate(node.pose.to_camera(point));
    let Ok(depths) = archive.depth(scan, node.id, face) else { return (f32::NEG_INFINITY, FAR_MM) };
    let depths = DepthFace { depths_mm: &depths, side_px: movie.face_px };
    let (distance_mm, hit) = (node.pose.eye.distance_mm(point), depths.wall_at(at));
    let hidden_mm = behind_wall_mm(distance_mm, depths.ray_at(at).1).unwrap_or(FAR_MM);
    let [across, down] = [Vec2::X, Vec2::Y]
        .map(|axis| depths.wall_at(at + axis * NORMAL_STEP) - depths.wall_at(at - axis * NORMAL_STEP));
    let face_on = across.cross(down).normalize_or_zero().dot(hit.normalize_or_zero()).abs();
    let near_wall = if hidden_mm > -3.0 { face_on } else { 0.6 };
    let beside_path = if node.role == Role::Path { 0.0 } else { 0.3 };
    let range_mm = distance_mm.min(hit.length()).max(0.1);
    (near_wall - (range_mm / BEST_DISTANCE_MM).ln().abs() - beside_path, hidden_mm)
}

/// The path node nearest to a point, reached from `start` without a jump to another loop.
pub(crate) fn nearest_on_path(movie: &Movie, start: NodeId, point: Point) -> NodeId {
    let distance_mm = |id: NodeId| movie.nodes.get(id).map_or(f32::INFINITY, |node| node.pose.eye.distance_mm(point));
    let nearer = |&id: &NodeId| {
        let links = movie.nodes.get(id)?.hot_spots.iter().map(|spot| spot.target);
        let best =
            links.filter(|&id| id < movie.path().len()).min_by(|&a, &b| distance_mm(a).total_cmp(&distance_mm(b)));
        best.filter(|&best| distance_mm(best) < distance_mm(id))
    };
    std::iter::successors(Some(start), nearer).last().unwrap_or(start)
}
