//! Reads files that the tests write from a formula, so that the right value is known at every place.
#![allow(clippy::unwrap_used, clippy::panic)]

mod coding;
mod geometry;
mod limits;
mod mutation;
mod rasters;
mod study;
mod writer;

use std::path::Path;

use endorama_model::{Point, Scan, Volume, WarningKind};
use endorama_scan::ReadOptions;
use glam::DVec3;

/// The value at a place. It is linear, so interpolation keeps it, and it changes under any mirror or swap.
fn formula(at: DVec3) -> f64 {
    at.dot(DVec3::new(3.0, 7.0, 12.0)) - 200.0
}

fn read(input: &Path) -> Scan {
    endorama_scan::read(input, &ReadOptions::default()).unwrap()
}

fn refusal(input: &Path) -> String {
    endorama_scan::read(input, &ReadOptions::default()).map(|scan| scan.warnings).unwrap_err().to_string()
}

fn warnings(scan: &Scan) -> Vec<WarningKind> {
    scan.warnings.iter().map(|warning| warning.kind).collect()
}

/// Asserts that every voxel with data has the formula's value for its place, and counts those voxels.
#[track_caller]
fn assert_formula(volume: &Volume, tolerance: f64) -> usize {
    let grid = volume.grid();
    let check = |offset: usize| {
        let (value, at) = (volume.value(offset)?, grid.to_patient(grid.voxel(offset)).0.as_dvec3());
        assert!((f64::from(value) - formula(at)).abs() <= tolerance, "{value} at {at}, not {}", formula(at));
        Some(())
    };
    (0..grid.voxels()).filter_map(check).count()
}

fn value_at(scan: &Scan, at: DVec3) -> Option<f64> {
    scan.volume.value_at(Point(at.as_vec3())).map(f64::from)
}
