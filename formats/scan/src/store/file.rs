//! One file of an input, on disk or inside a ZIP file.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::fence::Fence;
use super::input::Input;
use super::zipped::{Member, Zip};
use crate::error::{Failure, Fault, Result};

/// A file that can be read again and again.
#[derive(Clone, Debug)]
pub(crate) struct File {
    /// Where it is, as messages give it.
    pub(crate) path: PathBuf,
    pub(crate) length: u64,
    place: Place,
}

#[derive(Clone, Debug)]
enum Place {
    Disk(Fence),
    Zipped { zip: Zip, zip_path: Arc<Path>, index: usize, name: String },
}

impl File {
    pub(super) fn on_disk(path: PathBuf, fence: &Fence) -> Result<Self, Failure> {
        fence.admit(&path)?;
        let metadata = fs::metadata(&path)?;
        if !metadata.is_file() {
            return Err(Fault::NoScan("it is not an ordinary file".into()).into());
        }
        Ok(Self { path, length: metadata.len(), place: Place::Disk(fence.clone()) })
    }

    pub(super) fn zipped(zip: &Zip, zip_path: &Arc<Path>, Member { index, name, length }: Member) -> Self {
        let path = zip_path.join(name.trim_start_matches('/').replace(char::is_control, "?"));
        Self { path, length, place: Place::Zipped { zip: zip.clone(), zip_path: zip_path.clone(), index, name } }
    }

    /// Runs `task` on the file's bytes.
    pub(crate) fn read<T>(&self, task: impl FnOnce(Input) -> Result<T, Failure>) -> Result<T> {
        let result = match &self.place {
            Place::Disk(_) => fs::File::open(&self.path)
                .map_err(Failure::from)
                .and_then(|file| task(Input::of_file(file, self.length))),
            Place::Zipped { zip, index, .. } => zip.read(*index, task),
        };
        result.map_err(|failure| failure.at(&self.path))
    }

    /// The last part of the path.
    pub(crate) fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The file that a header names, relative to this one.
    pub(crate) fn beside(&self, relative: &str) -> Result<Self, Failure> {
        let absent = || Fault::Damaged(format!("its data file {relative:?} is not there"));
        match &self.place {
            Place::Disk(fence) => {
                File::on_disk(self.path.with_file_name("").join(relative), fence).map_err(|failure| {
                    if matches!(failure.fault, Fault::Unreadable(_)) { failure.restated(absent()) } else { failure }
                })
            }
            Place::Zipped { zip, zip_path, name, .. } => {
                let folder = &name[..name.rfind('/').map_or(0, |slash| slash + 1)];
                let wanted = format!("{folder}{}", relative.trim_start_matches("./"));
                let member = zip.members().find(|member| member.name == wanted).ok_or_else(absent)?;
                Ok(Self::zipped(zip, zip_path, member))
            }
        }
    }
}
