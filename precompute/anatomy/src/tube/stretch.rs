//! An unbroken part of the path, resampled to evenly spaced stations.

use endorama_model::{Gap, Node, Pose};

use crate::smoothing::gaussian_smoothed;

/// About the distance between stations.
const STEP_MM: f32 = 1.5;
/// The most stations in a stretch, whatever a file says of its length.
const MAX_STATIONS: f32 = 20_000.0;
/// The radius is taken between folds, which lie up to twice this far apart, and is smoothed over this length.
const RADIUS_SPAN_MM: f32 = 9.0;

/// A place on the path.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Station {
    pub(crate) pose: Pose,
    /// The distance to the nearest wall.
    pub(crate) room_mm: f32,
    /// The lumen's radius hereabouts, folds aside.
    pub(crate) radius_mm: f32,
}

impl Station {
    fn on(node: &Node) -> Self {
        Self { pose: node.pose, room_mm: node.radius_mm.clamp(0.0, 100.0), radius_mm: 0.0 }
    }

    /// The station at a distance among some nodes, of which there is at least one. It has no radius yet.
    fn between(nodes: &[&Node], at_mm: f32) -> Self {
        let after = nodes.partition_point(|node| node.distance_mm <= at_mm).min(nodes.len() - 1);
        let (from, to) = (nodes[after.saturating_sub(1)], nodes[after]);
        let fraction = (at_mm - from.distance_mm) / (to.distance_mm - from.distance_mm).max(1e-6);
        Self::on(from).mix(&Self::on(to), fraction.clamp(0.0, 1.0))
    }

    fn mix(&self, other: &Self, fraction: f32) -> Self {
        let mix = |from: f32, to: f32| from + (to - from) * fraction;
        let (from, to) = (self.pose, other.pose);
        Self {
            pose: Pose { eye: from.eye.lerp(to.eye, fraction), rotation: from.rotation.lerp(to.rotation, fraction) },
            room_mm: mix(self.room_mm, other.room_mm),
            radius_mm: mix(self.radius_mm, other.radius_mm),
        }
    }
}

/// A part of the path without a gap.
pub(crate) struct Stretch {
    pub(crate) from_mm: f32,
    pub(crate) to_mm: f32,
    /// The gap that follows it.
    pub(crate) gap: Option<Gap>,
    /// At least two, evenly spaced from end to end.
    stations: Vec<Station>,
}

impl Stretch {
    pub(super) fn new(nodes: &[&Node], gap: Option<Gap>) -> Option<Self> {
        let (from_mm, last_mm) = (nodes.first()?.distance_mm, nodes.last()?.distance_mm);
        let to_mm = Some(last_mm.max(from_mm)).filter(|to_mm| (to_mm - from_mm).is_finite())?;
        let steps = ((to_mm - from_mm) / STEP_MM).round().clamp(1.0, MAX_STATIONS);
        let distances = (0..=steps as usize).map(|step| from_mm + (to_mm - from_mm) * step as f32 / steps);
        let mut stations: Vec<_> = distances.map(|at_mm| Station::between(nodes, at_mm)).collect();
        let radii = radii_between_folds(&stations);
        stations.iter_mut().zip(radii).for_each(|(station, radius_mm)| station.radius_mm = radius_mm);
        Some(Self { from_mm, to_mm, gap, stations })
    }

    /// The station at a distance. Past either end the path runs straight on.
    pub(crate) fn at(&self, distance_mm: f32) -> Station {
        let (within_mm, steps) = (distance_mm.clamp(self.from_mm, self.to_mm), self.stations.len() - 1);
        let place = (within_mm - self.from_mm) / (self.to_mm - self.from_mm).max(1e-6) * steps as f32;
        let before = (place as usize).min(steps - 1);
        let mut station = self.stations[before].mix(&self.stations[before + 1], place - before as f32);
        station.pose.eye = station.pose.eye + station.pose.ahead() * (distance_mm - within_mm);
        station
    }

    /// Each station, and its distance along the path.
    pub(super) fn stations(&self) -> impl Iterator<Item = (&Station, f32)> {
        self.stations.iter().zip(self.distances(STEP_MM))
    }

    /// Distances from end to end, about `step_mm` apart.
    pub(crate) fn distances(&self, step_mm: f32) -> impl Iterator<Item = f32> {
        let steps = ((self.to_mm - self.from_mm) / step_mm).round().clamp(1.0, 4.0 * MAX_STATIONS);
        (0..=steps as usize).map(move |step| self.from_mm + (self.to_mm - self.from_mm) * step as f32 / steps)
    }

    /// How far a distance lies past the nearer end: negative before the start, and 0 within.
    pub(crate) fn overhang_mm(&self, distance_mm: f32) -> f32 {
        distance_mm - distance_mm.clamp(self.from_mm, self.to_mm)
    }
}

/// The lumen's radius at each station, folds aside: a running maximum of the room, smoothed.
fn radii_between_folds(stations: &[Station]) -> Vec<f32> {
    let span = (RADIUS_SPAN_MM / STEP_MM) as usize;
    let widest = |place: usize| {
        let around = &stations[place.saturating_sub(span)..(place + span + 1).min(stations.len())];
        around.iter().fold(2.0, |widest, station| station.room_mm.max(widest))
    };
    gaussian_smoothed(&(0..stations.len()).map(widest).collect::<Vec<f32>>(), span as f32)
}
