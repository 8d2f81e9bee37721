//! Why an entry could not be encoded or decoded.

/// A codec's failure. It reads as a clause, for the caller to put after the name of the file and the entry.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CodecError {
    /// There are more or fewer values than the stated size has.
    #[error("its length does not fit its contents")]
    WrongLength,
    /// The bytes do not start with a Zstandard frame header.
    #[error("it is no zstd frame")]
    NotZstd,
    /// Zstandard failed, as it does on a wrong checksum.
    #[error(transparent)]
    Zstd(std::io::Error),
    /// The JPEG decoder failed.
    #[error(transparent)]
    Jpeg(Box<dyn std::error::Error + Send + Sync>),
    /// A mesh is larger than a reader accepts.
    #[error("the overview has too many triangles")]
    MeshTooLarge,
    /// A triangle names a vertex that is absent or not finite.
    #[error("a triangle's corner is no point")]
    BadVertex,
    /// The manifest cannot be written as RON.
    #[error(transparent)]
    Ron(Box<dyn std::error::Error + Send + Sync>),
}
