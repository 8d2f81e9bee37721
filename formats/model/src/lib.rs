//! The shared words of Endorama: points, volumes, cameras, nodes, findings and warnings.
//!
//! Every position is in DICOM patient coordinates (LPS: +x left, +y posterior, +z head), in millimetres.
//! This crate touches no file. Types that will grow are `#[non_exhaustive]`: make one with `new` or
//! `default`, then set its fields.

#[macro_use]
mod words;

mod camera;
mod crads;
mod cube;
mod edit;
mod field;
mod finding;
mod gap;
mod geometry;
mod lesion;
mod lumen;
mod matching;
mod mesh;
mod movie;
mod node;
mod quantile;
mod study;
mod visibility;
mod volume;
mod warning;

pub use camera::{Face, Lens, Pose};
pub use crads::Suggestion;
pub use cube::{Cube, FaceImage};
pub use edit::Edit;
pub use field::Field;
pub use finding::{Category, Extracolonic, Finding, FindingKind, KeyPicture, Reading, Shape, Signature};
pub use gap::{Gap, GapCause};
pub use geometry::{Grid, Point, VoxelPoint};
pub use lesion::Lesion;
pub use lumen::{Lumen, LumenKind};
pub use matching::{Counterpart, Landmark, Matching};
pub use mesh::Mesh;
pub use movie::{Candidate, Coverage, Distension, Movie, Segment, SegmentName, UnseenPatch};
pub use node::{HotSpot, Node, NodeId, Role};
pub use quantile::{empirical_quantile, lower_quantile, quantile};
pub use study::{Anatomy, Identity, Position, Scan, Series, Study};
pub use visibility::{behind_wall_mm, is_in_sight};
pub use volume::{Modality, Rescale, Volume};
pub use warning::{Warning, WarningKind};

/// What every program and document says of itself.
pub const DISCLAIMER: &str = "Research software, not a certified medical device.";
