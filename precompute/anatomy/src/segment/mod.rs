//! Finds the organ in a scan: candidate lumen → cells → network → the pieces of a colon, or the branches of a tree.

mod cells;
mod chain;
mod colon;
mod holes;
mod network;
mod options;
mod piece;
mod prune;
mod sift;
mod survey;
mod tree;

use endorama_model::{Anatomy, GapCause, Lumen, LumenKind, Point, Position, Scan, Warning, WarningKind};

pub use options::{SegmentError, SegmentOptions};
pub use survey::{Survey, SurveyedBody, Verdict, survey};

use crate::candidate_lumen::{self, CandidateLumen, is_ct};
use cells::Cells;

/// Thicker slices blur a 6 mm polyp, and more noise roughens the wall like one.
const THICK_MM: f32 = 1.5;
const NOISY_HU: f32 = 50.0;
/// No organ is so large, even with both lungs beside it, and its cells would fill the memory.
const MOST_ML: f32 = 20_000.0;

/// A hollow organ, as found in one scan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Organ {
    /// Its inside.
    pub lumen: Lumen,
    /// How the patient lay, from the file or else from the pools of fluid.
    pub position: Position,
    /// What is doubtful about it.
    pub warnings: Vec<Warning>,
    /// Its rough course, from the rectum or root.
    pub(crate) course: Vec<Stretch>,
}

/// An unbroken line of voxels through the lumen.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stretch {
    pub(crate) line: Vec<Point>,
    pub(crate) join: Join,
}

/// How a stretch follows the earlier ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Join {
    Start,
    /// After the stretch before it.
    Gap(GapCause),
    /// From the side of this earlier stretch.
    Fork(usize),
}

/// What the user asks for, as cells.
struct Hints {
    seeds: Vec<usize>,
    /// A mask outlines the organ, so nothing in it is to be doubted.
    take_all: bool,
}

/// The organ among the cells.
#[derive(Default)]
struct Choice {
    course: Vec<Stretch>,
    /// The cells of each piece, in order.
    parts: Vec<Vec<usize>>,
    cut_off: Vec<Vec<usize>>,
    warnings: Vec<Warning>,
}

struct Analysis<'a> {
    sifted: sift::Sifted<'a>,
    choice: Result<Choice, SegmentError>,
}

/// Finds the organ in a scan, and cleanses it of tagged fluid and stool.
pub fn segment(scan: &Scan, options: &SegmentOptions) -> Result<Organ, SegmentError> {
    analyse(scan, options, |Analysis { sifted, choice }| {
        let (choice, cells) = (choice?, sifted.network.cells);
        let chosen = cells.voxels(choice.parts.iter().flatten());
        // Fluid in the ileum is cleansed with the colon's, or it would stand in the valve like a wall.
        let holds_gas =
            |part: &&Vec<usize>| part.iter().any(|&cell| cells.cells[cell].wet_ml < 0.5 * cells.cells[cell].ml);
        let open = choice.parts.iter().chain(choice.cut_off.iter().filter(holds_gas)).flatten();
        let open = cells.candidate.wet.is_some().then(|| cells.voxels(open));
        let lumen = cells
            .candidate
            .lumen(&chosen, open.as_ref().unwrap_or(&chosen))
            .ok_or(SegmentError::NoTree(options.anatomy))?;
        let recorded = Some(scan.series.position).filter(|&position| position != Position::Unknown);
        let position = recorded.or(cells.candidate.position).unwrap_or_default();
        Ok(Organ { lumen, position, warnings: choice.warnings, course: choice.course })
    })
}

/// Analyses a scan and hands the result on. A scan that is not CT is tried with a bright lumen, then a dark one.
fn analyse<T>(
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
    let cells_of = |kind: LumenKind| {
        let candidate = candidate_lumen::find(&request, kind).map_err(|refusal| options.error(refusal))?;
        let found_ml = candidate.mask.len() as f32 * grid.voxel_mm3() / 1000.0;
        if found_ml > MOST_ML { Err(SegmentError::Boundless(found_ml)) } else { Ok(Cells::new(candidate)) }
    };
    let first = cells_of(kinds[0]);
    let analysis = first.as_ref().map_err(Clone::clone).and_then(|cells| choose(scan, cells, options));
    if let (Some(&kind), false) = (kinds.get(1), analysis.as_ref().is_ok_and(|analysis| analysis.choice.is_ok()))
        && let Ok(cells) = cells_of(kind)
        && let Ok(second @ Analysis { choice: Ok(_), .. }) = choose(scan, &cells, options)
    {
        return finish(second);
    }
    finish(analysis?)
}

fn choose<'a>(scan: &Scan, cells: &'a Cells, options: &SegmentOptions) -> Result<Analysis<'a>, SegmentError> {
    let mut sifted = sift::sift(cells, options)?;
    let mut choice = match options.anatomy {
        Anatomy::Colon => colon::choose(&mut sifted.network, &sifted.hints),
        anatomy => tree::choose(&sifted.network, &sifted.hints, anatomy),
    };
    if let Ok(choice) = &mut choice {
        choice.warnings.splice(..0, scan_warnings(scan, &cells.candidate));
    }
    Ok(Analysis { sifted, choice })
}

fn scan_warnings(scan: &Scan, candidate: &CandidateLumen) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let thickness_mm = scan.volume.grid().spacing_mm.max_element().max(scan.series.slice_thickness_mm.unwrap_or(0.0));
    if thickness_mm > THICK_MM + 0.01 {
        let message = format!(
            "The slices are {thickness_mm:.1} mm thick; above {THICK_MM} mm, small polyps and thin folds can be lost."
        );
        warnings.push(Warning::new(WarningKind::ThickSlices, message));
    }
    if let Some(noise_hu) = candidate.noise_hu.filter(|&noise_hu| noise_hu > NOISY_HU) {
        let message = format!("The scan's noise is {noise_hu:.0} HU; it roughens the wall, most of all under fluid.");
        warnings.push(Warning::new(WarningKind::Noise, message));
    }
    if let Some(count) = candidate.outside.as_ref().map(|outside| outside.blank.len()).filter(|&count| count > 0) {
        let message = format!(
            "{count} slices are blank, as if they were missing; what is drawn where the organ meets them is not its wall."
        );
        warnings.push(Warning::new(WarningKind::MissingSlices, message));
    }
    let recorded = scan.series.position;
    if let Some(pools) = candidate.position.filter(|&pools| recorded != Position::Unknown && pools != recorded) {
        let message = format!(
            "The file says that the patient lay {recorded}, but the fluid lies as if {pools}; left and right may be exchanged."
        );
        warnings.push(Warning::new(WarningKind::Orientation, message));
    }
    warnings
}

/// A point as the command line takes it.
fn place_text(point: Point) -> String {
    format!("{:.0},{:.0},{:.0}", point.0.x, point.0.y, point.0.z)
}
