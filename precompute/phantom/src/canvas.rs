//! One axial plane of voxels, on which solids are drawn with soft edges.

use std::ops::Range;

use glam::Vec3;

use crate::solid::Solid;

/// The distance that stands for "nothing near".
pub(crate) const FAR_MM: f32 = 99.0;

/// A plane of pixels along +x and +y.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    pub(crate) size: [usize; 2],
    pub(crate) origin: Vec3,
    pub(crate) pixel_mm: [f32; 2],
    /// The width of the ramp that stands for an edge within a voxel.
    pub(crate) edge_mm: f32,
}

impl Plane {
    pub(crate) fn point(&self, col: usize, row: usize) -> Vec3 {
        self.origin + Vec3::new(col as f32 * self.pixel_mm[0], row as f32 * self.pixel_mm[1], 0.0)
    }

    /// The pixels along x (0) or y (1) whose centres lie between two coordinates.
    pub(crate) fn span(&self, axis: usize, low_mm: f32, high_mm: f32) -> Range<usize> {
        let index =
            |at_mm: f32| (((at_mm - self.origin[axis]) / self.pixel_mm[axis] + 1.0) as usize).min(self.size[axis]);
        index(low_mm)..index(high_mm).max(index(low_mm))
    }

    /// The fraction of a voxel that lies inside a surface at this signed distance.
    pub(crate) fn inside(&self, distance_mm: f32) -> f32 {
        (0.5 - distance_mm / self.edge_mm).clamp(0.0, 1.0)
    }

    /// The first point and the places in memory of each row that comes within `margin_mm` of a solid's box.
    fn rows(&self, solid: &Solid, margin_mm: f32) -> impl Iterator<Item = (Vec3, Range<usize>)> {
        let [low, high] = solid.bounds();
        let (low, high) = (low - margin_mm, high + margin_mm);
        let rows = if (low.z..high.z).contains(&self.origin.z) { self.span(1, low.y, high.y) } else { 0..0 };
        let cols = self.span(0, low.x, high.x);
        rows.map(move |row| {
            (self.point(cols.start, row), row * self.size[0] + cols.start..row * self.size[0] + cols.end)
        })
    }

    /// Lowers `distances` to the distance from a union of solids, wherever that is under `margin_mm`.
    pub(crate) fn unite(&self, solids: &[Solid], margin_mm: f32, distances: &mut [f32]) {
        for solid in solids {
            for (start, places) in self.rows(solid, margin_mm) {
                solid.lower_along_x(start, self.pixel_mm[0], &mut distances[places]);
            }
        }
    }

    /// Draws a union of solids over `values`. `scratch` holds [`FAR_MM`] before and after.
    pub(crate) fn fill(&self, solids: &[Solid], value: f32, values: &mut [f32], scratch: &mut [f32]) {
        self.blend(solids, values, scratch, |old, inside| old + (value - old) * inside);
    }

    /// Takes a union of solids out of the `fractions` of voxels. Where two surfaces cross, neither is counted twice.
    pub(crate) fn carve(&self, solids: &[Solid], fractions: &mut [f32], scratch: &mut [f32]) {
        self.blend(solids, fractions, scratch, |fraction, inside| fraction.min(1.0 - inside));
    }

    fn blend(&self, solids: &[Solid], values: &mut [f32], scratch: &mut [f32], blend: impl Fn(f32, f32) -> f32) {
        self.unite(solids, self.edge_mm, scratch);
        for (_, places) in solids.iter().flat_map(|solid| self.rows(solid, self.edge_mm)) {
            for (old, distance_mm) in values[places.clone()].iter_mut().zip(&mut scratch[places]) {
                *old = blend(*old, self.inside(*distance_mm));
                *distance_mm = FAR_MM;
            }
        }
    }
}
