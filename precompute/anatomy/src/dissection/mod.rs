//! Virtual dissection: the wall cut open along the path and laid out as a flat map.
//!
//! Each column is a curved cross-section of the [`Tube`], and each pixel the first wall on a ray in it. Unlike a plain
//! cylindrical projection, a column is as tall as the wall is around, so a polyp keeps its shape and size wherever the
//! path is straight. What lies behind a fold, as seen from the path, has no pixel.

mod columns;
mod shading;
mod strip;

use std::ops::Range;

use endorama_model::{Gap, Lumen, Movie, NodeId, Point};
use rayon::prelude::*;

use crate::tube::{Probe, Tube};
use columns::Column;
pub use strip::FlatPixel;
use strip::Strip;

/// Pixels are made larger if there would be more columns than this, the widest texture that most machines take.
const MAX_COLUMNS: usize = 8192;
/// A point is on the map if a pixel shows wall within this distance of it.
const NEAR_MM: f32 = 25.0;

/// A virtual dissection: the wall unrolled, as seen from inside. The path runs from left to right.
#[derive(Clone, Debug, Default)]
pub struct FlatMap {
    size_px: [usize; 2],
    pixel_mm: f32,
    columns: Vec<Strip>,
    gaps: Vec<(Range<usize>, Gap)>,
}

impl FlatMap {
    /// Unrolls the way through a path node, at about `pixel_mm` a pixel (0.5 shows all that a scan holds).
    /// Node 0 gives a colon's whole path, or a tree's longest way. A colon takes about a second of one core.
    pub fn new(lumen: &Lumen, movie: &Movie, through: NodeId, pixel_mm: f32) -> Self {
        let (tube, probe) = (Tube::through(movie, through), Probe::new(lumen));
        let pixel_mm = pixel_mm.max(0.1).max(columns::length_mm(&tube) / (MAX_COLUMNS - 64) as f32);
        let mut map = Self { pixel_mm, ..Self::default() };
        for (place, stretch) in tube.stretches.iter().enumerate() {
            let mut columns = columns::cast(stretch, &probe, pixel_mm);
            shading::shade(&mut columns, &probe, pixel_mm);
            map.columns.par_extend(columns.into_par_iter().map(Column::into_strip));
            if let Some((gap, next)) = stretch.gap.zip(tube.stretches.get(place + 1)) {
                map.add_gap(gap, stretch.to_mm..next.from_mm);
            }
        }
        let tallest = map.columns.iter().map(|strip| strip.pixels.len()).max();
        map.size_px = [map.columns.len(), tallest.unwrap_or(0)];
        map
    }

    fn add_gap(&mut self, gap: Gap, span_mm: Range<f32>) {
        let (first, count) = (self.columns.len(), (columns::GAP_MM / self.pixel_mm).ceil() as usize);
        let distance_mm = |place| span_mm.start + (span_mm.end - span_mm.start) * (place as f32 + 0.5) / count as f32;
        self.columns.extend((0..count).map(|place| Strip { distance_mm: distance_mm(place), ..Strip::default() }));
        self.gaps.push((first..first + count, gap));
    }

    /// Its width and height. Both are 0 for a movie without a path.
    pub fn size_px(&self) -> [usize; 2] {
        self.size_px
    }

    /// The length of path that a column stands for, and on average the height of a row.
    pub fn pixel_mm(&self) -> f32 {
        self.pixel_mm
    }

    /// The wall at a column and row, or `None` above and below the wall, in a gap, and where the scan has no data.
    #[inline]
    pub fn pixel(&self, [col, row]: [usize; 2]) -> Option<FlatPixel> {
        let strip = self.columns.get(col)?;
        *strip.pixels.get(row.checked_sub(self.top_of(strip))?)?
    }

    /// The column and row that show the wall nearest to a point, or `None` if the point is far from the wall.
    pub fn pixel_of(&self, point: Point) -> Option<[usize; 2]> {
        let near = self.columns.iter().enumerate().filter(|(_, strip)| self.may_show(strip, point));
        let nearest = near.filter_map(|(col, strip)| {
            let (away_mm2, place) = strip.nearest(point)?;
            (away_mm2 < NEAR_MM * NEAR_MM).then_some((away_mm2, [col, self.top_of(strip) + place]))
        });
        nearest.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, pixel)| pixel)
    }

    /// Whether a column is worth searching for a point. One pixel tells, as no column is wider than it is tall.
    fn may_show(&self, strip: &Strip, point: Point) -> bool {
        let reach_mm = NEAR_MM + 20.0 + strip.pixels.len() as f32 * self.pixel_mm / 2.0;
        strip.pixels.iter().flatten().next().is_some_and(|pixel| pixel.position.distance_mm(point) < reach_mm)
    }

    /// The distance along the path at a column. The rounded ends of a stretch have that of its first or last node.
    pub fn distance_mm(&self, col: usize) -> f32 {
        self.columns.get(col).or(self.columns.last()).map_or(0.0, |strip| strip.distance_mm)
    }

    /// The column at a distance along the path.
    pub fn column_at(&self, distance_mm: f32) -> usize {
        let before = self.columns.partition_point(|strip| strip.distance_mm < distance_mm);
        let through = self.columns.partition_point(|strip| strip.distance_mm <= distance_mm);
        let starts_stretch = before == 0 || self.gaps.iter().any(|(columns, _)| columns.end == before);
        (if starts_stretch { before.max(through.saturating_sub(1)) } else { before }).min(self.columns.len().max(1) - 1)
    }

    /// Each gap and its empty columns. They are equally many whatever its length.
    pub fn gaps(&self) -> &[(Range<usize>, Gap)] {
        &self.gaps
    }

    fn top_of(&self, strip: &Strip) -> usize {
        (self.size_px[1] - strip.pixels.len()) / 2
    }
}
