//! Chooses the pieces that make up the colon, and their order and direction from rectum to caecum.
//!
//! A chain earns for each piece of colonic calibre, and pays for each gap and for a start that is unlike a rectum.
//! All of it is counted in millimetres. A narrow piece earns nothing, so small bowel never lengthens a chain,
//! but a barely distended piece of colon is still taken, because it shortens a gap. A beam search finds the best.

use glam::Vec3;

use super::piece::{End, Piece};

/// The search considers this many pieces, the largest, and keeps this many chains of each length.
pub(super) const MOST_PIECES: usize = 48;
const BEAM: usize = 400;
/// Calibres are compared with the colon's own, but a colon wider than this sets no higher bar.
const COLONIC_CALIBRE_MM: f32 = 18.0;
/// Small bowel has up to the first fraction of the colon's calibre; from the second on, a piece earns in full.
const CALIBRE_FRACTIONS: [f32; 2] = [0.58, 0.85];
const SEQUEL_FRACTION: f32 = 0.72;
const WANTED_MM: f32 = 1e4;

/// A piece, and the end by which the chain enters it.
pub(super) type Turn = (usize, usize);

#[derive(Clone, Default)]
struct Chain {
    turns: Vec<Turn>,
    taken: u64,
    score_mm: f32,
}

struct Scoring<'a> {
    pieces: &'a [Piece],
    calibre_mm: f32,
    /// Half way between the lumen farthest right and farthest left, and the distance to either.
    midline_mm: f32,
    half_width_mm: f32,
    /// The lowest and the highest end.
    heights_mm: [f32; 2],
    total_ml: f32,
}

/// The best chain. `start_cost_mm` adds to the cost of starting with a turn.
pub(super) fn best(pieces: &[Piece], start_cost_mm: impl Fn(Turn) -> f32) -> Vec<Turn> {
    let scoring = Scoring::new(pieces);
    let turns = || (0..pieces.len().min(MOST_PIECES)).flat_map(|piece| [(piece, 0), (piece, 1)]);
    let start = |turn: Turn| Chain {
        turns: vec![turn],
        taken: 1 << turn.0,
        score_mm: scoring.first_gain_mm(turn.0) - scoring.start_mm(turn) - start_cost_mm(turn),
    };
    let (mut beam, mut best): (Vec<_>, Option<Chain>) = (turns().map(start).collect(), None);
    while !beam.is_empty() {
        beam.sort_by(|a, b| b.score_mm.total_cmp(&a.score_mm));
        let mut seen = std::collections::HashSet::new();
        beam.retain(|chain| seen.len() < BEAM && seen.insert((chain.taken, chain.turns.last().copied())));
        match &best {
            Some(best) if best.score_mm >= beam[0].score_mm => {
                if beam[0].turns.len() > best.turns.len() + 4 {
                    break;
                }
            }
            _ => best = Some(beam[0].clone()),
        }
        let longer = |chain: &Chain| -> Vec<Chain> {
            turns().filter(|turn| chain.taken >> turn.0 & 1 == 0).map(|turn| scoring.extend(chain, turn)).collect()
        };
        beam = beam.iter().flat_map(longer).collect();
    }
    best.unwrap_or_default().turns
}

impl<'a> Scoring<'a> {
    fn new(pieces: &'a [Piece]) -> Self {
        let total_ml: f32 = pieces.iter().map(|piece| piece.ml).sum();
        let mean =
            |value: fn(&Piece) -> f32| pieces.iter().map(|piece| value(piece) * piece.ml).sum::<f32>() / total_ml;
        let places = pieces.iter().flat_map(|piece| piece.ends.iter().map(|end| end.at).chain([piece.centre]));
        let [low, high] = places.fold([Vec3::MAX, Vec3::MIN], |[low, high], at| [low.min(at.0), high.max(at.0)]);
        let [right, left] = pieces
            .iter()
            .fold([f32::MAX, f32::MIN], |[right, left], piece| [right.min(piece.span_x[0]), left.max(piece.span_x[1])]);
        Self {
            pieces,
            calibre_mm: mean(Piece::calibre_mm).min(COLONIC_CALIBRE_MM),
            midline_mm: 0.5 * (right + left),
            half_width_mm: (0.5 * (left - right)).max(80.0),
            heights_mm: [low.z, high.z],
            total_ml,
        }
    }

    fn extend(&self, chain: &Chain, turn: Turn) -> Chain {
        let (last, entered) = chain.turns[chain.turns.len() - 1];
        let exit = &self.pieces[last].ends[1 - entered];
        let (piece, entry) = (&self.pieces[turn.0], &self.pieces[turn.0].ends[turn.1]);
        // A tube that goes straight on at the same calibre is colon, wherever it lies.
        let goes_on =
            f32::from(entry.calibre_mm > SEQUEL_FRACTION * exit.calibre_mm) * (1.0 - 1.5 * misalignment(exit, entry));
        let gain_mm = self.gain_mm(turn.0, exit.calibre_mm).max(goes_on * (2.5 * piece.length_mm).min(250.0));
        let earned_mm = gain_mm - gap_mm(exit, entry);
        let turns = chain.turns.iter().copied().chain([turn]).collect();
        Chain { turns, taken: chain.taken | 1 << turn.0, score_mm: chain.score_mm + earned_mm }
    }

    /// A ball in the pelvis is the bladder, which is bright in MR, more often than all that is open of the rectum.
    fn first_gain_mm(&self, index: usize) -> f32 {
        let piece = &self.pieces[index];
        let is_ball = !piece.wanted && piece.length_mm < 3.3 * piece.calibre_mm();
        self.gain_mm(index, 0.0) * if is_ball { 0.1 } else { 1.0 }
    }

    /// What a piece earns after lumen of a calibre. The colon widens towards the caecum, and the ileum is narrow.
    fn gain_mm(&self, index: usize, after_calibre_mm: f32) -> f32 {
        let piece = &self.pieces[index];
        let fraction = piece.calibre_mm().min(1.8 * piece.bore_mm)
            / self.calibre_mm.max(after_calibre_mm.min(1.3 * COLONIC_CALIBRE_MM));
        let colonic =
            ((fraction - CALIBRE_FRACTIONS[0]) / (CALIBRE_FRACTIONS[1] - CALIBRE_FRACTIONS[0])).clamp(0.0, 1.0);
        // Most of all the gas is colon, whatever its calibre.
        let colonic = colonic.max(2.0 * piece.ml / self.total_ml - 0.2).min(1.0);
        let gain_mm = colonic * (2.0 * piece.length_mm + 0.5 * piece.ml);
        f32::from(piece.wanted) * WANTED_MM + gain_mm * self.unlike_stomach(piece)
    }

    /// Near 0 for a piece that is plump, high and near the midline. The flexures lie far to either side, and one
    /// that missing slices cut off has two cut ends.
    fn unlike_stomach(&self, piece: &Piece) -> f32 {
        let ([low, high], leftward) = (self.heights_mm, (piece.centre.0.x - self.midline_mm) / self.half_width_mm);
        let is_like = piece.length_mm < 10.0 * piece.calibre_mm()
            && piece.centre.0.z > low + (0.6 * (high - low)).max(120.0)
            && leftward > -0.3
            && piece.ml < 0.4 * self.total_ml
            && piece.ends.iter().any(|end| end.edge.is_none());
        if is_like { (4.0 * (leftward - 0.55)).clamp(0.05, 1.0) } else { 1.0 }
    }

    /// The rectum lies low, far back and in the midline.
    fn start_mm(&self, (piece, end): Turn) -> f32 {
        let at = self.pieces[piece].ends[end].at.0;
        1.5 * at.z - 0.8 * at.y + 0.5 * (at.x - self.midline_mm).abs()
    }
}

/// What it costs to step from one end to another: more if they are far apart or do not face each other.
fn gap_mm(exit: &End, entry: &End) -> f32 {
    let (across, misalignment) = (entry.at - exit.at, misalignment(exit, entry));
    let closed_mm = (across.length() - 0.7 * (exit.radius_mm + entry.radius_mm)).max(0.0);
    let collapsed_mm = 15.0 + closed_mm * (1.2 + 0.8 * misalignment) + 25.0 * misalignment;
    match (exit.edge, entry.edge) {
        // Where nothing was scanned, the colon may run any way.
        (Some(one), Some(other)) if one == other => 10.0 + 0.5 * across.length(),
        (None, None) => collapsed_mm,
        _ => collapsed_mm + 20.0,
    }
}

/// From 0 for ends that face each other to 2 for ends that face away.
fn misalignment(exit: &End, entry: &End) -> f32 {
    1.0 - 0.5 * (exit.outward - entry.outward).dot((entry.at - exit.at).normalize_or_zero())
}
