//! Positions in the patient, positions in a grid, and the grid that relates them.

use std::ops::{Add, Sub};

use glam::{Affine3A, Mat3, Vec3};
use serde::{Deserialize, Serialize};

/// A position in the patient (LPS, mm). Directions and displacements are plain [`Vec3`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Point(pub Vec3);

impl Point {
    /// The point at these millimetres to the patient's left, back and head.
    pub const fn new(x: f32, y: f32, z: f32) -> Self {
        Self(Vec3::new(x, y, z))
    }

    /// The straight distance to `other`.
    pub fn distance_mm(self, other: Self) -> f32 {
        self.0.distance(other.0)
    }

    /// The point that lies a `fraction` of the way to `other`.
    pub fn lerp(self, other: Self, fraction: f32) -> Self {
        Self(self.0.lerp(other.0, fraction))
    }
}

impl Add<Vec3> for Point {
    type Output = Self;
    fn add(self, shift_mm: Vec3) -> Self {
        Self(self.0 + shift_mm)
    }
}

impl Sub<Vec3> for Point {
    type Output = Self;
    fn sub(self, shift_mm: Vec3) -> Self {
        Self(self.0 - shift_mm)
    }
}

impl Sub for Point {
    type Output = Vec3;
    fn sub(self, other: Self) -> Vec3 {
        self.0 - other.0
    }
}

/// A position in a grid, in voxels. Whole numbers are voxel centres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VoxelPoint(pub Vec3);

impl From<[usize; 3]> for VoxelPoint {
    fn from(voxel: [usize; 3]) -> Self {
        Self(Vec3::from(voxel.map(|index| index as f32)))
    }
}

/// An orthogonal grid of voxels in any orientation. The first index varies fastest in memory.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grid {
    /// Voxels along each axis.
    pub size: [usize; 3],
    /// The centre of voxel (0, 0, 0).
    #[serde(rename = "origin_mm")]
    pub origin: Point,
    /// The distance between voxel centres along each axis.
    pub spacing_mm: Vec3,
    /// The unit direction of each axis in the patient, as columns. They may be left-handed.
    pub axes: Mat3,
}

impl Grid {
    /// The most voxels that a grid may hold.
    pub const MAX_VOXELS: usize = 1 << 31;

    /// A grid from its parts.
    pub fn new(size: [usize; 3], origin: Point, spacing_mm: Vec3, axes: Mat3) -> Self {
        Self { size, origin, spacing_mm, axes }
    }

    /// The number of voxels, saturating.
    pub fn voxels(&self) -> usize {
        self.size.iter().fold(1, |count, &n| count.saturating_mul(n))
    }

    /// Whether the size is within limits, the spacing positive and the axes orthonormal.
    pub fn is_sound(&self) -> bool {
        (1..=Self::MAX_VOXELS).contains(&self.voxels())
            && self.origin.0.is_finite()
            && self.spacing_mm.is_finite()
            && self.spacing_mm.min_element() > 0.0
            && (self.axes.transpose() * self.axes).abs_diff_eq(Mat3::IDENTITY, 1e-2)
    }

    /// The volume of one voxel.
    pub fn voxel_mm3(&self) -> f32 {
        self.spacing_mm.element_product()
    }

    /// Where a voxel stands in memory.
    #[inline]
    pub fn offset(&self, [i, j, k]: [usize; 3]) -> usize {
        i + self.size[0] * (j + self.size[1] * k)
    }

    /// The voxel at a place in memory.
    #[inline]
    pub fn voxel(&self, offset: usize) -> [usize; 3] {
        let row = offset / self.size[0];
        [offset % self.size[0], row % self.size[1], row / self.size[1]]
    }

    /// The transform from patient positions to voxel positions.
    pub fn voxel_from_patient(&self) -> Affine3A {
        let linear = Mat3::from_diagonal(self.spacing_mm.recip()) * self.axes.transpose();
        Affine3A::from_mat3_translation(linear, -(linear * self.origin.0))
    }

    /// A voxel position, in the patient.
    #[inline]
    pub fn to_patient(&self, voxel: impl Into<VoxelPoint>) -> Point {
        self.origin + self.axes * (voxel.into().0 * self.spacing_mm)
    }

    /// A patient position, in voxels.
    #[inline]
    pub fn to_voxel(&self, point: Point) -> VoxelPoint {
        VoxelPoint(self.axes.transpose() * (point - self.origin) / self.spacing_mm)
    }

    /// The voxel that holds a point, if the grid does.
    #[inline]
    pub fn nearest(&self, point: Point) -> Option<[usize; 3]> {
        let shifted = self.to_voxel(point).0 + 0.5;
        let inside = shifted.cmpge(Vec3::ZERO).all() && shifted.cmplt(VoxelPoint::from(self.size).0).all();
        inside.then(|| shifted.to_array().map(|index| index as usize))
    }

    /// The box of `size` voxels that starts at voxel `low`.
    pub fn part(&self, low: [usize; 3], size: [usize; 3]) -> Self {
        Self { size, origin: self.to_patient(low), ..*self }
    }

    /// The voxel at which `part` starts, if it is a box of this grid.
    pub fn start_of(&self, part: &Self) -> Option<[usize; 3]> {
        let low = self.nearest(part.origin)?;
        let fits = (0..3).all(|axis| part.size[axis] <= self.size[axis] - low[axis]);
        let aligned = part.spacing_mm == self.spacing_mm && part.axes == self.axes;
        (fits && aligned).then_some(low)
    }
}
