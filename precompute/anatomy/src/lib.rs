//! From a volume to a hollow organ's lumen, centerline and nodes.

mod candidates;
mod centerline;
mod cleanse;
mod coverage;
mod distance;
mod flat;
mod levels;
mod matching;
mod measure;
mod medium;
mod mesh;
mod naming;
mod segment;
mod tube;
mod voxels;

pub use candidates::find_candidates;
pub use centerline::{Centerline, centerline};
pub use coverage::cover;
pub use distance::distance_field;
pub use flat::{FlatMap, FlatPixel};
pub use matching::{WallSignature, match_scans, same_distance, same_spot, same_spot_on_wall};
pub use measure::{Measurement, mean_value, measure};
pub use mesh::wall_mesh;
pub use naming::name_segments;
pub use segment::{Organ, SegmentError, SegmentOptions, Survey, SurveyedBody, Verdict, segment, survey};
