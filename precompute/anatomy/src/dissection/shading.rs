//! Shades the map as a relief: lit from the path and a little from the upper left, brighter where the wall stands out.

use glam::Vec3;
use rayon::prelude::*;

use super::columns::{Column, Hit};
use crate::tube::Probe;

/// The wall stands out, or sinks, against its mean radius this far around.
const AROUND_MM: f32 = 7.0;
/// Standing out by this much gives most of the added brightness.
const RELIEF_MM: f32 = 3.0;
/// The gradient of the values is taken over this many voxels to either side, which calms the noise.
const SLOPE_VOXELS: f32 = 0.9;
/// The brightness of the rows that repeat across the cut.
const REPEATED: f32 = 0.72;

pub(super) fn shade(columns: &mut [Column], probe: &Probe, pixel_mm: f32) {
    let shades: Vec<_> = (0..columns.len()).into_par_iter().map(|col| shades(columns, col, probe, pixel_mm)).collect();
    for (column, shades) in columns.iter_mut().zip(shades) {
        let hits = column.hits.iter_mut().zip(shades);
        hits.filter_map(|(hit, shade)| Some((hit.as_mut()?, shade))).for_each(|(hit, shade)| hit.shade = shade);
    }
}

/// The shade of each row of one column.
fn shades(columns: &[Column], col: usize, probe: &Probe, pixel_mm: f32) -> Vec<u8> {
    let (column, repeated) = (&columns[col], columns[col].repeated());
    let shade = |(row, hit): (usize, &Option<Hit>)| {
        let Some(hit) = hit else { return 0 };
        let height_mm = mean_radius_around(columns, [col, row], pixel_mm).map_or(0.0, |mean_mm| mean_mm - hit.out_mm);
        let once = (repeated..column.hits.len() - repeated).contains(&row);
        let brightness = brightness(hit, column.ahead, height_mm, probe);
        (255.0 * brightness * if once { 1.0 } else { REPEATED }) as u8
    };
    column.hits.iter().enumerate().map(shade).collect()
}

/// The mean distance from the path of the wall before and after a pixel, and to either side of it.
fn mean_radius_around(columns: &[Column], [col, row]: [usize; 2], pixel_mm: f32) -> Option<f32> {
    const SAMPLES: isize = 6;
    let (own, step_px) = (&columns[col], AROUND_MM / pixel_mm / SAMPLES as f32);
    let out_mm = |column: &Column, turns: f32| {
        let row = column.hits.len() as f32 / 2.0
            + (turns - f32::from(turns > 0.5) + f32::from(turns < -0.5)) * column.turn_px;
        Some(column.hits.get(row as usize)?.as_ref()?.out_mm)
    };
    let turns = (row as f32 + 0.5 - own.hits.len() as f32 / 2.0) / own.turn_px;
    let (mut sum_mm, mut weights) = (0.0, 0.0);
    for step in -SAMPLES..=SAMPLES {
        let (by_px, weight) = (step as f32 * step_px, (SAMPLES + 1 - step.abs()) as f32);
        let along = col.checked_add_signed(by_px as isize).and_then(|col| out_mm(columns.get(col)?, turns));
        for out_mm in along.into_iter().chain(out_mm(own, turns + by_px / own.turn_px)) {
            (sum_mm, weights) = (sum_mm + weight * out_mm, weights + weight);
        }
    }
    (weights > 0.0).then(|| sum_mm / weights)
}

/// Diffuse light and a highlight, both stronger where the wall stands `height_mm` above its surroundings.
fn brightness(hit: &Hit, ahead: Vec3, height_mm: f32, probe: &Probe) -> f32 {
    let (inwards, up) = (-hit.outwards, ahead.cross(hit.outwards));
    let normal = normal(hit, probe).unwrap_or(inwards);
    let facing = normal.dot(inwards).max(0.0);
    let lit = normal.dot((inwards + 0.45 * (up - ahead)).normalize_or(inwards)).max(0.0);
    let gloss = normal.dot((inwards + 0.4 * (up - ahead)).normalize_or(inwards)).max(0.0).powi(48);
    let standing = height_mm / (RELIEF_MM + height_mm.abs());
    (0.14 + 0.24 * facing + 0.34 * lit) * (1.0 + 0.6 * standing) + gloss * (0.03 + 0.25 * standing.max(0.0))
}

/// The wall's unit normal towards the lumen.
fn normal(hit: &Hit, probe: &Probe) -> Option<Vec3> {
    let grid = probe.lumen.cleansed.grid();
    let mut slope = Vec3::ZERO;
    for axis in 0..3 {
        let step = grid.axes.col(axis) * SLOPE_VOXELS * grid.spacing_mm[axis];
        let fall = probe.level_set_at(hit.position - step)? - probe.level_set_at(hit.position + step)?;
        slope += step * fall / step.length_squared();
    }
    slope.try_normalize()
}
