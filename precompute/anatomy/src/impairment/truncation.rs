//! Finds where the lumen is open to what was not scanned: beyond the scan circle, or beyond the volume.

use endorama_model::{Impairment, Movie, Volume, WarningKind};
use glam::Vec3;
use rayon::prelude::*;

use super::scanned::ScannedLumen;
use super::spans::{self, Spot};
use crate::voxels::{Bits, FACES, Voxel, step};

/// Where the wall only grazes the edge, it leaves a smaller opening, less than a millimetre deep. A polyp would show.
const LEAST_MM2: f32 = 100.0;
/// An opening up to this size within this distance of the path's start is the rectal tube or the anal canal, where it
/// leaves the scan: a bore of 12 mm, cut at 45°.
const TUBE_MM2: f32 = 160.0;
const TUBE_WITHIN_MM: f32 = 60.0;

/// The openings in the wall. `darkened` voxels lie in a streak, and have a warning of their own.
pub(super) fn find(movie: &Movie, scanned: &ScannedLumen, darkened: &Bits) -> Vec<Impairment> {
    let spots: Vec<_> = rim(scanned).par_voxels().filter_map(|voxel| opening_at(voxel, scanned, darkened)).collect();
    let openings = spans::gather(WarningKind::Truncated, &spots, movie).into_iter();
    let counts = |(opening, area_mm2): &(Impairment, f32)| {
        *area_mm2 >= if opening.from_mm < TUBE_WITHIN_MM { TUBE_MM2 } else { LEAST_MM2 }
    };
    let with_area = |(mut opening, area_mm2): (Impairment, f32)| {
        opening.area_mm2 = Some(area_mm2);
        opening
    };
    openings.filter(counts).map(with_area).collect()
}

/// The outermost voxels of the lumen, those on the border of its box too.
fn rim(scanned: &ScannedLumen) -> Bits {
    let (mut rim, [nx, ny, nz]) = (scanned.inside.clone(), scanned.inside.size);
    rim.remove(&scanned.inside.shrunk());
    for run in scanned.inside.runs() {
        if run.j == 0 || run.j + 1 == ny || run.k == 0 || run.k + 1 == nz {
            rim.fill(run, true);
        }
        for i in [0, nx - 1].into_iter().filter(|i| (run.from..run.to).contains(i)) {
            rim.insert([i, run.j, run.k]);
        }
    }
    rim
}

/// The area by which a voxel of the lumen borders on what was not scanned.
fn opening_at(voxel: Voxel, scanned: &ScannedLumen, darkened: &Bits) -> Option<Spot> {
    let grid = scanned.lumen.mask.grid();
    let is_open = |by: [isize; 3]| match step(voxel, by, grid.size) {
        Some(next) => {
            scanned.lumen.cleansed[next] == Volume::NO_DATA
                && !darkened.has(next)
                && !is_missing_slice(scanned.in_scan(next)[2], scanned.volume)
        }
        None => step(scanned.in_scan(voxel), by, scanned.volume.grid().size).is_none(),
    };
    let mut faces_mm2 = Vec3::ZERO;
    for (face, _) in FACES.into_iter().enumerate().filter(|&(_, by)| is_open(by)) {
        faces_mm2[face / 2] = grid.voxel_mm3() / grid.spacing_mm[face / 2];
    }
    // The faces of a staircase add up as vectors to the area of its slope.
    (faces_mm2 != Vec3::ZERO).then(|| Spot { position: grid.to_patient(voxel), amount: faces_mm2.length() })
}

/// Missing slices are a gap, not a truncation.
fn is_missing_slice(k: usize, volume: &Volume) -> bool {
    let [nx, ny, _] = volume.grid().size;
    volume.levels[[nx / 2, ny / 2, k]] == Volume::NO_DATA
}
