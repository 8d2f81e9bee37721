//! From a volume to a hollow organ's lumen, centerline and nodes.

mod mesh;

pub use mesh::wall_mesh;
