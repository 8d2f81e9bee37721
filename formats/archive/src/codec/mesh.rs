//! The overview's triangles.

use endorama_model::{Mesh, Point};

use super::{Coded, pack, unpack, wrong_length};

/// Room for seven million vertices with their triangles.
const MAX_BYTES: usize = 1 << 28;

/// Codes a mesh: the number of vertices, their coordinates, then the triangles' corners.
pub fn encode(mesh: &Mesh) -> Coded<Vec<u8>> {
    let coordinates = mesh.vertices.iter().flat_map(|vertex| vertex.0.to_array().map(f32::to_bits));
    let words = [mesh.vertices.len() as u32].into_iter().chain(coordinates).chain(mesh.triangles.concat());
    let bytes: Vec<u8> = words.flat_map(u32::to_le_bytes).collect();
    if bytes.len() > MAX_BYTES { Err("the overview has too many triangles".into()) } else { pack(&bytes) }
}

/// Decodes a mesh, and checks that every corner is a vertex.
pub fn decode(frame: &[u8]) -> Coded<Mesh> {
    let bytes = unpack(frame, MAX_BYTES)?;
    let Some((&count, rest)) = bytes.split_first_chunk() else { return wrong_length() };
    let count = u32::from_le_bytes(count);
    let words: Vec<u32> = rest.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let parts = words.as_chunks::<3>().0.split_at_checked(count as usize).filter(|_| rest.len() % 12 == 0);
    let Some((vertices, triangles)) = parts else { return wrong_length() };
    let vertices: Vec<_> = vertices.iter().map(|bits| Point(bits.map(f32::from_bits).into())).collect();
    if triangles.iter().flatten().any(|&corner| corner >= count) || vertices.iter().any(|point| !point.0.is_finite()) {
        return Err("a triangle's corner is no point".into());
    }
    Ok(Mesh::new(vertices, triangles.to_vec()))
}
