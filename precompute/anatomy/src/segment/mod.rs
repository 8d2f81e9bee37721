//! Finds the organ in a scan.

mod cells;
mod chain;
mod colon;
mod gas;
mod network;
mod options;
mod outside;
mod piece;
mod prune;

use endorama_model::{Field, GapCause, Lumen, LumenKind, Point, Position, Scan, Warning};

pub use options::{SegmentError, SegmentOptions};

use crate::voxels::{Numbered, voxels_in};
use cells::{Cells, Space};
use network::Network;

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

#[derive(Default)]
struct Hints {
    seeds: Vec<usize>,
    take_all: bool,
}

struct Choice {
    course: Vec<Stretch>,
    parts: Vec<Vec<usize>>,
    cut_off: Vec<Vec<usize>>,
    warnings: Vec<Warning>,
}

/// Finds the organ in a scan.
pub fn segment(scan: &Scan, _options: &SegmentOptions) -> Result<Organ, SegmentError> {
    let levels = &scan.volume.levels;
    let grid = *levels.grid();
    if !grid.is_sound() {
        return Err(SegmentError::Grid);
    }
    let (gas, outside) = gas::inside(levels, gas::WALL_HU);
    let set = Numbered::new(gas);
    let span = gas::WALL_HU - gas::AIR_HU;
    let haze = set.map(|_, voxel| (f32::from(levels[voxel]) - gas::AIR_HU) / span);
    let clear_haze = (3.5 * gas::noise_hu(levels) / span).clamp(0.45, 0.7);
    let cells = Cells::new(Space { grid, is_ct: true, set, haze, clear_haze, wet: None });
    let is_lung = |cell: &cells::Cell| cell.inner_haze.1 > 8.0 && cell.inner_haze.0 > 0.2 * cell.inner_haze.1;
    let alive =
        cells.cells.iter().map(|cell| cell.radius_mm < 2.5 || !outside.exposes([cell.peak].into_iter())).collect();
    let mut network = Network::new(&cells, alive, true);
    for tree in network.trees() {
        let lung_ml: f32 = tree
            .iter()
            .map(|&cell| network.cell(cell))
            .filter(|cell| is_lung(cell) || cell.radius_mm < 2.0)
            .map(|cell| cell.ml)
            .sum();
        if lung_ml > 0.6 * network.ml(&tree) {
            tree.iter().for_each(|&cell| network.alive[cell] = false);
        }
    }
    let choice = colon::choose(&mut network, &Hints::default(), levels)?;
    let mut taken = vec![false; cells.cells.len()];
    choice.parts.iter().flatten().for_each(|&cell| taken[cell] = true);
    let bits = cells.voxels(|cell| taken[cell]);
    let (low, size) = bits.bounds(voxels_in(12.0, &grid)).ok_or(SegmentError::Grid)?;
    let cleansed = levels.crop(low, size);
    let mut mask = Field::filled(*cleansed.grid(), 0);
    bits.runs().flat_map(|run| run.voxels()).for_each(|[i, j, k]| mask[[i - low[0], j - low[1], k - low[2]]] = 1);
    let lumen = Lumen::new(mask, cleansed, gas::WALL_HU, LumenKind::Gas);
    Ok(Organ { lumen, position: scan.series.position, warnings: choice.warnings, course: choice.course })
}

/// A point as the command line takes it.
fn place_text(point: Point) -> String {
    format!("{:.0},{:.0},{:.0}", point.0.x, point.0.y, point.0.z)
}

/// The value below which a share of the values lie.
fn quantile(mut values: Vec<f32>, share: f32) -> Option<f32> {
    let place = (values.len().checked_sub(1)? as f32 * share).round() as usize;
    let place = place.min(values.len() - 1);
    Some(*values.select_nth_unstable_by(place, f32::total_cmp).1)
}
