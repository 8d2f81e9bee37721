//! A scan whose headers have been read and whose voxels have not.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use endorama_model::{Field, Grid, Identity, Modality, Position, Scan, Series, Volume, Warning};

use crate::error::Result;
use crate::grid::{Fit, Layout, Slice};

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
    pub(crate) voxels: Arc<dyn Voxels>,
}

/// Where a scan's voxels are, and how they are read: DICOM frames, or a volume file's payload.
pub(crate) trait Voxels: Debug + Send + Sync + RefUnwindSafe {
    /// Stores each slice's values, in the order of the stack.
    fn fill(&self, slices: Vec<Slice>) -> Result<Fit>;

    /// The two ends of the values that the file declares as padding.
    fn padding(&self) -> Option<[f32; 2]>;

    fn is_dicom(&self) -> bool;

    /// The values of one slice of the stack, if it can be read without the others.
    fn slice(&self, _index: usize) -> Option<Vec<f32>> {
        None
    }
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

    /// The middle slice alone, to show while [`Source::load`] reads the rest. Only a DICOM series that needs no
    /// resampling has one. If it cannot be read, `load` tells why.
    pub fn preview(&self) -> Option<Volume> {
        let (index, grid) = self.layout.middle_slice()?;
        Some(Volume::from_values(Field::new(grid, self.voxels.slice(index)?)?, self.modality?))
    }

    /// Reads the voxels, on all threads.
    pub fn load(&self) -> Result<Scan> {
        let volume = self
            .layout
            .assemble(&self.path, self.modality, self.voxels.padding(), |slices| self.voxels.fill(slices))?;
        let mut scan = Scan::new(volume);
        scan.identity = self.identity.clone();
        scan.series = self.series.clone();
        scan.warnings = [&self.layout.warnings[..], &self.warnings].concat();
        Ok(scan)
    }
}
