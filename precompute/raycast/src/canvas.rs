//! The coverage mask and the deferred-shading buffer of a window of a picture:
//! which pixels still lack a wall, and what the others hit.

use bytemuck::{Pod, Zeroable};

use crate::frustum::Frustum;
use crate::lanes::LANES;
use crate::light;
use crate::tile::{Rect, TILE, TILES, WINDOW};

/// What the pixels of a tile hit, row by row.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Hits {
    /// The distance along the camera's axis.
    pub(crate) ahead_mm: [f32; LANES],
    /// The square of the ray's part along the wall's normal, for a ray that is 1 long on the camera's axis.
    pub(crate) facing_squared: [f32; LANES],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Canvas {
    pub(crate) hits: [[Hits; TILES]; TILES],
    /// For each tile, a bit for each pixel whose ray goes on.
    pub(crate) open_pixels: [[u16; TILES]; TILES],
    /// For each row of tiles, a bit for each tile with such a pixel.
    pub(crate) open_tiles: [u64; TILES],
}

impl Canvas {
    /// Opens the pixels of a window of this size, and no others.
    pub(crate) fn clear(&mut self, [width, height]: [usize; 2]) {
        let within = |pixels: usize, tile: usize| pixels.saturating_sub(tile * TILE).min(TILE);
        let columns: [u16; TILES] = std::array::from_fn(|col| ((1 << within(width, col)) - 1) * 0x1111);
        for (row, (pixels, tiles)) in self.open_pixels.iter_mut().zip(&mut self.open_tiles).enumerate() {
            let rows = ((1u32 << (TILE * within(height, row))) - 1) as u16;
            *pixels = columns.map(|columns| columns & rows);
            *tiles = if rows == 0 { 0 } else { u64::MAX >> (TILES - width.div_ceil(TILE)) };
        }
    }

    /// Whether any ray through these tiles goes on.
    #[inline(always)]
    pub(crate) fn is_open(&self, rect: Rect) -> bool {
        let columns = rect.columns();
        rect.rows().any(|row| self.open_tiles[row] & columns != 0)
    }

    /// Stops some rays of a tile.
    #[inline(always)]
    pub(crate) fn close(&mut self, row: usize, col: usize, pixels: u16) {
        let open = &mut self.open_pixels[row % TILES][col % TILES];
        *open &= !pixels;
        self.open_tiles[row % TILES] &= !(u64::from(*open == 0) << (col % TILES));
    }

    /// Lights the window into a picture `stride` pixels wide, whose planes start at the window's first pixel.
    #[inline(always)]
    pub(crate) fn shade_into(&mut self, frustum: &Frustum, stride: usize, shade: &mut [u8], depth_mm: &mut [f32]) {
        self.let_open_rays_escape();
        let [width, height] = frustum.size_px;
        let slope_squared = |from_centre_px: f32| (from_centre_px / frustum.focal_px).powi(2);
        let across: [f32; WINDOW] = std::array::from_fn(|col| 1.0 + slope_squared(frustum.corner_px.x + col as f32));
        let (mut ahead_mm, mut facing_squared) = ([[0.0; TILE]; TILES], [[0.0; TILE]; TILES]);
        for row in 0..height {
            for (col, hits) in self.hits[row / TILE].iter().enumerate() {
                ahead_mm[col] = hits.ahead_mm.as_chunks().0[row % TILE];
                facing_squared[col] = hits.facing_squared.as_chunks().0[row % TILE];
            }
            let down = slope_squared(frustum.corner_px.y + row as f32);
            let pixels = shade[row * stride..][..width].iter_mut().zip(&mut depth_mm[row * stride..][..width]);
            let hits = ahead_mm.as_flattened().iter().zip(facing_squared.as_flattened());
            for (((shade, depth_mm), (ahead_mm, facing_squared)), across) in pixels.zip(hits).zip(&across) {
                let length_squared = across + down;
                *depth_mm = ahead_mm * length_squared.sqrt();
                *shade = light::shade((facing_squared / length_squared).sqrt(), *depth_mm);
            }
        }
    }

    fn let_open_rays_escape(&mut self) {
        for row in (0..TILES).filter(|&row| self.open_tiles[row] != 0) {
            for (hits, &open) in self.hits[row].iter_mut().zip(&self.open_pixels[row]).filter(|(_, open)| **open != 0) {
                for lane in (0..LANES).filter(|lane| open >> lane & 1 != 0) {
                    hits.ahead_mm[lane] = f32::INFINITY;
                }
            }
        }
    }
}
