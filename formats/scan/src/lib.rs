//! DICOM, NIfTI, NRRD and MetaImage scans as volumes, and volumes as NIfTI.
//!
//! Reading has two steps. [`find`] reads headers alone, chooses the series and works out their grids;
//! [`Source::load`] then reads one scan's voxels. What is ambiguous is refused with its cause, and what
//! was assumed or left out comes back as a warning.

mod catalog;
mod choose;
mod dicom;
mod entry;
mod error;
mod grid;
mod memory;
mod patient;
mod raster;
mod sample;
mod source;
mod store;
mod words;
mod write;

use std::path::{Path, PathBuf};

use endorama_model::{Position, Scan, Warning, WarningKind};

use crate::catalog::Catalog;
pub use crate::entry::Entry;
pub use crate::error::{Error, Fault, Result};
pub use crate::memory::available_memory;
pub use crate::patient::same_patient;
pub use crate::source::Source;
pub use crate::write::{write_nifti, write_nifti_mask};

/// How to read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The series to take, by [`Entry::name`]. With none, the reader chooses.
    pub series: Vec<String>,
    /// Whether to refuse a link or header that leads out of the input, as a batch must.
    pub confined: bool,
}

/// The scans to build an archive from.
#[derive(Debug)]
#[non_exhaustive]
pub struct Selection {
    /// One or two scans, supine first.
    pub sources: Vec<Source>,
    /// What was chosen and why, and what was passed over. They name series and files, so no archive holds them.
    pub notes: Vec<String>,
}

/// All that an input holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Survey {
    /// Each series or volume file, with the verdict on it.
    pub entries: Vec<Entry>,
    /// What became of the other files.
    pub notes: Vec<String>,
    /// Why [`find`] would refuse this input, if it would.
    pub refusal: Option<Error>,
}

/// Reads one scan. Of a study with two positions it reads the first, with a warning.
pub fn read(input: &Path, options: &ReadOptions) -> Result<Scan> {
    let sources = find(&[input.to_owned()], options)?.sources;
    let mut scan = sources.first().ok_or_else(|| Fault::NoScan("it is empty".into()).at(input))?.load()?;
    if sources.len() > 1 {
        let position = scan.series.position;
        let message =
            format!("The study has two scans, and the first ({position}) was read; --series picks the other.");
        scan.warnings.push(Warning::new(WarningKind::SkippedFiles, message));
    }
    Ok(scan)
}

/// Chooses one or two scans of one patient by their headers. Two inputs are one scan each;
/// any other number is searched as one study.
pub fn find(inputs: &[PathBuf], options: &ReadOptions) -> Result<Selection> {
    let studies: Vec<_> = if inputs.len() == 2 { inputs.chunks(1).collect() } else { vec![inputs] };
    let catalogs = studies.iter().map(|inputs| Catalog::of(inputs, options.confined)).collect::<Result<Vec<_>>>()?;
    let named = inputs.last().map_or(Path::new(""), PathBuf::as_path);
    choose::check_names(&catalogs, &options.series).map_err(|fault| fault.at(named))?;

    let (mut sources, mut notes) = (Vec::new(), Vec::new());
    for mut catalog in catalogs {
        sources.extend(choose::choose(&mut catalog, &options.series)?);
        notes.extend(catalog.account());
    }
    match &mut sources[..] {
        [_] => {}
        [one, other] if !patient::same_patient(&one.identity, &other.identity) => {
            return Err(Fault::TwoPatients.at(named));
        }
        [one, other] if other.pose < one.pose && (other.pose == Position::Supine || one.pose != Position::Unknown) => {
            std::mem::swap(one, other);
        }
        [_, _] => {}
        many => {
            let cause = format!("{} scans were given, and an archive holds one or two", many.len());
            return Err(Fault::Ambiguous(cause).at(named));
        }
    }
    Ok(Selection { sources, notes })
}

/// Lists what an input holds, and what [`find`] would make of it.
pub fn survey(input: &Path, options: &ReadOptions) -> Result<Survey> {
    let mut catalog = Catalog::of(&[input.to_owned()], options.confined)?;
    let named = choose::check_names(std::slice::from_ref(&catalog), &options.series).map_err(|fault| fault.at(input));
    let refusal = named.and_then(|()| choose::choose(&mut catalog, &options.series)).err();
    let notes = catalog.other_files();
    Ok(Survey { entries: catalog.entries, notes, refusal })
}
