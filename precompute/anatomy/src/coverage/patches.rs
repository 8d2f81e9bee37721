//! Gathers unseen surfels into patches that a reader can visit.

use std::collections::HashMap;

use endorama_model::{Point, UnseenPatch};
use glam::Vec3;

use super::wall::{Surfel, area_mm2};
use crate::voxels::step;

/// Surfels belong to one patch if they lie in touching cells of this many voxels a side.
const CELL: usize = 2;

/// The patches, the largest first.
pub(super) fn gather(unseen: &[Surfel]) -> Vec<UnseenPatch> {
    let cell_of = |surfel: &Surfel| surfel.voxel().map(|index| index / CELL);
    let mut cells = HashMap::<_, Vec<_>>::new();
    unseen.iter().for_each(|surfel| cells.entry(cell_of(surfel)).or_default().push(*surfel));
    let mut patches = Vec::new();
    for first in unseen {
        let (mut members, mut open) = (Vec::new(), vec![cell_of(first)]);
        while let Some(cell) = open.pop() {
            let Some(surfels) = cells.remove(&cell) else { continue };
            members.extend(surfels);
            open.extend((0..27).filter_map(|n| step(cell, [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1], [usize::MAX; 3])));
        }
        let Some(position) = middle(&members) else { continue };
        let mut patch = UnseenPatch::default();
        (patch.position, patch.area_mm2) = (position, area_mm2(&members));
        patches.push(patch);
    }
    patches.sort_by(|a, b| b.area_mm2.total_cmp(&a.area_mm2));
    patches
}

/// The position of the surfel that is nearest to the mean of them all.
pub(super) fn middle(surfels: &[Surfel]) -> Option<Point> {
    let positions = surfels.iter().map(|surfel| surfel.position);
    let mean = Point(positions.clone().map(|position| position.0).sum::<Vec3>() / surfels.len() as f32);
    positions.min_by(|a, b| a.distance_mm(mean).total_cmp(&b.distance_mm(mean)))
}
