//! Cuts off what hangs on the colon but is not colon: the rectal tube, the ileum, bone that touches a pool.
//!
//! Whole basins are dropped at the narrowest saddle. No level is changed, so no wall appears at the cut.

use endorama_model::quantile;

use super::graph::{BasinGraph, Route};

/// A branch that reaches this far beyond the path's balls is no haustrum or diverticulum.
const BRANCH_MM: f32 = 32.0;
/// The same for a branch as thin as a catheter, and for one that holds no gas at all.
const SHORT_BRANCH_MM: f32 = 14.0;
pub(super) const CATHETER_RADIUS_MM: f32 = 5.5;
/// The ileum is narrower than this, and than this fraction of the caecum.
const ILEUM_RADIUS_MM: f32 = 14.0;
const ILEUM_FRACTION: f32 = 0.62;
/// The step in calibre at the valve or the anus is over within this length beyond the last wide ball.
const STEP_MM: f32 = 14.0;

/// A narrow end of a route, after an abrupt step down in calibre.
pub(super) struct Tail {
    /// The place in the route of the saddle at which it starts.
    pub(super) saddle: usize,
    pub(super) from_mm: f32,
    pub(super) length_mm: f32,
    pub(super) radius_mm: f32,
    /// Whether it starts with a neck, as at a valve.
    pub(super) has_neck: bool,
}

/// What was cut off.
pub(super) struct Cutting {
    pub(super) basins: Vec<usize>,
    pub(super) ml: f32,
    pub(super) radius_mm: f32,
}

impl Tail {
    /// The longest tail at the end of a route that passes a test.
    pub(super) fn of(graph: &BasinGraph, route: &Route, test: impl Fn(&Self) -> bool) -> Option<Self> {
        let along = graph.along_mm(route);
        let radii: Vec<_> = route.basins.iter().map(|&basin| graph.basin(basin).radius_mm).collect();
        let total_mm = *along.last()?;
        let tail_after = |wide: usize| {
            let first = along.partition_point(|&mm| mm < along[wide] + radii[wide] + STEP_MM);
            let is_narrower = radii[first..].iter().all(|&radius_mm| radius_mm < 0.78 * radii[wide]);
            if !is_narrower || total_mm < along[wide] + radii[wide] + 20.0 {
                return None;
            }
            let radius_mm = quantile(radii[first..].iter().copied(), 0.85)?;
            // The cut is where the calibre is first the tail's own, or at a valve just after; not at a haustral fold.
            let narrow =
                (wide..route.saddles.len()).find(|&at| graph.radius_at(route.saddles[at]) < 1.1 * radius_mm)?;
            let valve = along.partition_point(|&mm| mm < along[narrow + 1] + STEP_MM).min(route.saddles.len());
            let saddle = narrow + neck(graph, &route.saddles[narrow..valve]);
            let has_neck = graph.radius_at(route.saddles[saddle]) < 0.6 * radius_mm;
            let tail =
                Self { saddle, from_mm: along[saddle], length_mm: total_mm - along[saddle], radius_mm, has_neck };
            (radius_mm < (ILEUM_FRACTION * radii[wide]).min(ILEUM_RADIUS_MM) && test(&tail)).then_some(tail)
        };
        (0..radii.len()).find_map(tail_after)
    }
}

/// The first saddle that is about as narrow as the narrowest.
pub(super) fn neck(graph: &BasinGraph, saddles: &[usize]) -> usize {
    let least_mm = saddles.iter().map(|&saddle| graph.radius_at(saddle)).fold(f32::MAX, f32::min);
    saddles.iter().position(|&saddle| graph.radius_at(saddle) <= least_mm + 0.15 * least_mm.abs()).unwrap_or(0)
}

/// The basins that hang on a route beyond one of its saddles.
pub(super) fn beyond(graph: &BasinGraph, route: &Route, saddle: usize) -> Vec<usize> {
    let (near, far) = route.basins.split_at(saddle + 1);
    let in_forest = graph.dijkstra(&far[far.len() - 1..], |length_mm, edge| edge.in_forest.then_some(length_mm));
    let back = in_forest.to(near[0]).reversed();
    let at_cut = |place: &usize| graph.apart_mm(back.basins[*place + 1], far[0]);
    // The route may leave the forest to cut a corner, so the cut is the forest's own saddle nearest to it.
    let cut = (0..back.saddles.len()).min_by(|a, b| at_cut(a).total_cmp(&at_cut(b)));
    cut.map_or_else(Vec::new, |cut| graph.subtree(back.basins[cut + 1], back.basins[cut]))
}

/// Puts back the branches that are as wide as only the colon is, and open to it, and returns them.
pub(super) fn restore_colonic(graph: &mut BasinGraph, cuttings: &mut Vec<Cutting>) -> Vec<Cutting> {
    let is_colonic = |cut: &mut Cutting| {
        let mouths = cut.basins.iter().flat_map(|&basin| graph.edges(basin)).filter(|edge| edge.in_forest);
        let mouth_mm = mouths.map(|edge| graph.radius_at(edge.saddle)).fold(0.0, f32::max);
        mouth_mm > ILEUM_RADIUS_MM && mouth_mm > 0.6 * cut.radius_mm
    };
    let restored: Vec<_> = cuttings.extract_if(.., is_colonic).collect();
    restored.iter().flat_map(|cut| &cut.basins).for_each(|&basin| graph.alive[basin] = true);
    restored
}

/// Drops basins, unless one of them is protected.
pub(super) fn cut(graph: &mut BasinGraph, basins: Vec<usize>, protected: &[usize]) -> Option<Cutting> {
    if basins.iter().any(|basin| protected.contains(basin)) {
        return None;
    }
    let radius_mm = graph.basin(graph.widest(&basins)?).radius_mm;
    basins.iter().for_each(|&basin| graph.alive[basin] = false);
    Some(Cutting { ml: graph.ml(&basins), basins, radius_mm })
}

/// The side branches of a route that reach far from it and hang on it by a neck alone.
pub(super) fn side_branches(graph: &BasinGraph, route: &Route) -> Vec<Vec<usize>> {
    let forest = graph.dijkstra(&route.basins, |length_mm, edge| edge.in_forest.then_some(length_mm));
    let shortest = graph.shortest_paths(&route.basins);
    let beyond_balls = |basin: usize| {
        let out = |&on: &usize| graph.apart_mm(basin, on) - graph.basin(on).radius_mm;
        let straight_mm = route.basins.iter().map(out).fold(f32::MAX, f32::min);
        let root = shortest.to(basin).basins[0];
        straight_mm.max(0.6 * shortest.cost[basin] - graph.basin(root).radius_mm) + graph.basin(basin).radius_mm
    };
    let far = forest
        .reached
        .iter()
        .filter(|&&basin| shortest.cost[basin] > SHORT_BRANCH_MM && graph.basin(basin).radius_mm > 0.0);
    let mut far: Vec<_> = far.copied().collect();
    far.sort_by(|&a, &b| shortest.cost[b].total_cmp(&shortest.cost[a]));
    let (mut branches, mut judged) = (Vec::new(), vec![false; graph.alive.len()]);
    for tip in far {
        let reach_mm = if judged[tip] { continue } else { beyond_balls(tip) };
        if reach_mm < SHORT_BRANCH_MM {
            continue;
        }
        let way = forest.to(tip);
        let root_mm = graph.basin(way.basins[0]).radius_mm;
        let near_root =
            way.basins.iter().take_while(|&&basin| graph.apart_mm(basin, way.basins[0]) < 1.5 * root_mm + 25.0);
        let place = neck(graph, &way.saddles[..near_root.count().min(way.saddles.len())]);
        let basins = graph.subtree(way.basins[place + 1], way.basins[place]);
        basins.iter().for_each(|&basin| judged[basin] = true);
        // Where the route cuts a corner of the forest, that corner is no branch.
        if basins.iter().all(|&basin| forest.cost[basin] > 0.0) && is_foreign(graph, &basins, reach_mm) {
            branches.push(basins);
        }
    }
    branches
}

fn is_foreign(graph: &BasinGraph, basins: &[usize], reach_mm: f32) -> bool {
    let ml = graph.ml(basins);
    let radius_mm = graph.widest(basins).map_or(0.0, |basin| graph.basin(basin).radius_mm);
    let no_gas = basins.iter().map(|&basin| graph.basin(basin).wet_ml).sum::<f32>() > 0.98 * ml;
    if reach_mm < BRANCH_MM && !no_gas && radius_mm > 0.6 * CATHETER_RADIUS_MM {
        return false;
    }
    is_deeper_than(graph, basins, if reach_mm < BRANCH_MM { SHORT_BRANCH_MM } else { 0.6 * BRANCH_MM })
}

/// Whether some basins hold more than their opening to the rest times a depth.
/// A pocket, a pool or a second channel of the same lumen is open along its length; a branch is not.
pub(super) fn is_deeper_than(graph: &BasinGraph, basins: &[usize], depth_mm: f32) -> bool {
    // Faces along the grid's axes are half as many again as the area that they cover.
    let face_mm2 = graph.watershed.grid().voxel_mm3().powf(2.0 / 3.0) / 1.5;
    let most_faces = (graph.ml(basins) * 1000.0 / depth_mm / face_mm2) as usize;
    let mut is_member = vec![false; graph.alive.len()];
    basins.iter().for_each(|&basin| is_member[basin] = true);
    let leads_out = |[a, b]: [usize; 2]| is_member[a] != is_member[b] && graph.alive[a] && graph.alive[b];
    let mut faces = 0;
    // Saddles that are not clear are thin walls, not openings.
    let clear = graph.watershed.saddles.iter().take_while(|saddle| saddle.radius_mm > 0.0);
    clear.filter(|saddle| leads_out(saddle.basins)).all(|saddle| {
        faces += saddle.faces;
        faces <= most_faces
    })
}
