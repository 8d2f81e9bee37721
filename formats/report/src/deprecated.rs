//! Released names that have moved.

use endorama_model::GapCause;

/// Why a stretch is not shown.
#[deprecated(note = "use `GapCause::meaning`")]
pub fn cause(cause: GapCause) -> &'static str {
    cause.meaning()
}
