//! Shade and depth of a hollow organ's wall, by isosurface ray casting.
//!
//! The wall is the first place on a ray where the trilinear cleansed value reaches the lumen's isovalue.
//! A ray that leaves the data first has an infinite depth and shade 0, and so has every ray of an eye that
//! stands in tissue or outside the data. [`reference`](mod@reference) says so one ray at a time;
//! [`Caster`] draws the same picture fast.

mod biopsy;
mod block;
mod canvas;
mod caster;
mod cell;
mod children;
mod clearance;
mod counters;
mod draw;
mod frustum;
mod lanes;
mod light;
mod normals;
pub mod reference;
mod solve;
mod surface;
mod tile;
mod tree;

pub use biopsy::{BIOPSY_LEGEND, Biopsy, BiopsyOptions, Tissue, biopsy};
pub use caster::{Caster, Vectors};
pub use counters::Counters;
