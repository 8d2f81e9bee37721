//! Surface splatting: each surface voxel becomes a small ball in a depth buffer, which is shaded by its gradient.

use std::ops::RangeInclusive;

use glam::{Vec2, Vec3, vec2, vec3};

/// Smaller balls leave holes between voxels, and larger ones take long to draw.
const BALL_PX: RangeInclusive<f32> = 1.5..=12.0;
/// The gradient is taken this far to either side, which smooths the single balls away.
const GRADIENT_REACH_PX: usize = 3;
/// A greater change of depth is a silhouette, and counts as no more than this.
const STEEPEST_PX: f32 = 12.0;
/// Towards the light: above the viewer's left shoulder.
const LIGHT: Vec3 = vec3(-0.3, -0.4, 0.87);
/// How bright a surface is that faces away from the light.
const AMBIENT: f32 = 0.3;

/// The nearest surface at each pixel of a view, with a margin for the balls at its edge.
pub(super) struct DepthBuffer {
    ball_px: f32,
    margin: usize,
    width: usize,
    /// The depth in pixels, infinite where there is no surface, and the component that lies there.
    nearest: Vec<(f32, usize)>,
}

impl DepthBuffer {
    /// An empty view, in which a voxel's longest side takes `voxel_px`.
    pub(super) fn new(size_px: Vec2, voxel_px: f32) -> Self {
        // Wide enough to close the hole between four voxels.
        let ball_px = (0.8 * voxel_px + 0.8).clamp(*BALL_PX.start(), *BALL_PX.end());
        let margin = ball_px as usize + GRADIENT_REACH_PX + 1;
        let [width, height] = size_px.to_array().map(|side| side as usize + 2 * margin + 1);
        Self { ball_px, margin, width, nearest: vec![(f32::INFINITY, 0); width * height] }
    }

    /// Draws one surface voxel of a component, at `at` from the view's corner.
    pub(super) fn splat(&mut self, at: Vec2, depth_px: f32, component: usize) {
        let [col, row] = at.to_array().map(|at| at as usize + self.margin);
        let reach = self.ball_px as isize;
        for (x, y) in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| (x, y))) {
            let bulge_squared = self.ball_px * self.ball_px - (x * x + y * y) as f32;
            let pixel = row.wrapping_add_signed(y) * self.width + col.wrapping_add_signed(x);
            if let Some(nearest) = self.nearest.get_mut(pixel).filter(|_| bulge_squared >= 0.0) {
                let depth_px = depth_px - bulge_squared.sqrt();
                if depth_px < nearest.0 {
                    *nearest = (depth_px, component);
                }
            }
        }
    }

    /// Each pixel that shows a surface: its place from the view's corner, its component and its brightness.
    pub(super) fn shaded(&self) -> impl Iterator<Item = (Vec2, usize, f32)> {
        let covered = self.nearest.iter().enumerate().filter(|(_, (depth_px, _))| depth_px.is_finite());
        covered.map(|(pixel, &(_, component))| {
            let at = vec2((pixel % self.width) as f32, (pixel / self.width) as f32) - self.margin as f32;
            (at, component, self.brightness(pixel))
        })
    }

    /// Lambert's shading, from 0 to 1.
    fn brightness(&self, pixel: usize) -> f32 {
        let normal = vec3(self.slope(pixel, 1, self.width), self.slope(pixel, self.width, 1), 1.0).normalize();
        AMBIENT + (1.0 - AMBIENT) * normal.dot(LIGHT).max(0.0)
    }

    /// The depth's central difference along the stride `along`, as the mean of three lines `beside` apart.
    fn slope(&self, pixel: usize, along: usize, beside: usize) -> f32 {
        let reach = GRADIENT_REACH_PX * along;
        let rises = [pixel.wrapping_sub(beside), pixel, pixel + beside].map(|middle| {
            self.behind(pixel, middle.wrapping_add(reach)) - self.behind(pixel, middle.wrapping_sub(reach))
        });
        rises.iter().sum::<f32>() / (rises.len() * 2 * GRADIENT_REACH_PX) as f32
    }

    /// How far the surface at `other` lies behind that at `pixel`.
    fn behind(&self, pixel: usize, other: usize) -> f32 {
        let other_px = self.nearest.get(other).map_or(f32::INFINITY, |nearest| nearest.0);
        (other_px - self.nearest[pixel].0).clamp(-STEEPEST_PX, STEEPEST_PX)
    }
}
