//! From the graph of all candidate lumen to a tree: an airway or a vessel, branch by branch from its root.
//!
//! The farthest basin that no branch passes near is joined to the tree, again and again, as in TEASAR (Sato et al., 2000).
//! Here the search runs on basins instead of voxels.

use endorama_model::{Anatomy, GapCause, Warning, WarningKind};

use super::choice::{Choice, Hints};
use super::graph::{BasinGraph, Route};
use super::options::SegmentError;
use crate::organ::{Join, Stretch};

/// A branch must reach this far out of the balls of the others, and this fraction of their radius further.
const BRANCH_MM: f32 = 4.0;
const BRANCH_FRACTION: f32 = 0.4;
/// No camera stands in anything thinner.
const TIP_RADIUS_MM: f32 = 0.9;
/// The trunk is all that has this fraction of the largest radius.
const TRUNK_FRACTION: f32 = 0.7;

pub(super) fn choose(graph: &BasinGraph, hints: &Hints, anatomy: Anatomy) -> Result<Choice, SegmentError> {
    let trunk = graph.watershed.candidate.trunk.and_then(|trunk| graph.watershed.near(trunk, 3.0));
    let mut trees = graph.trees();
    trees.sort_by(|a, b| graph.ml(b).total_cmp(&graph.ml(a)));
    let holding = |basin: &usize| trees.iter().position(|tree| tree.contains(basin));
    let mut wanted: Vec<_> = hints.seeds.iter().chain(&trunk).filter_map(holding).collect();
    if hints.take_all {
        wanted.extend((0..trees.len()).filter(|&tree| tree == 0 || graph.ml(&trees[tree]) > 1.0));
    }
    let branches = |tree: usize| {
        let mut course = Vec::new();
        root(graph, &trees[tree], anatomy).inspect(|&root| add_branches(graph, root, &mut course));
        course.len()
    };
    // A rod as bright as blood that does not branch is bone, if a real tree stands beside it.
    if let ([only], Anatomy::Vessel, true) = (&mut wanted[..], anatomy, hints.seeds.is_empty() && !hints.take_all)
        && branches(*only) < 2
    {
        *only = (0..trees.len().min(4)).find(|&tree| branches(tree) > 2).unwrap_or(*only);
    }
    let mut choice = Choice::default();
    for (place, &tree) in wanted.iter().enumerate() {
        if let (false, Some(root)) = (wanted[..place].contains(&tree), root(graph, &trees[tree], anatomy)) {
            add_branches(graph, root, &mut choice.course);
            choice.parts.push(trees[tree].clone());
        }
    }
    if let [_] = choice.course[..] {
        let message = format!(
            "The {anatomy} that was found does not branch. If it is the wrong body, place a seed in the right one."
        );
        choice.warnings.push(Warning::new(WarningKind::DoubtfulLumen, message));
    }
    if choice.course.iter().all(|stretch| stretch.line.len() < 8) {
        Err(SegmentError::NoTree(anatomy))
    } else {
        Ok(choice)
    }
}

/// The end of the trunk at which the tree starts: the top of a trachea, or the wider end of a vessel.
fn root(graph: &BasinGraph, basins: &[usize], anatomy: Anatomy) -> Option<usize> {
    let widest = graph.widest(basins)?;
    let least_mm = TRUNK_FRACTION * graph.basin(widest).radius_mm;
    let height_mm = |basin: usize| graph.basin(basin).centre.0.z;
    if anatomy == Anatomy::Airway {
        let trunk = basins.iter().copied().filter(|&basin| graph.basin(basin).radius_mm >= 0.7 * least_mm);
        let top_mm = |basin: usize| height_mm(basin) + 1.3 * graph.basin(basin).radius_mm;
        return trunk.max_by(|&a, &b| top_mm(a).total_cmp(&top_mm(b)));
    }
    let one = graph.far_end(widest, least_mm);
    // Most of a tree hangs on the far end of its trunk, so the root is the end from which its basins lie farthest.
    let remoteness = |end: usize| {
        let paths = graph.shortest_paths(&[end]);
        let twigs = paths.reached.iter().filter(|&&basin| (0.0..least_mm).contains(&graph.basin(basin).radius_mm));
        let (sum, count) = twigs.fold((0.0, 1.0), |(sum, count), &basin| (sum + paths.cost[basin], count + 1.0));
        0.02 * sum / count + graph.basin(end).radius_mm + 0.005 * height_mm(end)
    };
    [one, graph.far_end(one, least_mm)].into_iter().max_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b)))
}

fn add_branches(graph: &BasinGraph, root: usize, course: &mut Vec<Stretch>) {
    let (central, shortest) = (graph.central_paths(&[root]), graph.shortest_paths(&[root]));
    let radius = |basin: usize| graph.basin(basin).radius_mm;
    let mut tips: Vec<_> = shortest.reached.iter().copied().filter(|&basin| radius(basin) >= TIP_RADIUS_MM).collect();
    let depth = |basin: usize| shortest.cost[basin] + 1.3 * radius(basin);
    tips.sort_by(|&a, &b| depth(b).total_cmp(&depth(a)));
    let (mut stretch_of, mut passed) = (vec![None; graph.alive.len()], Vec::new());
    for tip in tips {
        let covers =
            |&on: &usize| graph.apart_mm(tip, on) + radius(tip) < (1.0 + BRANCH_FRACTION) * radius(on) + BRANCH_MM;
        if stretch_of[tip].is_some() || passed.iter().any(covers) {
            continue;
        }
        let whole = central.to(tip);
        let fork = whole.basins.iter().rposition(|&basin| stretch_of[basin].is_some());
        let from = fork.unwrap_or(0);
        let route = Route { basins: whole.basins[from..].to_vec(), saddles: whole.saddles[from..].to_vec() };
        let first = if course.is_empty() { Join::Start } else { Join::Gap(GapCause::Collapsed) };
        let join = stretch_of[route.basins[0]].map_or(first, Join::Fork);
        for &basin in &route.basins[usize::from(fork.is_some())..] {
            stretch_of[basin] = Some(course.len());
            passed.push(basin);
        }
        course.push(Stretch { line: graph.line(&route), join });
    }
}
