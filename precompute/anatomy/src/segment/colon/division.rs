//! Divides each body of lumen into unbranched tubes, at its constrictions and its forks.
//!
//! A hole between two loops, the ileocaecal valve and the anus are all constrictions, but so is a spasm. Nothing is
//! decided here: a needless cut does no harm, because the model joins the two tubes again. No value is changed, so no
//! wall appears at a cut.

use rayon::prelude::*;

use super::branches::{Branch, is_deeper_than, side_branches};
use super::flooding;
use crate::segment::graph::{BasinGraph, Route};

/// A path does not end in lumen narrower than this, although it passes through any.
pub(super) const END_RADIUS_MM: f32 = 2.5;
/// A saddle narrower than this fraction of a ball beside it is a constriction. Haustral folds leave more.
const CONSTRICTION_FRACTION: f32 = 0.5;
/// A ball lies beside a saddle up to so many radii and millimetres away.
const BESIDE: (f32, f32) = (1.3, 8.0);
/// Either side of a cut is at least so many of its radii and millimetres long, so that it has a direction.
const SHORTEST_TUBE: (f32, f32) = (2.5, 15.0);
/// A short side of a cut holds at least its opening times this depth. A pocket or a pool is open along its length.
const POCKET_MM: f32 = 8.0;
const SHORT_SIDE_MM: f32 = 60.0;
/// A fork's arms leave it within so many of its radii and millimetres.
const FORK: (f32, f32) = (1.5, 25.0);
/// A branch whose neck has this fraction of an arm's may be the way on.
const RIVAL_FRACTION: f32 = 0.7;
/// Each round cuts at every constriction or fork of a route, so few are needed; this bounds the work in a foam.
const MOST_ROUNDS: usize = 8;
const MOST_TUBES: usize = 512;

/// Unbranched lumen.
pub(super) struct Tube {
    pub(super) basins: Vec<usize>,
    /// Through its middle, from end to end.
    pub(super) route: Route,
    /// It lay between two cuts, so a path may need it however small it is.
    pub(super) is_passage: bool,
}

impl Tube {
    pub(super) fn new(graph: &BasinGraph, basins: Vec<usize>, is_passage: bool) -> Option<Self> {
        let widest = graph.widest(&basins)?;
        let least_mm = END_RADIUS_MM.min(0.5 * graph.basin(widest).radius_mm);
        let first = graph.far_end(graph.far_end(widest, least_mm), least_mm);
        let route = graph.central_paths(&[first]).to(graph.far_end(first, least_mm));
        Some(Self { basins, route, is_passage })
    }
}

/// Where to cut a tube: each as a basin and its parent in the forest.
#[derive(Default)]
struct Cuts {
    /// In the route's order, with the parent towards its start.
    across: Vec<(usize, usize)>,
    beside: Vec<(usize, usize)>,
}

/// Cuts bodies until none branches or is constricted. What is not sizeable is dropped, unless it is a passage.
pub(super) fn divide(
    graph: &mut BasinGraph,
    bodies: Vec<Vec<usize>>,
    is_sizeable: impl Fn(&BasinGraph, &[usize]) -> bool + Sync,
) -> Vec<Tube> {
    let (mut done, mut open): (Vec<_>, Vec<_>) = (Vec::new(), bodies.into_iter().map(|body| (body, false)).collect());
    for round in 1.. {
        let may_cut = round < MOST_ROUNDS && done.len() + open.len() < MOST_TUBES;
        let examine = |(basins, is_passage): (Vec<usize>, bool)| {
            let is_large = is_sizeable(graph, &basins);
            let tube = (is_large || is_passage).then(|| Tube::new(graph, basins, is_passage))??;
            Some((if may_cut && is_large { cuts(graph, &tube) } else { Cuts::default() }, tube))
        };
        let examined: Vec<_> = std::mem::take(&mut open).into_par_iter().filter_map(examine).collect();
        for (cuts, tube) in examined {
            if cuts.across.is_empty() && cuts.beside.is_empty() {
                done.push(tube);
                continue;
            }
            open.extend(cuts.beside.iter().map(|&(basin, parent)| (graph.detach(basin, parent), false)));
            let across = cuts.across.iter().rev().enumerate();
            open.extend(
                across.map(|(place, &(basin, parent))| (graph.detach(basin, parent), tube.is_passage || place > 0)),
            );
            open.push((graph.subtree(tube.route.basins[0], tube.route.basins[0]), tube.is_passage));
        }
        if open.is_empty() {
            break;
        }
    }
    done
}

/// The constrictions of a tube; if it has none, its forks; and last, where it is flooded.
fn cuts(graph: &BasinGraph, tube: &Tube) -> Cuts {
    // Each saddle of the forest's own route is the widest opening between what lies before and after it.
    let [first, last] = tube.route.ends();
    let route = graph.forest_paths(&[first]).to(last);
    let (mut places, mut beside) = (constrictions(graph, &route), Vec::new());
    if places.is_empty() {
        let branches = side_branches(graph, &route);
        places.extend(branches.iter().filter_map(|branch| rival_arm(graph, &route, branch)));
        beside.extend(branches.iter().map(|branch| (branch.first, branch.parent)));
    }
    if places.is_empty() && beside.is_empty() {
        places = flooding::borders(graph, &route);
    }
    places.sort_unstable();
    places.dedup();
    Cuts { across: places.into_iter().map(|place| (route.basins[place + 1], route.basins[place])).collect(), beside }
}

/// The places among a route's saddles at which it is constricted.
fn constrictions(graph: &BasinGraph, route: &Route) -> Vec<usize> {
    let along_mm = graph.along_mm(route);
    let mut candidates: Vec<_> =
        (0..route.saddles.len()).filter_map(|place| Constriction::at(graph, route, &along_mm, place)).collect();
    candidates.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    let mut chosen = Vec::<Constriction>::new();
    for candidate in candidates {
        let leaves_a_tube = |other: &Constriction| {
            let (before, after) = if other.place < candidate.place { (other, &candidate) } else { (&candidate, other) };
            after.at_mm - before.at_mm >= shortest_tube_mm(before.balls_mm[1].max(after.balls_mm[0]))
        };
        if chosen.iter().all(leaves_a_tube) && !candidate.cuts_off_a_pocket(graph, route, &along_mm) {
            chosen.push(candidate);
        }
    }
    chosen.into_iter().map(|constriction| constriction.place).collect()
}

struct Constriction {
    /// Among the route's saddles.
    place: usize,
    at_mm: f32,
    /// The radius of the largest ball before it, and after it.
    balls_mm: [f32; 2],
    /// The lower, the better a place to cut.
    rank: f32,
}

impl Constriction {
    fn at(graph: &BasinGraph, route: &Route, along_mm: &[f32], place: usize) -> Option<Self> {
        let (point, radius_mm) =
            (graph.watershed.place_of(route.saddles[place]), graph.radius_at(route.saddles[place]));
        let at_mm = along_mm[place]
            + point.distance_mm(graph.basin(route.basins[place]).centre).min(along_mm[place + 1] - along_mm[place]);
        // The largest ball on one side, and how far its surface is.
        let largest = |places: std::ops::Range<usize>| {
            let beside = places.filter_map(|other| {
                let ball = graph.basin(route.basins[other]);
                let apart_mm = point.distance_mm(ball.centre).max(0.7 * (along_mm[other] - at_mm).abs());
                let is_beside = apart_mm <= BESIDE.0 * ball.radius_mm + BESIDE.1 || (place..place + 2).contains(&other);
                is_beside.then_some((ball.radius_mm, (apart_mm - ball.radius_mm).max(0.0)))
            });
            beside.max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (before, after) = (largest(0..place + 1)?, largest(place + 1..route.basins.len())?);
        let (ball_mm, beyond_mm) = if before.0 > after.0 { before } else { after };
        let [first_mm, last_mm] = route.ends().map(|end| graph.basin(end).radius_mm);
        let has_two_tubes = at_mm + first_mm >= shortest_tube_mm(before.0)
            && along_mm.last()? + last_mm - at_mm >= shortest_tube_mm(after.0);
        // Of equally narrow places in a tube, the one where it leaves the ball.
        let rank = (radius_mm + 0.1 * beyond_mm) / ball_mm;
        (radius_mm < CONSTRICTION_FRACTION * ball_mm && has_two_tubes).then_some(Self {
            place,
            at_mm,
            balls_mm: [before.0, after.0],
            rank,
        })
    }

    fn cuts_off_a_pocket(&self, graph: &BasinGraph, route: &Route, along_mm: &[f32]) -> bool {
        let (before, after) = (route.basins[self.place], route.basins[self.place + 1]);
        let sides = [(self.at_mm, before, after), (along_mm[along_mm.len() - 1] - self.at_mm, after, before)];
        sides.into_iter().any(|(length_mm, basin, parent)| {
            length_mm < SHORT_SIDE_MM && !is_deeper_than(graph, &graph.subtree(basin, parent), POCKET_MM)
        })
    }
}

fn shortest_tube_mm(radius_mm: f32) -> f32 {
    SHORTEST_TUBE.0 * radius_mm.max(0.0) + SHORTEST_TUBE.1
}

/// The neck of the narrower arm of a route at a fork, if the branch is about as wide and so may be the true way on.
fn rival_arm(graph: &BasinGraph, route: &Route, branch: &Branch) -> Option<usize> {
    let fork = route.basins.iter().position(|&basin| basin == branch.root)?;
    let reach_mm = FORK.0 * graph.basin(branch.root).radius_mm + FORK.1;
    let is_near = |place: &usize| graph.apart_mm(route.basins[*place], branch.root) < reach_mm;
    let near = (0..fork).rev().take_while(is_near).chain((fork..route.saddles.len()).take_while(is_near));
    let neck_mm = |place: usize| graph.radius_at(route.saddles[place]);
    let place = near.min_by(|&a, &b| neck_mm(a).total_cmp(&neck_mm(b)))?;
    (graph.radius_at(branch.neck) > RIVAL_FRACTION * neck_mm(place)).then_some(place)
}
