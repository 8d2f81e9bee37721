//! Volumes as single-file NIfTI-1.

use std::io::{self, Write};
use std::ops::Range;

use endorama_model::{Field, Grid, Rescale, Volume};
use flate2::{Compress, Compression, Crc, FlushCompress};
use glam::{DMat3, DQuat, DVec3};
use rayon::prelude::*;

use crate::raster::nifti::{DESCRIPTION_PREFIX, RAS_FROM_LPS, datatype_code};
use crate::sample::SampleType;

/// Voxels that one thread converts and compresses at a time.
const CHUNK_VOXELS: usize = 1 << 19;

/// Writes a volume's original values. NIfTI cannot mark a voxel as missing, so those become 0.
pub fn write_nifti(out: impl Write, volume: &Volume, gzip: bool) -> io::Result<()> {
    let description = format!("{DESCRIPTION_PREFIX}{}", volume.modality);
    if volume.exact.is_none() && volume.rescale == Rescale::IDENTITY {
        let bytes = |&stored: &i16| if stored == Volume::NO_DATA { 0 } else { stored }.to_le_bytes();
        let chunk =
            |range: Range<usize>| volume.levels.values()[range].iter().map(bytes).collect::<Vec<_>>().into_flattened();
        write(out, volume.grid(), SampleType::I16, &description, gzip, chunk)
    } else {
        let bytes = |offset: usize| volume.value(offset).unwrap_or(0.0).to_le_bytes();
        let chunk = |range: Range<usize>| range.map(bytes).collect::<Vec<_>>().into_flattened();
        write(out, volume.grid(), SampleType::F32, &description, gzip, chunk)
    }
}

/// Writes a mask, one byte a voxel.
pub fn write_nifti_mask(out: impl Write, mask: &Field<u8>, gzip: bool) -> io::Result<()> {
    write(out, mask.grid(), SampleType::U8, "Endorama mask", gzip, |range| mask.values()[range].to_vec())
}

fn write(
    mut out: impl Write,
    grid: &Grid,
    sample: SampleType,
    description: &str,
    gzip: bool,
    chunk: impl Fn(Range<usize>) -> Vec<u8> + Sync,
) -> io::Result<()> {
    let header = header(grid, sample, description)?;
    let voxels = grid.voxels();
    let ranges: Vec<_> =
        (0..voxels).step_by(CHUNK_VOXELS).map(|start| start..voxels.min(start + CHUNK_VOXELS)).collect();
    if !gzip {
        out.write_all(&header)?;
        ranges.into_iter().try_for_each(|range| out.write_all(&chunk(range)))?;
        return out.flush();
    }

    // Chunks deflate on their own and end on a byte, so they join into one gzip member that any reader takes.
    const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 4, 255];
    const EMPTY_LAST_BLOCK: [u8; 2] = [3, 0];
    let (packed, mut crc) = deflate(&header)?;
    out.write_all(&[&GZIP_HEADER[..], &packed].concat())?;
    for round in ranges.chunks(4 * rayon::current_num_threads()) {
        for part in round.par_iter().map(|range| deflate(&chunk(range.clone()))).collect::<Vec<_>>() {
            let (packed, part_crc) = part?;
            out.write_all(&packed)?;
            crc.combine(&part_crc);
        }
    }
    out.write_all(&[&EMPTY_LAST_BLOCK[..], &crc.sum().to_le_bytes(), &crc.amount().to_le_bytes()].concat())?;
    out.flush()
}

fn deflate(bytes: &[u8]) -> io::Result<(Vec<u8>, Crc)> {
    // At worst a byte takes nine bits.
    let mut packed = Vec::with_capacity(bytes.len() + bytes.len() / 4 + 1024);
    let mut compressor = Compress::new(Compression::fast(), false);
    compressor.compress_vec(bytes, &mut packed, FlushCompress::Sync)?;
    if compressor.total_in() != bytes.len() as u64 || packed.len() == packed.capacity() {
        return Err(io::Error::other("the compressor ran out of room"));
    }
    let mut crc = Crc::new();
    crc.update(bytes);
    Ok((packed, crc))
}

/// The 348 bytes of `nifti_1_header`, and four that say that no extension follows.
fn header(grid: &Grid, sample: SampleType, description: &str) -> io::Result<[u8; 352]> {
    const SCANNER_ANATOMICAL: i16 = 1;
    const MILLIMETRES: u8 = 2;
    let too_long = || io::Error::new(io::ErrorKind::InvalidInput, "NIfTI-1 holds at most 32767 voxels a side");
    let [nx, ny, nz] = grid.size.map(|side| i16::try_from(side).map_err(|_| too_long()));

    let axes = DMat3::from_diagonal(RAS_FROM_LPS) * grid.axes.as_dmat3();
    let (origin, spacing) = (RAS_FROM_LPS * grid.origin.0.as_dvec3(), grid.spacing_mm.as_dvec3());
    let handedness = axes.determinant().signum();
    let rotation = DQuat::from_mat3(&(axes * DMat3::from_diagonal(DVec3::new(1.0, 1.0, handedness)))).normalize();
    let rotation = rotation.xyz() * rotation.w.signum();
    let rows = [0, 1, 2].map(|row| (axes.row(row) * spacing).extend(origin[row]).to_array());

    let shorts = |numbers: &[i16]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>();
    let floats = |numbers: &[f64]| numbers.iter().flat_map(|&number| (number as f32).to_le_bytes()).collect::<Vec<_>>();
    let mut header = [0; 352];
    let mut put = |offset: usize, bytes: &[u8]| header[offset..][..bytes.len()].copy_from_slice(bytes);
    put(0, &348i32.to_le_bytes());
    put(40, &shorts(&[3, nx?, ny?, nz?, 1, 1, 1, 1]));
    put(70, &shorts(&[datatype_code(sample), 8 * sample.bytes() as i16]));
    put(76, &floats(&[handedness, spacing.x, spacing.y, spacing.z]));
    put(108, &floats(&[352.0, 1.0, 0.0]));
    put(123, &[MILLIMETRES]);
    put(148, description.as_bytes());
    put(252, &shorts(&[SCANNER_ANATOMICAL; 2]));
    put(256, &floats([rotation.to_array(), origin.to_array()].as_flattened()));
    put(280, &floats(rows.as_flattened()));
    put(344, b"n+1\0");
    Ok(header)
}
