//! Drops the cells that cannot be the organ, and applies the user's seeds and exclusions.

use endorama_model::{Anatomy, LumenKind, Point, quantile};
use rayon::prelude::*;

use super::cells::{Cell, Cells};
use super::network::Network;
use super::{Hints, SegmentError, SegmentOptions, prune};

/// A point that the user gives may miss the lumen by this much.
const MISS_MM: f32 = 3.0;
/// Lung is hazier than gas by at least this much, which is 75 HU; marrow differs from a vessel by this much.
const LUNG_HAZE: f32 = 0.15;
const MARROW_HAZE: f32 = 0.45;
/// A cell of cleansed matter with about this share of its wall against bone lies in that bone.
const CORTEX_SHARE: f32 = 0.4;
/// The haze of a narrower cell tells of the scanner's blur, not of its content.
const TELLING_RADIUS_MM: f32 = 3.5;
/// An exclusion stops at a neck of less than this share of the body's largest radius.
const NECK_SHARE: f32 = 0.6;

/// The candidates, and what was dropped.
pub(super) struct Sifted<'a> {
    pub(super) network: Network<'a>,
    pub(super) hints: Hints,
    pub(super) lungs: Vec<Vec<usize>>,
    pub(super) excluded: Vec<Vec<usize>>,
}

pub(super) fn sift<'a>(cells: &'a Cells, options: &SegmentOptions) -> Result<Sifted<'a>, SegmentError> {
    let at = |points: &[Point], error: fn(Point) -> SegmentError| -> Result<Vec<_>, _> {
        points.iter().map(|&point| cells.near(point, MISS_MM).ok_or(error(point))).collect()
    };
    if options.mask.is_some() && cells.cells.is_empty() {
        return Err(SegmentError::EmptyMask);
    }
    let take_all = options.mask.as_ref().is_some_and(has_one_label);
    let hints = Hints { seeds: at(&options.seeds, SegmentError::SeedOutside)?, take_all };
    let (candidate, is_colon) = (&cells.candidate, options.anatomy == Anatomy::Colon);
    let is_exposed =
        |cell: &Cell| cell.radius_mm >= 2.5 && candidate.outside.as_ref().is_some_and(|air| air.is_near(cell.peak));
    let is_marrow = |cell: &Cell| {
        candidate.noise_hu.is_some()
            && candidate.kind == LumenKind::Bright
            && haze(cell).is_some_and(|haze| haze.abs() > MARROW_HAZE)
    };
    let mut alive: Vec<_> =
        cells.cells.par_iter().map(|cell| take_all || !(is_exposed(cell) || is_marrow(cell))).collect();
    drop_marrow(cells, &mut alive);
    hints.seeds.iter().for_each(|&seed| alive[seed] = true);
    let mut network = Network::new(cells, alive, is_colon, Vec::new());
    let has_lungs = is_colon && !take_all && candidate.kind == LumenKind::Gas && candidate.noise_hu.is_some();
    let lungs = if has_lungs { drop_lungs(&mut network, &hints.seeds) } else { Vec::new() };
    let excluded = at(&options.exclude, SegmentError::ExcludeOutside)?;
    let excluded: Vec<_> = excluded.into_iter().map(|cell| exclude(&mut network, cell, &hints.seeds)).collect();
    if lungs.iter().flatten().any(|&cell| network.links(cell).next().is_some()) {
        // The forest ran through lung that has been dropped, so it is grown anew.
        network = network.closing(Vec::new());
    }
    Ok(Sifted { network, hints, lungs, excluded })
}

/// A mask of several labels outlines other organs too, so it only narrows the search.
fn has_one_label(mask: &endorama_model::Volume) -> bool {
    let mut labels = (0..mask.grid().voxels())
        .step_by(13)
        .filter_map(|offset| mask.value(offset))
        .filter(|label| label.abs() >= 0.5);
    labels.next().is_none_or(|first| labels.all(|label| label.round() == first.round()))
}

fn haze(cell: &Cell) -> Option<f32> {
    let (sum, count) = cell.inner_haze;
    (cell.radius_mm >= TELLING_RADIUS_MM && count >= 20.0).then(|| sum / count)
}

/// Drops the cells that cleansing has reached in a bone. They hold no gas, and much of their wall is cortex.
fn drop_marrow(cells: &Cells, alive: &mut [bool]) {
    let mut cortex_mm2 = vec![0.0; alive.len()];
    let face_mm2 = cells.grid().voxel_mm3().powf(2.0 / 3.0);
    cells.candidate.bony.iter().filter_map(|&voxel| cells.of(voxel)).for_each(|cell| cortex_mm2[cell] += face_mm2);
    for ((cell, cortex_mm2), alive) in cells.cells.iter().zip(cortex_mm2).zip(alive) {
        // A cell's whole wall is one to three times its volume over its radius.
        *alive &=
            cell.wet_ml < 0.95 * cell.ml || cortex_mm2 * cell.radius_mm.max(1.0) < CORTEX_SHARE * 1000.0 * cell.ml;
    }
}

/// Drops the bodies that are mostly lung, and the lung in the others.
fn drop_lungs(network: &mut Network, seeds: &[usize]) -> Vec<Vec<usize>> {
    // The scanner's own level for gas, from the widest cells, unless those are lung themselves.
    let wide = network.cells.cells.iter().filter(|cell| cell.radius_mm > 2.0 * TELLING_RADIUS_MM);
    let limit = quantile(wide.filter_map(haze), 0.2).unwrap_or(0.0).clamp(0.0, 0.08) + LUNG_HAZE;
    let mut lungs = Vec::new();
    for tree in network.trees().into_iter().filter(|tree| !seeds.iter().any(|seed| tree.contains(seed))) {
        let cells = || tree.iter().map(|&cell| network.cell(cell));
        let (sum, count) =
            cells().fold((0.0, 0.0), |sums, cell| (sums.0 + cell.inner_haze.0, sums.1 + cell.inner_haze.1));
        let gas_ml: f32 = cells().filter(|cell| haze(cell).is_some_and(|haze| haze < limit)).map(|cell| cell.ml).sum();
        let lung = if sum > limit * count && gas_ml < 0.15 * network.ml(&tree) {
            tree
        } else {
            let is_lung = |&cell: &usize| {
                network.cell(cell).wet_ml == 0.0 && haze(network.cell(cell)).is_some_and(|haze| haze > limit)
            };
            let lung: Vec<_> = tree.iter().copied().filter(is_lung).collect();
            // A few hazy cells are froth or a streak in the colon.
            if network.ml(&lung) > 30.0 { lung } else { continue }
        };
        lung.iter().for_each(|&cell| network.alive[cell] = false);
        lungs.push(lung);
    }
    lungs
}

/// Drops the body at a cell; or only the part behind a neck, if one lies on the way to a seed or to the widest place.
fn exclude(network: &mut Network, cell: usize, seeds: &[usize]) -> Vec<usize> {
    if !network.alive[cell] {
        return Vec::new();
    }
    let body = network.subtree(cell, cell);
    let seed = seeds.iter().copied().find(|seed| body.contains(seed) && *seed != cell);
    let widest = network.widest(&body).unwrap_or(cell);
    let way = network.ways(&[seed.unwrap_or(widest)], |length_mm, link| link.in_forest.then_some(length_mm)).to(cell);
    // The neck nearest to the point, so that a narrowing elsewhere in the colon is not taken for it.
    let limit_mm = NECK_SHARE * network.cell(widest).radius_mm;
    let is_narrow = |passage: &usize| seed.is_some() || network.radius_at(*passage) < limit_mm;
    let narrow = way.passages.iter().rposition(is_narrow).map(|last| {
        let first = way.passages[..last].iter().rposition(|passage| !is_narrow(passage)).map_or(0, |wide| wide + 1);
        first + prune::neck(network, &way.passages[first..=last])
    });
    let cells = narrow.map_or(body, |neck| network.subtree(way.cells[neck + 1], way.cells[neck]));
    cells.iter().for_each(|&cell| network.alive[cell] = false);
    cells
}
