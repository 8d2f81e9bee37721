//! The walk through an input's folders and ZIP files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use super::fence::Fence;
use super::file::File;
use super::zipped::Zip;
use crate::error::{Error, Failure, Fault, Result};

/// More files than this are no one patient's.
const MAX_FILES: usize = 500_000;

/// The files under some inputs, in a fixed order.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) files: Vec<File>,
    /// What could not be looked into.
    pub(crate) failures: Vec<Error>,
}

impl Listing {
    /// Adds a file, a folder with all below it, or the entries of a ZIP file. A DICOMDIR stands for its folder.
    pub(crate) fn add(&mut self, input: &Path, confined: bool) -> Result<()> {
        let fence = if confined { Fence::around(input).map_err(|failure| failure.at(input))? } else { Fence(None) };
        let index =
            !confined && input.is_file() && input.file_name().is_some_and(|name| name.eq_ignore_ascii_case("DICOMDIR"));
        let root = if index { Path::new(".").join(input).with_file_name("") } else { input.to_owned() };
        let (mut pending, mut visited) = (vec![root.clone()], HashSet::new());
        while let Some(path) = pending.pop() {
            match self.visit(&path, &fence, &mut pending, &mut visited) {
                Err(failure) if path == root || matches!(failure.fault, Fault::Outside) => {
                    return Err(failure.at(&path));
                }
                Err(Failure { fault: Fault::NoScan(_), .. }) | Ok(()) => {}
                Err(failure) => self.failures.push(failure.at(&path)),
            }
            if self.files.len() + pending.len() > MAX_FILES {
                return Err(
                    Fault::Unsupported(format!("more than {MAX_FILES} files; give one patient's folder")).at(input)
                );
            }
        }
        Ok(())
    }

    fn visit(
        &mut self,
        path: &Path,
        fence: &Fence,
        pending: &mut Vec<PathBuf>,
        visited: &mut HashSet<PathBuf>,
    ) -> Result<(), Failure> {
        if path.is_dir() {
            fence.admit(path)?;
            // Links may lead in a circle.
            if visited.insert(path.canonicalize()?) {
                let mut children =
                    fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
                children.sort_by(|a, b| b.cmp(a));
                pending.extend(children);
            }
            return Ok(());
        }
        let file = File::on_disk(path.to_owned(), fence)?;
        // A download may have lost its ending; only then is the file itself asked.
        let alone = visited.is_empty();
        let zip = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip"))
            || (alone && file.read(|mut input| Ok(input.peek(4)? == b"PK\x03\x04"))?);
        if zip && !file.name().starts_with("._") {
            let (zip, zip_path) = (Zip::open(path)?, Arc::from(path));
            self.files.extend(zip.members().take(MAX_FILES + 1).map(|member| File::zipped(&zip, &zip_path, member)));
        } else {
            self.files.push(file);
        }
        Ok(())
    }
}
