//! Follows tagged matter from its contact with gas, through flooded stretches, down to the wall.
//!
//! The search runs freely only through a *core* of even level. It leaves the core for a few millimetres, and
//! downhill only. So it stops at the dip that a wall makes, however faint, and at the step up into bone.

use std::collections::{HashMap, VecDeque};

use endorama_model::Field;
use glam::Vec3;

use super::LEAST_TAG_HU;
use super::contacts::Patch;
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

struct Search<'a> {
    smoothed: Smoothed<'a>,
    noise_hu: f32,
    seen: &'a mut Bits,
    shares: Vec<Share>,
}

/// The shares of tissue in and around the matter behind the patches. Patches that lead into bone are dropped.
pub(super) fn follow(levels: &Field<i16>, patches: &mut Vec<Patch>, noise_hu: f32) -> Vec<Share> {
    let grid = levels.grid();
    let (mut seen, mut refused, mut shares) = (Bits::empty(grid.size), Bits::empty(grid.size), Vec::new());
    patches.retain(|patch| {
        let smoothed = Smoothed::new(levels, (patch.tag_hu - TISSUE_HU) / (CONTRAST_TO_NOISE * noise_hu.max(1.0)));
        let seeds: Vec<_> =
            patch.contacts.iter().filter_map(|contact| contact.voxel_at(2.3 * contact.blur_mm, grid)).collect();
        if 2 * seeds.iter().filter(|&&seed| refused.has(seed)).count() > seeds.len() {
            return false;
        }
        let mut search =
            Search { smoothed, noise_hu: noise_hu * smoothed.noise_share(), seen: &mut seen, shares: Vec::new() };
        search.run(&seeds, patch.tag_hu);
        let found_mm3 = search.shares.iter().filter(|share| share.tissue < 0.5).count() as f32 * grid.voxel_mm3();
        let cubes = MOST_CUBES[if patch.is_level { 0 } else { 2 - usize::from(patch.is_flat) }];
        let is_bone = found_mm3 > (cubes * patch.area_mm2.powf(1.5)).max(1000.0 * SEDIMENT_ML);
        if is_bone {
            search.shares.iter().for_each(|share| _ = refused.insert(share.voxel));
        } else {
            shares.append(&mut search.shares);
        }
        !is_bone
    });
    shares
}

impl Search<'_> {
    fn run(&mut self, seeds: &[Voxel], tag_hu: f32) {
        let (mut core, mut rim) = (VecDeque::new(), VecDeque::new());
        for &voxel in seeds {
            let tissue = tissue_share(self.smoothed.at(voxel), tag_hu);
            if tissue < 0.5 && self.seen.insert(voxel) {
                core.push_back(Front { voxel, tag_hu, tissue, rim_mm: 0.0 });
            }
        }
        // The seeds lie so near the gas that they may fail as core, so the voxels next to them are tried too.
        let mut grace = core.len();
        while let Some(front) = core.pop_front() {
            let around = self.around(front.voxel).map(|next| next.map(|(voxel, _)| (voxel, self.smoothed.at(voxel))));
            let own_hu = self.smoothed.at(front.voxel);
            let (low, high) =
                around.iter().flatten().fold((own_hu, own_hu), |(low, high), next| (low.min(next.1), high.max(next.1)));
            let (contrast, ceiling_hu) = (front.tag_hu - TISSUE_HU, self.ceiling_hu(front.tag_hu));
            let is_even = |hu: f32| tissue_share(hu, front.tag_hu) < CORE_TISSUE && hu < ceiling_hu;
            let is_core = is_even(low + self.noise_hu) && is_even(high);
            let tissue = tissue_share(own_hu, front.tag_hu);
            self.shares.push(Share { voxel: front.voxel, tissue: if is_core { tissue.min(0.1) } else { tissue } });
            if !is_core {
                rim.push_back(Front { tissue, ..front });
            }
            if is_core || grace > 0 {
                let is_plateau = high - low < 0.1 * contrast + 4.0 * self.noise_hu;
                let drift = if is_core && is_plateau { 0.15 * (own_hu - front.tag_hu) } else { 0.0 };
                let tag_hu = (front.tag_hu + drift).max(LEAST_TAG_HU);
                for (voxel, hu) in around.into_iter().flatten() {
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
                let hu = self.smoothed.at(voxel);
                let (tissue, rim_mm) = (tissue_share(hu, front.tag_hu), front.rim_mm + step_mm);
                let climbs = front.tissue > 0.3 && tissue < front.tissue - slack;
                if hu >= self.ceiling_hu(front.tag_hu) && front.tissue < 0.3 {
                    dense.push((voxel, front.tag_hu));
                } else if !climbs && tissue < 1.0 && (tissue >= 0.5 || (!in_wall && rim_mm < RIM_MM)) {
                    self.seen.insert(voxel);
                    self.shares.push(Share { voxel, tissue });
                    let next = Front { voxel, tissue: tissue.max(front.tissue), rim_mm, ..front };
                    // One layer of wall is followed by a second, and then no more.
                    rim.extend((!in_wall).then_some(next));
                }
            }
        }
        self.take_sediment(dense);
    }

    /// Adds the small, dense bodies that lie mostly in the pool.
    fn take_sediment(&mut self, starts: Vec<(Voxel, f32)>) {
        let most = (1000.0 * SEDIMENT_ML / self.smoothed.levels.grid().voxel_mm3()) as usize;
        let mut met = HashMap::new();
        for (start, tag_hu) in starts {
            if self.seen.has(start) || met.contains_key(&start) {
                continue;
            }
            met.insert(start, start);
            let (mut body, mut next, mut faces) = (vec![start], 0, [0, 0]);
            while let Some(&voxel) = body.get(next).filter(|_| body.len() < most) {
                for (other, _) in self.around(voxel).into_iter().flatten() {
                    if self.seen.has(other) || self.smoothed.at(other) < self.ceiling_hu(tag_hu) {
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
                self.shares.extend(body.into_iter().map(|voxel| Share { voxel, tissue: 0.0 }));
            }
        }
    }

    fn ceiling_hu(&self, tag_hu: f32) -> f32 {
        tag_hu + CORE_EXCESS * (tag_hu - TISSUE_HU) + 3.0 * self.noise_hu
    }

    /// The voxels that share a face with one, and how far away they are.
    fn around(&self, voxel: Voxel) -> [Option<(Voxel, f32)>; 6] {
        let grid = self.smoothed.levels.grid();
        FACES.map(|by| {
            Some((step(voxel, by, grid.size)?, Vec3::from(by.map(|by| by.abs() as f32)).dot(grid.spacing_mm)))
        })
    }
}

/// The share of tissue in a mix of tissue and tagged matter.
pub(super) fn tissue_share(hu: f32, tag_hu: f32) -> f32 {
    ((tag_hu - hu) / (tag_hu - TISSUE_HU)).clamp(0.0, 1.0)
}
