//! A connected body of lumen, seen as a tube with two ends.

use endorama_model::Point;
use glam::Vec3;

use super::cells::Cell;
use super::network::{Network, Route};
use crate::voxels::{FACES, step, voxels_in};

/// A path does not end in lumen narrower than this, although it passes through any.
const END_RADIUS_MM: f32 = 2.5;
/// An end's direction is taken over this length, and its calibre over three times as much.
const END_MM: f32 = 25.0;

pub(super) struct Piece {
    pub(super) cells: Vec<usize>,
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
    /// The share of its length along which those balls touch the scan's border.
    pub(super) border_share: f32,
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
    pub(super) edge: Option<Edge>,
}

/// Where the data stops at an end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edge {
    MissingSlices,
    Border,
}

impl Piece {
    pub(super) fn new(network: &Network, cells: Vec<usize>) -> Option<Self> {
        let widest = network.widest(&cells)?;
        let least_mm = end_radius_mm(network.cell(widest).radius_mm);
        let first = network.far_end(network.far_end(widest, least_mm), least_mm);
        let route = network.central_ways(&[first]).to(network.far_end(first, least_mm));
        let ends = [End::before(network, &route), End::before(network, &route.clone().reversed())];
        let along = network.along_mm(&route);
        let length_mm = (along.last()? + ends[0].radius_mm + ends[1].radius_mm).max(1.0);
        let mean = |value: &dyn Fn(&Cell) -> f32| {
            let weight = |at: usize| along[(at + 1).min(along.len() - 1)] - along[at.saturating_sub(1)] + 0.01;
            let sum: f32 =
                route.cells.iter().enumerate().map(|(at, &cell)| value(network.cell(cell)) * weight(at)).sum();
            sum / (0..along.len()).map(weight).sum::<f32>()
        };
        let grid = network.cells.grid();
        let at_border = |cell: &Cell| {
            let steps = |axis: usize| cell.peak[axis].min(grid.size[axis] - 1 - cell.peak[axis]) as f32;
            (0..3).any(|axis| steps(axis) * grid.spacing_mm[axis] <= cell.radius_mm)
        };
        let (bore_mm, border_share) =
            (mean(&|cell| cell.radius_mm.powi(2)).sqrt(), mean(&|cell| at_border(cell).into()));
        let xs = || route.cells.iter().map(|&cell| network.cell(cell).centre.0.x);
        let (ml, span_x) = (network.ml(&cells), [xs().fold(f32::MAX, f32::min), xs().fold(f32::MIN, f32::max)]);
        let moment: Vec3 = cells.iter().map(|&cell| network.cell(cell).centre.0 * network.cell(cell).ml).sum();
        Some(Self {
            cells,
            route,
            ends,
            centre: Point(moment / ml),
            span_x,
            ml,
            length_mm,
            bore_mm,
            border_share,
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
    pub(super) fn before(network: &Network, route: &Route) -> Self {
        let (along, cell) = (network.along_mm(route), network.cell(route.cells[0]));
        let up_to = |mm: f32| &route.cells[..=along.partition_point(|&along| along < mm).min(along.len() - 1)];
        let inside = up_to(END_MM).last().map_or(cell.centre, |&inside| network.cell(inside).centre);
        let calibre_mm = up_to(3.0 * END_MM).iter().map(|&cell| network.cell(cell).radius_mm).fold(0.0, f32::max);
        let (grid, radius_mm) = (network.cells.grid(), cell.radius_mm.max(0.0));
        let reach = voxels_in(1.5 * radius_mm + 6.0, grid);
        let candidate = &network.cells.candidate;
        let edge_towards = |(side, by): (usize, [isize; 3])| {
            // A fold may hide the missing slices from an end, but a border behind the wall is only a close crop.
            let mut is_open = true;
            (1..=reach[side / 2] as isize).find_map(|steps| match step(cell.peak, by.map(|by| by * steps), grid.size) {
                Some(voxel) if candidate.is_missing(voxel) => Some(Edge::MissingSlices),
                Some(voxel) if !candidate.is_padding(voxel) => {
                    is_open &= candidate.mask.bits.has(voxel);
                    None
                }
                _ => is_open.then_some(Edge::Border),
            })
        };
        let edges = FACES.into_iter().enumerate().filter_map(edge_towards);
        let edge = edges.min_by_key(|&edge| edge == Edge::Border);
        Self { at: cell.centre, outward: (cell.centre - inside).normalize_or_zero(), radius_mm, calibre_mm, edge }
    }
}
