//! A connected body of lumen, seen as a tube with two ends.

use endorama_model::Point;
use glam::Vec3;

use super::graph::{BasinGraph, Route};
use super::watershed::Basin;
use crate::voxels::{FACES, step, voxels_in};

/// A path does not end in lumen narrower than this, although it passes through any.
const END_RADIUS_MM: f32 = 2.5;
/// An end's direction is taken over this length, and its calibre over three times as much.
const END_MM: f32 = 25.0;

pub(super) struct Piece {
    pub(super) basins: Vec<usize>,
    pub(super) route: Route,
    /// At the route's start and at its end.
    pub(super) ends: [End; 2],
    pub(super) centre: Point,
    /// The least and the greatest x of its route.
    pub(super) span_x: [f32; 2],
    pub(super) ml: f32,
    /// From wall to wall.
    pub(super) length_mm: f32,
    /// The root mean square radius of the balls along it.
    pub(super) bore_mm: f32,
    /// The fraction of its length along which those balls touch the scan's border.
    pub(super) border_fraction: f32,
    /// The user asked for it.
    pub(super) wanted: bool,
}

#[derive(Clone, Copy)]
pub(super) struct End {
    pub(super) at: Point,
    pub(super) outward: Vec3,
    pub(super) radius_mm: f32,
    /// The largest radius near it.
    pub(super) calibre_mm: f32,
    pub(super) edge: Option<DataEdge>,
}

/// Where the data stops at an end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DataEdge {
    MissingSlices,
    Border,
}

impl Piece {
    pub(super) fn new(graph: &BasinGraph, basins: Vec<usize>) -> Option<Self> {
        let widest = graph.widest(&basins)?;
        let least_mm = end_radius_mm(graph.basin(widest).radius_mm);
        let first = graph.far_end(graph.far_end(widest, least_mm), least_mm);
        let route = graph.central_paths(&[first]).to(graph.far_end(first, least_mm));
        let ends = [End::before(graph, &route), End::before(graph, &route.clone().reversed())];
        let along = graph.along_mm(&route);
        let length_mm = (along.last()? + ends[0].radius_mm + ends[1].radius_mm).max(1.0);
        let mean = |value: &dyn Fn(&Basin) -> f32| {
            let weight = |at: usize| along[(at + 1).min(along.len() - 1)] - along[at.saturating_sub(1)] + 0.01;
            let sum: f32 =
                route.basins.iter().enumerate().map(|(at, &basin)| value(graph.basin(basin)) * weight(at)).sum();
            sum / (0..along.len()).map(weight).sum::<f32>()
        };
        let grid = graph.watershed.grid();
        let at_border = |basin: &Basin| {
            let steps = |axis: usize| basin.peak[axis].min(grid.size[axis] - 1 - basin.peak[axis]) as f32;
            (0..3).any(|axis| steps(axis) * grid.spacing_mm[axis] <= basin.radius_mm)
        };
        let (bore_mm, border_fraction) =
            (mean(&|basin| basin.radius_mm.powi(2)).sqrt(), mean(&|basin| at_border(basin).into()));
        let xs = || route.basins.iter().map(|&basin| graph.basin(basin).centre.0.x);
        let (ml, span_x) = (graph.ml(&basins), [xs().fold(f32::MAX, f32::min), xs().fold(f32::MIN, f32::max)]);
        let moment: Vec3 = basins.iter().map(|&basin| graph.basin(basin).centre.0 * graph.basin(basin).ml).sum();
        Some(Self {
            basins,
            route,
            ends,
            centre: Point(moment / ml),
            span_x,
            ml,
            length_mm,
            bore_mm,
            border_fraction,
            wanted: false,
        })
    }

    /// The radius of a cylinder of the same length and volume.
    pub(super) fn calibre_mm(&self) -> f32 {
        (self.ml * 1000.0 / self.length_mm / std::f32::consts::PI).sqrt()
    }

    /// How near its cross-section comes to a disc, which has 1.
    pub(super) fn roundness(&self) -> f32 {
        self.bore_mm / self.calibre_mm()
    }

    pub(super) fn turn(&mut self) {
        self.route = std::mem::take(&mut self.route).reversed();
        self.ends.reverse();
    }
}

pub(super) fn end_radius_mm(widest_mm: f32) -> f32 {
    END_RADIUS_MM.min(0.5 * widest_mm)
}

impl End {
    /// The end at which a route starts.
    pub(super) fn before(graph: &BasinGraph, route: &Route) -> Self {
        let (along, basin) = (graph.along_mm(route), graph.basin(route.basins[0]));
        let up_to = |mm: f32| &route.basins[..=along.partition_point(|&along| along < mm).min(along.len() - 1)];
        let inside = up_to(END_MM).last().map_or(basin.centre, |&inside| graph.basin(inside).centre);
        let calibre_mm = up_to(3.0 * END_MM).iter().map(|&basin| graph.basin(basin).radius_mm).fold(0.0, f32::max);
        let (grid, radius_mm) = (graph.watershed.grid(), basin.radius_mm.max(0.0));
        let reach = voxels_in(1.5 * radius_mm + 6.0, grid);
        let candidate = &graph.watershed.candidate;
        let edge_towards = |(side, by): (usize, [isize; 3])| {
            // A fold may hide the missing slices from an end, but a border behind the wall is only a close crop.
            let mut is_open = true;
            (1..=reach[side / 2] as isize).find_map(|steps| {
                match step(basin.peak, by.map(|by| by * steps), grid.size) {
                    Some(voxel) if candidate.is_missing(voxel) => Some(DataEdge::MissingSlices),
                    Some(voxel) if !candidate.is_padding(voxel) => {
                        is_open &= candidate.mask.bits.has(voxel);
                        None
                    }
                    _ => is_open.then_some(DataEdge::Border),
                }
            })
        };
        let edges = FACES.into_iter().enumerate().filter_map(edge_towards);
        let edge = edges.min_by_key(|&edge| edge == DataEdge::Border);
        Self { at: basin.centre, outward: (basin.centre - inside).normalize_or_zero(), radius_mm, calibre_mm, edge }
    }
}
