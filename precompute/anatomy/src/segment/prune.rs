//! Cuts off what hangs on the colon but is not colon: the rectal tube, the ileum, bone that touches a pool.
//!
//! Whole cells are dropped at the narrowest passage. No level is changed, so no wall appears at the cut.

use endorama_model::quantile;

use super::network::{Network, Route};

/// A branch that reaches this far beyond the path's balls is no haustrum or diverticulum.
const BRANCH_MM: f32 = 32.0;
/// The same for a branch as thin as a catheter, and for one that holds no gas at all.
const SHORT_BRANCH_MM: f32 = 14.0;
pub(super) const CATHETER_RADIUS_MM: f32 = 5.5;
/// The ileum is narrower than this, and than this share of the caecum.
const ILEUM_RADIUS_MM: f32 = 14.0;
const ILEUM_SHARE: f32 = 0.62;
/// The step in calibre at the valve or the anus is over within this length beyond the last wide ball.
const STEP_MM: f32 = 14.0;

/// A narrow end of a route, after an abrupt step down in calibre.
pub(super) struct Tail {
    /// The place in the route of the passage at which it starts.
    pub(super) passage: usize,
    pub(super) from_mm: f32,
    pub(super) length_mm: f32,
    pub(super) radius_mm: f32,
    /// Whether it starts with a neck, as at a valve.
    pub(super) has_neck: bool,
}

/// What was cut off.
pub(super) struct Cutting {
    pub(super) cells: Vec<usize>,
    pub(super) ml: f32,
    pub(super) radius_mm: f32,
}

impl Tail {
    /// The longest tail at the end of a route that passes a test.
    pub(super) fn of(network: &Network, route: &Route, test: impl Fn(&Self) -> bool) -> Option<Self> {
        let along = network.along_mm(route);
        let radii: Vec<_> = route.cells.iter().map(|&cell| network.cell(cell).radius_mm).collect();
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
                (wide..route.passages.len()).find(|&at| network.radius_at(route.passages[at]) < 1.1 * radius_mm)?;
            let valve = along.partition_point(|&mm| mm < along[narrow + 1] + STEP_MM).min(route.passages.len());
            let passage = narrow + neck(network, &route.passages[narrow..valve]);
            let has_neck = network.radius_at(route.passages[passage]) < 0.6 * radius_mm;
            let tail =
                Self { passage, from_mm: along[passage], length_mm: total_mm - along[passage], radius_mm, has_neck };
            (radius_mm < (ILEUM_SHARE * radii[wide]).min(ILEUM_RADIUS_MM) && test(&tail)).then_some(tail)
        };
        (0..radii.len()).find_map(tail_after)
    }
}

/// The first passage that is about as narrow as the narrowest.
pub(super) fn neck(network: &Network, passages: &[usize]) -> usize {
    let least_mm = passages.iter().map(|&passage| network.radius_at(passage)).fold(f32::MAX, f32::min);
    passages.iter().position(|&passage| network.radius_at(passage) <= least_mm + 0.15 * least_mm.abs()).unwrap_or(0)
}

/// The cells that hang on a route beyond one of its passages.
pub(super) fn beyond(network: &Network, route: &Route, passage: usize) -> Vec<usize> {
    let (near, far) = route.cells.split_at(passage + 1);
    let in_forest = network.ways(&far[far.len() - 1..], |length_mm, link| link.in_forest.then_some(length_mm));
    let back = in_forest.to(near[0]).reversed();
    let at_cut = |place: &usize| network.apart_mm(back.cells[*place + 1], far[0]);
    // The route may leave the forest to cut a corner, so the cut is the forest's own passage nearest to it.
    let cut = (0..back.passages.len()).min_by(|a, b| at_cut(a).total_cmp(&at_cut(b)));
    cut.map_or_else(Vec::new, |cut| network.subtree(back.cells[cut + 1], back.cells[cut]))
}

/// Puts back the branches that are as wide as only the colon is, and open to it, and returns them.
pub(super) fn restore_colonic(network: &mut Network, cuttings: &mut Vec<Cutting>) -> Vec<Cutting> {
    let is_colonic = |cut: &mut Cutting| {
        let mouths = cut.cells.iter().flat_map(|&cell| network.links(cell)).filter(|link| link.in_forest);
        let mouth_mm = mouths.map(|link| network.radius_at(link.passage)).fold(0.0, f32::max);
        mouth_mm > ILEUM_RADIUS_MM && mouth_mm > 0.6 * cut.radius_mm
    };
    let restored: Vec<_> = cuttings.extract_if(.., is_colonic).collect();
    restored.iter().flat_map(|cut| &cut.cells).for_each(|&cell| network.alive[cell] = true);
    restored
}

/// Drops cells, unless one of them is protected.
pub(super) fn cut(network: &mut Network, cells: Vec<usize>, protected: &[usize]) -> Option<Cutting> {
    if cells.iter().any(|cell| protected.contains(cell)) {
        return None;
    }
    let radius_mm = network.cell(network.widest(&cells)?).radius_mm;
    cells.iter().for_each(|&cell| network.alive[cell] = false);
    Some(Cutting { ml: network.ml(&cells), cells, radius_mm })
}

/// The side branches of a route that reach far from it and hang on it by a neck alone.
pub(super) fn side_branches(network: &Network, route: &Route) -> Vec<Vec<usize>> {
    let forest = network.ways(&route.cells, |length_mm, link| link.in_forest.then_some(length_mm));
    let shortest = network.shortest_ways(&route.cells);
    let beyond_balls = |cell: usize| {
        let out = |&on: &usize| network.apart_mm(cell, on) - network.cell(on).radius_mm;
        let straight_mm = route.cells.iter().map(out).fold(f32::MAX, f32::min);
        let root = shortest.to(cell).cells[0];
        straight_mm.max(0.6 * shortest.cost[cell] - network.cell(root).radius_mm) + network.cell(cell).radius_mm
    };
    let far = forest
        .reached
        .iter()
        .filter(|&&cell| shortest.cost[cell] > SHORT_BRANCH_MM && network.cell(cell).radius_mm > 0.0);
    let mut far: Vec<_> = far.copied().collect();
    far.sort_by(|&a, &b| shortest.cost[b].total_cmp(&shortest.cost[a]));
    let (mut branches, mut judged) = (Vec::new(), vec![false; network.alive.len()]);
    for tip in far {
        let reach_mm = if judged[tip] { continue } else { beyond_balls(tip) };
        if reach_mm < SHORT_BRANCH_MM {
            continue;
        }
        let way = forest.to(tip);
        let root_mm = network.cell(way.cells[0]).radius_mm;
        let near_root =
            way.cells.iter().take_while(|&&cell| network.apart_mm(cell, way.cells[0]) < 1.5 * root_mm + 25.0);
        let place = neck(network, &way.passages[..near_root.count().min(way.passages.len())]);
        let cells = network.subtree(way.cells[place + 1], way.cells[place]);
        cells.iter().for_each(|&cell| judged[cell] = true);
        // Where the route cuts a corner of the forest, that corner is no branch.
        if cells.iter().all(|&cell| forest.cost[cell] > 0.0) && is_foreign(network, &cells, reach_mm) {
            branches.push(cells);
        }
    }
    branches
}

fn is_foreign(network: &Network, cells: &[usize], reach_mm: f32) -> bool {
    let ml = network.ml(cells);
    let radius_mm = network.widest(cells).map_or(0.0, |cell| network.cell(cell).radius_mm);
    let no_gas = cells.iter().map(|&cell| network.cell(cell).wet_ml).sum::<f32>() > 0.98 * ml;
    if reach_mm < BRANCH_MM && !no_gas && radius_mm > 0.6 * CATHETER_RADIUS_MM {
        return false;
    }
    is_deeper_than(network, cells, if reach_mm < BRANCH_MM { SHORT_BRANCH_MM } else { 0.6 * BRANCH_MM })
}

/// Whether some cells hold more than their opening to the rest times a depth.
/// A pocket, a pool or a second channel of the same lumen is open along its length; a branch is not.
pub(super) fn is_deeper_than(network: &Network, cells: &[usize], depth_mm: f32) -> bool {
    // Faces along the grid's axes are half as many again as the area that they cover.
    let face_mm2 = network.cells.grid().voxel_mm3().powf(2.0 / 3.0) / 1.5;
    let most_faces = (network.ml(cells) * 1000.0 / depth_mm / face_mm2) as usize;
    let mut is_member = vec![false; network.alive.len()];
    cells.iter().for_each(|&cell| is_member[cell] = true);
    let leads_out = |[a, b]: [usize; 2]| is_member[a] != is_member[b] && network.alive[a] && network.alive[b];
    let mut faces = 0;
    // Passages that are not clear are thin walls, not openings.
    let clear = network.cells.passages.iter().take_while(|passage| passage.radius_mm > 0.0);
    clear.filter(|passage| leads_out(passage.cells)).all(|passage| {
        faces += passage.faces;
        faces <= most_faces
    })
}
