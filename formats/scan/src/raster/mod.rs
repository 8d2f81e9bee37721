//! Volume files: a header, and one block of voxels in it or beside it.

mod fields;
mod header;
mod meta;
pub(crate) mod nifti;
mod nrrd;
mod payload;

use std::sync::Arc;

use endorama_model::{Position, Series, Warning, WarningKind};

use self::header::Header;
use crate::error::{Failure, Fault};
use crate::grid::{Layout, Planes};
use crate::patient::position_in;
use crate::source::Source;
use crate::store::{File, Input};

/// The volume that a file describes, or `None` if it is in none of the formats.
pub(crate) fn open(file: &File, mut input: Input) -> Result<Option<Source>, Failure> {
    let (gzip, start) = (input.is_gzip()?, input.peek(1024)?);
    let header = if gzip {
        let mut inner = input.gunzipped();
        if !inner.peek(1024).is_ok_and(nifti::recognises) {
            return if file.name().ends_with(".nii.gz") {
                Err(Fault::damaged("it has no NIfTI header").into())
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
        voxels: Arc::new(header.payload),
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
