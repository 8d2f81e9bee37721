//! The overview's triangles: an indexed mesh as plain words under Zstandard, which a browser reads with no library.

use endorama_model::{Mesh, Point};

use super::error::CodecError;
use super::zstd_frame::{pack, unpack};

/// Room for seven million vertices with their triangles.
const MAX_BYTES: usize = 1 << 28;

/// Codes a mesh: the number of vertices, their coordinates, then the triangles' corners.
pub fn encode(mesh: &Mesh) -> Result<Vec<u8>, CodecError> {
    let coordinates = mesh.vertices.iter().flat_map(|vertex| vertex.0.to_array().map(f32::to_bits));
    let words = [mesh.vertices.len() as u32].into_iter().chain(coordinates).chain(mesh.triangles.concat());
    let bytes: Vec<u8> = words.flat_map(u32::to_le_bytes).collect();
    if bytes.len() > MAX_BYTES { Err(CodecError::MeshTooLarge) } else { pack(&bytes) }
}

/// Decodes a mesh, and checks that every corner is a vertex.
pub fn decode(frame: &[u8]) -> Result<Mesh, CodecError> {
    let bytes = unpack(frame, MAX_BYTES)?;
    let Some((&count, rest)) = bytes.split_first_chunk() else { return Err(CodecError::WrongLength) };
    let count = u32::from_le_bytes(count);
    let words: Vec<u32> = rest.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let parts = words.as_chunks::<3>().0.split_at_checked(count as usize).filter(|_| rest.len() % 12 == 0);
    let Some((vertices, triangles)) = parts else { return Err(CodecError::WrongLength) };
    let vertices: Vec<_> = vertices.iter().map(|bits| Point(bits.map(f32::from_bits).into())).collect();
    if triangles.iter().flatten().any(|&corner| corner >= count) || vertices.iter().any(|point| !point.0.is_finite()) {
        return Err(CodecError::BadVertex);
    }
    Ok(Mesh::new(vertices, triangles.to_vec()))
}
