//! From the network of all candidate lumen to a tree: an airway or a vessel, branch by branch from its root.
//!
//! The farthest cell that no branch passes near is joined to the tree, again and again, as in TEASAR.
//! Here the search runs on cells instead of voxels.

use endorama_model::{Anatomy, GapCause, Warning, WarningKind};

use super::network::{Network, Route};
use super::{Choice, Hints, Join, SegmentError, Stretch};

/// A branch must reach this far out of the balls of the others, and this share of their radius further.
const BRANCH_MM: f32 = 4.0;
const BRANCH_SHARE: f32 = 0.4;
/// No camera stands in anything thinner.
const TIP_RADIUS_MM: f32 = 0.9;
/// The trunk is all that has this share of the largest radius.
const TRUNK_SHARE: f32 = 0.7;

pub(super) fn choose(network: &Network, hints: &Hints, anatomy: Anatomy) -> Result<Choice, SegmentError> {
    let trunk = network.cells.candidate.trunk.and_then(|trunk| network.cells.near(trunk, 3.0));
    let mut trees = network.trees();
    trees.sort_by(|a, b| network.ml(b).total_cmp(&network.ml(a)));
    let holding = |cell: &usize| trees.iter().position(|tree| tree.contains(cell));
    let mut wanted: Vec<_> = hints.seeds.iter().chain(&trunk).filter_map(holding).collect();
    if hints.take_all {
        wanted.extend((0..trees.len()).filter(|&tree| tree == 0 || network.ml(&trees[tree]) > 1.0));
    }
    let branches = |tree: usize| {
        let mut course = Vec::new();
        root(network, &trees[tree], anatomy).inspect(|&root| add_branches(network, root, &mut course));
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
        if let (false, Some(root)) = (wanted[..place].contains(&tree), root(network, &trees[tree], anatomy)) {
            add_branches(network, root, &mut choice.course);
            choice.parts.push(trees[tree].clone());
        }
    }
    if let [_] = choice.course[..] {
        let message = format!("The {anatomy} that was found does not branch. If it is the wrong body, give a --seed.");
        choice.warnings.push(Warning::new(WarningKind::DoubtfulLumen, message));
    }
    if choice.course.iter().all(|stretch| stretch.line.len() < 8) {
        Err(SegmentError::NoTree(anatomy))
    } else {
        Ok(choice)
    }
}

/// The end of the trunk at which the tree starts: the top of a trachea, or the wider end of a vessel.
fn root(network: &Network, cells: &[usize], anatomy: Anatomy) -> Option<usize> {
    let widest = network.widest(cells)?;
    let least_mm = TRUNK_SHARE * network.cell(widest).radius_mm;
    let height_mm = |cell: usize| network.cell(cell).centre.0.z;
    if anatomy == Anatomy::Airway {
        let trunk = cells.iter().copied().filter(|&cell| network.cell(cell).radius_mm >= 0.7 * least_mm);
        let top_mm = |cell: usize| height_mm(cell) + 1.3 * network.cell(cell).radius_mm;
        return trunk.max_by(|&a, &b| top_mm(a).total_cmp(&top_mm(b)));
    }
    let one = network.far_end(widest, least_mm);
    // Most of a tree hangs on the far end of its trunk, so the root is the end from which its cells lie farthest.
    let remoteness = |end: usize| {
        let ways = network.shortest_ways(&[end]);
        let twigs = ways.reached.iter().filter(|&&cell| (0.0..least_mm).contains(&network.cell(cell).radius_mm));
        let (sum, count) = twigs.fold((0.0, 1.0), |(sum, count), &cell| (sum + ways.cost[cell], count + 1.0));
        0.02 * sum / count + network.cell(end).radius_mm + 0.005 * height_mm(end)
    };
    [one, network.far_end(one, least_mm)].into_iter().max_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b)))
}

fn add_branches(network: &Network, root: usize, course: &mut Vec<Stretch>) {
    let (central, shortest) = (network.central_ways(&[root]), network.shortest_ways(&[root]));
    let radius = |cell: usize| network.cell(cell).radius_mm;
    let mut tips: Vec<_> = shortest.reached.iter().copied().filter(|&cell| radius(cell) >= TIP_RADIUS_MM).collect();
    let depth = |cell: usize| shortest.cost[cell] + 1.3 * radius(cell);
    tips.sort_by(|&a, &b| depth(b).total_cmp(&depth(a)));
    let (mut stretch_of, mut passed) = (vec![None; network.alive.len()], Vec::new());
    for tip in tips {
        let covers =
            |&on: &usize| network.apart_mm(tip, on) + radius(tip) < (1.0 + BRANCH_SHARE) * radius(on) + BRANCH_MM;
        if stretch_of[tip].is_some() || passed.iter().any(covers) {
            continue;
        }
        let whole = central.to(tip);
        let fork = whole.cells.iter().rposition(|&cell| stretch_of[cell].is_some());
        let from = fork.unwrap_or(0);
        let route = Route { cells: whole.cells[from..].to_vec(), passages: whole.passages[from..].to_vec() };
        let first = if course.is_empty() { Join::Start } else { Join::Gap(GapCause::Collapsed) };
        let join = stretch_of[route.cells[0]].map_or(first, Join::Fork);
        for &cell in &route.cells[usize::from(fork.is_some())..] {
            stretch_of[cell] = Some(course.len());
            passed.push(cell);
        }
        course.push(Stretch { line: network.line(&route), join });
    }
}
