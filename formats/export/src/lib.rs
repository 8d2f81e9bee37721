//! Endorama's results as other tools' files. Coordinates stay in the patient (LPS, mm), and each file says so.
//!
//! Every function buffers and flushes its own output.

mod curve;
mod error;
mod mesh;
mod npy;

pub use curve::write_slicer_curve;
pub use mesh::{write_ply, write_stl};
pub use npy::{write_npy_f32, write_npy_i32};
