//! Draws one window by visiting the wall's cells from front to back, and meeting each with the rays that pass it.
//!
//! Sharghi and Ricketts (Accelerating visualisation in virtual colonoscopy) project boundary cells to find where
//! rays start. Here the projected cell is also where they end: a cell covers tens of pixels, so its terms are
//! broadcast and 16 rays are solved at once, with no marching and no gathers. In place of their portals, the
//! pixels already drawn hide whole branches of the tree. No cell is ever skipped for being small or thin.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, mask32x16};
use glam::{IVec3, Vec3};

use crate::Counters;
use crate::block;
use crate::canvas::{Canvas, Rect, TILE, TILES};
use crate::cell::Cell;
use crate::frustum::{Frustum, OVERLAP};
use crate::lanes::{LANES, Lanes, Triple, splat};
use crate::surface::Surface;
use crate::tree::{Children, Node, SIDE, TURN, place_of};

/// Tiles that wait before they are solved together. Solving in a loop of its own, with no branch, lets the
/// processor overlap their long chains of arithmetic.
const BATCH: usize = 32;

/// The rays of one tile, where they pass through a cell's box.
#[derive(Clone, Copy)]
struct Passage<S: Simd> {
    rays: Triple<S>,
    enter: Lanes<S>,
    exit: Lanes<S>,
    /// A bit for each open ray that does pass through.
    pixels: u16,
    row: u8,
    col: u8,
}

pub(crate) struct Painter<'a, S: Simd> {
    simd: S,
    surface: Surface<'a>,
    frustum: &'a Frustum,
    canvas: &'a mut Canvas,
    counters: &'a mut Counters,
    /// The rays of the window's first tile.
    first_rays: Triple<S>,
    passages: [Passage<S>; BATCH + TILES],
}

impl<'a, S: Simd> Painter<'a, S> {
    #[inline(always)]
    pub(crate) fn new(
        simd: S,
        surface: Surface<'a>,
        frustum: &'a Frustum,
        canvas: &'a mut Canvas,
        counters: &'a mut Counters,
    ) -> Self {
        let matrix = frustum.ray_from_pixel;
        let first_rays = Triple::splat(simd, matrix.z_axis)
            .moved(Triple::splat(simd, matrix.x_axis), Lanes::from_fn(simd, |lane| (lane % TILE) as f32))
            .moved(Triple::splat(simd, matrix.y_axis), Lanes::from_fn(simd, |lane| (lane / TILE) as f32));
        let idle = Passage { rays: first_rays, enter: first_rays.x, exit: first_rays.x, pixels: 0, row: 0, col: 0 };
        Self { simd, surface, frustum, canvas, counters, first_rays, passages: [idle; BATCH + TILES] }
    }

    /// Draws everything under a node.
    pub(crate) fn visit(&mut self, node: &Node) {
        match node {
            Node::Branch(children) => self.simd.vectorize(
                #[inline(always)]
                || {
                    for (child, rect) in self.in_sight(children) {
                        if self.canvas.is_open(rect) {
                            self.visit(&children.items[child]);
                        }
                    }
                },
            ),
            Node::Block(origin, filled) => {
                let (simd, surface) = (self.simd, self.surface);
                self.visit(filled.get_or_init(|| fill(simd, surface, *origin)));
            }
            Node::Leaf(cells) => self.simd.vectorize(
                #[inline(always)]
                || {
                    for (child, rect) in self.in_sight(cells) {
                        self.draw_cell(cells, child, rect);
                    }
                },
            ),
        }
    }

    #[inline(always)]
    fn in_sight<T>(&mut self, children: &Children<T>) -> FrontToBack {
        self.counters.nodes += 1;
        let origin = children.origin.as_vec3() - self.frustum.eye;
        let eye = (-origin / children.child_cells as f32).clamp(Vec3::ZERO, Vec3::splat(SIDE as f32 - 1.0)).as_ivec3();
        let turn_of = &TURN[eye.dot(IVec3::new(1, SIDE, SIDE * SIDE)) as usize % 64];
        let mut order = FrontToBack { turns: 0, child_at: [0; 64], rects: bytemuck::Zeroable::zeroed() };
        for (index, (group, rects)) in children.groups.iter().zip(&mut order.rects).enumerate() {
            let mut seen;
            (*rects, seen) = self.frustum.project(self.simd, group, origin, children.step());
            seen &= (1 << (children.items.len() - index * LANES).min(LANES)) - 1;
            while seen != 0 {
                let lane = seen.trailing_zeros() as usize % LANES;
                seen &= seen - 1;
                let turn = turn_of[usize::from(group.slot[lane]) % 64] % 64;
                order.turns |= 1 << turn;
                order.child_at[usize::from(turn)] = (index * LANES + lane) as u8;
            }
        }
        order
    }

    /// Finds the open rays that pass through a cell's box, and solves them.
    #[inline(always)]
    fn draw_cell(&mut self, cells: &Children<Cell>, child: usize, rect: Rect) {
        let (simd, columns) = (self.simd, rect.columns());
        if !self.canvas.is_open(rect) {
            return;
        }
        self.counters.cells += 1;
        let origin = cells.origin.as_vec3() - self.frustum.eye;
        let (low, high) = cells.bounds(child);
        // A side exactly at the eye would make 0 × ∞ for a ray along it.
        let low = Triple::splat(simd, origin + low - OVERLAP + 1e-30);
        let high = Triple::splat(simd, origin + high + OVERLAP + 1e-30);
        let eye_in_cell = -origin - place_of(cells.groups[child / LANES].slot[child % LANES]).as_vec3();
        let per_col = Triple::splat(simd, self.frustum.ray_from_pixel.x_axis * TILE as f32);
        let per_row = Triple::splat(simd, self.frustum.ray_from_pixel.y_axis * TILE as f32);

        let mut waiting = 0;
        for row in rect.rows() {
            let row_rays = self.first_rays.moved(per_row, splat(simd, row as f32));
            let mut tiles = self.canvas.open_tiles[row] & columns;
            self.counters.tiles_tried += u64::from(tiles.count_ones());
            while tiles != 0 {
                let col = tiles.trailing_zeros() as usize % TILES;
                tiles &= tiles - 1;
                let rays = row_rays.moved(per_col, splat(simd, col as f32));
                let (enter, exit) = span(simd, rays, low, high);
                let pixels = enter.simd_le(exit).to_bitmask() as u16 & self.canvas.open_pixels[row][col];
                self.passages[waiting] = Passage { rays, enter, exit, pixels, row: row as u8, col: col as u8 };
                waiting += usize::from(pixels != 0);
            }
            if waiting >= BATCH || row + 1 == rect.rows().end {
                self.solve(&cells.items[child], eye_in_cell, waiting);
                waiting = 0;
            }
        }
    }

    /// Meets the waiting rays with a cell's wall, and closes the pixels that hit it.
    #[inline(always)]
    fn solve(&mut self, cell: &Cell, eye_in_cell: Vec3, waiting: usize) {
        let simd = self.simd;
        self.counters.tiles_solved += waiting as u64;
        let mut terms = [[0.0; 4]; 8];
        for (term, &packed) in terms.as_flattened_mut().iter_mut().zip(cell.0.as_flattened()) {
            *term = f32::from(packed);
        }
        let beyond = if cell.is_void() { f32::INFINITY } else { 0.0 };
        let (eye, spacing_mm) = (Triple::splat(simd, eye_in_cell), Triple::splat(simd, self.frustum.spacing_mm));
        for &Passage { rays, enter, exit, pixels, row, col } in &self.passages[..waiting] {
            let (share, crosses) = first_root(
                simd,
                eye.moved(rays, enter).polynomial(&terms, 0),
                eye.moved(rays, (enter + exit) * 0.5).polynomial(&terms, 0),
                eye.moved(rays, exit).polynomial(&terms, 0),
            );
            let ahead_mm = (exit - enter).mul_add(share, enter);
            let at = eye.moved(rays, ahead_mm);
            let normal =
                Triple { x: at.polynomial(&terms, 1), y: at.polynomial(&terms, 2), z: at.polynomial(&terms, 3) };
            let along = normal.dot(rays.times(spacing_mm));
            let facing_squared = along * along / (normal.dot(normal) + 1e-6);

            let (row, col) = (usize::from(row) % TILES, usize::from(col) % TILES);
            let (hits, open) = (&mut self.canvas.hits[row][col], &mut self.canvas.open_pixels[row][col]);
            // Open pixels hold nothing yet, so those that miss may be written too.
            let write = mask32x16::from_bitmask(simd, pixels.into());
            write.select(ahead_mm + beyond, Lanes::load_array(simd, hits.ahead_mm)).store_array(&mut hits.ahead_mm);
            write
                .select(facing_squared, Lanes::load_array(simd, hits.facing_squared))
                .store_array(&mut hits.facing_squared);
            *open &= !(pixels & crosses.to_bitmask() as u16);
            self.canvas.open_tiles[row] &= !(u64::from(*open == 0) << col);
        }
    }
}

#[inline(never)]
pub(crate) fn fill<S: Simd>(simd: S, surface: Surface, origin: IVec3) -> Box<Node> {
    simd.vectorize(
        #[inline(always)]
        || Box::new(block::fill(surface, origin)),
    )
}

/// Where rays from the origin enter and leave a box. They miss it if they leave first.
#[inline(always)]
fn span<S: Simd>(simd: S, rays: Triple<S>, low: Triple<S>, high: Triple<S>) -> (Lanes<S>, Lanes<S>) {
    let one = splat(simd, 1.0);
    let inverse = Triple { x: one / rays.x, y: one / rays.y, z: one / rays.z };
    let (low, high) = (low.times(inverse), high.times(inverse));
    let enter = low.x.min(high.x).max(low.y.min(high.y)).max(low.z.min(high.z).max(0.0));
    (enter, low.x.max(high.x).min(low.y.max(high.y)).min(low.z.max(high.z)))
}

/// Where from 0 to 1 the parabola through three even samples first reaches zero, and whether it does.
///
/// Along a ray the level is a cubic, but within one cell its third-order part moves the wall by thousandths of a
/// voxel. The ends are exact, so a ray that leaves a cell in tissue always stops in it.
#[inline(always)]
fn first_root<S: Simd>(simd: S, start: Lanes<S>, middle: Lanes<S>, end: Lanes<S>) -> (Lanes<S>, mask32x16<S>) {
    // The parabola is start + 2 half_slope s + bend s².
    let bend = middle.mul_add(-4.0, (start + end) * 2.0);
    let half_slope = (end - start - bend) * 0.5;
    let discriminant = half_slope.mul_sub(half_slope, bend * start);
    let divisor = half_slope + discriminant.max(0.0).sqrt();
    let grazes = discriminant.simd_ge(0.0) & (divisor + start).simd_ge(0.0);
    let share = (-start / divisor.max(1e-10)).max(splat(simd, 0.0)).min(1.0);
    (share, start.max(end).simd_ge(0.0) | grazes)
}

/// The children of a node that are in the frustum, each with its tiles.
struct FrontToBack {
    turns: u64,
    child_at: [u8; 64],
    rects: [[Rect; LANES]; 64 / LANES],
}

impl Iterator for FrontToBack {
    type Item = (usize, Rect);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let child = usize::from(*self.child_at.get(self.turns.trailing_zeros() as usize)?) % 64;
        self.turns &= self.turns - 1;
        Some((child, self.rects[child / LANES][child % LANES]))
    }
}
