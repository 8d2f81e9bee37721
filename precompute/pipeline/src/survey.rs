//! What the segmentation would take and leave, with nothing built.

use endorama_anatomy::Survey;
use endorama_model::Plan;

use crate::error::Result;
use crate::inputs::Inputs;
use crate::observer::{Observer, Stage};
use crate::resources;
use crate::stages::Stages;

/// Segments each scan as [`build`](crate::build()) would, and lists its connected components of gas or contrast.
///
/// Each component comes with a point for the plan's [`Corrections`](crate::Corrections). A scan that shows no organ
/// is surveyed too: [`Survey::refusal`] then says why a build would fail. The warnings include the reader's.
pub fn survey(inputs: Inputs, plan: &Plan, observer: &dyn Observer) -> Result<Vec<Survey>> {
    inputs.check(plan)?;
    resources::check_survey(&inputs.scans)?;
    let mut stages = Stages::new(plan, inputs.mask, observer, inputs.scans.len(), &[Stage::Read, Stage::Segment]);
    (0..inputs.scans.len()).map(|index| stages.survey(&inputs.scans, index)).collect()
}
