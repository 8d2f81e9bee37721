//! The spots of the wall that fall away on all sides, as the top of a polyp does and the crest of a fold does not.

use std::collections::HashMap;
use std::f32::consts::TAU;

use endorama_model::{Field, Lumen};
use glam::{IVec3, Vec2, Vec3};
use rayon::prelude::*;

use crate::measure::surface::Surface;

/// The radius of a ring around a spot, and how far the wall must have fallen there: for small, large and flat polyps.
const RINGS_MM: [[f32; 2]; 3] = [[2.5, 0.15], [4.5, 0.18], [7.5, 0.2]];
/// The hours at which a ring is probed, in the order that soonest finds a ridge.
const HOURS: [f32; 12] = [0.0, 6.0, 3.0, 9.0, 1.0, 7.0, 4.0, 10.0, 2.0, 8.0, 5.0, 11.0];
/// How many of those may be blocked, by a fold nearby or the one that the polyp sits on.
const MOST_BLOCKED: usize = 1;
/// Spots that are nearer to a better one are taken for the same bump.
const APART_MM: f32 = 3.0;

/// A spot worth outlining.
#[derive(Clone, Copy)]
pub(crate) struct Seed {
    pub(crate) point: Vec3,
    /// How far the ring lies in the open, summed over its probes.
    openness: f32,
    /// The area of wall around it that falls away too.
    pub(crate) support_mm2: f32,
}

/// The seeds of a lumen, at least [`APART_MM`] apart.
pub(crate) fn seeds(lumen: &Lumen, surface: &Surface) -> Vec<Seed> {
    let grid = lumen.mask.grid();
    let hours = HOURS.map(|hour| Vec2::from_angle(hour * TAU / 12.0));
    let area_mm2 = grid.voxel_mm3().powf(2.0 / 3.0);
    let in_slice = |k: usize| {
        let spots =
            wall_voxels(&lumen.mask, k).filter_map(|voxel| falls_away(surface, grid.to_patient(voxel).0, &hours));
        spots.map(|(point, openness)| Seed { point, openness, support_mm2: area_mm2 }).collect::<Vec<_>>()
    };
    let mut spots: Vec<Seed> = (1..grid.size[2].saturating_sub(1)).into_par_iter().flat_map_iter(in_slice).collect();
    spots.sort_by(|a, b| b.openness.total_cmp(&a.openness));
    thin(spots)
}

/// The lumen's voxels in a slice that have a neighbour outside it.
fn wall_voxels(mask: &Field<u8>, k: usize) -> impl Iterator<Item = [usize; 3]> {
    let ([nx, ny, _], values) = (mask.grid().size, mask.values());
    let rows = (1..ny.saturating_sub(1)).map(move |j| (j, (k * ny + j) * nx));
    rows.filter(move |&(_, start)| values[start..start + nx].iter().fold(0, |any, value| any | value) != 0).flat_map(
        move |(j, start)| {
            let on_wall = move |place: usize| {
                values[place] != 0
                    && [1, nx, nx * ny].iter().any(|step| values[place - step] == 0 || values[place + step] == 0)
            };
            (1..nx.saturating_sub(1)).filter(move |i| on_wall(start + i)).map(move |i| [i, j, k])
        },
    )
}

/// The point of the surface next to a voxel, and how open its best ring is, if the wall falls away around it.
fn falls_away(surface: &Surface, near: Vec3, hours: &[Vec2]) -> Option<(Vec3, f32)> {
    let (level_set, gradient) = surface.probe(near)?;
    let inwards = gradient.try_normalize()?;
    let point = near - inwards * (level_set / gradient.length()).clamp(-1.5, 1.5);
    let (across, other) = inwards.any_orthonormal_pair();
    let ring = |[radius_mm, fall_mm]: [f32; 2]| {
        let (mut blocked, mut openness) = (0, 0.0);
        for hour in hours {
            let level_set =
                surface.level_set(point + inwards * fall_mm + (across * hour.x + other * hour.y) * radius_mm)?;
            (blocked, openness) = (blocked + usize::from(level_set > 0.0), openness - level_set);
            if blocked > MOST_BLOCKED {
                return None;
            }
        }
        Some(openness)
    };
    RINGS_MM.into_iter().filter_map(ring).reduce(f32::max).map(|openness| (point, openness))
}

/// Keeps each spot that has no earlier one near it, and adds the others to its support.
fn thin(spots: Vec<Seed>) -> Vec<Seed> {
    let (mut kept, mut by_cell) = (Vec::<Seed>::new(), HashMap::<IVec3, Vec<usize>>::new());
    for spot in spots {
        let cell = (spot.point / APART_MM).floor().as_ivec3();
        let cells = (0..27).map(|place| cell + IVec3::new(place % 3, place / 3 % 3, place / 9) - 1);
        let near = cells.filter_map(|cell| by_cell.get(&cell)).flatten().copied();
        match near.filter(|&other| kept[other].point.distance(spot.point) < APART_MM).min() {
            Some(other) => kept[other].support_mm2 += spot.support_mm2,
            None => {
                by_cell.entry(cell).or_default().push(kept.len());
                kept.push(spot);
            }
        }
    }
    kept
}
