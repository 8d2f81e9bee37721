//! Released names that have a successor.

use crate::manifest::Manifest;

impl Manifest {
    /// As [`Manifest::encode`], with the error in words.
    #[deprecated(note = "use `Manifest::encode`")]
    pub fn to_ron(&self) -> Result<String, String> {
        self.encode().map_err(|cause| cause.to_string())
    }
}

/// The [codecs](crate::codecs), with their errors in words.
pub mod codec {
    /// A codec's result; the error is the cause, in words.
    #[deprecated(note = "use `Result<T, codecs::CodecError>`")]
    pub type Coded<T> = Result<T, String>;

    /// A brick of voxels.
    pub mod brick {
        /// As [`crate::codecs::brick::encode`], with the error in words.
        #[deprecated(note = "use `codecs::brick::encode`")]
        pub fn encode(levels: &[i16], size: [usize; 3]) -> Result<Vec<u8>, String> {
            crate::codecs::brick::encode(levels, size).map_err(|cause| cause.to_string())
        }

        /// As [`crate::codecs::brick::decode`], with the error in words.
        #[deprecated(note = "use `codecs::brick::decode`")]
        pub fn decode(frame: &[u8], size: [usize; 3]) -> Result<Vec<i16>, String> {
            crate::codecs::brick::decode(frame, size).map_err(|cause| cause.to_string())
        }
    }

    /// A face's depth.
    pub mod depth {
        /// As [`crate::codecs::depth::encode`], with the error in words.
        #[deprecated(note = "use `codecs::depth::encode`")]
        pub fn encode(depth_mm: &[f32], side_px: usize) -> Result<Vec<u8>, String> {
            crate::codecs::depth::encode(depth_mm, side_px).map_err(|cause| cause.to_string())
        }

        /// As [`crate::codecs::depth::decode`], with the error in words.
        #[deprecated(note = "use `codecs::depth::decode`")]
        pub fn decode(frame: &[u8], side_px: usize) -> Result<Vec<f32>, String> {
            crate::codecs::depth::decode(frame, side_px).map_err(|cause| cause.to_string())
        }
    }

    /// The overview's triangles.
    pub mod mesh {
        use endorama_model::Mesh;

        /// As [`crate::codecs::mesh::encode`], with the error in words.
        #[deprecated(note = "use `codecs::mesh::encode`")]
        pub fn encode(mesh: &Mesh) -> Result<Vec<u8>, String> {
            crate::codecs::mesh::encode(mesh).map_err(|cause| cause.to_string())
        }

        /// As [`crate::codecs::mesh::decode`], with the error in words.
        #[deprecated(note = "use `codecs::mesh::decode`")]
        pub fn decode(frame: &[u8]) -> Result<Mesh, String> {
            crate::codecs::mesh::decode(frame).map_err(|cause| cause.to_string())
        }
    }

    /// A face's shade.
    pub mod shade {
        /// The JPEG quality of an archive's faces.
        #[deprecated(note = "use `codecs::shade::QUALITY`")]
        pub const QUALITY: u8 = crate::codecs::shade::QUALITY;

        /// As [`crate::codecs::shade::encode`], with the error in words.
        #[deprecated(note = "use `codecs::shade::encode`")]
        pub fn encode(shade: &[u8], side_px: usize, quality: u8) -> Result<Vec<u8>, String> {
            crate::codecs::shade::encode(shade, side_px, quality).map_err(|cause| cause.to_string())
        }

        /// As [`crate::codecs::shade::decode`], with the error in words.
        #[deprecated(note = "use `codecs::shade::decode`")]
        pub fn decode(jpeg: &[u8], side_px: usize) -> Result<Vec<u8>, String> {
            crate::codecs::shade::decode(jpeg, side_px).map_err(|cause| cause.to_string())
        }
    }
}
