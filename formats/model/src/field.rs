//! A value at every voxel of a grid.

use std::ops::{Index, IndexMut};

use glam::Vec3;
use ndarray::{ArrayView3, s};

use crate::{Grid, Point, VoxelPoint};

/// The stored value of a voxel that was not scanned.
pub(crate) const NO_DATA: i16 = i16::MIN;

/// A value at every voxel of a grid, the first axis fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct Field<T> {
    grid: Grid,
    values: Vec<T>,
}

impl<T: Copy> Field<T> {
    /// A field of these values, or `None` if their number is not the grid's.
    pub fn new(grid: Grid, values: Vec<T>) -> Option<Self> {
        (values.len() == grid.voxels()).then_some(Self { grid, values })
    }

    /// A field of one value.
    pub fn filled(grid: Grid, value: T) -> Self {
        Self { grid, values: vec![value; grid.voxels()] }
    }

    /// A field from a formula of the voxel's centre.
    pub fn from_fn(grid: Grid, mut value_at: impl FnMut(Point) -> T) -> Self {
        let values = (0..grid.voxels()).map(|offset| value_at(grid.to_patient(grid.voxel(offset)))).collect();
        Self { grid, values }
    }

    /// The grid.
    #[inline]
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// All values, in memory order.
    #[inline]
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// All values, in memory order, to change.
    #[inline]
    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    /// The values as an array indexed `[k, j, i]`.
    fn view(&self) -> ArrayView3<'_, T> {
        let [i, j, k] = self.grid.size;
        ArrayView3::from_shape((k, j, i), &self.values).unwrap_or_else(|_| unreachable!("one value a voxel"))
    }

    /// The same grid with each value transformed.
    pub fn map<U>(&self, transform: impl FnMut(T) -> U) -> Field<U> {
        Field { grid: self.grid, values: self.values.iter().copied().map(transform).collect() }
    }

    /// A copy of the box of `size` voxels from `low`, cut to this grid.
    pub fn crop(&self, low: [usize; 3], size: [usize; 3]) -> Self {
        let low = [0, 1, 2].map(|axis| low[axis].min(self.grid.size[axis]));
        let size = [0, 1, 2].map(|axis| size[axis].min(self.grid.size[axis] - low[axis]));
        let grid = self.grid.part(low, size);
        let mut values = Vec::with_capacity(grid.voxels());
        let [i, j, k] = [0, 1, 2].map(|axis| low[axis]..low[axis] + size[axis]);
        for row in self.view().slice(s![k, j, i]).rows() {
            values.extend_from_slice(row.as_slice().unwrap_or_default());
        }
        Self { grid, values }
    }

    /// The value of the voxel that holds a point.
    #[inline]
    pub fn nearest(&self, point: Point) -> Option<T> {
        self.grid.nearest(point).map(|voxel| self[voxel])
    }

    /// The eight values around a position (first axis fastest) and the position among them.
    /// The outermost voxels extend half a voxel outwards; beyond that there is `None`.
    #[inline]
    pub fn corners(&self, at: VoxelPoint) -> Option<([T; 8], Vec3)> {
        let last = VoxelPoint::from(self.grid.size).0 - 1.0;
        if self.values.is_empty() || !(at.0.cmpge(Vec3::splat(-0.5)).all() && at.0.cmple(last + 0.5).all()) {
            return None;
        }
        let at = at.0.clamp(Vec3::ZERO, last);
        let [nx, ny, nz] = self.grid.size;
        let [i, j, k] = at.to_array().map(|index| index as usize);
        let (x, y, z) = (usize::from(i + 1 < nx), usize::from(j + 1 < ny) * nx, usize::from(k + 1 < nz) * nx * ny);
        let cell = self.values.get(self.grid.offset([i, j, k])..)?;
        let corners = [0, x, y, y + x, z, z + x, z + y, z + y + x].map(|step| cell[step]);
        Some((corners, at - VoxelPoint::from([i, j, k]).0))
    }
}

impl<T: Copy + Into<f32>> Field<T> {
    /// The trilinear value at a point, or `None` outside the grid. For a scan, use [`Field::stored_value_at`].
    #[inline]
    pub fn sample(&self, point: Point) -> Option<f32> {
        let (corners, weights) = self.corners(self.grid.to_voxel(point))?;
        Some(trilinear(corners.map(Into::into), weights))
    }
}

impl Field<i16> {
    /// The trilinear stored value at a point, or `None` outside the grid and next to a voxel with no data.
    #[inline]
    pub fn stored_value_at(&self, point: Point) -> Option<f32> {
        let (corners, weights) = self.corners(self.grid.to_voxel(point))?;
        (!corners.contains(&NO_DATA)).then(|| trilinear(corners.map(f32::from), weights))
    }
}

#[inline]
fn trilinear(corners: [f32; 8], weights: Vec3) -> f32 {
    let mix = |from: f32, to: f32, weight: f32| from + (to - from) * weight;
    let row = |start: usize| mix(corners[start], corners[start + 1], weights.x);
    mix(mix(row(0), row(2), weights.y), mix(row(4), row(6), weights.y), weights.z)
}

impl<T> Index<[usize; 3]> for Field<T> {
    type Output = T;
    #[inline]
    fn index(&self, voxel: [usize; 3]) -> &T {
        &self.values[self.grid.offset(voxel)]
    }
}

impl<T> IndexMut<[usize; 3]> for Field<T> {
    #[inline]
    fn index_mut(&mut self, voxel: [usize; 3]) -> &mut T {
        &mut self.values[self.grid.offset(voxel)]
    }
}
