//! Finds holes between loops that lie wall to wall, where the spanning forest alone takes them for the way on.
//!
//! That happens if the true way is narrower still, or collapsed. The sign is a branch as wide as the colon: a colon
//! has none. So the necks around the junction are closed in turn, and the caller keeps what gives more colon.

use super::graph::{BasinGraph, Route};
use super::prune::Cutting;

/// A branch of this volume and radius is too large for small bowel to be the only guess.
const COLONIC: (f32, f32) = (25.0, 9.0);
/// A hole is narrower than this fraction of the lumen on both sides, and its saddles lie within this distance.
const HOLE_FRACTION: f32 = 0.55;
const HOLE_MM: f32 = 25.0;
/// A neck this narrow, right at a fork, is a hole whatever closing it does.
const CERTAIN_FRACTION: f32 = 0.25;

pub(super) struct Suspect {
    pub(super) saddles: Vec<usize>,
    pub(super) is_certain: bool,
}

/// The possible holes at the largest branch, the narrowest first. `graph` still holds the branches.
pub(super) fn suspects(graph: &BasinGraph, routes: &[Route], cuttings: &[Cutting]) -> Vec<Suspect> {
    let colonic = cuttings.iter().filter(|cut| cut.ml >= COLONIC.0 && cut.radius_mm >= COLONIC.1);
    let Some(widest) = colonic.max_by(|a, b| a.ml.total_cmp(&b.ml)).and_then(|cut| graph.widest(&cut.basins)) else {
        return Vec::new();
    };
    let in_forest = graph.dijkstra(&[widest], |length_mm, edge| edge.in_forest.then_some(length_mm));
    let Some(route) = routes.iter().find(|route| in_forest.cost[route.basins[0]].is_finite()) else {
        return Vec::new();
    };
    let arms = route.ends().map(|end| in_forest.to(end));
    let shared = arms[0].basins.iter().zip(&arms[1].basins).take_while(|(a, b)| a == b).count();
    let junction = arms[0].basins[shared - 1];
    let reach_mm = 2.0 * graph.basin(junction).radius_mm.max(graph.basin(widest).radius_mm) + 20.0;
    let narrowest = |arm: &Route, places: std::ops::Range<usize>| {
        let near = places.filter(|&place| graph.apart_mm(arm.basins[place], junction) < reach_mm);
        let neck_mm = |place: &usize| graph.radius_at(arm.saddles[*place]);
        let place = near.min_by(|a, b| neck_mm(a).total_cmp(&neck_mm(b)))?;
        let beside_mm = |basins: &[usize]| {
            let near = basins.iter().filter(|&&basin| graph.apart_mm(basin, arm.basins[place]) < reach_mm);
            near.map(|&basin| graph.basin(basin).radius_mm).fold(0.1, f32::max)
        };
        let (before, after) = arm.basins.split_at(place + 1);
        Some((neck_mm(&place) / beside_mm(before).min(beside_mm(after)), arm.basins[place], arm.basins[place + 1]))
    };
    let onward = arms.iter().filter_map(|arm| narrowest(arm, shared - 1..arm.saddles.len()));
    let mut necks: Vec<_> =
        onward.chain(narrowest(&arms[0], 0..shared - 1)).filter(|neck| neck.0 < HOLE_FRACTION).collect();
    necks.sort_by(|a, b| a.0.total_cmp(&b.0));
    let suspect = |(fraction, one, other)| Suspect {
        saddles: saddles_of(graph, one, other),
        is_certain: fraction < CERTAIN_FRACTION,
    };
    necks.into_iter().map(suspect).collect()
}

/// The saddles near two neighbours in the forest that lead from the side of one to the side of the other.
fn saddles_of(graph: &BasinGraph, one: usize, other: usize) -> Vec<usize> {
    let mut is_beyond = vec![false; graph.alive.len()];
    graph.subtree(other, one).into_iter().for_each(|basin| is_beyond[basin] = true);
    let middle = graph.basin(one).centre.lerp(graph.basin(other).centre, 0.5);
    let reach_mm = HOLE_MM + 0.5 * graph.apart_mm(one, other);
    let crosses = |&index: &usize| {
        let [a, b] = graph.watershed.saddles[index].basins;
        is_beyond[a] != is_beyond[b]
            && [a, b].iter().any(|&basin| graph.basin(basin).centre.distance_mm(middle) < reach_mm)
    };
    (0..graph.watershed.saddles.len()).filter(crosses).collect()
}
