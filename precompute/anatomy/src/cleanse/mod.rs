//! Electronic cleansing: turns tagged fluid and stool into lumen, as if they had been gas.
//!
//! As in the three-material model of Serlie et al. (2010), a voxel is a mix of gas, tissue and tagged matter, and is
//! given the value that its fraction of tissue alone would have in gas. The wall under fluid therefore lies half way
//! up its edge, as it does in gas, and keeps its size. They find the fractions at T-junctions from Gaussian
//! derivatives; here they are interpolated across the air–fluid layer, which needs no derivative of noisy values.
//!
//! [`contacts`] finds where gas meets tagged matter with no wall between, [`patches`] groups those places, [`pools`]
//! follows the matter from there, and [`partial_volume`] recovers the fraction of tissue where all three meet.

mod contacts;
mod materials;
mod partial_volume;
mod patches;
mod pools;
mod position;
mod profile;
mod tiles;

use endorama_model::{Field, Position};

use crate::metal::Implants;
use crate::voxels::{Bits, Voxel};
use materials::{gravity, hu_in_gas};

/// What cleansing would change.
#[derive(Default)]
pub(crate) struct Cleansing {
    /// The new value of some voxels, in memory order.
    pub(crate) changes: Vec<(Voxel, i16)>,
    /// Cleansed voxels that border on bone.
    pub(crate) bony: Vec<Voxel>,
    /// How the patient lay, if the pools tell.
    pub(crate) position: Option<Position>,
}

/// Cleanses the tagged matter that borders on `gas`.
pub(crate) fn cleanse(
    values: &Field<i16>,
    gas: &Bits,
    noise_hu: f32,
    recorded: Position,
    implants: &Implants,
) -> Cleansing {
    let contacts = contacts::find(values, gas);
    let position = position::from_levels(&contacts, values);
    let recorded = Some(recorded).filter(|&recorded| recorded != Position::Unknown);
    let likeliest = position.or(recorded).or_else(|| position::guess(&contacts, values)).unwrap_or_default();
    let mut patches = patches::find(&contacts, gravity(likeliest), values.grid());
    patches.retain(|patch| !patch.may_be_streak(implants));
    let pools::Matter { mixes, bony } = pools::follow(values, &mut patches, noise_hu);
    let fractions = partial_volume::tissue_fractions(values, &patches, &mixes);
    let changes = fractions.into_iter().map(|(voxel, tissue)| (voxel, hu_in_gas(tissue))).collect();
    Cleansing { changes, bony, position }
}
