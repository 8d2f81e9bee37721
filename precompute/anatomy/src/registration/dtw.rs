//! Dynamic time warping with a third dimension: the optimal path through pairs of rings and the twist between them.
//!
//! As with the slope constraint of Sakoe and Chiba (1978), neither centerline may run more than twice as fast as the
//! other; here it may, at a high penalty. In a gap either may run on alone, and the twist may jump.

use std::ops::Range;

use rayon::prelude::*;

/// The moves, as the rings by which each path advances.
const MOVES: [[usize; 2]; 5] = [[1, 1], [2, 1], [1, 2], [1, 0], [0, 1]];

/// What a warping path pays beside the cost of its pairs.
pub(super) struct Penalties {
    /// For a ring without a partner.
    pub(super) unpaired: f32,
    /// For a move in which one path runs twice as fast.
    pub(super) stretch: f32,
    /// For a move in which one path stands still.
    pub(super) stall: f32,
    /// For a change of twist by one step.
    pub(super) twist: f32,
}

/// A ring of each scan, and the twist between them in steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub(super) rings: [usize; 2],
    pub(super) twist: usize,
}

/// An entry of the table of dynamic programming.
#[derive(Clone)]
struct Cell<const TWISTS: usize> {
    /// `None` if either ring is missing.
    cost: Option<[f32; TWISTS]>,
    /// The least cost of leaving this cell at each twist.
    total: [f32; TWISTS],
    /// The twist at which that path entered the cell, and for each entering twist the move that led here.
    entered: [u8; TWISTS],
    came_by: [u8; TWISTS],
}

/// The least costs of reaching each pair of a band from its first.
pub(super) struct Table<'a, const TWISTS: usize> {
    band: Vec<Range<usize>>,
    penalties: &'a Penalties,
    rows: Vec<Vec<Cell<TWISTS>>>,
}

impl<'a, const TWISTS: usize> Table<'a, TWISTS> {
    /// `band` gives, for each ring of the first scan, the rings of the second that it may meet. `cost` gives a pair's
    /// cost at each twist, or `None` in a gap.
    pub(super) fn new(
        band: Vec<Range<usize>>,
        penalties: &'a Penalties,
        cost: impl Fn([usize; 2]) -> Option<[f32; TWISTS]> + Sync,
    ) -> Self {
        let cell = |rings| Cell { cost: cost(rings), total: [0.0; TWISTS], entered: [0; TWISTS], came_by: [0; TWISTS] };
        let rows = band.par_iter().enumerate().map(|(i, span)| span.clone().map(|j| cell([i, j])).collect()).collect();
        let mut table = Self { band: band.clone(), penalties, rows };
        for (i, span) in band.into_iter().enumerate() {
            for j in span.clone().skip(usize::from(i == 0)) {
                let (entering, came_by) = table.entering([i, j]);
                let cell = &mut table.rows[i][j - span.start];
                (cell.total, cell.entered) = leaving(entering, cell.cost.is_none(), penalties);
                cell.came_by = came_by;
            }
        }
        table
    }

    /// For each ring of the first scan, each ring of the second that it may be paired with, and at each twist the cost
    /// of the cheapest whole path through that pair. These min-marginals come from a second pass, run backwards.
    pub(super) fn min_marginals(&self) -> Vec<Vec<(usize, [f32; TWISTS])>> {
        let (rows, columns) = (self.band.len(), self.band.iter().map(|span| span.end).max().unwrap_or(0));
        let mirrored = |[i, j]: [usize; 2]| [rows - 1 - i, columns - 1 - j];
        let band = self.band.iter().rev().map(|span| columns - span.end..columns - span.start).collect();
        let backwards = Table::new(band, self.penalties, |rings| self.before(mirrored(rings), [0, 0])?.cost);
        let through = |rings: [usize; 2]| {
            let (there, back) = (self.before(rings, [0, 0])?, backwards.before(mirrored(rings), [0, 0])?);
            // Both passes have paid for this pair, once for each of its rings.
            let cost = there.cost?;
            Some((rings[1], std::array::from_fn(|twist| there.total[twist] + back.total[twist] - 2.0 * cost[twist])))
        };
        self.band.iter().enumerate().map(|(i, span)| span.clone().filter_map(|j| through([i, j])).collect()).collect()
    }

    fn before(&self, [i, j]: [usize; 2], [back_i, back_j]: [usize; 2]) -> Option<&Cell<TWISTS>> {
        let i = i.checked_sub(back_i)?;
        self.rows.get(i)?.get(j.checked_sub(back_j + self.band[i].start)?)
    }

    /// The least cost of reaching a cell at each twist, and by which move. A move pays for each ring that it passes.
    fn entering(&self, rings: [usize; 2]) -> ([f32; TWISTS], [u8; TWISTS]) {
        let penalties = self.penalties;
        let (mut least, mut came_by) = ([f32::INFINITY; TWISTS], [0; TWISTS]);
        let unpaired = [penalties.unpaired; TWISTS];
        let cost_at = |back| self.before(rings, back).and_then(|cell| cell.cost.as_ref());
        let here = cost_at([0, 0]);
        for (place, step) in MOVES.into_iter().enumerate() {
            let Some(from) = self.before(rings, step) else { continue };
            let passed = cost_at(step.map(|rings| rings / 2)).unwrap_or(&unpaired);
            let (weight, penalty) = match (step[0] + step[1], here) {
                (2, _) => (1.0, 0.0),
                (3, _) => (1.5, penalties.stretch),
                (_, Some(_)) => (0.5, penalties.stall),
                (_, None) => (0.5, 0.1 * penalties.stretch),
            };
            let here = here.unwrap_or(&unpaired);
            for twist in 0..TWISTS {
                let total = from.total[twist] + weight * (here[twist] + passed[twist]) + penalty;
                came_by[twist] = if total < least[twist] { place as u8 } else { came_by[twist] };
                least[twist] = if total < least[twist] { total } else { least[twist] };
            }
        }
        (least, came_by)
    }

    /// The cheapest warping path from the first pair of the band to its last.
    pub(super) fn optimal_path(&self) -> Vec<Pair> {
        let mut path = Vec::new();
        let mut next = self.band.last().map(|span| [self.band.len() - 1, span.end.saturating_sub(1)]);
        let mut twist = None;
        while let Some((rings, cell)) = next.and_then(|rings| Some((rings, self.before(rings, [0, 0])?))) {
            let entered = usize::from(cell.entered[twist.unwrap_or_else(|| least_place(&cell.total))]);
            path.push(Pair { rings, twist: entered });
            let [back_i, back_j] = MOVES[usize::from(cell.came_by[entered])];
            next = rings[0].checked_sub(back_i).zip(rings[1].checked_sub(back_j)).map(Into::into);
            twist = Some(entered);
        }
        path.reverse();
        path
    }
}

/// The least cost of leaving a cell at each twist, and the twist of entering that gives it.
fn leaving<const TWISTS: usize>(
    entering: [f32; TWISTS],
    in_gap: bool,
    penalties: &Penalties,
) -> ([f32; TWISTS], [u8; TWISTS]) {
    let (mut total, mut entered) = (entering, std::array::from_fn(|twist| twist as u8));
    let best = in_gap.then(|| least_place(&entering));
    for twist in 0..TWISTS {
        for other in best.map_or([(twist + 1) % TWISTS, (twist + TWISTS - 1) % TWISTS], |best| [best; 2]) {
            if entering[other] + penalties.twist < total[twist] {
                (total[twist], entered[twist]) = (entering[other] + penalties.twist, other as u8);
            }
        }
    }
    (total, entered)
}

fn least_place(values: &[f32]) -> usize {
    (0..values.len()).min_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0)
}
