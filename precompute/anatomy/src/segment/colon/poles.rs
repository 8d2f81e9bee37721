//! Leads the path into the two poles of the colon: down to the anorectal junction, and to the caecum's blind end.
//!
//! A route ends at the centre of a ball, which in a wide chamber is centimetres short of the wall, and may lie in a
//! side pouch. So rays are cast from the last balls, and the point that lies farthest in the pole's direction is taken.

use std::f32::consts::PI;

use endorama_model::Point;
use glam::Vec3;

use crate::colon_model::BodyFrame;
use crate::segment::graph::{BasinGraph, Route};

/// Rays leave the balls of this last length of a route, in so many directions each, and go this far.
const CHAMBER_MM: f32 = 80.0;
const RAYS: usize = 400;
const REACH_MM: f32 = 80.0;
/// The camera stays this far from the wall at the anus, where the lumen is a funnel, and in the caecum, whose pole it
/// should see whole; but at most this fraction of the last balls' radius.
const ANUS_CLEARANCE_MM: f32 = 4.0;
const CAECUM_CLEARANCE_MM: f32 = 12.0;
const CLEARANCE_FRACTION: f32 = 0.6;
/// It then steps back by this much, as the farthest clear point lies in a nook, often beside the rectal tube.
const INSET_MM: f32 = 4.0;
/// The lower rectum runs this far forwards for each millimetre down.
const RECTAL_SLOPE: f32 = 0.3;
/// The caecum's axis is the chord over this last length of the route.
const CAECAL_AXIS_MM: f32 = 110.0;
/// Balls from which a ray gets within this of the farthest point all see the pole.
const SAME_POLE_MM: f32 = 2.0;

/// The lowest point of a rectum in which a route starts. The route is shortened to the ball that sees it.
pub(super) fn anorectal_junction(
    graph: &BasinGraph,
    is_taken: &[bool],
    route: &Route,
    frame: &BodyFrame,
) -> Option<(Point, Route)> {
    let towards = (RECTAL_SLOPE * frame.front() - Vec3::Z).normalize();
    Caster { graph, is_taken, clearance_mm: ANUS_CLEARANCE_MM }.pole(route, towards)
}

/// The blind end of a caecum in which a route ends. The route is shortened to the ball that sees it.
pub(super) fn caecal_pole(graph: &BasinGraph, is_taken: &[bool], route: &Route) -> Option<(Point, Route)> {
    let backwards = route.clone().reversed();
    let inside = graph.along_mm(&backwards).partition_point(|&at_mm| at_mm < CAECAL_AXIS_MM).checked_sub(1)?;
    let towards =
        (graph.basin(backwards.basins[0]).centre - graph.basin(backwards.basins[inside]).centre).try_normalize()?;
    let (pole, backwards) = Caster { graph, is_taken, clearance_mm: CAECUM_CLEARANCE_MM }.pole(&backwards, towards)?;
    Some((pole, backwards.reversed()))
}

struct Caster<'a> {
    graph: &'a BasinGraph<'a>,
    /// For each basin, whether it is colon.
    is_taken: &'a [bool],
    clearance_mm: f32,
}

impl Caster<'_> {
    /// The point farthest in a direction that the first balls of a route see, and the route from the widest that does.
    fn pole(mut self, route: &Route, towards: Vec3) -> Option<(Point, Route)> {
        let balls = self.graph.along_mm(route).partition_point(|&at_mm| at_mm < CHAMBER_MM);
        let graph = self.graph;
        let ball = |place: usize| graph.basin(route.basins[place]);
        let widest_mm = (0..balls).map(|place| ball(place).radius_mm).fold(0.0, f32::max);
        self.clearance_mm = self.clearance_mm.min(CLEARANCE_FRACTION * widest_mm);
        let tips: Vec<_> =
            (0..balls).filter_map(|place| Some((place, self.farthest(ball(place).centre, towards)?))).collect();
        let farthest_mm = tips.iter().map(|(_, tip)| tip.0.dot(towards)).reduce(f32::max)?;
        let seeing = tips.into_iter().filter(|(_, tip)| tip.0.dot(towards) >= farthest_mm - SAME_POLE_MM);
        let (place, pole) = seeing.max_by(|a, b| ball(a.0).radius_mm.total_cmp(&ball(b.0).radius_mm))?;
        let pole = pole + (ball(place).centre - pole).clamp_length_max(INSET_MM);
        Some((pole, Route { basins: route.basins[place..].to_vec(), saddles: route.saddles[place..].to_vec() }))
    }

    /// The clear point in sight of `from` that lies farthest in a direction.
    fn farthest(&self, from: Point, towards: Vec3) -> Option<Point> {
        let step_mm = 0.5 * self.graph.watershed.grid().spacing_mm.min_element().max(0.5);
        let tip = |ray: Vec3| {
            let point = |steps: usize| from + ray * step_mm * steps as f32;
            let open = (0..(REACH_MM / step_mm) as usize).take_while(|&steps| self.is_lumen(point(steps))).count();
            (0..open).rev().map(point).find(|&point| self.is_clear(point))
        };
        let tips = sphere(RAYS).filter(|ray| ray.dot(towards) > 0.0).filter_map(tip);
        tips.max_by(|a, b| a.0.dot(towards).total_cmp(&b.0.dot(towards)))
    }

    fn is_clear(&self, point: Point) -> bool {
        sphere(20).all(|way| self.is_lumen(point + way * self.clearance_mm))
    }

    fn is_lumen(&self, point: Point) -> bool {
        let watershed = self.graph.watershed;
        watershed.grid().nearest(point).and_then(|voxel| watershed.of(voxel)).is_some_and(|basin| self.is_taken[basin])
    }
}

/// Directions spread evenly over the sphere, on a Fibonacci spiral.
fn sphere(count: usize) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |place| {
        let height = 1.0 - (2 * place + 1) as f32 / count as f32;
        let (sin, cos) = (PI * (3.0 - 5f32.sqrt()) * place as f32).sin_cos();
        (Vec3::new(cos, sin, 0.0) * (1.0 - height * height).sqrt()).with_z(height)
    })
}
