//! ZIP downloads, read in place: nothing is unpacked to disk.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use zip::ZipArchive;
use zip::result::ZipError;

use super::input::Input;
use crate::error::{Failure, Fault};

/// An open ZIP file whose entries many threads can read at once.
#[derive(Clone, Debug)]
pub(super) struct Zip(ZipArchive<Cursor>);

/// An entry that holds data.
pub(super) struct Member {
    pub(super) index: usize,
    pub(super) name: String,
    pub(super) length: u64,
}

impl Zip {
    pub(super) fn open(path: &Path) -> Result<Self, Failure> {
        let file = std::fs::File::open(path)?;
        let cursor = Cursor { length: file.metadata()?.len(), file: Arc::new(Mutex::new(file)), position: 0 };
        Ok(Self(ZipArchive::new(cursor)?))
    }

    /// The entries but folders and links. Their names are only ever shown, never made into paths on disk.
    pub(super) fn members(&self) -> impl Iterator<Item = Member> {
        (0..self.0.len()).filter_map(|index| {
            let entry = self.0.by_index_data(index).ok().filter(|entry| entry.is_file())?;
            let name = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
            Some(Member { index, name, length: entry.size() })
        })
    }

    pub(super) fn read<T>(&self, index: usize, task: impl FnOnce(Input) -> Result<T, Failure>) -> Result<T, Failure> {
        let mut archive = self.0.clone();
        let entry = archive.by_index(index)?;
        let length = entry.size();
        // The one byte more reaches the end of an honest entry, where its checksum is tested.
        task(Input::of_stream(entry.take(length.saturating_add(1)), Some(length)))
    }
}

fn fault_of(error: &ZipError) -> Fault {
    match error {
        ZipError::Io(error) => Fault::of_io(error),
        ZipError::InvalidArchive(cause) => Fault::Damaged(format!("the ZIP file is cut off or broken ({cause})")),
        other => Fault::Unsupported(format!("this kind of ZIP file ({other}); unpack it first")),
    }
}

impl From<ZipError> for Fault {
    fn from(error: ZipError) -> Self {
        fault_of(&error)
    }
}

impl From<ZipError> for Failure {
    fn from(error: ZipError) -> Self {
        Self::caused_by(fault_of(&error), error)
    }
}

/// One reader's place in a shared file.
#[derive(Clone, Debug)]
struct Cursor {
    file: Arc<Mutex<std::fs::File>>,
    length: u64,
    position: u64,
}

impl Read for Cursor {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.length {
            return Ok(0);
        }
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        let read = file.read(out)?;
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(shift) => self.length.checked_add_signed(shift),
            SeekFrom::Current(shift) => self.position.checked_add_signed(shift),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
