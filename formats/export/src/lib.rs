//! Endorama's results as other tools' files. Coordinates stay in the patient (LPS, mm), and each file says so.
//!
//! Every function buffers and flushes its own output.

mod curve;
mod mesh;
mod npy;

pub use curve::write_slicer_curve;
pub use mesh::{write_ply, write_stl};
pub use npy::{write_npy_f32, write_npy_i32};

fn invalid(message: impl Into<String>) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidInput, message.into())
}
