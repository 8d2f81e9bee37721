//! Finds the trunk of a tree: the widest tube of even value with a plain wall around it.
//!
//! Rays are cast in 26 directions from voxels scattered over the scan, so the search needs no mask.

use endorama_model::{Point, quantile};
use glam::Vec3;
use rayon::prelude::*;

use crate::intensity::{Smoothed, neighbour_steps, scattered};
use crate::voxels::{Voxel, step};

/// Enough samples to hit a trachea some hundred times.
const SAMPLES: u32 = 300_000;
/// No ray is followed further. A trunk is narrower than this in most directions.
const REACH_MM: f32 = 45.0;

/// What rays from a voxel tell of the lumen around it.
#[derive(Clone, Copy)]
pub(super) struct Trunk {
    pub(super) at: Point,
    pub(super) radius_mm: f32,
    /// The mean value along the rays, and the value just beyond their ends.
    pub(super) value: f32,
    pub(super) wall: f32,
    /// The fraction of rays that end in something lighter than the lumen, and in something darker.
    pub(super) lighter: f32,
    pub(super) darker: f32,
}

/// The best trunk by `score`, among voxels for which `tolerance` says how far the lumen's value may stray.
pub(super) fn find(
    smoothed: Smoothed,
    tolerance: impl Fn(Voxel) -> Option<f32> + Sync,
    score: impl Fn(&Trunk) -> f32 + Sync,
) -> Option<Trunk> {
    let samples: Vec<_> =
        scattered(smoothed.values, SAMPLES).filter_map(|voxel| Some((voxel, tolerance(voxel)?))).collect();
    let thinned = samples.par_iter().step_by(samples.len() / 6000 + 1);
    let trunks: Vec<_> = thinned.filter_map(|&(voxel, tolerance)| around(smoothed, voxel, tolerance)).collect();
    trunks.into_iter().filter(|trunk| score(trunk) > 0.0).max_by(|a, b| score(a).total_cmp(&score(b)))
}

/// Casts 26 rays from a voxel, each as far as the value stays within a tolerance.
pub(super) fn around(smoothed: Smoothed, voxel: Voxel, tolerance: f32) -> Option<Trunk> {
    let (grid, own) = (smoothed.values.grid(), smoothed.at(voxel));
    let (mut lengths_mm, mut inside, mut walls) = (Vec::new(), Vec::new(), Vec::new());
    let (mut lighter, mut darker) = (0.0, 0.0);
    for by in neighbour_steps() {
        let step_mm = (Vec3::from(by.map(|by: isize| by as f32)) * grid.spacing_mm).length();
        let ray = std::iter::successors(Some(voxel), |&voxel| step(voxel, by, grid.size));
        let mut ray = ray.take((REACH_MM / step_mm) as usize + 1).map(|voxel| smoothed.at(voxel));
        let before = inside.len();
        inside.extend(ray.by_ref().take_while(|value| (value - own).abs() < tolerance));
        lengths_mm.push((inside.len() - before) as f32 * step_mm);
        let beyond: Vec<_> = ray.take((2.0 / step_mm).ceil() as usize).collect();
        lighter += f32::from(beyond.iter().any(|&value| value > own + tolerance)) / 26.0;
        darker += f32::from(beyond.last().is_some_and(|&value| value < own - tolerance)) / 26.0;
        walls.extend(beyond.last());
    }
    let radius_mm = quantile(lengths_mm, 0.1)?;
    Some(Trunk {
        at: grid.to_patient(voxel),
        radius_mm,
        value: quantile(inside, 0.5)?,
        wall: quantile(walls, 0.5).unwrap_or(own),
        lighter,
        darker,
    })
}
