//! The cubes and the bricks of voxels that are in memory.

use std::sync::Arc;

use endorama_archive::{Archive, BRICK};
use endorama_model::{Cube, Field, Grid, NodeId, Point};
use glam::Vec3;

use crate::cache::{Cache, Part};
use crate::picture::cut::Cut;
use crate::picture::reslice::Voxels;
use crate::task::Wake;

const CUBE_BYTES: usize = 140 << 20;
/// Enough for all of one usual scan.
const BRICKS: usize = (352 << 20) / (2 * BRICK * BRICK * BRICK);

/// Which voxels a brick holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Layer {
    Original,
    Cleansed,
    /// 1 in the lumen, else 0.
    Mask,
}

pub(crate) struct Store {
    pub cubes: Cache<(usize, NodeId), Cube>,
    pub bricks: Cache<(usize, Layer, [usize; 3]), Field<i16>>,
    /// How many cubes each scan may decode ahead.
    pub cubes_ahead: usize,
}

impl Store {
    pub(crate) fn new(archive: &Arc<Archive>, wake: &Wake) -> Self {
        let scans = &archive.study().scans;
        let face_px = scans.iter().map(|movie| movie.face_px).fold(1, usize::max);
        let room = (CUBE_BYTES / (6 * 5 * face_px * face_px)).clamp(4 * scans.len(), 64);
        let (for_cubes, for_bricks) = (archive.clone(), archive.clone());
        let brick = move |(scan, layer, at)| match layer {
            Layer::Original => for_bricks.brick(scan, at).ok(),
            Layer::Cleansed => for_bricks.cleansed_brick(scan, at).ok(),
            Layer::Mask => for_bricks.mask_brick(scan, at).ok().map(|mask| mask.map(i16::from)),
        };
        Self {
            cubes: Cache::new(room, wake, move |(scan, node)| for_cubes.cube(scan, node).ok()),
            bricks: Cache::new(BRICKS, wake, brick),
            cubes_ahead: (room / scans.len().max(1)).saturating_sub(3).min(5),
        }
    }

    /// Decodes a scan's voxels ahead, outwards from a point, so that no click has to wait for them.
    pub(crate) fn foresee_voxels(&self, scan: usize, grid: &Grid, from: Point) {
        let mut all: Vec<_> = bricks_of(grid).collect();
        all.sort_by_cached_key(|&at| centre(grid, at).distance_mm(from) as u32);
        self.bricks.foresee(all.into_iter().take(BRICKS * 9 / 10).map(|at| (scan, Layer::Original, at)));
    }

    /// The bricks that a cut passes through, once all of them have been read.
    pub(crate) fn bricks_on(&self, scan: usize, layer: Layer, grid: &Grid, cut: &Cut) -> Option<Bricks> {
        let half_mm = grid.spacing_mm * (BRICK as f32 / 2.0 + 0.6);
        let reach = |direction: Vec3| (grid.axes.transpose() * direction).abs().dot(half_mm);
        let extent_mm = (cut.size / 2.0 * cut.mm_per_unit).extend(0.0);
        let limit = extent_mm + Vec3::new(reach(cut.right), reach(cut.down), reach(cut.ahead()));
        let (mut whole, mut damaged) = (true, false);
        let fetch = |at| {
            let centre = centre(grid, at);
            let offset = cut.flatten(centre - cut.centre).extend(cut.depth_mm(centre));
            match offset.abs().cmple(limit).all().then(|| self.bricks.get((scan, layer, at)))? {
                Part::Ready(brick) => return Some(brick),
                Part::Coming => whole = false,
                Part::Damaged => damaged = true,
            }
            None
        };
        let held = bricks_of(grid).map(fetch).collect();
        whole.then_some(Bricks { grid: *grid, counts: counts(grid), held, damaged })
    }
}

fn counts(grid: &Grid) -> [usize; 3] {
    grid.size.map(|voxels| voxels.div_ceil(BRICK))
}

fn bricks_of(grid: &Grid) -> impl Iterator<Item = [usize; 3]> + use<> {
    let [across, down, deep] = counts(grid);
    (0..deep).flat_map(move |k| (0..down).flat_map(move |j| (0..across).map(move |i| [i, j, k])))
}

fn centre(grid: &Grid, at: [usize; 3]) -> Point {
    grid.to_patient(endorama_model::VoxelPoint(Vec3::from(at.map(|index| (index * BRICK) as f32)) + 15.5))
}

/// Some bricks of a volume. Any other counts as damaged.
pub(crate) struct Bricks {
    /// Whether one that was asked for is damaged.
    pub damaged: bool,
    grid: Grid,
    counts: [usize; 3],
    held: Vec<Option<Arc<Field<i16>>>>,
}

impl Bricks {
    #[inline]
    fn holding(&self, voxel: [usize; 3]) -> Option<&Field<i16>> {
        let [i, j, k] = voxel.map(|index| index / BRICK);
        self.held.get(i + self.counts[0] * (j + self.counts[1] * k))?.as_deref()
    }

    /// A sparse sample of the levels, for a histogram.
    pub(crate) fn some_levels(&self) -> impl Iterator<Item = i16> {
        self.held.iter().flatten().flat_map(|brick| brick.values().iter().copied().step_by(61))
    }
}

impl Voxels for Bricks {
    fn grid(&self) -> &Grid {
        &self.grid
    }

    #[inline]
    fn level(&self, voxel: [usize; 3]) -> Option<i16> {
        self.holding(voxel)?.level(voxel.map(|index| index % BRICK))
    }

    #[inline(always)]
    fn cell(&self, low: [usize; 3]) -> Option<[i16; 8]> {
        self.holding(low)?.cell(low.map(|index| index % BRICK))
    }
}
