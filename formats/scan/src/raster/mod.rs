//! Volume files: a header, and one block of voxels in it or beside it.

mod fields;
mod meta;
pub(crate) mod nifti;
mod nrrd;
mod payload;

use endorama_model::{Modality, Position, Series, Warning, WarningKind};

use glam::DVec3;

pub(crate) use self::payload::Payload;
use crate::grid::{Layout, Planes, checked_size};
use crate::source::{Voxels, position_in};
use crate::store::{File, Input};
use crate::{Fault, Source};

/// What any of the formats says.
struct Header {
    size: [usize; 3],
    origin_mm: DVec3,
    /// From a voxel to the next along each axis, in the patient.
    steps_mm: [DVec3; 3],
    /// Why sides or lengths may be wrong, if they may.
    doubt: Option<&'static str>,
    modality: Option<Modality>,
    payload: Payload,
}

const NO_ORIENTATION: &str = "The file does not say how it lies in the patient. Its axes were taken to point left, \
                              back and up, so the pictures may be mirrored.";

const NO_SPACING: &str = "The file gives no voxel size. It was taken to be 1 mm, so every length may be wrong, and \
                          the pictures may be mirrored.";

/// The volume that a file describes, or `None` if it is in none of the formats.
pub(crate) fn open(file: &File, mut input: Input) -> Result<Option<Source>, Fault> {
    let (gzip, start) = (input.is_gzip()?, input.peek(1024)?);
    let header = if gzip {
        let mut inner = input.gunzipped();
        if !inner.peek(1024).is_ok_and(nifti::recognises) {
            return if file.name().ends_with(".nii.gz") {
                Err(Fault::damaged("it has no NIfTI header"))
            } else {
                Ok(None)
            };
        }
        nifti::read(file, inner, true)?
    } else if nifti::recognises(start) {
        nifti::read(file, input, false)?
    } else if nrrd::recognises(start) {
        nrrd::read(file, input)?
    } else if meta::recognises(start) {
        meta::read(file, input)?
    } else {
        return Ok(None);
    };
    let Header { size: [columns, rows, slices], origin_mm, steps_mm: [along, down, across], .. } = header;
    header.payload.check(header.size)?;
    let origins_mm = (0..slices).map(|slice| origin_mm + across * slice as f64).collect();
    let mut series = Series::default();
    let mut names = file.path.iter().rev().take(2).map(|name| position_in(&name.to_string_lossy()));
    series.position = names.find(|&position| position != Position::Unknown).unwrap_or_default();
    Ok(Some(Source {
        path: file.path.clone(),
        identity: Default::default(),
        pose: series.position,
        series,
        modality: header.modality,
        warnings: header.doubt.map(|doubt| Warning::new(WarningKind::Orientation, doubt)).into_iter().collect(),
        layout: Layout::new(Planes { size: [columns, rows], steps_mm: [along, down], origins_mm })?,
        voxels: Voxels::Raster(header.payload),
    }))
}

/// The header beside a data file, for one who gives `scan.img` in place of `scan.hdr`.
pub(crate) fn header_of(data: &File) -> Option<File> {
    let name = data.name();
    let (stem, ending) = name.trim_end_matches(".gz").rsplit_once('.')?;
    let headers: &[_] = match ending {
        "img" => &["hdr", "hdr.gz"],
        "raw" | "zraw" => &["mhd", "nhdr"],
        _ => &[],
    };
    headers.iter().find_map(|ending| data.beside(&format!("{stem}.{ending}")).ok())
}

/// The three sides of a volume, from the sizes of its spatial axes and of any others.
fn volume_size(spatial: &[i64], others: &[i64]) -> Result<[usize; 3], Fault> {
    if spatial.iter().chain(others).any(|&side| side < 1) {
        return Err(Fault::damaged("its header gives an axis no voxels"));
    }
    let volumes = others.iter().fold(1i64, |count, &side| count.saturating_mul(side));
    match *spatial {
        [_, _, _] if volumes > 1 => Err(Fault::Unsupported(format!(
            "it has {volumes} values a voxel (time points, channels or colours); save one of them as a 3-D file"
        ))),
        [x, y, z] if x.min(y).min(z) > 1 => checked_size([x, y, z].map(|side| side as u64)),
        _ => Err(Fault::NoScan("it holds a single slice".into())),
    }
}
