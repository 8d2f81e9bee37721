//! From a volume to a hollow organ's lumen, centerline and nodes.

mod centerline;
mod cleanse;
mod coverage;
mod distance;
mod levels;
mod measure;
mod medium;
mod mesh;
mod segment;
mod voxels;

pub use centerline::{Centerline, centerline};
pub use coverage::cover;
pub use distance::distance_field;
pub use measure::{Measurement, mean_value, measure};
pub use mesh::wall_mesh;
pub use segment::{Organ, SegmentError, SegmentOptions, Survey, SurveyedBody, Verdict, segment, survey};
