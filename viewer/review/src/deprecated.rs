//! Released names that have been replaced. They keep working.

use endorama_model::Candidate;

use crate::camera_state::CameraState;
use crate::reading::Verdict;
use crate::review::Review;

/// The camera of one scan.
#[deprecated(note = "use `CameraState`")]
pub type Whereabouts = CameraState;

impl Review {
    /// The camera of the scan that the keys act on.
    #[deprecated(note = "use `camera_state`")]
    pub fn whereabouts(&self) -> CameraState {
        self.camera_state()
    }

    /// The camera of a scan; of the last, if there is no such scan.
    #[deprecated(note = "use `camera_state_in`")]
    pub fn whereabouts_in(&self, scan: usize) -> CameraState {
        self.camera_state_in(scan)
    }

    /// A scan's CAD marks by rank, each with its verdict.
    #[deprecated(note = "use `cad_marks`")]
    pub fn candidates(&self, scan: usize) -> Vec<(Candidate, Verdict)> {
        self.cad_marks(scan)
    }

    /// The rank of the CAD mark that is being judged.
    #[deprecated(note = "use `current_cad_mark`")]
    pub fn candidate_at_hand(&self) -> Option<usize> {
        self.current_cad_mark()
    }

    /// The fraction of a scan's imaged wall that has been on screen.
    #[deprecated(note = "use `viewed_fraction`")]
    pub fn viewed_share(&self, scan: usize) -> Option<f32> {
        self.viewed_fraction(scan)
    }
}
