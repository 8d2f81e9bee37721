//! The ZIP file that holds an archive's entries.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::error::{Error, Result};
use crate::manifest::Part;

/// The largest entry that is read. A manifest of the most nodes, or the depth of the largest face, stays below it.
const MAX_ENTRY_BYTES: u64 = 1 << 28;

/// An open ZIP file, shared between threads.
#[derive(Debug)]
pub(crate) struct Container {
    pub(crate) path: PathBuf,
    zip: Mutex<ZipArchive<BufReader<File>>>,
}

impl Container {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let refuse = |cause: &str| Error::NotAnArchive { path: path.into(), cause: cause.into() };
        if !path.metadata().map_err(Error::reading(path))?.is_file() {
            return Err(refuse("it is a folder or a device (`endorama build` makes an archive from a scan)"));
        }
        let file = File::open(path).map_err(Error::reading(path))?;
        let zip =
            ZipArchive::new(BufReader::new(file)).map_err(|_| refuse("its ZIP directory is missing or broken"))?;
        Ok(Self { path: path.into(), zip: Mutex::new(zip) })
    }

    /// An entry's checksum as the directory states it, or `None` if there is no such entry.
    pub(crate) fn checksum(&self, part: Part) -> Option<u32> {
        let zip = self.lock();
        Some(zip.by_index_data(zip.index_for_name(&part.to_string())?).ok()?.crc32())
    }

    /// An entry's bytes, held against its checksum.
    pub(crate) fn read(&self, part: Part) -> Result<Vec<u8>> {
        let mut zip = self.lock();
        let mut entry = zip.by_name(&part.to_string()).map_err(|cause| self.damaged(part, cause))?;
        let size = entry.size();
        if size > MAX_ENTRY_BYTES {
            return Err(self.damaged(part, format!("it claims {size} bytes")));
        }
        let mut bytes = Vec::with_capacity(size.min(1 << 20) as usize + 1);
        entry.by_ref().take(size + 1).read_to_end(&mut bytes).map_err(|cause| self.damaged(part, cause))?;
        if bytes.len() as u64 == size { Ok(bytes) } else { Err(self.damaged(part, "its length is not the stated one")) }
    }

    /// Checks that each entry's own header agrees with the directory.
    pub(crate) fn check_headers(&self) -> Result<()> {
        self.lock().validate_header_consistency().map_err(|cause| self.damaged("its ZIP headers", cause))
    }

    /// Copies every entry but one, known or not, as it is.
    pub(crate) fn copy_except(&self, left_out: Part, out: &mut ZipWriter<impl Write + Seek>) -> io::Result<()> {
        let mut zip = self.lock();
        let left_out = zip.index_for_name(&left_out.to_string());
        for index in (0..zip.len()).filter(|&index| Some(index) != left_out) {
            out.raw_copy_file(zip.by_index_raw(index)?)?;
        }
        Ok(())
    }

    pub(crate) fn damaged(&self, entry: impl ToString, cause: impl ToString) -> Error {
        Error::Damaged { path: self.path.clone(), entry: entry.to_string(), cause: cause.to_string() }
    }

    fn lock(&self) -> MutexGuard<'_, ZipArchive<BufReader<File>>> {
        self.zip.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Appends a stored entry. Its date is ZIP's earliest, so that the same study gives the same bytes.
pub(crate) fn append(zip: &mut ZipWriter<impl Write + Seek>, part: Part, bytes: &[u8]) -> io::Result<()> {
    let stored = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
    let prepared = zip::PreparedZipFile::from_data(part.to_string(), stored, bytes)?;
    Ok(zip.add_prepared_file(prepared)?)
}
