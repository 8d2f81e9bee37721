//! From the graph of all candidate lumen to the colon: its basins, and its course from rectum to caecum.

use endorama_model::{GapCause, Warning, WarningKind};
use rayon::prelude::*;

use super::chain::{self, MOST_PIECES};
use super::choice::{Choice, Hints, place_text};
use super::graph::{BasinGraph, Route};
use super::holes;
use super::options::SegmentError;
use super::piece::{DataEdge, End, Piece, end_radius_mm};
use super::prune::{self, CATHETER_RADIUS_MM, Cutting, Tail};
use crate::candidate_lumen::CandidateLumen;
use crate::organ::{Join, Stretch};

/// A smaller body is a bubble. It could not be flown through, and could lie anywhere.
const PIECE_ML: f32 = 5.0;
/// A flatter body is a layer of air in the table or under the patient.
const SHEET_ROUNDNESS: f32 = 0.3;
/// An insufflated colon reaches one of these volumes and lengths. An ordinary abdomen has a few flat pockets of gas.
const COLON_ML_MM: [(f32, f32); 2] = [(600.0, 300.0), (300.0, 700.0)];
/// Less still passes if round tubes hold this fraction of all the gas, as in a scan of one segment or a test object.
const INFLATED_FRACTION: f32 = 0.5;
const INFLATED_ROUNDNESS: f32 = 0.66;
/// From this distance on, a narrow tail on the right side is the ileum.
const VALVE_FROM_MM: f32 = 400.0;
/// No rectal tube is longer within the patient.
const CATHETER_MM: f32 = 250.0;
/// So many holes between loops are looked for, and closing one must win this much colon.
const MOST_HOLES: usize = 4;
const HOLE_GAIN_ML: f32 = 20.0;
/// A whole colon is longer than this, gaps included.
const WHOLE_MM: f32 = 900.0;
/// Lumen of this volume and radius that is left out may have been colon.
const DOUBT: (f32, f32) = (40.0, 11.0);

/// One reading of the graph as a colon.
struct Attempt<'a> {
    /// Without what was cut off.
    graph: BasinGraph<'a>,
    routes: Vec<Route>,
    cuttings: Vec<Cutting>,
    left: Vec<Piece>,
    ml: f32,
}

pub(super) fn choose(graph: &mut BasinGraph, hints: &Hints) -> Result<Choice, SegmentError> {
    let mut best = attempt(graph.clone(), hints)?;
    for _ in 0..MOST_HOLES {
        let closing = |hole: holes::Suspect| {
            let closed = graph.closing(hole.saddles);
            let other = attempt(closed.clone(), hints).ok()?;
            (hole.is_certain || other.ml > best.ml + HOLE_GAIN_ML).then_some((other, closed))
        };
        let Some(better) = holes::suspects(graph, &best.routes, &best.cuttings).into_iter().find_map(closing) else {
            break;
        };
        (best, *graph) = better;
    }
    *graph = best.graph;
    let pouches = prune::restore_colonic(graph, &mut best.cuttings);
    let mut choice = conclude(graph, &best.routes, best.cuttings, &best.left);
    for (ml, widest) in pouches.iter().filter_map(|pouch| Some((pouch.ml, graph.widest(&pouch.basins)?))) {
        let place = place_text(graph.basin(widest).centre);
        let message = format!("The path passes by a wide branch of {ml:.0} ml at {place}, and does not enter it.");
        choice.warnings.push(Warning::new(WarningKind::DoubtfulLumen, message));
    }
    Ok(choice)
}

fn attempt<'a>(mut whole: BasinGraph<'a>, hints: &Hints) -> Result<Attempt<'a>, SegmentError> {
    let graph = &mut whole;
    let pieces = pieces(graph, hints);
    let start_cost_mm = |(piece, end): chain::Turn| {
        let route = pieces[piece].route.clone();
        // A colon that began with a long, narrow stretch would be the ileum, read backwards.
        let outwards = if end == 0 { route.reversed() } else { route };
        Tail::of(graph, &outwards, |tail| tail.radius_mm > CATHETER_RADIUS_MM)
            .map_or(0.0, |tail| tail.length_mm.min(150.0))
    };
    let turns = chain::best(&pieces, start_cost_mm);
    let all_ml = pieces.iter().map(|piece| piece.ml).sum();
    let mut pieces: Vec<_> = pieces.into_iter().map(Some).collect();
    let mut chain = Vec::new();
    for (index, end) in turns {
        chain.extend(pieces[index].take().map(|mut piece| {
            if end == 1 {
                piece.turn();
            }
            piece
        }));
    }
    refuse_unless_distended(&chain, all_ml)?;

    let mut routes = join_at_seams(graph, &chain);
    let mut cuttings = Vec::new();
    if !hints.take_all {
        cut_tails(graph, &mut routes, &hints.seeds, &mut cuttings);
        for branch in routes.iter().flat_map(|route| prune::side_branches(graph, route)).collect::<Vec<_>>() {
            cuttings.extend(prune::cut(graph, branch, &hints.seeds));
        }
    }
    let ml = routes.iter().map(|route| graph.ml(&graph.subtree(route.basins[0], route.basins[0]))).sum();
    Ok(Attempt { graph: whole, routes, cuttings, left: pieces.into_iter().flatten().collect(), ml })
}

fn conclude(graph: &BasinGraph, routes: &[Route], cuttings: Vec<Cutting>, left: &[Piece]) -> Choice {
    let mut warnings = doubts(graph, routes, &cuttings, left.iter());
    let ends = |route: &Route| [route, &route.clone().reversed()].map(|route| End::before(graph, route));
    let ends: Vec<_> = routes.iter().map(ends).collect();
    if let (Some([first, _]), Some([_, last])) = (ends.first(), ends.last()) {
        for (end, name) in [(first, "starts"), (last, "ends")] {
            let message = format!("The path {name} where the scanned data stops; the colon may go on unseen.");
            warnings.extend(end.edge.map(|_| Warning::new(WarningKind::DoubtfulLumen, message)));
        }
    }
    let join = |index: usize| match index.checked_sub(1) {
        None => Join::Start,
        Some(before) => Join::Gap(cause(&ends[before][1], &ends[index][0], &graph.watershed.candidate)),
    };
    let course = routes.iter().enumerate().map(|(index, route)| Stretch { line: graph.line(route), join: join(index) });
    let parts = routes.iter().map(|route| graph.subtree(route.basins[0], route.basins[0])).collect();
    Choice { course: course.collect(), parts, cut_off: cuttings.into_iter().map(|cut| cut.basins).collect(), warnings }
}

/// The bodies that could be part of a colon, the wanted and then the largest first.
fn pieces(graph: &BasinGraph, hints: &Hints) -> Vec<Piece> {
    let seeded = |basins: &[usize]| basins.iter().any(|basin| hints.seeds.contains(basin));
    let mut trees: Vec<_> =
        graph.trees().into_iter().map(|basins| (seeded(&basins), graph.ml(&basins), basins)).collect();
    let least_ml = PIECE_ML.min(0.1 * trees.iter().map(|tree| tree.1).fold(0.0, f32::max));
    let is_wide = |basins: &[usize]| graph.widest(basins).is_some_and(|basin| graph.basin(basin).radius_mm >= 2.5);
    trees.retain(|(seeded, ml, basins)| *seeded || (*ml >= least_ml && is_wide(basins)));
    trees.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
    trees.truncate(MOST_PIECES);
    let piece = |(seeded, _, basins)| Some(Piece { wanted: seeded || hints.take_all, ..Piece::new(graph, basins)? });
    let is_plausible =
        |piece: &Piece| piece.wanted || (piece.border_fraction < 0.8 && piece.roundness() > SHEET_ROUNDNESS);
    trees.into_par_iter().filter_map(piece).filter(is_plausible).collect()
}

fn refuse_unless_distended(chain: &[Piece], all_ml: f32) -> Result<(), SegmentError> {
    let found_ml = chain.iter().fold(0.0, |sum, piece| sum + piece.ml);
    let found_mm = chain.iter().fold(0.0, |sum, piece| sum + piece.length_mm);
    let is_inflated =
        |piece: &&Piece| piece.roundness() > INFLATED_ROUNDNESS && piece.length_mm > 3.5 * piece.calibre_mm();
    let inflated_ml: f32 = chain.iter().filter(is_inflated).map(|piece| piece.ml).sum();
    let accepted = chain.iter().any(|piece| piece.wanted)
        || COLON_ML_MM.iter().any(|&(ml, mm)| found_ml >= ml && found_mm >= mm)
        || (inflated_ml > INFLATED_FRACTION * all_ml && found_mm > 40.0);
    if accepted { Ok(()) } else { Err(SegmentError::NoColon { found_ml, found_mm }) }
}

/// The chain's routes, of which two become one where a narrowing too tight to be clear runs from end to end.
fn join_at_seams(graph: &mut BasinGraph, chain: &[Piece]) -> Vec<Route> {
    let mut routes: Vec<Route> = Vec::new();
    for (index, piece) in chain.iter().enumerate() {
        let seam = index.checked_sub(1).and_then(|before| seam_between(graph, &chain[before], piece));
        match (seam, routes.last_mut()) {
            (Some(seam), Some(route)) => {
                graph.connect(seam, true);
                *route = graph.central_paths(&route.basins[..1]).to(piece.route.ends()[1]);
            }
            _ => routes.push(piece.route.clone()),
        }
    }
    routes
}

fn seam_between(graph: &BasinGraph, before: &Piece, after: &Piece) -> Option<usize> {
    let sides = [(before, 1), (after, 0)];
    let paths = sides.map(|(piece, _)| graph.shortest_paths(&piece.route.basins));
    // The seam must hang on the piece's end, however long the stricture, and not on its side.
    let is_near = |side: usize, basin: usize| {
        let ((piece, end), paths) = (sides[side], &paths[side]);
        let root = || graph.basin(paths.to(basin).basins[0]).centre;
        paths.cost[basin].is_finite()
            && root().distance_mm(piece.ends[end].at) < 1.5 * piece.ends[end].calibre_mm + 10.0
    };
    graph.seams.iter().copied().find(|&seam| {
        let [a, b] = graph.watershed.saddles[seam].basins;
        (is_near(0, a) && is_near(1, b)) || (is_near(0, b) && is_near(1, a))
    })
}

/// Cuts the rectal tube from the start and the ileum from the end, and leads the routes to the new ends.
fn cut_tails(graph: &mut BasinGraph, routes: &mut [Route], protected: &[usize], cuttings: &mut Vec<Cutting>) {
    let mut shorten = |graph: &mut BasinGraph, route: &Route, tail: Tail| {
        let basins = Some(prune::beyond(graph, route, tail.saddle))
            .filter(|basins| prune::is_deeper_than(graph, basins, 8.0))?;
        let cutting = prune::cut(graph, basins, protected)?;
        cuttings.push(cutting);
        let least_mm = end_radius_mm(graph.basin(graph.widest(&route.basins)?).radius_mm).max(tail.radius_mm);
        Some(graph.central_paths(&route.basins[..1]).to(graph.far_end(route.basins[0], least_mm)))
    };
    let Some(last) = routes.len().checked_sub(1) else { return };
    let before_mm: f32 = routes[..last].iter().filter_map(|route| graph.along_mm(route).pop()).sum();
    let rectum_x = graph.basin(routes[0].basins[0]).centre.0.x;
    let is_ileum = |tail: &Tail| {
        let on_the_right = graph.basin(routes[last].basins[tail.saddle]).centre.0.x < rectum_x;
        let from_mm = before_mm + tail.from_mm;
        tail.has_neck || from_mm > 2.0 * tail.length_mm || (from_mm > VALVE_FROM_MM && on_the_right)
    };
    if let Some(tail) = Tail::of(graph, &routes[last], is_ileum) {
        routes[last] = shorten(graph, &routes[last], tail).unwrap_or_else(|| routes[last].clone());
    }
    let outwards = routes[0].clone().reversed();
    if let Some(tail) =
        Tail::of(graph, &outwards, |tail| tail.radius_mm <= CATHETER_RADIUS_MM && tail.length_mm < CATHETER_MM)
    {
        routes[0] = shorten(graph, &outwards, tail).unwrap_or(outwards).reversed();
    }
}

fn cause(exit: &End, entry: &End, candidate: &CandidateLumen) -> GapCause {
    let voxel = |step: u8| candidate.values.grid().nearest(exit.at.lerp(entry.at, f32::from(step) / 255.0));
    let no_data = |step: u8| voxel(step).is_some_and(|voxel| candidate.is_missing(voxel));
    match (exit.edge, entry.edge) {
        (Some(DataEdge::MissingSlices), _) | (_, Some(DataEdge::MissingSlices)) => GapCause::MissingSlices,
        (Some(DataEdge::Border), Some(DataEdge::Border)) => GapCause::OutsideScan,
        _ if (0..=255).any(no_data) => GapCause::MissingSlices,
        _ => GapCause::Collapsed,
    }
}

fn doubts<'a>(
    graph: &BasinGraph,
    routes: &[Route],
    cuttings: &[Cutting],
    left: impl Iterator<Item = &'a Piece>,
) -> Vec<Warning> {
    let mut messages = Vec::new();
    let left =
        left.map(|piece| (&piece.basins, piece.ml, piece.calibre_mm(), "A separate body", "stomach or small bowel"));
    let cut = cuttings.iter().map(|cut| (&cut.basins, cut.ml, cut.radius_mm, "A branch", "small bowel"));
    let is_broken = routes.len() > 1;
    let steps = routes.windows(2).map(|pair| graph.apart_mm(pair[0].ends()[1], pair[1].ends()[0]));
    let length_mm: f32 = routes.iter().filter_map(|route| graph.along_mm(route).pop()).chain(steps).sum();
    // Beside an unbroken colon of full length, another body of gas is no news.
    let left = left.filter(|_| is_broken || length_mm < 1.3 * WHOLE_MM);
    for (basins, ml, _, what, taken_for) in left.chain(cut).filter(|body| body.1 >= DOUBT.0 && body.2 >= DOUBT.1) {
        let place = graph.widest(basins).map(|basin| place_text(graph.basin(basin).centre)).unwrap_or_default();
        messages.push(format!(
            "{what} of {ml:.0} ml at {place} was taken for {taken_for} and left out; check that it is not colon."
        ));
    }
    if length_mm < WHOLE_MM {
        messages.push(format!(
            "Only {length_mm:.0} mm of colon were found, gaps included; a whole colon is about 1500 mm long."
        ));
    }
    messages.into_iter().map(|message| Warning::new(WarningKind::DoubtfulLumen, message)).collect()
}
