//! Finds where a tube turns into narrow bowel that fluid fills to the roof, as tagged small bowel is.
//!
//! Cleansing can erase the whole wall between that and the colon, so the hole need be no constriction.

use std::f32::consts::PI;

use crate::segment::graph::{BasinGraph, Route};

/// Lumen is looked at in bins of this length, and a stretch that is flooded, or is not, counts from so many of them.
const BIN_MM: f32 = 8.0;
const FEWEST_BINS: usize = 5;
/// Flooded lumen holds no more gas than a bubble.
const FLOODED_FRACTION: f32 = 0.95;
/// Small bowel that holds fluid is no wider in radius.
const SMALL_BOWEL_MM: f32 = 11.5;

pub(super) fn is_like_tagged_small_bowel(fluid_fraction: f32, calibre_mm: f32) -> bool {
    fluid_fraction >= FLOODED_FRACTION && calibre_mm <= SMALL_BOWEL_MM
}

/// The places among a route's saddles at which such a stretch starts or ends.
pub(super) fn borders(graph: &BasinGraph, route: &Route) -> Vec<usize> {
    let along_mm = graph.along_mm(route);
    let bin = |at_mm: f32| (at_mm / BIN_MM) as usize;
    let mut bins = vec![(0.0, 0.0); along_mm.last().map_or(0, |&last_mm| bin(last_mm) + 1)];
    for (basin, at_mm) in graph.hang_on(route, &along_mm) {
        bins[bin(at_mm)].0 += graph.basin(basin).ml;
        bins[bin(at_mm)].1 += graph.basin(basin).wet_ml;
    }
    let (mut first, mut borders) = (0, Vec::new());
    // A bin that holds no basin's centre goes with its neighbours.
    let is_flooded = |&(ml, wet_ml): &(f32, f32)| wet_ml >= FLOODED_FRACTION * ml;
    for run in bins.chunk_by(|a, b| is_flooded(a) == is_flooded(b)) {
        let (ml, wet_ml) = run.iter().fold((0.0, 0.0), |sums, bin| (sums.0 + bin.0, sums.1 + bin.1));
        let calibre_mm = (ml * 1000.0 / (run.len() as f32 * BIN_MM) / PI).sqrt();
        if run.len() >= FEWEST_BINS && is_like_tagged_small_bowel(wet_ml / ml, calibre_mm) {
            borders.extend([first, first + run.len()]);
        }
        first += run.len();
    }
    borders.retain(|&border| border >= FEWEST_BINS && border + FEWEST_BINS <= bins.len());
    borders
        .into_iter()
        .filter_map(|border| along_mm.partition_point(|&at_mm| bin(at_mm) < border).checked_sub(1))
        .collect()
}
