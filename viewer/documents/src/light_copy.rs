//! Lighter copies of an archive's pictures, for a page with little room and for a slow link.

use std::collections::HashMap;

use endorama_archive::{Archive, codecs};
use endorama_model::{Mesh, Point};
use glam::Vec3;
use jpeg_encoder::{ColorType, Encoder};

use crate::error::{Error, LightCopyError, Result};

/// The overview's vertices are merged in cubes of this fraction of its longest side.
const OVERVIEW_CELL_FRACTION: f32 = 1.0 / 90.0;

/// A square shade of `side_px` a side, as a JPEG of at most `most_px` a side.
pub fn shade(shade: &[u8], side_px: usize, most_px: usize, quality: u8) -> Result<Vec<u8>, LightCopyError> {
    check_square(shade.len(), side_px, most_px)?;
    if side_px <= most_px {
        return grey_jpeg(shade, side_px, quality);
    }
    // Each pass shrinks the rows and turns them into columns.
    grey_jpeg(
        &downsampled_and_transposed(&downsampled_and_transposed(shade, side_px, most_px), side_px, most_px),
        most_px,
        quality,
    )
}

fn check_square(pixels: usize, side_px: usize, most_px: usize) -> Result<(), LightCopyError> {
    let is_square = side_px > 0 && side_px.checked_mul(side_px) == Some(pixels);
    if is_square && most_px > 0 { Ok(()) } else { Err(LightCopyError::Size { pixels, side_px, most_px }) }
}

fn grey_jpeg(shade: &[u8], side_px: usize, quality: u8) -> Result<Vec<u8>, LightCopyError> {
    let mut jpeg = Vec::new();
    let mut encoder = Encoder::new(&mut jpeg, quality);
    encoder.set_optimized_huffman_tables(true);
    encoder.encode(shade, side_px as u16, side_px as u16, ColorType::Luma)?;
    Ok(jpeg)
}

/// A box filter along the rows: each new pixel is the mean of the old ones under it, weighted by their overlap.
fn downsampled_and_transposed(picture: &[u8], from_px: usize, to_px: usize) -> Vec<u8> {
    let rows = picture.len() / from_px;
    let mut transposed = vec![0; to_px * rows];
    for (new, out) in transposed.chunks_exact_mut(rows).enumerate() {
        let (start, end) = (new * from_px, (new + 1) * from_px);
        let under = start / to_px..end.div_ceil(to_px);
        let overlap = |old: usize| (end.min((old + 1) * to_px) - start.max(old * to_px)) as f32 / from_px as f32;
        let weights: Vec<_> = under.clone().map(overlap).collect();
        for (out, row) in out.iter_mut().zip(picture.chunks_exact(from_px)) {
            let parts = row[under.clone()].iter().zip(&weights).map(|(&old, weight)| f32::from(old) * weight);
            *out = (parts.sum::<f32>() + 0.5) as u8;
        }
    }
    transposed
}

/// A square picture of depths, coded at `most_px` a side or less, by nearest neighbour.
pub fn depth(depth_mm: &[f32], side_px: usize, most_px: usize) -> Result<Vec<u8>, LightCopyError> {
    check_square(depth_mm.len(), side_px, most_px)?;
    let to_px = side_px.min(most_px);
    let nearest = |new: usize| (2 * new + 1) * side_px / (2 * to_px);
    let small = (0..to_px).flat_map(|row| (0..to_px).map(move |col| depth_mm[nearest(row) * side_px + nearest(col)]));
    codecs::depth::encode(&small.collect::<Vec<_>>(), to_px).map_err(LightCopyError::Codec)
}

/// A scan's overview with fewer triangles, coded.
pub fn overview(archive: &Archive, scan: usize) -> Result<Vec<u8>> {
    let coded = codecs::mesh::encode(&clustered(&archive.overview(scan)?));
    coded.map_err(LightCopyError::Codec).map_err(Error::copying(archive))
}

/// Simplification by vertex clustering: the vertices in each cell of a grid merge at their mean.
/// Coordinates are rounded too, so that they compress.
fn clustered(mesh: &Mesh) -> Mesh {
    let corners = || mesh.vertices.iter().map(|vertex| vertex.0);
    let extent = corners().fold(Vec3::MIN, Vec3::max) - corners().fold(Vec3::MAX, Vec3::min);
    let cell_mm = (extent.max_element() * OVERVIEW_CELL_FRACTION).max(0.5);
    let (mut cells, mut sums) = (HashMap::new(), Vec::new());
    let merge = |corner: Vec3| {
        let place = *cells.entry((corner / cell_mm).floor().as_ivec3()).or_insert(sums.len());
        sums.resize(sums.len().max(place + 1), glam::Vec4::ZERO);
        sums[place] += corner.extend(1.0);
        place as u32
    };
    let merged: Vec<_> = corners().map(merge).collect();
    let triangles = mesh.triangles.iter().map(|triangle| triangle.map(|corner| merged[corner as usize]));
    let vertices = sums.iter().map(|sum| Point((sum.truncate() / sum.w * 4.0).round() / 4.0));
    Mesh::new(vertices.collect(), triangles.filter(|[a, b, c]| a != b && b != c && c != a).collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn shrinking_averages_by_area_and_keeps_the_picture_upright() {
        let picture = [0, 0, 90, 0, 0, 90, 0, 0, 0];
        let shrunk = super::downsampled_and_transposed(&super::downsampled_and_transposed(&picture, 3, 2), 3, 2);
        assert_eq!(shrunk, [0, 60, 0, 20]);
    }

    #[test]
    fn a_picture_of_another_size_is_refused() {
        for (side_px, most_px) in [(3, 2), (0, 2), (2, 0), (usize::MAX, 2)] {
            assert!(matches!(super::shade(&[0; 4], side_px, most_px, 60), Err(super::LightCopyError::Size { .. })));
            assert!(matches!(super::depth(&[1.0; 4], side_px, most_px), Err(super::LightCopyError::Size { .. })));
        }
    }
}
