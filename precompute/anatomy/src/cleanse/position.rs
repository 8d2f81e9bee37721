//! Tells how the patient lay from the air–fluid levels, which lie square to gravity.
//!
//! Much else that is bright borders on gas and faces up here and there: the pelvis or a rib behind a thin wall, stool,
//! a vessel with contrast, the table under a pocket of air. None of it is a plane to within a voxel over a square
//! centimetre, with no wall in its edge, tagged matter beneath it, and the patient beneath that. Only such levels are evidence, and a position needs enough of them.

use endorama_model::{Field, Position, quantile};
use glam::Vec3;

use super::contacts::Contact;
use super::materials::{LEAST_TAG_HU, gravity};
use super::patches::{self, Patch};
use crate::intensity::WALL_HU;

const POSITIONS: [Position; 4] = [Position::Supine, Position::Prone, Position::LeftDecubitus, Position::RightDecubitus];
/// A level has at least this area, and all of them together this one.
const LEVEL_MM2: f32 = 80.0;
const ENOUGH_MM2: f32 = 200.0;
/// A direction counts only with this many times the area of any other.
const LEAD_TIMES: f32 = 3.0;
/// Half of a level lies within this distance of one height. The rest may be its meniscus.
const ROUGHNESS_MM: f32 = 0.4;
/// A pool is still tagged at this depth, under this fraction of its level. Cortex, and a coat on the wall, are thinner.
const DEPTH_MM: f32 = 3.0;
const DEEP_FRACTION: f32 = 0.3;
/// Under this fraction of a level, there is no gas at any of these depths. The table is a shell around foam or air.
const BEDDED_FRACTION: f32 = 0.3;
const BED_DEPTHS_MM: [f32; 4] = [5.0, 10.0, 15.0, 20.0];

/// How the patient lay, if there is good evidence.
pub(super) fn from_levels(contacts: &[Contact], values: &Field<i16>) -> Option<Position> {
    let level_mm2 = |position: Position| {
        let down = values.grid().axes.transpose() * gravity(position);
        let facing_up: Vec<_> = patches::facing_up(contacts, down).copied().collect();
        let patches = patches::find(&facing_up, gravity(position), values.grid());
        patches.iter().filter(|patch| is_fluid_level(patch, down, values)).map(|patch| patch.area_mm2).sum()
    };
    leader(level_mm2, ENOUGH_MM2)
}

/// The likeliest position, from all flat contact. It is good enough to cleanse by, but not to report.
pub(super) fn guess(contacts: &[Contact], values: &Field<i16>) -> Option<Position> {
    let flat_mm2 = |position: Position| {
        let down = values.grid().axes.transpose() * gravity(position);
        patches::flat(contacts, down).map(|contact| contact.area_mm2).sum()
    };
    leader(flat_mm2, LEVEL_MM2)
}

/// The position with by far the largest area, if that is large enough.
fn leader(area_mm2: impl Fn(Position) -> f32, least_mm2: f32) -> Option<Position> {
    let mut areas = POSITIONS.map(|position| (area_mm2(position), position));
    areas.sort_by(|a, b| b.0.total_cmp(&a.0));
    (areas[0].0 > least_mm2.max(LEAD_TIMES * areas[1].0)).then_some(areas[0].1)
}

/// Whether a patch is the plane surface of a pool. `down` is along the grid's axes.
fn is_fluid_level(patch: &Patch, down: Vec3, values: &Field<i16>) -> bool {
    let hu_at = |contact: &Contact, depth_mm: f32| {
        contact.voxel_at(depth_mm, values.grid()).map_or(f32::MIN, |voxel| values[voxel].into())
    };
    let deep = patch.contacts.iter().filter(|contact| hu_at(contact, DEPTH_MM) >= LEAST_TAG_HU);
    let bedded = patch.contacts.iter().filter(|contact| BED_DEPTHS_MM.iter().all(|&mm| hu_at(contact, mm) > WALL_HU));
    let count = patch.contacts.len() as f32;
    patch.area_mm2 >= LEVEL_MM2
        && patch.is_plane(down)
        && deep.count() as f32 >= DEEP_FRACTION * count
        && bedded.count() as f32 >= BEDDED_FRACTION * count
        && roughness_mm(patch, down, values.grid().spacing_mm).is_some_and(|roughness_mm| roughness_mm <= ROUGHNESS_MM)
}

/// The median distance of a patch from its median height.
fn roughness_mm(patch: &Patch, down: Vec3, spacing_mm: Vec3) -> Option<f32> {
    let depth_mm = |contact: &Contact| {
        (Vec3::from(contact.voxel.map(|at| at as f32)) * spacing_mm + contact.normal * contact.middle_mm).dot(down)
    };
    let median_mm = quantile(patch.contacts.iter().map(depth_mm), 0.5)?;
    quantile(patch.contacts.iter().map(|contact| (depth_mm(contact) - median_mm).abs()), 0.5)
}
