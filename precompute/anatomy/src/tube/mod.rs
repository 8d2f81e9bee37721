//! The organ as a tube: every point near the path has a distance along it, an angle around it and a way out from it.
//!
//! Flat cross-sections would cut each other inside a bend and leave wedges out. Here a point belongs to the distance
//! at which the path before it and the path after it pull equally, the nearer parts harder. So cross-sections curve
//! away from each other in a bend, and are flat where the path is straight.

mod probe;
mod section;

use endorama_model::{Gap, Movie, Node, NodeId, Point, Pose};
use glam::{Vec2, Vec3};

pub(crate) use probe::Probe;
pub(crate) use section::Section;

/// About the distance between stations.
const STEP_MM: f32 = 1.5;
/// The most stations in a stretch, whatever a file says of its length.
const MAX_STATIONS: f32 = 20_000.0;
/// The path pulls from this many radii before and after a distance, at `2 * PULLS + 1` places.
const PULL_RADII: f32 = 2.2;
const PULLS: usize = 8;
/// The radius is taken between folds, which lie up to twice this far apart, and is smoothed over this length.
const RADIUS_SPAN_MM: f32 = 9.0;
/// The wall lies about this many radii out, as the radius is that of the largest ball that fits.
const WALL_RADII: f32 = 1.2;
/// A point farther than this beyond the wall is not in the organ.
const ASTRAY_MM: f32 = 35.0;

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
    fn mix(&self, other: &Self, share: f32) -> Self {
        let mix = |from: f32, to: f32| from + (to - from) * share;
        let (from, to) = (self.pose, other.pose);
        Self {
            pose: Pose { eye: from.eye.lerp(to.eye, share), rotation: from.rotation.lerp(to.rotation, share) },
            room_mm: mix(self.room_mm, other.room_mm),
            radius_mm: mix(self.radius_mm, other.radius_mm),
        }
    }
}

/// A point in the tube's own coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// Along the path. It runs on past the ends of a stretch.
    pub(crate) distance_mm: f32,
    /// From the path's right towards its up.
    pub(crate) angle_rad: f32,
    /// The way out from the path, over the local radius.
    pub(crate) radii: f32,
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
    fn new(nodes: &[&Node], gap: Option<Gap>) -> Option<Self> {
        let (from_mm, last_mm) = (nodes.first()?.distance_mm, nodes.last()?.distance_mm);
        let to_mm = Some(last_mm.max(from_mm)).filter(|to_mm| (to_mm - from_mm).is_finite())?;
        let steps = ((to_mm - from_mm) / STEP_MM).round().clamp(1.0, MAX_STATIONS);
        let on = |node: &Node| Station { pose: node.pose, room_mm: node.radius_mm.clamp(0.0, 100.0), radius_mm: 0.0 };
        let station = |step: usize| {
            let at_mm = from_mm + (to_mm - from_mm) * step as f32 / steps;
            let after = nodes.partition_point(|node| node.distance_mm <= at_mm).min(nodes.len() - 1);
            let (from, to) = (nodes[after.saturating_sub(1)], nodes[after]);
            let share = (at_mm - from.distance_mm) / (to.distance_mm - from.distance_mm).max(1e-6);
            on(from).mix(&on(to), share.clamp(0.0, 1.0))
        };
        let mut stations: Vec<_> = (0..=steps as usize).map(station).collect();
        let span = (RADIUS_SPAN_MM / STEP_MM) as usize;
        let widest = |place: usize| {
            let around = &stations[place.saturating_sub(span)..(place + span + 1).min(stations.len())];
            around.iter().fold(2.0, |widest, station| station.room_mm.max(widest))
        };
        let radii = blurred(&(0..stations.len()).map(widest).collect::<Vec<f32>>(), span as f32);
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

    /// Distances from end to end, about `step_mm` apart.
    pub(crate) fn distances(&self, step_mm: f32) -> impl Iterator<Item = f32> {
        let steps = ((self.to_mm - self.from_mm) / step_mm).round().clamp(1.0, 4.0 * MAX_STATIONS);
        (0..=steps as usize).map(move |step| self.from_mm + (self.to_mm - self.from_mm) * step as f32 / steps)
    }

    /// How far a distance lies past the nearer end: negative before the start, and 0 within.
    pub(crate) fn overhang_mm(&self, distance_mm: f32) -> f32 {
        distance_mm - distance_mm.clamp(self.from_mm, self.to_mm)
    }

    /// A point's coordinates, found from a distance near them.
    fn place_of(&self, point: Point, mut distance_mm: f32) -> Place {
        for _ in 0..24 {
            distance_mm += Pull::new(self, distance_mm).on(point).0;
        }
        let station = self.at(distance_mm);
        let across = station.pose.to_camera(point).truncate();
        Place { distance_mm, angle_rad: across.to_angle(), radii: across.length() / station.radius_mm }
    }

    /// The point with these coordinates.
    pub(crate) fn point_at(&self, place: Place) -> Point {
        let section = Section::new(self, place.distance_mm);
        section.ray(place.angle_rad).point(place.radii * section.station.radius_mm)
    }
}

/// The path around one distance, as it pulls on points.
struct Pull {
    /// Each place, how far along the path it lies from the middle one, and its weight.
    places: [(Point, f32, f32); 2 * PULLS + 1],
    ahead: Vec3,
    /// Keeps the pull finite, and smooth, on the path itself.
    softening_mm2: f32,
}

impl Pull {
    fn new(stretch: &Stretch, distance_mm: f32) -> Self {
        let station = stretch.at(distance_mm);
        let places = std::array::from_fn(|place| {
            let share = (place as f32 - PULLS as f32) / (PULLS + 1) as f32;
            let along_mm = share * PULL_RADII * station.radius_mm;
            (stretch.at(distance_mm + along_mm).pose.eye, along_mm, 1.0 - share * share)
        });
        Self { places, ahead: station.pose.ahead(), softening_mm2: 0.25 * station.radius_mm.powi(2) }
    }

    /// How far along the path a point is pulled, and how fast that grows as the point moves ahead.
    fn on(&self, point: Point) -> (f32, f32) {
        let (mut weights, mut moments) = (Vec2::ZERO, Vec2::ZERO);
        for &(place, along_mm, taper) in &self.places {
            let offset = point - place;
            let nearness = 1.0 / (offset.length_squared() + self.softening_mm2);
            let weight = taper * (nearness * self.softening_mm2).powi(3);
            let with_slope = Vec2::new(weight, -6.0 * weight * nearness * offset.dot(self.ahead));
            (weights, moments) = (weights + with_slope, moments + with_slope * along_mm);
        }
        let pull_mm = moments.x / weights.x;
        if pull_mm.is_finite() { (pull_mm, (moments.y - pull_mm * weights.y) / weights.x) } else { (0.0, 1.0) }
    }
}

/// One way through a movie, from the rectum or root to an end.
pub(crate) struct Tube {
    pub(crate) stretches: Vec<Stretch>,
}

impl Tube {
    /// The way through a path node, which takes the longest branch at each later fork.
    pub(crate) fn through(movie: &Movie, node: NodeId) -> Self {
        let path = movie.path();
        let walk = |next: fn(&Node) -> Option<NodeId>| {
            std::iter::successors(path.get(node), move |node| path.get(next(node)?)).take(path.len())
        };
        let mut nodes: Vec<_> = walk(|node| node.back).collect();
        nodes.reverse();
        nodes.extend(walk(|node| node.forward).skip(1));
        let stretch = |nodes: &[&Node]| {
            let last = nodes.last()?;
            Stretch::new(nodes, last.forward.and_then(|next| movie.gap_between(last.id, next)).copied())
        };
        Self { stretches: nodes.chunk_by(|a, b| movie.gap_between(a.id, b.id).is_none()).filter_map(stretch).collect() }
    }

    /// The distance at which it ends.
    pub(crate) fn end_mm(&self) -> f32 {
        self.stretches.last().map_or(0.0, |last| last.to_mm)
    }

    /// The stretch that holds a distance, or is nearest to it.
    pub(crate) fn stretch_near(&self, distance_mm: f32) -> Option<&Stretch> {
        let away_mm = |stretch: &Stretch| stretch.overhang_mm(distance_mm).abs();
        self.stretches.iter().min_by(|a, b| away_mm(a).total_cmp(&away_mm(b)))
    }

    /// A point's stretch and coordinates. Where loops touch, `inside` tells them apart: it is the point itself, or
    /// one in the lumen beside it.
    pub(crate) fn place_of(&self, point: Point, inside: Point) -> Option<(&Stretch, Place)> {
        let beyond_wall = self.stretches.iter().flat_map(|stretch| {
            stretch.stations.iter().zip(stretch.distances(STEP_MM)).map(move |(station, distance_mm)| {
                (station.pose.eye.distance_mm(inside) - WALL_RADII * station.radius_mm, stretch, distance_mm)
            })
        });
        let (_, stretch, near_mm) = beyond_wall.filter(|way| way.0 < ASTRAY_MM).min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((stretch, stretch.place_of(point, near_mm)))
    }
}

/// Values smoothed by a Gaussian of `sigma` places. At the ends it is cut off.
pub(crate) fn blurred(values: &[f32], sigma: f32) -> Vec<f32> {
    let reach = (2.5 * sigma).ceil() as usize;
    let bell: Vec<f32> = (0..=reach).map(|away| (-0.5 * (away as f32 / sigma).powi(2)).exp()).collect();
    let at = |place: usize| {
        let around = place.saturating_sub(reach)..(place + reach + 1).min(values.len());
        let sums: Vec2 = around.map(|other| Vec2::new(values[other], 1.0) * bell[other.abs_diff(place)]).sum();
        sums.x / sums.y
    };
    (0..values.len()).map(at).collect()
}
