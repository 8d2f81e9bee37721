//! The steps that a segmentation and a survey share: candidate lumen, watershed, graph, and the choice of the organ.

use endorama_model::{Anatomy, LumenKind, Scan};

use super::choice::Choice;
use super::options::{SegmentError, SegmentOptions};
use super::scan_quality::scan_warnings;
use super::watershed::Watershed;
use super::{colon, sift, tree};
use crate::candidate_lumen::{self, is_ct};

/// No organ is so large, even with both lungs beside it, and its basins would fill the memory.
const MOST_ML: f32 = 20_000.0;

pub(super) struct Analysis<'a> {
    pub(super) sifted: sift::Sifted<'a>,
    pub(super) choice: Result<Choice, SegmentError>,
}

/// Analyses a scan and hands the result on. A scan that is not CT is tried with a bright lumen, then a dark one.
pub(super) fn analyse<T>(
    scan: &Scan,
    options: &SegmentOptions,
    finish: impl FnOnce(Analysis) -> Result<T, SegmentError>,
) -> Result<T, SegmentError> {
    let grid = scan.volume.grid();
    if !grid.is_sound() || options.mask.as_ref().is_some_and(|mask| !mask.grid().is_sound()) {
        return Err(SegmentError::Grid);
    }
    let kinds = match (options.lumen, options.anatomy) {
        (Some(kind), _) => vec![kind],
        (_, Anatomy::Vessel) => vec![LumenKind::Bright],
        (_, Anatomy::Colon) if !is_ct(&scan.volume) => vec![LumenKind::Bright, LumenKind::Gas],
        _ => vec![LumenKind::Gas],
    };
    let request = options.request(scan);
    let watershed_of = |kind: LumenKind| {
        let candidate = candidate_lumen::find(&request, kind).map_err(|refusal| options.error(refusal))?;
        let found_ml = candidate.mask.len() as f32 * grid.voxel_mm3() / 1000.0;
        if found_ml > MOST_ML { Err(SegmentError::Boundless(found_ml)) } else { Ok(Watershed::new(candidate)) }
    };
    let first = watershed_of(kinds[0]);
    let analysis = first.as_ref().map_err(Clone::clone).and_then(|watershed| choose(scan, watershed, options));
    if let (Some(&kind), false) = (kinds.get(1), analysis.as_ref().is_ok_and(|analysis| analysis.choice.is_ok()))
        && let Ok(watershed) = watershed_of(kind)
        && let Ok(second @ Analysis { choice: Ok(_), .. }) = choose(scan, &watershed, options)
    {
        return finish(second);
    }
    finish(analysis?)
}

fn choose<'a>(scan: &Scan, watershed: &'a Watershed, options: &SegmentOptions) -> Result<Analysis<'a>, SegmentError> {
    let mut sifted = sift::sift(watershed, options)?;
    let mut choice = match options.anatomy {
        Anatomy::Colon => {
            colon::choose(&mut sifted.graph, &sifted.hints, &scan.volume, options.other_position.as_ref())
        }
        anatomy => tree::choose(&sifted.graph, &sifted.hints, anatomy),
    };
    if let Ok(choice) = &mut choice {
        choice.warnings.splice(..0, scan_warnings(scan, &watershed.candidate));
    }
    Ok(Analysis { sifted, choice })
}
