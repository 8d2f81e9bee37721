//! What the model is told of the lumen: unbranched pieces, their ends, and the joints between them.

use endorama_model::Point;
use glam::Vec3;

/// The distance between the samples of a gap.
const GAP_STEP_MM: f32 = 25.0;
/// Hidden colon may stray from the straight line by this fraction of its distance from the gap's nearer end.
const STRAY_FRACTION: f32 = 0.5;

/// A short stretch of lumen, or of the straight line across a gap.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sample {
    pub(crate) at: Point,
    /// The unit direction away from the anus.
    pub(crate) heading: Vec3,
    pub(crate) length_mm: f32,
    /// The radius of a circle with the area of the cross-section, where that is known.
    pub(crate) calibre_mm: Option<f32>,
    /// The radius of the largest ball that fits hereabouts, over that calibre.
    pub(crate) roundness: Option<f32>,
    /// The fraction of it that tagged fluid fills.
    pub(crate) fluid_fraction: f32,
    /// The deep folds that a line along the wall crosses in 100 mm, where that is known.
    pub(crate) folds_per_100_mm: Option<f32>,
    /// In a gap, how far the colon may lie from here.
    pub(crate) stray_mm: Option<f32>,
}

impl Sample {
    pub(super) fn reversed(self) -> Self {
        Self { heading: -self.heading, ..self }
    }

    /// The samples of the straight line across a gap; at least one.
    pub(crate) fn across_gap(from: Point, to: Point) -> impl Iterator<Item = Self> {
        let length_mm = from.distance_mm(to);
        let count = (length_mm / GAP_STEP_MM).clamp(1.0, 40.0) as u8;
        (0..count).map(move |step| {
            let fraction = (f32::from(step) + 0.5) / f32::from(count);
            Self {
                at: from.lerp(to, fraction),
                heading: (to - from).normalize_or_zero(),
                length_mm: length_mm / f32::from(count),
                stray_mm: Some(STRAY_FRACTION * length_mm * fraction.min(1.0 - fraction)),
                ..Self::default()
            }
        })
    }
}

/// Where the data stops at an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataEdge {
    MissingSlices,
    Border,
}

/// One end of a piece.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct End {
    /// The centre of its last inscribed ball.
    pub(crate) at: Point,
    pub(crate) outward: Vec3,
    /// That ball's radius.
    pub(crate) radius_mm: f32,
    /// The largest calibre near it.
    pub(crate) calibre_mm: f32,
    pub(crate) edge: Option<DataEdge>,
    /// Where narrower bowel opens into the piece near this end, as the ileum does at its valve.
    pub(crate) valve: Option<Point>,
}

/// An unbranched tube of lumen.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Piece {
    /// From the first end to the second; at least one.
    pub(crate) samples: Vec<Sample>,
    pub(crate) ends: [End; 2],
    pub(crate) ml: f32,
    /// From wall to wall.
    pub(crate) length_mm: f32,
    /// The user asked for it.
    pub(crate) is_required: bool,
    /// The points in it that the path must pass: each one's rank among all, and its distance from the first end.
    pub(crate) waypoints: Vec<(usize, f32)>,
}

impl Piece {
    /// The length of the path through it, from its first ball to its last.
    pub(crate) fn path_mm(&self) -> f32 {
        (self.length_mm - self.ends[0].radius_mm - self.ends[1].radius_mm).max(0.0)
    }

    /// The number of deep folds that a line along its wall crosses.
    pub(super) fn folds(&self) -> f32 {
        self.samples.iter().filter_map(|sample| Some(sample.folds_per_100_mm? * sample.length_mm / 100.0)).sum()
    }

    /// The radius of a cylinder of the same length and volume.
    pub(crate) fn calibre_mm(&self) -> f32 {
        (self.ml * 1000.0 / self.length_mm / std::f32::consts::PI).sqrt()
    }
}

/// A piece, and the direction in which a chain runs through it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OrientedPiece {
    pub(crate) piece: usize,
    pub(crate) is_reversed: bool,
}

impl OrientedPiece {
    /// Both orientations of each of so many pieces, in the order of [`Self::index`].
    pub(crate) fn all(pieces: usize) -> impl Iterator<Item = Self> + Clone {
        (0..2 * pieces).map(|index| Self { piece: index / 2, is_reversed: index % 2 == 1 })
    }

    pub(super) fn index(self) -> usize {
        2 * self.piece + usize::from(self.is_reversed)
    }

    pub(crate) fn reversed(self) -> Self {
        Self { is_reversed: !self.is_reversed, ..self }
    }

    pub(crate) fn entry(self, pieces: &[Piece]) -> &End {
        &pieces[self.piece].ends[usize::from(self.is_reversed)]
    }

    pub(crate) fn exit(self, pieces: &[Piece]) -> &End {
        self.reversed().entry(pieces)
    }

    pub(crate) fn samples(self, pieces: &[Piece]) -> Vec<Sample> {
        let samples = pieces[self.piece].samples.iter().copied();
        if self.is_reversed { samples.rev().map(Sample::reversed).collect() } else { samples.collect() }
    }
}

/// An opening by which a path could go from one piece into another, or back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Joint {
    pub(crate) from: OrientedPiece,
    pub(crate) to: OrientedPiece,
    /// Its radius over that of the wider lumen beside it; 0 where it is not clear.
    pub(crate) opening: f32,
    /// One side is narrow and full of fluid, so cleansing may have made the opening, however wide it is.
    pub(crate) is_flooded: bool,
    /// The length of the two pieces that the path would miss, because the opening is in their side.
    pub(crate) bypassed_mm: f32,
    /// The watershed's saddle there.
    pub(crate) saddle: usize,
}
