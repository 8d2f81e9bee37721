//! Released names that have moved.

use endorama_model::{Anatomy, GapCause, Study};

/// Why a stretch is not shown.
#[deprecated(note = "use `GapCause::meaning`")]
pub fn cause(cause: GapCause) -> &'static str {
    cause.meaning()
}

/// Roughly where distances along the path start.
#[deprecated(note = "use `AnatomicalLandmarks::distance_origin`")]
pub fn origin(study: &Study) -> &'static str {
    if study.anatomy == Anatomy::Colon { "rectum" } else { "start" }
}
