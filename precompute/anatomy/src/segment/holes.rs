//! Finds holes between loops that lie wall to wall, where the spanning forest alone takes them for the way on.
//!
//! That happens if the true way is narrower still, or collapsed. The sign is a branch as wide as the colon: a colon
//! has none. So the necks around the junction are closed in turn, and the caller keeps what gives more colon.

use super::network::{Network, Route};
use super::prune::Cutting;

/// A branch of this volume and radius is too large for small bowel to be the only guess.
const COLONIC: (f32, f32) = (25.0, 9.0);
/// A hole is narrower than this share of the lumen on both sides, and its passages lie within this distance.
const HOLE_SHARE: f32 = 0.55;
const HOLE_MM: f32 = 25.0;
/// A neck this narrow, right at a fork, is a hole whatever closing it does.
const CERTAIN_SHARE: f32 = 0.25;

pub(super) struct Suspect {
    pub(super) passages: Vec<usize>,
    pub(super) is_certain: bool,
}

/// The possible holes at the largest branch, the narrowest first. `network` still holds the branches.
pub(super) fn suspects(network: &Network, routes: &[Route], cuttings: &[Cutting]) -> Vec<Suspect> {
    let colonic = cuttings.iter().filter(|cut| cut.ml >= COLONIC.0 && cut.radius_mm >= COLONIC.1);
    let Some(widest) = colonic.max_by(|a, b| a.ml.total_cmp(&b.ml)).and_then(|cut| network.widest(&cut.cells)) else {
        return Vec::new();
    };
    let in_forest = network.ways(&[widest], |length_mm, link| link.in_forest.then_some(length_mm));
    let Some(route) = routes.iter().find(|route| in_forest.cost[route.cells[0]].is_finite()) else { return Vec::new() };
    let arms = route.ends().map(|end| in_forest.to(end));
    let shared = arms[0].cells.iter().zip(&arms[1].cells).take_while(|(a, b)| a == b).count();
    let junction = arms[0].cells[shared - 1];
    let reach_mm = 2.0 * network.cell(junction).radius_mm.max(network.cell(widest).radius_mm) + 20.0;
    let narrowest = |arm: &Route, places: std::ops::Range<usize>| {
        let near = places.filter(|&place| network.apart_mm(arm.cells[place], junction) < reach_mm);
        let neck_mm = |place: &usize| network.radius_at(arm.passages[*place]);
        let place = near.min_by(|a, b| neck_mm(a).total_cmp(&neck_mm(b)))?;
        let beside_mm = |cells: &[usize]| {
            let near = cells.iter().filter(|&&cell| network.apart_mm(cell, arm.cells[place]) < reach_mm);
            near.map(|&cell| network.cell(cell).radius_mm).fold(0.1, f32::max)
        };
        let (before, after) = arm.cells.split_at(place + 1);
        Some((neck_mm(&place) / beside_mm(before).min(beside_mm(after)), arm.cells[place], arm.cells[place + 1]))
    };
    let onward = arms.iter().filter_map(|arm| narrowest(arm, shared - 1..arm.passages.len()));
    let mut necks: Vec<_> =
        onward.chain(narrowest(&arms[0], 0..shared - 1)).filter(|neck| neck.0 < HOLE_SHARE).collect();
    necks.sort_by(|a, b| a.0.total_cmp(&b.0));
    let suspect =
        |(share, one, other)| Suspect { passages: passages_of(network, one, other), is_certain: share < CERTAIN_SHARE };
    necks.into_iter().map(suspect).collect()
}

/// The passages near two neighbours in the forest that lead from the side of one to the side of the other.
fn passages_of(network: &Network, one: usize, other: usize) -> Vec<usize> {
    let mut is_beyond = vec![false; network.alive.len()];
    network.subtree(other, one).into_iter().for_each(|cell| is_beyond[cell] = true);
    let middle = network.cell(one).centre.lerp(network.cell(other).centre, 0.5);
    let reach_mm = HOLE_MM + 0.5 * network.apart_mm(one, other);
    let crosses = |&index: &usize| {
        let [a, b] = network.cells.passages[index].cells;
        is_beyond[a] != is_beyond[b]
            && [a, b].iter().any(|&cell| network.cell(cell).centre.distance_mm(middle) < reach_mm)
    };
    (0..network.cells.passages.len()).filter(crosses).collect()
}
