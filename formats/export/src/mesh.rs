//! Triangle meshes as binary STL and PLY.

use std::io::{self, BufWriter, Write};

use endorama_model::Mesh;

use crate::error::invalid;

/// 3D Slicer looks for `SPACE=LPS` in a mesh's header.
const TITLE: &str = "Endorama wall in millimetres. SPACE=LPS";

/// Writes a binary STL file.
pub fn write_stl(out: impl Write, mesh: &Mesh) -> io::Result<()> {
    let count = checked_triangles(mesh)?;
    let mut out = BufWriter::new(out);
    write!(out, "{TITLE:80}")?;
    out.write_all(&count.to_le_bytes())?;
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|corner| mesh.vertices[corner as usize].0);
        for vector in [(b - a).cross(c - a).normalize_or_zero(), a, b, c] {
            out.write_all(vector.to_array().map(f32::to_le_bytes).as_flattened())?;
        }
        out.write_all(&[0; 2])?;
    }
    out.flush()
}

/// Writes a binary PLY file, in which triangles share their corners.
pub fn write_ply(out: impl Write, mesh: &Mesh) -> io::Result<()> {
    let count = checked_triangles(mesh)?;
    let mut out = BufWriter::new(out);
    writeln!(out, "ply\nformat binary_little_endian 1.0\ncomment {TITLE}")?;
    writeln!(out, "element vertex {}\nproperty float x\nproperty float y\nproperty float z", mesh.vertices.len())?;
    writeln!(out, "element face {count}\nproperty list uchar int vertex_indices\nend_header")?;
    for vertex in &mesh.vertices {
        out.write_all(vertex.0.to_array().map(f32::to_le_bytes).as_flattened())?;
    }
    for triangle in &mesh.triangles {
        out.write_all(&[3])?;
        out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
    }
    out.flush()
}

/// The number of triangles, once every corner is known to exist.
fn checked_triangles(mesh: &Mesh) -> io::Result<u32> {
    if mesh.triangles.as_flattened().iter().any(|&corner| corner as usize >= mesh.vertices.len()) {
        return Err(invalid("a triangle names a corner that the mesh lacks"));
    }
    u32::try_from(mesh.triangles.len()).map_err(|_| invalid("the mesh has too many triangles for this format"))
}

#[cfg(test)]
mod tests {
    use endorama_model::Point;

    use super::*;

    fn triangle(corners: [u32; 3]) -> Mesh {
        Mesh::new(vec![Point::new(0.0, 0.0, 7.0), Point::new(2.0, 0.0, 7.0), Point::new(0.0, 3.0, 7.0)], vec![corners])
    }

    fn floats(bytes: &[u8]) -> Vec<f32> {
        bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
    }

    #[test]
    fn an_stl_facet_has_the_normal_of_its_winding() {
        let mut file = Vec::new();
        write_stl(&mut file, &triangle([0, 1, 2])).unwrap();
        assert_eq!((file.len(), &file[80..84]), (134, &[1, 0, 0, 0][..]));
        assert_eq!(floats(&file[84..132]), [0.0, 0.0, 1.0, 0.0, 0.0, 7.0, 2.0, 0.0, 7.0, 0.0, 3.0, 7.0]);
    }

    #[test]
    fn a_ply_body_follows_its_header() {
        let mut file = Vec::new();
        write_ply(&mut file, &triangle([2, 0, 1])).unwrap();
        let (header, body) = file.split_at(file.len() - 36 - 13);
        assert!(header.ends_with(b"element face 1\nproperty list uchar int vertex_indices\nend_header\n"));
        assert_eq!(floats(&body[12..24]), [2.0, 0.0, 7.0]);
        assert_eq!(body[36..], [3, 2, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]);
    }

    #[test]
    fn a_corner_that_does_not_exist_is_refused() {
        assert!(write_stl(io::sink(), &triangle([0, 1, 3])).is_err());
        assert!(write_ply(io::sink(), &triangle([0, 1, 3])).is_err());
    }
}
