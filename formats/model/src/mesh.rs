//! The wall as triangles.

use crate::Point;

/// A triangle mesh. Corners run anticlockwise when seen from outside the organ.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The corners.
    pub vertices: Vec<Point>,
    /// Three places in `vertices` for each triangle.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// A mesh from its parts.
    pub fn new(vertices: Vec<Point>, triangles: Vec<[u32; 3]>) -> Self {
        Self { vertices, triangles }
    }
}
