//! Refusing a build, before it starts, for which memory or disk will not suffice.
//!
//! The factors are measured on CT colonography (docs/inputs.md), with a margin.

use std::path::Path;

use anyhow::{Result, ensure};
use endorama_model::Grid;

use crate::settings::Settings;

/// The volume, and the lumen's mask, cleansed levels and distance field in their box.
const MEMORY_PER_VOXEL: f64 = 4.0;
/// A thread's cube, and its coder's buffers.
const MEMORY_PER_CUBE_PIXEL: f64 = 8.0;
const MEMORY_AT_REST: f64 = 50e6;
const DISK_PER_VOXEL: f64 = 0.7;
const DISK_PER_CUBE_PIXEL: f64 = 0.08;
/// The path's length as a multiple of the scan's diagonal.
const PATH_PER_DIAGONAL: f64 = 2.2;

/// Bytes of memory and of disk.
#[derive(Clone, Copy, Debug)]
struct Room {
    memory: f64,
    disk: f64,
}

/// Fails unless the scans on these grids can be built into `output`.
pub(crate) fn check(grids: &[Grid], settings: &Settings, output: &Path) -> Result<()> {
    let folder = Path::new(".").join(output).with_file_name("");
    let bytes = |known: Option<u64>| known.map_or(f64::INFINITY, |bytes| bytes as f64);
    let free =
        Room { memory: bytes(endorama_scan::available_memory()), disk: bytes(fs4::available_space(folder).ok()) };
    compare(needs(grids, settings, rayon::current_num_threads()), free, output)
}

fn needs(grids: &[Grid], settings: &Settings, threads: usize) -> Room {
    let cube_pixels = 6.0 * (settings.face_px as f64).powi(2);
    let nodes = |grid: &Grid| {
        let diagonal_mm = (grid.spacing_mm * glam::Vec3::from(grid.size.map(|side| side as f32))).length();
        (PATH_PER_DIAGONAL * f64::from(diagonal_mm / settings.step_mm)).min(endorama_archive::MAX_NODES as f64)
    };
    // One scan is in memory at a time.
    let largest = grids.iter().map(Grid::voxels).max().unwrap_or(0) as f64;
    Room {
        memory: MEMORY_AT_REST + MEMORY_PER_VOXEL * largest + MEMORY_PER_CUBE_PIXEL * cube_pixels * threads as f64,
        disk: grids
            .iter()
            .map(|grid| DISK_PER_VOXEL * grid.voxels() as f64 + DISK_PER_CUBE_PIXEL * cube_pixels * nodes(grid))
            .sum(),
    }
}

fn compare(needed: Room, free: Room, output: &Path) -> Result<()> {
    ensure!(
        needed.memory <= free.memory,
        "{}: the build needs about {:.0} MB of memory, and {:.0} MB are free. Close other programs, lower --face or \
         --threads, or use a larger machine.",
        output.display(),
        needed.memory / 1e6,
        free.memory / 1e6
    );
    ensure!(
        needed.disk <= free.disk,
        "{}: the archive needs about {:.0} MB, and its disk has {:.0} MB free. Free some space, lower --face, or \
         write it elsewhere.",
        output.display(),
        needed.disk / 1e6,
        free.disk / 1e6
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use endorama_model::Point;
    use glam::{Mat3, Vec3};

    use super::*;

    #[test]
    fn a_second_scan_needs_more_disk_but_no_more_memory_and_each_shortage_is_named() {
        let grid = Grid::new([512; 3], Point::default(), Vec3::splat(0.8), Mat3::IDENTITY);
        let verdict = |scans: usize, memory: f64, disk: f64| {
            compare(needs(&vec![grid; scans], &Settings::default(), 2), Room { memory, disk }, Path::new("a.endo"))
        };
        assert!(verdict(1, 1.5e9, 250e6).is_ok() && verdict(2, 1.5e9, 500e6).is_ok());
        assert!(verdict(2, 1.5e9, 250e6).unwrap_err().to_string().contains("its disk has 250 MB free"));
        assert!(verdict(1, 400e6, 1e12).unwrap_err().to_string().contains("of memory, and 400 MB are free"));
    }
}
