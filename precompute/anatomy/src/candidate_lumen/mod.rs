//! The candidate lumen mask: every voxel that may be lumen, and the isovalue at which the wall lies.
//!
//! There is one method for each kind of lumen: [`gas`] thresholds and cleanses a colonography, [`airway`] grows a
//! region from the trachea, and [`bright`] thresholds MR and vessels. What belongs to the organ is decided later.

mod airway;
mod bias_field;
mod bright;
mod gas;
mod mask;
mod outside;
mod padding;
mod request;
mod trunk;

use endorama_model::{Anatomy, LumenKind};

pub(crate) use mask::CandidateLumen;
pub(crate) use request::{Refusal, Request, is_ct};

/// Finds the candidate lumen by the method that suits the organ and the kind of its lumen.
pub(crate) fn find<'a>(request: &Request<'a>, kind: LumenKind) -> Result<CandidateLumen<'a>, Refusal> {
    if request.isovalue.is_some_and(|isovalue| !(-32_000.0..32_000.0).contains(&isovalue)) {
        return Err(Refusal::Isovalue);
    }
    match (kind, request.anatomy) {
        (LumenKind::Bright, _) => bright::find(request),
        (_, Anatomy::Colon) => gas::find(request),
        _ => airway::find(request),
    }
}
