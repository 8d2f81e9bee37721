//! The voxels that a page holds: the original ones at findings, reduced ones along the organ, and fewer still beyond.

use std::collections::BTreeSet;

use endorama_archive::{Archive, BRICK, Part, codecs};
use endorama_model::{Field, Finding, Grid, Modality, Point, Volume};
use glam::{USizeVec3, Vec3};
use rayon::prelude::*;
use serde::Serialize;

use super::pack::{Entry, Pack, cost, round_robin};
use crate::case::Case;
use crate::error::{Error, LightCopyError, Result};

/// The original voxels reach this far beyond a finding's edge.
const BEYOND_FINDING_MM: f32 = 10.0;
/// The sizes of reduced voxel that are tried along the organ. Beyond it they are `BODY_FACTOR` times as large.
const COARSE_MM: [f32; 6] = [1.0, 1.7, 2.5, 3.4, 5.0, 10.0];
const BODY_FACTOR: f32 = 2.5;
/// Reduced CT is rounded to this many Hounsfield units, which is about its noise.
const CT_STEP: i32 = 16;
/// Other scans are rounded to this many greys.
const GREYS: i32 = 128;
/// So many bricks are coded between two looks at the room that is left.
const BATCH: usize = 64;

/// How a volume was reduced: voxels averaged along each axis, and the quantisation step of its stored values.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Reduction {
    factor: [usize; 3],
    step: i32,
}

impl Reduction {
    /// The reduction whose voxels come nearest to a size.
    fn to(voxel_mm: f32, spacing_mm: Vec3, step: i32) -> Self {
        let factor = (voxel_mm / spacing_mm).round().clamp(Vec3::ONE, Vec3::splat(BRICK as f32));
        Self { factor: factor.as_usizevec3().into(), step }
    }
}

/// Adds the original bricks around the findings. Returns whether all had room.
pub(super) fn add_at_findings(pack: &mut Pack, case: &Case, room: usize) -> Result<bool> {
    let near: Vec<_> = case.reading.findings.iter().map(|finding| bricks_near(case, finding)).collect();
    let (mut held, limit) = (BTreeSet::new(), pack.bytes() + room);
    for (scan, brick) in round_robin(&near).filter(|&key| held.insert(key)) {
        let part = Part::Levels(scan, brick);
        if !pack.add_within(limit, vec![(part.to_string(), case.archive.part(part)?)]) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The bricks within reach of a finding, each with its scan, the nearest first.
fn bricks_near(case: &Case, finding: &Finding) -> Vec<(usize, [usize; 3])> {
    let Some(movie) = case.study.scans.get(finding.scan) else { return Vec::new() };
    let reach_mm = finding.size_mm().unwrap_or(0.0) / 2.0 + BEYOND_FINDING_MM;
    let away_mm = |brick| brick_distance_mm(&movie.grid, brick, finding.position);
    let mut bricks: Vec<_> = bricks(movie.grid.size).filter(|&brick| away_mm(brick) <= reach_mm).collect();
    bricks.sort_by(|&a, &b| away_mm(a).total_cmp(&away_mm(b)));
    bricks.into_iter().map(|brick| (finding.scan, brick)).collect()
}

/// The distance from a point to a brick with a rim of one voxel, which interpolation reads.
fn brick_distance_mm(grid: &Grid, brick: [usize; 3], point: Point) -> f32 {
    let (centre, low) = (grid.to_voxel(point).0, (USizeVec3::from(brick) * BRICK).as_vec3() - 1.0);
    ((centre.clamp(low, low + BRICK as f32 + 1.0) - centre) * grid.spacing_mm).length()
}

/// Adds the finest pair of reduced volumes that fits, and returns how they were made.
pub(super) fn add_coarse(pack: &mut Pack, archive: &Archive, scan: usize, room: usize) -> Result<Vec<Reduction>> {
    let volume = archive.volume(scan)?;
    let organ = archive.manifest().storage.get(scan).map_or(&[][..], |storage| &storage.lumen_bricks);
    let step = quantisation_step(&volume);
    for mm in COARSE_MM {
        let layers = [mm, mm * BODY_FACTOR].map(|mm| Reduction::to(mm, volume.grid().spacing_mm, step));
        let along = along_organ(organ, layers[0].factor, volume.grid().size);
        let beyond = bricks(reduced_size(volume.grid().size, layers[1].factor)).collect();
        let mut entries = Vec::new();
        for (layer, wanted) in [along, beyond].into_iter().enumerate() {
            for batch in wanted.chunks(BATCH) {
                if cost(&entries) <= room {
                    let coded = coarse_entries(&volume.levels, &format!("{scan}/coarse/{layer}"), layers[layer], batch);
                    entries.extend(coded.map_err(Error::copying(archive))?);
                }
            }
        }
        if pack.add_within(pack.bytes() + room, entries) {
            return Ok(layers.into());
        }
    }
    Ok(Vec::new())
}

/// Some bricks of a reduced volume, as entries of a folder.
fn coarse_entries(
    values: &Field<i16>,
    folder: &str,
    reduction: Reduction,
    bricks: &[[usize; 3]],
) -> Result<Vec<Entry>, LightCopyError> {
    let entry =
        |&[i, j, k]: &[usize; 3]| Ok((format!("{folder}/{i}-{j}-{k}"), reduced_brick(values, reduction, [i, j, k])?));
    bricks.par_iter().map(entry).collect()
}

fn quantisation_step(volume: &Volume) -> i32 {
    if volume.modality == Modality::Ct {
        return CT_STEP;
    }
    let mut values: Vec<_> = volume.levels.values().iter().step_by(101).filter(|&&n| n != Volume::NO_DATA).collect();
    values.sort_unstable();
    let rank = |percent: usize| values.get(values.len() * percent / 100).map_or(0, |&&value| i32::from(value));
    ((rank(99) - rank(1)) / GREYS).max(1)
}

/// The reduced bricks that hold part of an original brick with lumen, or the voxels just outside it.
fn along_organ(organ: &[[usize; 3]], factor: [usize; 3], size: [usize; 3]) -> Vec<[usize; 3]> {
    const MARGIN: usize = 4;
    let corners = organ.iter().flat_map(|brick| {
        (0..8).map(move |corner: usize| {
            [0, 1, 2].map(|axis| {
                let low = brick[axis] * BRICK;
                let voxel = if corner >> axis & 1 == 0 { low.saturating_sub(MARGIN) } else { low + BRICK - 1 + MARGIN };
                voxel.min(size[axis] - 1) / factor[axis] / BRICK
            })
        })
    });
    let middles = organ.iter().map(|brick| [0, 1, 2].map(|axis| brick[axis] / factor[axis]));
    corners.chain(middles).collect::<BTreeSet<_>>().into_iter().collect()
}

fn reduced_size(size: [usize; 3], factor: [usize; 3]) -> [usize; 3] {
    [0, 1, 2].map(|axis| size[axis].div_ceil(factor[axis]))
}

fn bricks(size: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    cells(size.map(|voxels| voxels.div_ceil(BRICK)))
}

fn cells([across, down, deep]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..deep).flat_map(move |k| (0..down).flat_map(move |j| (0..across).map(move |i| [i, j, k])))
}

/// A voxel that takes in anything unscanned is unscanned, so that no missing slice is averaged away.
fn reduced_brick(
    values: &Field<i16>,
    Reduction { factor, step }: Reduction,
    brick: [usize; 3],
) -> Result<Vec<u8>, LightCopyError> {
    let grid = values.grid();
    let whole = reduced_size(grid.size, factor);
    let size = [0, 1, 2].map(|axis| (whole[axis] - brick[axis] * BRICK).min(BRICK));
    let mean = |cell: [usize; 3]| {
        let low = [0, 1, 2].map(|axis| (brick[axis] * BRICK + cell[axis]) * factor[axis]);
        let [across, down, deep] = [0, 1, 2].map(|axis| factor[axis].min(grid.size[axis] - low[axis]));
        let mut sum = 0;
        for (j, k) in (0..deep).flat_map(|k| (0..down).map(move |j| (j, k))) {
            let row = &values.values()[grid.offset([low[0], low[1] + j, low[2] + k])..][..across];
            if row.contains(&Volume::NO_DATA) {
                return Volume::NO_DATA;
            }
            sum += row.iter().map(|&value| i32::from(value)).sum::<i32>();
        }
        (sum as f32 / (across * down * deep) as f32 / step as f32).round() as i16
    };
    codecs::brick::encode(&cells(size).map(mean).collect::<Vec<_>>(), size).map_err(LightCopyError::Codec)
}
