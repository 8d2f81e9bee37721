//! Measures a tube for the model: its course, calibre, fluid and haustra along it, and its two ends.

use std::f32::consts::PI;

use endorama_model::Point;

use super::division::Tube;
use super::haustra::fold_rates;
use crate::colon_model::{DataEdge, End, Piece, Sample};
use crate::segment::graph::{BasinGraph, Route};
use crate::segment::watershed::Basin;
use crate::voxels::{FACES, step, voxels_in};

/// The distance between samples.
const STEP_MM: f32 = 8.0;
/// Calibre and fluid are averaged over so many samples to either side, which is more than a haustrum.
const SMOOTHING_SAMPLES: usize = 3;
/// A sample's heading is the chord over this length to either side.
const HEADING_MM: f32 = 15.0;
/// An end's direction is taken over this length, and its calibre over so many samples.
const END_MM: f32 = 25.0;
const END_SAMPLES: usize = 8;
/// The end of the data is looked for up to so many radii and millimetres from an end's centre.
const EDGE_REACH: (f32, f32) = (1.5, 6.0);

/// A tube with its measurements.
pub(super) struct Measured {
    pub(super) tube: Tube,
    pub(super) piece: Piece,
    /// Each basin, with the distance along the route at which it hangs.
    pub(super) places_mm: Vec<(usize, f32)>,
    /// From the centre of the first ball to that of the last.
    pub(super) route_mm: f32,
    /// How near its cross-section comes to a disc, which has 1.
    pub(super) roundness: f32,
    /// The fraction of its length along which its balls touch the scan's border.
    pub(super) border_fraction: f32,
}

impl Measured {
    pub(super) fn new(graph: &BasinGraph, tube: Tube, is_required: bool, via: &[usize]) -> Self {
        let (route, along_mm) = (&tube.route, graph.along_mm(&tube.route));
        let mut ends = [end_before(graph, route), end_before(graph, &route.clone().reversed())];
        let route_mm = along_mm.last().copied().unwrap_or(0.0);
        let length_mm = (route_mm + ends[0].radius_mm + ends[1].radius_mm).max(1.0);
        let places_mm = graph.hang_on(route, &along_mm);
        let axis = Axis { centres: route.basins.iter().map(|&basin| graph.basin(basin).centre).collect(), along_mm };
        let mut samples = samples(graph, &axis, &places_mm, &ends);
        let rates = fold_rates(&graph.watershed.candidate, &samples);
        samples.iter_mut().zip(rates).for_each(|(sample, rate)| sample.folds_per_100_mm = rate);
        (ends[0].calibre_mm, ends[1].calibre_mm) =
            (end_calibre_mm(samples.iter()), end_calibre_mm(samples.iter().rev()));
        let place_mm = |basin: &usize| places_mm.iter().find(|place| place.0 == *basin).map(|place| place.1);
        let waypoints = via.iter().enumerate().filter_map(|(rank, basin)| Some((rank, place_mm(basin)?))).collect();
        let piece = Piece { samples, ends, ml: graph.ml(&tube.basins), length_mm, is_required, waypoints };
        let bore_mm = axis.mean(|place| graph.basin(route.basins[place]).radius_mm.powi(2)).sqrt();
        let border_fraction = axis.mean(|place| touches_border(graph, graph.basin(route.basins[place])).into());
        Self { roundness: bore_mm / piece.calibre_mm(), border_fraction, tube, piece, places_mm, route_mm }
    }

    /// The sample at a distance along the route.
    pub(super) fn sample_at(&self, at_mm: f32) -> &Sample {
        &self.piece.samples[bin(at_mm, self.route_mm, self.piece.samples.len())]
    }

    pub(super) fn calibre_at(&self, at_mm: f32) -> f32 {
        self.sample_at(at_mm).calibre_mm.unwrap_or(0.0)
    }
}

/// The centres of a route's balls.
struct Axis {
    centres: Vec<Point>,
    along_mm: Vec<f32>,
}

impl Axis {
    fn at(&self, at_mm: f32) -> Point {
        let after = self.along_mm.partition_point(|&along_mm| along_mm < at_mm).min(self.along_mm.len() - 1);
        let before = after.saturating_sub(1);
        let fraction = (at_mm - self.along_mm[before]) / (self.along_mm[after] - self.along_mm[before]).max(1e-3);
        self.centres[before].lerp(self.centres[after], fraction.clamp(0.0, 1.0))
    }

    /// The mean over its length of a value that each ball has.
    fn mean(&self, value: impl Fn(usize) -> f32) -> f32 {
        let (along_mm, count) = (&self.along_mm, self.along_mm.len());
        let weight = |place: usize| along_mm[(place + 1).min(count - 1)] - along_mm[place.saturating_sub(1)] + 0.01;
        (0..count).map(|place| value(place) * weight(place)).sum::<f32>() / (0..count).map(weight).sum::<f32>()
    }
}

/// Which of so many equal bins along a route holds a distance.
fn bin(at_mm: f32, route_mm: f32, count: usize) -> usize {
    ((at_mm / route_mm.max(1.0) * count as f32) as usize).min(count - 1)
}

/// The calibre comes from the volume, which specks and films leave alone, rather than from the inscribed balls.
fn samples(graph: &BasinGraph, axis: &Axis, places_mm: &[(usize, f32)], ends: &[End; 2]) -> Vec<Sample> {
    let route_mm = axis.along_mm[axis.along_mm.len() - 1];
    let count = (route_mm / STEP_MM).round().max(1.0) as usize;
    let (mut ml, mut wet_ml, mut length_mm) =
        (vec![0.0; count], vec![0.0; count], vec![route_mm / count as f32; count]);
    length_mm[0] += ends[0].radius_mm;
    length_mm[count - 1] += ends[1].radius_mm.max(0.5);
    let mut balls_mm = vec![0f32; count];
    for &(basin, at_mm) in places_mm {
        let (basin, bin) = (graph.basin(basin), bin(at_mm, route_mm, count));
        ml[bin] += basin.ml;
        wet_ml[bin] += basin.wet_ml;
        balls_mm[bin] = balls_mm[bin].max(basin.radius_mm);
    }
    let sample = |place: usize| {
        let near = place.saturating_sub(SMOOTHING_SAMPLES)..(place + SMOOTHING_SAMPLES + 1).min(count);
        let weight = |other: usize| (SMOOTHING_SAMPLES + 1 - other.abs_diff(place)) as f32;
        let [ml, wet_ml, near_mm] =
            [&ml, &wet_ml, &length_mm].map(|bins| near.clone().map(|other| weight(other) * bins[other]).sum::<f32>());
        let at_mm = (place as f32 + 0.5) * route_mm / count as f32;
        let calibre_mm = (ml * 1000.0 / near_mm / PI).sqrt().max(0.5);
        let ball_mm = near.clone().map(|other| balls_mm[other]).fold(0.0, f32::max);
        Sample {
            roundness: Some(ball_mm / calibre_mm),
            at: axis.at(at_mm),
            heading: (axis.at(at_mm + HEADING_MM) - axis.at(at_mm - HEADING_MM)).normalize_or_zero(),
            length_mm: length_mm[place],
            calibre_mm: Some(calibre_mm),
            fluid_fraction: wet_ml / ml.max(1e-6),
            ..Sample::default()
        }
    };
    (0..count).map(sample).collect()
}

fn touches_border(graph: &BasinGraph, basin: &Basin) -> bool {
    let grid = graph.watershed.grid();
    let steps = |axis: usize| basin.peak[axis].min(grid.size[axis] - 1 - basin.peak[axis]) as f32;
    (0..3).any(|axis| steps(axis) * grid.spacing_mm[axis] <= basin.radius_mm)
}

fn end_calibre_mm<'a>(from_end: impl Iterator<Item = &'a Sample>) -> f32 {
    from_end.take(END_SAMPLES).filter_map(|sample| sample.calibre_mm).fold(0.0, f32::max)
}

/// The end at which a route starts, as yet without calibre or valve.
fn end_before(graph: &BasinGraph, route: &Route) -> End {
    let (along_mm, basin) = (graph.along_mm(route), graph.basin(route.basins[0]));
    let inside = along_mm.partition_point(|&at_mm| at_mm < END_MM).min(along_mm.len() - 1);
    let inside = graph.basin(route.basins[inside]).centre;
    End {
        at: basin.centre,
        outward: (basin.centre - inside).normalize_or_zero(),
        radius_mm: basin.radius_mm.max(0.0),
        edge: data_edge(graph, basin),
        ..End::default()
    }
}

/// Where the data stops just beyond a ball, if it does.
fn data_edge(graph: &BasinGraph, basin: &Basin) -> Option<DataEdge> {
    let (grid, candidate) = (graph.watershed.grid(), &graph.watershed.candidate);
    let reach = voxels_in(EDGE_REACH.0 * basin.radius_mm.max(0.0) + EDGE_REACH.1, grid);
    let edge_towards = |(side, by): (usize, [isize; 3])| {
        // A fold may hide the missing slices from an end, but a border behind the wall is only a close crop.
        let mut is_open = true;
        (1..=reach[side / 2] as isize).find_map(|steps| match step(basin.peak, by.map(|by| by * steps), grid.size) {
            Some(voxel) if candidate.is_missing(voxel) => Some(DataEdge::MissingSlices),
            Some(voxel) if !candidate.is_padding(voxel) => {
                is_open &= candidate.mask.bits.has(voxel);
                None
            }
            _ => is_open.then_some(DataEdge::Border),
        })
    };
    FACES.into_iter().enumerate().filter_map(edge_towards).min_by_key(|&edge| edge == DataEdge::Border)
}
