//! The version of the format, and the limits that a reader may rely on.

/// The major version of the archive and of the findings file. Additions that old readers can ignore keep it.
pub const FORMAT_VERSION: u32 = 1;
/// The largest side of a cube face.
pub const MAX_FACE_PX: usize = 4096;
/// The most nodes in one scan's movie.
pub const MAX_NODES: usize = 50_000;
