//! Electronic cleansing: turns tagged fluid and stool into lumen, as if they had been gas.
//!
//! A voxel is a mix of gas, tissue and tagged matter, and is given the level that its share of tissue alone would
//! have in gas. The wall under fluid therefore lies half way up its edge, as it does in gas, and keeps its size.
//! [`contacts`] finds where gas meets tagged matter with no wall between, [`pools`] follows that matter from there,
//! and [`seam`] recovers the share of tissue where all three meet and one level cannot tell it.

mod contacts;
mod pools;
mod profile;
mod seam;
mod tiles;

use endorama_model::{Field, Position};
use glam::Vec3;

use crate::levels::{AIR_HU, TISSUE_HU};
use crate::voxels::{Bits, Voxel};

/// Matter tagged less than this cannot be told from tissue that has taken up contrast.
const LEAST_TAG_HU: f32 = 170.0;

/// What cleansing would change.
#[derive(Default)]
pub(crate) struct Cleansing {
    /// The new level of some voxels, in memory order.
    pub(crate) changes: Vec<(Voxel, i16)>,
    /// Cleansed voxels that border on bone.
    pub(crate) bony: Vec<Voxel>,
    /// How the patient lay, if the pools tell.
    pub(crate) position: Option<Position>,
}

/// Cleanses the tagged matter that borders on `gas`.
pub(crate) fn cleanse(levels: &Field<i16>, gas: &Bits, noise_hu: f32, recorded: Position) -> Cleansing {
    let contacts = contacts::find(levels, gas);
    let position = contacts::position(&contacts, levels.grid());
    let mut patches = contacts::patches(&contacts, gravity(position.unwrap_or(recorded)), levels.grid());
    let pools::Matter { shares, bony } = pools::follow(levels, &mut patches, noise_hu);
    let level = |tissue: f32| (AIR_HU + tissue * (TISSUE_HU - AIR_HU)).round() as i16;
    let changes = seam::close(levels, &patches, &shares).into_iter().map(|(voxel, tissue)| (voxel, level(tissue)));
    Cleansing { changes: changes.collect(), bony, position }
}

/// The direction in which fluid sinks, in the patient.
fn gravity(position: Position) -> Vec3 {
    match position {
        Position::Prone => Vec3::NEG_Y,
        Position::LeftDecubitus => Vec3::X,
        Position::RightDecubitus => Vec3::NEG_X,
        _ => Vec3::Y,
    }
}
