//! A scan whose headers have been read and whose voxels have not.

use std::path::{Path, PathBuf};

use endorama_model::{Grid, Identity, Modality, Position, Scan, Series, Warning};

use crate::grid::Layout;
use crate::{Result, dicom, raster};

/// A scan that is ready to be loaded.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) path: PathBuf,
    pub(crate) identity: Identity,
    pub(crate) series: Series,
    /// How the patient lay by the operator's words. [`Series::position`] is what the coordinates assume.
    pub(crate) pose: Position,
    /// `None` where only the values can tell.
    pub(crate) modality: Option<Modality>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) layout: Layout,
    pub(crate) voxels: Voxels,
}

/// Where the voxels are.
#[derive(Clone, Debug)]
pub(crate) enum Voxels {
    Frames(Vec<dicom::Frame>),
    Raster(raster::Payload),
}

impl Source {
    /// The file, or the folder of the first slice.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The grid that the volume will have.
    pub fn grid(&self) -> &Grid {
        &self.layout.grid
    }

    /// Whose scan it is.
    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// Which series it is.
    pub fn series(&self) -> &Series {
        &self.series
    }

    /// Reads the voxels, on all threads.
    pub fn load(&self) -> Result<Scan> {
        let volume = match &self.voxels {
            Voxels::Frames(frames) => {
                let padding = frames.first().and_then(dicom::Frame::padding);
                self.layout.assemble(&self.path, self.modality, padding, |slices| dicom::fill(frames, slices))?
            }
            Voxels::Raster(payload) => {
                self.layout.assemble(&self.path, self.modality, None, |slices| payload.fill(slices))?
            }
        };
        let mut scan = Scan::new(volume);
        scan.identity = self.identity.clone();
        scan.series = self.series.clone();
        scan.warnings = [&self.layout.warnings[..], &self.warnings].concat();
        Ok(scan)
    }
}

/// The position that a series' description or a file's name spells out, if just one.
pub(crate) fn position_in(text: &str) -> Position {
    let text = text.to_lowercase();
    let words: Vec<_> = text.split(|letter: char| !letter.is_alphabetic()).collect();
    let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
    let decubitus = words.iter().any(|word| word.starts_with("decub"));
    let said = [
        (has(&["supine", "supino", "rückenlage"]), Position::Supine),
        (has(&["prone", "prono", "bauchlage", "procubitus"]), Position::Prone),
        (has(&["lld"]) || (decubitus && has(&["left", "lt", "l"])), Position::LeftDecubitus),
        (has(&["rld"]) || (decubitus && has(&["right", "rt", "r"])), Position::RightDecubitus),
    ];
    let mut said = said.into_iter().filter_map(|(found, position)| found.then_some(position));
    said.next().filter(|_| said.next().is_none()).unwrap_or_default()
}
