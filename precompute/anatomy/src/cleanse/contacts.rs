//! Finds where gas meets tagged matter with no wall between them.
//!
//! A wall of a millimetre or two between gas and bone, or between two loops, has the same levels as the surface of a
//! pool. But it makes the rise from gas to bright longer than the scanner's blur alone would.

use endorama_model::{Field, Grid, Position, quantile};
use glam::Vec3;
use rayon::prelude::*;

use super::profile::{Blur, Profile, deviations};
use super::{LEAST_TAG_HU, gravity};
use crate::levels::TISSUE_HU;
use crate::voxels::{Bits, FACES, Numbered, Voxel, step, voxels_in};

/// The rise may be this much too long: at one voxel, and in the median of a patch.
const EXCESS_AT_A_VOXEL_MM: f32 = 0.8;
const EXCESS_OF_A_PATCH_MM: f32 = 0.28;
/// A level faces up to within 25°, and a level that tells the direction of gravity to within 10°.
const LEVEL_COS: f32 = 0.9;
const FLAT_COS: f32 = 0.985;
/// This share of a plane level is flat; the rest is its meniscus.
const PLANE_SHARE: f32 = 0.6;
/// A smaller patch is noise, and less flat surface tells nothing about gravity.
const PATCH_MM2: f32 = 8.0;
const TELLING_MM2: f32 = 80.0;

/// A place where gas borders on bright matter. Vectors are in mm along the grid's axes.
#[derive(Clone, Copy)]
pub(super) struct Contact {
    /// The last voxel of gas.
    pub(super) voxel: Voxel,
    pub(super) normal: Vec3,
    /// From that voxel to the middle of the edge.
    pub(super) middle_mm: f32,
    pub(super) blur_mm: f32,
    tag_hu: f32,
    excess_mm: f32,
    area_mm2: f32,
}

/// Contacts that hang together.
pub(super) struct Patch {
    pub(super) contacts: Vec<Contact>,
    pub(super) tag_hu: f32,
    pub(super) area_mm2: f32,
    /// Flat, and facing up.
    pub(super) is_level: bool,
    pub(super) is_flat: bool,
    /// By how much its rise is too long, in the median.
    excess_mm: f32,
}

impl Patch {
    /// Whether it leaves no room at all for a wall.
    pub(super) fn is_sharp(&self) -> bool {
        self.excess_mm < 0.5 * EXCESS_OF_A_PATCH_MM
    }
    /// Whether it curves like the colon's own wall. A lump of stool bulges instead, so its normals converge.
    fn is_hollow(&self, grid: &Grid) -> bool {
        let place = |contact: &Contact| Vec3::from(contact.voxel.map(|at| at as f32)) * grid.spacing_mm;
        let middle = self.contacts.iter().map(place).sum::<Vec3>() / self.contacts.len() as f32;
        self.contacts.iter().map(|contact| (place(contact) - middle).dot(contact.normal)).sum::<f32>() > 0.0
    }
}

impl Contact {
    /// The voxel at a depth beyond the middle of the edge.
    pub(super) fn voxel_at(&self, depth_mm: f32, grid: &Grid) -> Option<Voxel> {
        let by = (self.normal * (self.middle_mm + depth_mm) / grid.spacing_mm).round();
        step(self.voxel, by.to_array().map(|by| by as isize), grid.size)
    }
}

pub(super) fn find(levels: &Field<i16>, gas: &Bits) -> Vec<Contact> {
    let grid = levels.grid();
    let mut surface = gas.clone();
    surface.remove(&gas.shrunk());
    let reach = voxels_in(3.0, grid).map(|steps| steps.max(2) as isize);
    let faces_bright = |&voxel: &Voxel| {
        FACES.into_iter().enumerate().any(|(side, by)| {
            let ahead = (1..=reach[side / 2] + 1).map_while(|steps| step(voxel, by.map(|by| by * steps), grid.size));
            ahead.take_while(|&voxel| !gas.has(voxel)).any(|voxel| f32::from(levels[voxel]) > LEAST_TAG_HU)
        })
    };
    let near_bright: Vec<_> = surface.par_voxels().filter(faces_bright).collect();
    let blur = Blur::measure(levels, surface.runs().map(|run| run.first()).step_by(surface.count() / 12_000 + 1));
    near_bright.into_par_iter().filter_map(|voxel| contact(levels, voxel, blur)).collect()
}

fn contact(levels: &Field<i16>, voxel: Voxel, blur: Blur) -> Option<Contact> {
    const FOOT_HU: f32 = -700.0;
    let top_hu = |profile: &Profile| Some(profile.mean_from(profile.surface_mm()? + 2.5 * blur.along(profile.normal)));
    top_hu(&Profile::at(levels, voxel, false)?).filter(|&hu| hu > 0.6 * LEAST_TAG_HU)?;
    let profile = Profile::at(levels, voxel, true)?;
    let (normal, blur_mm) = (profile.normal, blur.along(profile.normal));
    let near_hu = top_hu(&profile).filter(|&hu| hu > 0.8 * LEAST_TAG_HU)?;
    // A rise that goes on and on has a wall in it, and must be judged by its whole height.
    let far_hu = profile.mean_from(profile.surface_mm()? + 2.5 * blur_mm + 1.1);
    let tag_hu = if far_hu > 1.4 * near_hu + 30.0 { far_hu } else { near_hu };
    let shoulder_hu = 0.5 * (TISSUE_HU + tag_hu);
    let foot_mm = profile.rise_mm(FOOT_HU)?;
    let rise_mm = profile.rise_mm(shoulder_hu)? - foot_mm;
    let excess_mm = rise_mm - blur_mm * (deviations(shoulder_hu, tag_hu) - deviations(FOOT_HU, tag_hu));
    let middle_mm = foot_mm - blur_mm * deviations(FOOT_HU, tag_hu);
    let area_mm2 = levels.grid().voxel_mm3() / (normal * levels.grid().spacing_mm).abs().max_element();
    (excess_mm < EXCESS_AT_A_VOXEL_MM.max(blur_mm)).then_some(Contact {
        voxel,
        normal,
        middle_mm,
        blur_mm,
        tag_hu,
        excess_mm,
        area_mm2,
    })
}

/// How the patient lay, if one direction has by far the most flat surface.
pub(super) fn position(contacts: &[Contact], grid: &Grid) -> Option<Position> {
    let positions = [Position::Supine, Position::Prone, Position::LeftDecubitus, Position::RightDecubitus];
    let mut areas = positions.map(|position| {
        let down = grid.axes.transpose() * gravity(position);
        let flat = contacts.iter().filter(|contact| contact.normal.dot(down) > FLAT_COS);
        (flat.map(|contact| contact.area_mm2).sum::<f32>(), position)
    });
    areas.sort_by(|a, b| b.0.total_cmp(&a.0));
    (areas[0].0 > TELLING_MM2.max(3.0 * areas[1].0)).then_some(areas[0].1)
}

/// The patches with no wall in them: the levels first, and the largest first.
pub(super) fn patches(contacts: &[Contact], gravity: Vec3, grid: &Grid) -> Vec<Patch> {
    let down = grid.axes.transpose() * gravity;
    let (facing_up, others): (Vec<_>, Vec<_>) =
        contacts.iter().partition(|contact| contact.normal.dot(down) > LEVEL_COS);
    let mut patches: Vec<_> = [facing_up, others].iter().flat_map(|contacts| group(contacts, down, grid)).collect();
    // In a living patient even a level is blurred a little more than a wall, by ripples and by breathing.
    // That is allowed for only where it is truly plane, which the colon's floor over a bone is not.
    let is_plane = |patch: &Patch| {
        let flat = patch.contacts.iter().filter(|contact| contact.normal.dot(down) > FLAT_COS);
        patch.is_level && flat.count() as f32 > PLANE_SHARE * patch.contacts.len() as f32
    };
    let levels = patches.iter().filter(|patch| is_plane(patch) && patch.area_mm2 > TELLING_MM2);
    let usual_mm = quantile(levels.flat_map(|patch| &patch.contacts).map(|contact| contact.excess_mm), 0.5);
    patches.retain(|patch| {
        let allowed_mm = match patch.is_level {
            true if is_plane(patch) => EXCESS_OF_A_PATCH_MM + usual_mm.unwrap_or(0.0).max(0.0),
            true => EXCESS_OF_A_PATCH_MM + usual_mm.unwrap_or(0.0).clamp(0.0, 0.15),
            false if patch.is_hollow(grid) => 0.5 * EXCESS_OF_A_PATCH_MM,
            false => EXCESS_OF_A_PATCH_MM,
        };
        patch.excess_mm < allowed_mm
    });
    patches.sort_by(|a, b| b.is_level.cmp(&a.is_level).then(b.area_mm2.total_cmp(&a.area_mm2)));
    patches
}

/// Groups contacts, which are in memory order, with their neighbours that lie on the same side of a wall.
fn group(contacts: &[Contact], down: Vec3, grid: &Grid) -> Vec<Patch> {
    if contacts.is_empty() {
        return Vec::new();
    }
    let mut bits = Bits::empty(grid.size);
    contacts.iter().for_each(|contact| _ = bits.insert(contact.voxel));
    let (set, mut groups) = (Numbered::new(bits), crate::voxels::Groups::new(contacts.len()));
    for (index, contact) in contacts.iter().enumerate() {
        for other in (0..13).filter_map(|n| set.beside(contact.voxel, [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1])) {
            if contacts[other].normal.dot(contact.normal) > 0.5 {
                groups.join(index, other);
            }
        }
    }
    let mut members = vec![Vec::new(); contacts.len()];
    contacts.iter().enumerate().for_each(|(index, &contact)| members[groups.of(index)].push(contact));
    let patch = |contacts: Vec<Contact>| {
        let area_mm2: f32 = contacts.iter().map(|contact| contact.area_mm2).sum();
        let facing = contacts.iter().map(|contact| contact.normal).sum::<Vec3>() / contacts.len() as f32;
        // Where the matter is shallow it does not reach its full level.
        let tag_hu = quantile(contacts.iter().map(|contact| contact.tag_hu), 0.7)?;
        let excess_mm = quantile(contacts.iter().map(|contact| contact.excess_mm), 0.5)?;
        let is_level = facing.normalize_or_zero().dot(down) > FLAT_COS && area_mm2 > 0.5 * TELLING_MM2;
        let is_flat = facing.length() > 0.9 && area_mm2 > 0.5 * TELLING_MM2;
        (area_mm2 >= PATCH_MM2 && tag_hu >= LEAST_TAG_HU).then_some(Patch {
            contacts,
            tag_hu,
            area_mm2,
            is_level,
            is_flat,
            excess_mm,
        })
    };
    members.into_iter().filter_map(patch).collect()
}
