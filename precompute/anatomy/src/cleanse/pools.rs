//! Follows tagged matter from its contact with gas, through flooded stretches, down to the wall.
//!
//! The search runs freely only through a *core* of even level. It leaves the core for a few millimetres, and
//! downhill only. So it stops at the dip that a wall makes, however faint, and at the step up into bone.

use std::collections::{HashMap, VecDeque};

use endorama_model::{Field, Grid, quantile};
use glam::Vec3;

use super::LEAST_TAG_HU;
use super::contacts::Patch;
use super::tiles::Tiles;
use crate::levels::{Smoothed, TISSUE_HU};
use crate::voxels::{Bits, FACES, Voxel, step};

/// Levels are smoothed until the tag stands this many deviations of noise above tissue.
const CONTRAST_TO_NOISE: f32 = 12.0;
/// The core holds less tissue than this share, and is brighter than the pool by less than this share of its contrast.
const CORE_TISSUE: f32 = 0.36;
const CORE_EXCESS: f32 = 0.35;
/// How far the search goes beyond the core.
const RIM_MM: f32 = 5.0;
/// Denser matter of up to this volume, lying mostly in a pool, is sediment or stool.
const SEDIMENT_ML: f32 = 4.0;
/// How many cubes on a patch's area the matter behind it may fill: behind a level, any other flat patch, and a lump.
/// Bone that lies bare against gas has far more.
const MOST_CUBES: [f32; 3] = [400.0, 60.0, 4.0];

/// A voxel's share of tissue, were there no gas in it.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub(super) voxel: Voxel,
    pub(super) tissue: f32,
}

#[derive(Clone, Copy)]
struct Front {
    voxel: Voxel,
    /// The tag's level hereabouts. It follows a slow change, as when barium settles.
    tag_hu: f32,
    /// The most tissue on the way from the core, and the length of that way.
    tissue: f32,
    rim_mm: f32,
}

/// What lies behind some patches.
#[derive(Default)]
pub(super) struct Matter {
    pub(super) shares: Vec<Share>,
    /// Those of its voxels that border on something denser and large. Marrow has many, a pool few.
    pub(super) bony: Vec<Voxel>,
}

struct Search<'a> {
    grid: Grid,
    tiles: Tiles<'a>,
    noise_hu: f32,
    seen: Bits,
    found: Matter,
}

/// The matter behind the patches. Patches that lead into bone are dropped.
pub(super) fn follow(levels: &Field<i16>, patches: &mut Vec<Patch>, noise_hu: f32) -> Matter {
    let (grid, mut all) = (*levels.grid(), Matter::default());
    let tags = patches.iter().flat_map(|patch| patch.contacts.iter().map(|_| patch.tag_hu));
    let Some(faint_hu) = quantile(tags, 0.2) else { return all };
    let smoothed = Smoothed::new(levels, (faint_hu - TISSUE_HU) / (CONTRAST_TO_NOISE * noise_hu.max(1.0)));
    let (noise_hu, mut refused) = (noise_hu * smoothed.noise_share(), Bits::empty(grid.size));
    let mut search =
        Search { grid, tiles: Tiles::new(smoothed), noise_hu, seen: Bits::empty(grid.size), found: Matter::default() };
    patches.retain(|patch| {
        let seeds: Vec<_> =
            patch.contacts.iter().filter_map(|contact| contact.voxel_at(2.3 * contact.blur_mm, &grid)).collect();
        let lies_in = |bits: &Bits| 2 * seeds.iter().filter(|&&seed| bits.has(seed)).count() > seeds.len();
        // Fluid meets gas only at its level. Where a known pool seems to do so elsewhere, a wall holds it.
        if lies_in(&refused) || (!patch.is_level && !patch.is_sharp() && lies_in(&search.seen)) {
            return false;
        }
        search.run(&seeds, patch.tag_hu);
        let mut found = std::mem::take(&mut search.found);
        let voxels = found.shares.iter().filter(|share| share.tissue < 0.5).count() as f32;
        let cubes = MOST_CUBES[if patch.is_level { 0 } else { 2 - usize::from(patch.is_flat) }];
        let is_bone = voxels * grid.voxel_mm3() > cubes * patch.area_mm2.powf(1.5)
            || (!patch.is_level && found.bony.len() as f32 > 0.5 * voxels.powf(2.0 / 3.0));
        if is_bone {
            found.shares.iter().for_each(|share| _ = refused.insert(share.voxel));
        } else {
            all.shares.append(&mut found.shares);
            all.bony.append(&mut found.bony);
        }
        !is_bone
    });
    all
}

impl Search<'_> {
    fn run(&mut self, seeds: &[Voxel], tag_hu: f32) {
        let (mut core, mut rim) = (VecDeque::new(), VecDeque::new());
        for &voxel in seeds {
            let tissue = tissue_share(self.tiles.at(voxel), tag_hu);
            if tissue < 0.5 && self.seen.insert(voxel) {
                core.push_back(Front { voxel, tag_hu, tissue, rim_mm: 0.0 });
            }
        }
        // The seeds lie so near the gas that they may fail as core, so the voxels next to them are tried too.
        let mut grace = core.len();
        while let Some(front) = core.pop_front() {
            let own_hu = self.tiles.at(front.voxel);
            let (mut around, mut low, mut high) = ([(front.voxel, own_hu); 6], own_hu, own_hu);
            for (next, by) in around.iter_mut().zip(FACES) {
                let voxel = step(front.voxel, by, self.grid.size).unwrap_or(front.voxel);
                *next = (voxel, self.tiles.at(voxel));
                (low, high) = (low.min(next.1), high.max(next.1));
            }
            let (contrast, ceiling_hu) = (front.tag_hu - TISSUE_HU, self.ceiling_hu(front.tag_hu));
            let is_even = |hu: f32| tissue_share(hu, front.tag_hu) < CORE_TISSUE && hu < ceiling_hu;
            let is_core =
                is_even(low + self.noise_hu) && is_even(high) && !self.is_near_denser(front.voxel, ceiling_hu);
            let tissue = tissue_share(own_hu, front.tag_hu);
            self.found
                .shares
                .push(Share { voxel: front.voxel, tissue: if is_core { tissue.min(0.1) } else { tissue } });
            if !is_core {
                rim.push_back(Front { tissue, ..front });
            }
            if is_core || grace > 0 {
                let is_plateau = high - low < 0.1 * contrast + 4.0 * self.noise_hu;
                let drift = if is_core && is_plateau { 0.15 * (own_hu - front.tag_hu) } else { 0.0 };
                let tag_hu = (front.tag_hu + drift).max(LEAST_TAG_HU);
                for (voxel, hu) in around {
                    if (is_even(hu) || (is_core && hu < front.tag_hu)) && self.seen.insert(voxel) {
                        core.push_back(Front { voxel, tag_hu, ..front });
                    }
                }
            }
            grace = grace.saturating_sub(1);
        }
        self.descend(rim);
    }

    /// From the edge of the core down to the wall, and a little into it, so that the wall's slope is smooth.
    fn descend(&mut self, mut rim: VecDeque<Front>) {
        let mut dense = Vec::new();
        while let Some(front) = rim.pop_front() {
            let slack = 0.1 + 2.0 * self.noise_hu / (front.tag_hu - TISSUE_HU);
            let in_wall = front.tissue >= 0.5;
            for (voxel, step_mm) in self.around(front.voxel).into_iter().flatten() {
                if self.seen.has(voxel) {
                    continue;
                }
                let hu = self.tiles.at(voxel);
                let (tissue, rim_mm) = (tissue_share(hu, front.tag_hu), front.rim_mm + step_mm);
                let climbs = front.tissue > 0.3 && tissue < front.tissue - slack;
                if hu >= self.ceiling_hu(front.tag_hu) && front.tissue < 0.3 {
                    dense.push((voxel, front));
                } else if !climbs && tissue < 1.0 && (tissue >= 0.5 || (!in_wall && rim_mm < RIM_MM)) {
                    self.seen.insert(voxel);
                    self.found.shares.push(Share { voxel, tissue });
                    let next = Front { voxel, tissue: tissue.max(front.tissue), rim_mm, ..front };
                    // One layer of wall is followed by a second, and then no more.
                    rim.extend((!in_wall).then_some(next));
                }
            }
        }
        self.take_sediment(dense);
    }

    /// Adds the small, dense bodies that lie mostly in the pool, and notes where it borders on others.
    fn take_sediment(&mut self, starts: Vec<(Voxel, Front)>) {
        let most = (1000.0 * SEDIMENT_ML / self.grid.voxel_mm3()) as usize;
        let mut met = HashMap::new();
        for &(start, Front { tag_hu, .. }) in &starts {
            if self.seen.has(start) || met.contains_key(&start) {
                continue;
            }
            met.insert(start, start);
            let (mut body, mut next, mut faces) = (vec![start], 0, [0, 0]);
            while let Some(&voxel) = body.get(next).filter(|_| body.len() < most) {
                for (other, _) in self.around(voxel).into_iter().flatten() {
                    if self.seen.has(other) || self.tiles.at(other) < self.ceiling_hu(tag_hu) {
                        faces[usize::from(self.seen.has(other))] += 1;
                    } else if let Some(&owner) = met.get(&other) {
                        faces[0] += usize::from(owner != start);
                    } else {
                        met.insert(other, start);
                        body.push(other);
                    }
                }
                next += 1;
            }
            if body.len() < most && faces[1] > faces[0] {
                body.iter().for_each(|&voxel| _ = self.seen.insert(voxel));
                self.found.shares.extend(body.into_iter().map(|voxel| Share { voxel, tissue: 0.0 }));
            }
        }
        let bony = starts.iter().filter(|(dense, _)| !self.seen.has(*dense));
        self.found.bony.extend(bony.map(|(_, front)| front.voxel));
    }

    /// The blur of a bone's cortex fills the dip of the wall beside it, so the core keeps its distance.
    fn is_near_denser(&mut self, voxel: Voxel, ceiling_hu: f32) -> bool {
        const PROBES: [[isize; 3]; 7] =
            [[2, 0, 0], [0, 2, 0], [0, 0, 2], [1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1]];
        let mut is_denser =
            |by| step(voxel, by, self.grid.size).is_some_and(|at| self.tiles.at(at) > ceiling_hu + self.noise_hu);
        PROBES.into_iter().any(|[i, j, k]| is_denser([i, j, k]) || is_denser([-i, -j, -k]))
    }

    fn ceiling_hu(&self, tag_hu: f32) -> f32 {
        tag_hu + CORE_EXCESS * (tag_hu - TISSUE_HU) + 3.0 * self.noise_hu
    }

    /// The voxels that share a face with one, and how far away they are.
    fn around(&self, voxel: Voxel) -> [Option<(Voxel, f32)>; 6] {
        let grid = &self.grid;
        FACES.map(|by| {
            Some((step(voxel, by, grid.size)?, Vec3::from(by.map(|by| by.abs() as f32)).dot(grid.spacing_mm)))
        })
    }
}

/// The share of tissue in a mix of tissue and tagged matter.
pub(super) fn tissue_share(hu: f32, tag_hu: f32) -> f32 {
    ((tag_hu - hu) / (tag_hu - TISSUE_HU)).clamp(0.0, 1.0)
}
