//! How the cells hang together: a forest of the widest passages, and routes through it.
//!
//! Where two loops lie wall to wall and a hole joins them, the hole is narrower than the way round, so the
//! maximum spanning forest leaves it out. Other passages are used only where they close a small ring.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use endorama_model::Point;
use rayon::prelude::*;

use super::cells::{Cell, Cells};
use crate::voxels::Groups;

/// A ring of passages up to this long lies within one stretch of lumen; a longer one is a short cut.
const RING_MM: f32 = 110.0;
/// Lumen of this volume and radius is a body of its own, which a passage that is not clear does not join to another.
const BODY_ML: f32 = 1.0;
const BODY_RADIUS_MM: f32 = 2.0;
/// Nor does a pinhole join two large bodies. If it is a stricture, it is joined later, by their ends.
const PINHOLE_MM: f32 = 2.0;
const LARGE_ML: f32 = 40.0;
const LARGE_RADIUS_MM: f32 = 9.0;
/// A ball of less than this share of a ball next to it lies in a corner of that one's chamber.
const CORNER_SHARE: f32 = 0.62;

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) to: usize,
    pub(super) passage: usize,
    pub(super) in_forest: bool,
}

#[derive(Clone)]
pub(super) struct Network<'a> {
    pub(super) cells: &'a Cells<'a>,
    /// The cells that are still candidates.
    pub(super) alive: Vec<bool>,
    /// The passages that were refused because they are not clear, or mere pinholes.
    pub(super) seams: Vec<usize>,
    /// The passages that were closed as holes, in rising order.
    closed: Vec<usize>,
    links: Vec<Vec<Link>>,
}

/// The cheapest ways from some cells to all that they reach.
pub(super) struct Ways {
    /// The cells reached, the cheapest first.
    pub(super) reached: Vec<usize>,
    pub(super) cost: Vec<f32>,
    back: Vec<Option<(u32, u32)>>,
}

/// Cells in a row, and the passages between them.
#[derive(Clone, Debug, Default)]
pub(super) struct Route {
    pub(super) cells: Vec<usize>,
    pub(super) passages: Vec<usize>,
}

impl Ways {
    pub(super) fn to(&self, mut cell: usize) -> Route {
        let mut route = Route { cells: vec![cell], passages: Vec::new() };
        while let Some((before, passage)) = self.back[cell] {
            cell = before as usize;
            route.cells.push(cell);
            route.passages.push(passage as usize);
        }
        route.reversed()
    }
}

impl Route {
    pub(super) fn reversed(mut self) -> Self {
        self.cells.reverse();
        self.passages.reverse();
        self
    }

    pub(super) fn ends(&self) -> [usize; 2] {
        [self.cells[0], self.cells[self.cells.len() - 1]]
    }
}

impl<'a> Network<'a> {
    /// The network of the living cells. With `part_at_seams`, only clear passages join two bodies.
    pub(super) fn new(cells: &'a Cells<'a>, alive: Vec<bool>, part_at_seams: bool, closed: Vec<usize>) -> Self {
        let mut network = Self { cells, alive, seams: Vec::new(), closed, links: vec![Vec::new(); cells.cells.len()] };
        let mut groups = Groups::new(cells.cells.len());
        let mut sizes: Vec<_> = cells.cells.iter().map(|cell| (cell.ml, cell.radius_mm)).collect();
        let mut spare = Vec::new();
        for (index, passage) in cells.passages.iter().enumerate() {
            if !passage.cells.iter().all(|&cell| network.alive[cell]) || network.closed.binary_search(&index).is_ok() {
                continue;
            }
            let [a, b] = passage.cells.map(|cell| groups.of(cell));
            let is_body = |group: usize| sizes[group].0 >= BODY_ML && sizes[group].1 >= BODY_RADIUS_MM;
            let is_large = |group: usize| sizes[group].0 >= LARGE_ML && sizes[group].1 >= LARGE_RADIUS_MM;
            let is_seam = (passage.radius_mm <= 0.0 && is_body(a) && is_body(b))
                || (passage.radius_mm < PINHOLE_MM && is_large(a) && is_large(b));
            if a == b {
                spare.extend((passage.radius_mm > 0.0).then_some(index));
            } else if part_at_seams && is_seam {
                network.seams.push(index);
            } else {
                sizes[groups.join(a, b)] = (sizes[a].0 + sizes[b].0, sizes[a].1.max(sizes[b].1));
                network.link(index, true);
            }
        }
        let rooted = network.rooted();
        let closes_ring = |&index: &usize| network.are_near(cells.passages[index].cells, &rooted);
        let rings: Vec<_> = spare.into_par_iter().filter(closes_ring).collect();
        rings.into_iter().for_each(|index| network.link(index, false));
        network
    }

    /// The same network of a colon, with more passages closed.
    pub(super) fn closing(&self, mut passages: Vec<usize>) -> Self {
        passages.extend(&self.closed);
        passages.sort_unstable();
        Self::new(self.cells, self.alive.clone(), true, passages)
    }

    pub(super) fn link(&mut self, passage: usize, in_forest: bool) {
        let [a, b] = self.cells.passages[passage].cells;
        self.links[a].push(Link { to: b, passage, in_forest });
        self.links[b].push(Link { to: a, passage, in_forest });
    }

    /// Each cell's parent and depth, with every tree hung from its first cell.
    fn rooted(&self) -> Vec<(usize, usize)> {
        let mut rooted = vec![(usize::MAX, 0); self.links.len()];
        for root in 0..rooted.len() {
            let mut open = if rooted[root].0 == usize::MAX { vec![(root, root, 0)] } else { continue };
            while let Some((cell, parent, depth)) = open.pop() {
                rooted[cell] = (parent, depth);
                open.extend(
                    self.links[cell].iter().filter(|link| link.to != parent).map(|link| (link.to, cell, depth + 1)),
                );
            }
        }
        rooted
    }

    /// Whether the forest's way between two cells stays near both.
    fn are_near(&self, mut pair: [usize; 2], rooted: &[(usize, usize)]) -> bool {
        let middle = self.cell(pair[0]).centre.lerp(self.cell(pair[1]).centre, 0.5);
        while pair[0] != pair[1] {
            let deeper = usize::from(rooted[pair[1]].1 > rooted[pair[0]].1);
            pair[deeper] = rooted[pair[deeper]].0;
            if self.cell(pair[deeper]).centre.distance_mm(middle) > RING_MM / 3.0 {
                return false;
            }
        }
        true
    }

    pub(super) fn cell(&self, cell: usize) -> &'a Cell {
        &self.cells.cells[cell]
    }

    pub(super) fn links(&self, cell: usize) -> impl Iterator<Item = Link> {
        self.links[cell].iter().copied().filter(|link| self.alive[link.to])
    }

    pub(super) fn radius_at(&self, passage: usize) -> f32 {
        self.cells.passages[passage].radius_mm
    }

    pub(super) fn apart_mm(&self, one: usize, other: usize) -> f32 {
        self.cell(one).centre.distance_mm(self.cell(other).centre)
    }

    pub(super) fn ml(&self, cells: &[usize]) -> f32 {
        cells.iter().map(|&cell| self.cell(cell).ml).sum()
    }

    /// The cells that hang on `cell` in the forest, itself included, but not through `parent`.
    pub(super) fn subtree(&self, cell: usize, parent: usize) -> Vec<usize> {
        let (mut all, mut open) = (Vec::new(), vec![(cell, parent)]);
        while let Some((cell, parent)) = open.pop() {
            all.push(cell);
            open.extend(
                self.links(cell).filter(|link| link.in_forest && link.to != parent).map(|link| (link.to, cell)),
            );
        }
        all
    }

    /// The cells of each tree of the forest.
    pub(super) fn trees(&self) -> Vec<Vec<usize>> {
        let (mut trees, mut left) = (Vec::new(), self.alive.clone());
        for cell in 0..left.len() {
            if left[cell] {
                let tree = self.subtree(cell, cell);
                tree.iter().for_each(|&cell| left[cell] = false);
                trees.push(tree);
            }
        }
        trees
    }

    /// Dijkstra's search. `price` gives a link's cost from its length, or `None` to bar it.
    pub(super) fn ways(&self, starts: &[usize], price: impl Fn(f32, Link) -> Option<f32>) -> Ways {
        let count = self.links.len();
        let mut ways = Ways { reached: Vec::new(), cost: vec![f32::INFINITY; count], back: vec![None; count] };
        starts.iter().for_each(|&start| ways.cost[start] = 0.0);
        // The bits of costs, which are never negative, sort as the costs do.
        let mut open: BinaryHeap<_> = starts.iter().map(|&start| Reverse((0, start))).collect();
        while let Some(Reverse((cost, cell))) = open.pop() {
            if cost != ways.cost[cell].to_bits() {
                continue;
            }
            ways.reached.push(cell);
            for link in self.links(cell) {
                let Some(price) = price(self.apart_mm(cell, link.to), link) else { continue };
                let cost = ways.cost[cell] + price;
                if cost < ways.cost[link.to] {
                    (ways.cost[link.to], ways.back[link.to]) = (cost, Some((cell as u32, link.passage as u32)));
                    open.push(Reverse((cost.to_bits(), link.to)));
                }
            }
        }
        ways
    }

    pub(super) fn shortest_ways(&self, starts: &[usize]) -> Ways {
        self.ways(starts, |length_mm, _| Some(length_mm))
    }

    /// Ways that keep to the middle. The price is a power of the radius, so it acts alike at every calibre.
    pub(super) fn central_ways(&self, starts: &[usize]) -> Ways {
        self.ways(starts, |length_mm, link| {
            let radius_mm = self.radius_at(link.passage).max(0.5);
            // A lower power in a stricture keeps the sum small enough for the caecum's prices still to count.
            Some(length_mm / (radius_mm * radius_mm.max(3.0)).powi(2))
        })
    }

    /// The far end of the lumen as seen from a cell: the middle of the last chamber, rather than a corner of it.
    pub(super) fn far_end(&self, from: usize, least_radius_mm: f32) -> usize {
        let ways = self.shortest_ways(&[from]);
        let depth = |cell: usize| ways.cost[cell] + 1.3 * self.cell(cell).radius_mm;
        let wide = ways.reached.iter().copied().filter(|&cell| self.cell(cell).radius_mm >= least_radius_mm);
        let deepest = wide.max_by(|&a, &b| depth(a).total_cmp(&depth(b))).unwrap_or(from);
        let route = self.central_ways(&[from]).to(deepest).cells;
        let radius = |cell: usize| self.cell(cell).radius_mm;
        let is_corner = |cell: usize| {
            let of_chamber = |&other: &usize| ways.cost[cell] - ways.cost[other] < 2.0 * radius(other) + 5.0;
            route.iter().copied().filter(of_chamber).any(|other| radius(cell) < CORNER_SHARE * radius(other))
        };
        route.iter().rev().copied().find(|&cell| !is_corner(cell)).unwrap_or(from)
    }

    pub(super) fn widest(&self, cells: &[usize]) -> Option<usize> {
        cells.iter().copied().max_by(|&a, &b| self.cell(a).radius_mm.total_cmp(&self.cell(b).radius_mm))
    }

    /// The distance along a route to each of its cells. It goes by strides of a ball, so zigzags do not count.
    pub(super) fn along_mm(&self, route: &Route) -> Vec<f32> {
        let (mut anchor, mut anchor_mm, mut last_mm) = (route.cells[0], 0.0, 0f32);
        let along = route.cells.iter().map(|&cell| {
            let apart_mm = self.apart_mm(anchor, cell);
            last_mm = last_mm.max(anchor_mm + apart_mm);
            if apart_mm > self.cell(anchor).radius_mm.max(4.0) {
                (anchor, anchor_mm) = (cell, last_mm);
            }
            last_mm
        });
        along.collect()
    }

    /// A line of voxels along a route.
    pub(super) fn line(&self, route: &Route) -> Vec<Point> {
        let legs = route.cells.iter().zip(&route.passages);
        let legs = legs.flat_map(|(&cell, &passage)| self.cells.line_through(&self.cells.passages[passage], cell));
        let mut line: Vec<_> = std::iter::once(self.cell(route.cells[0]).centre).chain(legs).collect();
        line.dedup();
        line
    }
}
