//! Ray–isosurface intersection for a packet of sixteen rays in one cell, and how squarely they meet the wall.
//!
//! The rays are clipped to the cell's box by the slab test (Kay and Kajiya, 1986). The trilinear value along a ray is a
//! cubic; a parabola stands in for it, so that the root has a short closed form with no branch.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, mask32x16};

use crate::cell::Terms;
use crate::lanes::{Lanes, Triple, splat};

/// Where rays from the origin enter and leave a box. They miss it if they leave first.
#[inline(always)]
pub(crate) fn slab_test<S: Simd>(simd: S, rays: Triple<S>, low: Triple<S>, high: Triple<S>) -> (Lanes<S>, Lanes<S>) {
    let one = splat(simd, 1.0);
    let inverse = Triple { x: one / rays.x, y: one / rays.y, z: one / rays.z };
    let (low, high) = (low.times(inverse), high.times(inverse));
    let enter = low.x.min(high.x).max(low.y.min(high.y)).max(low.z.min(high.z).max(0.0));
    (enter, low.x.max(high.x).min(low.y.max(high.y)).min(low.z.max(high.z)))
}

/// The level-set value along rays from 0 to 1: `start + 2 half_slope s + bend s²`.
///
/// It is really a cubic, but within one cell its third-order part moves the wall by hundredths of a voxel at most.
/// The ends are exact, so a ray that leaves a cell in tissue always stops in it.
#[derive(Clone, Copy)]
pub(crate) struct Parabola<S: Simd> {
    start: Lanes<S>,
    half_slope: Lanes<S>,
    discriminant: Lanes<S>,
}

impl<S: Simd> Parabola<S> {
    #[inline(always)]
    pub(crate) fn flat(simd: S) -> Self {
        let zero = splat(simd, 0.0);
        Self { start: zero, half_slope: zero, discriminant: zero }
    }

    /// The level-set value between two positions in a cell, and whether it reaches zero there.
    #[inline(always)]
    pub(crate) fn along(terms: &Terms, from: Triple<S>, segment: Triple<S>) -> (Self, mask32x16<S>) {
        let simd = segment.x.token();
        let start = from.polynomial(terms, 0);
        let middle = from.moved(segment, splat(simd, 0.5)).polynomial(terms, 0);
        let end = from.moved(segment, splat(simd, 1.0)).polynomial(terms, 0);
        let bend = middle.mul_add(-4.0, (start + end) * 2.0);

        // At a silhouette only the peak decides between hit and miss, so there the parabola is made exact
        // at its peak in place of its middle.
        let past_middle = ((start - end) * 0.5 * bend.min(-1e-10).approximate_recip()).max(-0.5).min(0.5);
        let third_order = segment.x * segment.y * (segment.z * terms[7][0]);
        let bend = start.max(end).simd_lt(0.0).select(third_order.mul_add(past_middle, bend), bend);

        let half_slope = (end - start - bend) * 0.5;
        let discriminant = half_slope.mul_sub(half_slope, bend * start);
        // A ray that grazes the wall rises at its start, falls at its end, and peaks in tissue.
        let grazes = half_slope.min(-bend - half_slope).min(discriminant);
        (Self { start, half_slope, discriminant }, start.max(end).max(grazes).simd_ge(0.0))
    }

    /// Where it first reaches zero, if it does.
    #[inline(always)]
    pub(crate) fn first_root(self) -> Lanes<S> {
        let divisor = self.half_slope + self.discriminant.max(0.0).sqrt();
        (-self.start / divisor.max(1e-10)).max(0.0).min(1.0)
    }
}

/// The square of each ray's part along the wall's normal at a position in the cell.
#[inline(always)]
pub(crate) fn facing_squared<S: Simd>(terms: &Terms, at: Triple<S>, rays_mm: Triple<S>) -> Lanes<S> {
    let normal = Triple { x: at.polynomial(terms, 1), y: at.polynomial(terms, 2), z: at.polynomial(terms, 3) };
    let along = normal.dot(rays_mm);
    along * along / (normal.dot(normal) + 1e-6)
}
