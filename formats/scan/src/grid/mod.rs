//! From parallel slices, each with its own position, to one orthogonal grid.
//!
//! Positions are the only source of the geometry: tags for tilt, spacing between slices and thickness
//! disagree between vendors. Slices that lie on an even grid keep their voxels, and leave holes where
//! slices are missing. Any other stack is resampled once.

mod assemble;
mod heights;
mod layout;
mod resample;

pub(crate) use self::assemble::{Fit, Slice};
pub(crate) use self::layout::{Layout, Planes, checked_size};
