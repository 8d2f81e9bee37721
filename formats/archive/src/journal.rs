//! The findings file: the edits that are not yet saved into their archive.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use endorama_model::Edit;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::atomic::AtomicFile;
use crate::error::{Error, Result};
use crate::limits::FORMAT_VERSION;
use crate::version::Versioned;

/// An edit with a name, so that it is never applied twice.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) id: String,
    /// Milliseconds since 1970. They order the edits of two files, and rise within one.
    pub(crate) time_ms: u64,
    pub(crate) change: Edit,
}

impl Entry {
    /// An edit that comes after one made at `after_ms`, whatever this machine's clock says.
    pub(crate) fn new(change: Edit, after_ms: u64) -> Self {
        let now_ms = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_millis() as u64);
        let id = format!("{:016x}", RandomState::new().hash_one((now_ms, std::process::id())));
        Self { id, time_ms: now_ms.max(after_ms.saturating_add(1)), change }
    }
}

#[derive(Serialize, Deserialize)]
struct Contents {
    format_version: u32,
    archive_digest: String,
    edits: Vec<Entry>,
}

/// A place where an archive's pending edits may lie.
#[derive(Clone, Debug)]
pub(crate) struct Journal {
    pub(crate) path: PathBuf,
}

impl Journal {
    pub(crate) fn beside(archive: &Path) -> Self {
        Self { path: archive.with_added_extension("findings.json") }
    }

    /// In the user's data folder it goes by the digest, so it follows an archive that is moved.
    pub(crate) fn in_folder(folder: &Path, digest: &str) -> Self {
        let name: String = digest.chars().filter(char::is_ascii_alphanumeric).take(64).collect();
        Self { path: folder.join(format!("{name}.findings.json")) }
    }

    /// The edits for the archive with this digest. Another archive's work is an error, so that it is not overwritten.
    pub(crate) fn read(&self, digest: &str) -> Result<Vec<Entry>> {
        let bytes = match fs::read(&self.path) {
            Err(cause) if matches!(cause.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
                return Ok(Vec::new());
            }
            bytes => bytes.map_err(Error::reading(&self.path))?,
        };
        let Contents { archive_digest, edits, .. } = parse(&bytes, &self.path)?;
        if archive_digest == digest {
            return Ok(edits);
        }
        let mut reading = endorama_model::Reading::default();
        edits.into_iter().for_each(|entry| drop(reading.apply(entry.change)));
        let cause = "they were made in another archive of this name".into();
        if reading.holds_work() { Err(Error::BadFindings { path: self.path.clone(), cause }) } else { Ok(Vec::new()) }
    }

    pub(crate) fn write(&self, digest: &str, edits: Vec<Entry>) -> Result<()> {
        let contents = Contents { format_version: FORMAT_VERSION, archive_digest: digest.into(), edits };
        AtomicFile::write_with(&self.path, true, |file| file.write_all(&to_json(&contents, &self.path)?))
    }

    /// Waits until no other program edits here. The lock ends with the returned file, or with its process.
    pub(crate) fn lock(&self) -> Result<File> {
        let mut name = std::ffi::OsString::from(".");
        name.push(self.path.file_stem().unwrap_or_default());
        let path = self.path.with_file_name(name).with_added_extension("lock");
        let open = || File::options().append(true).read(true).create(true).open(&path);
        // Another user's lock file may be closed to writing, and reading is enough to lock it.
        let file = open().or_else(|cause| File::open(&path).map_err(|_| cause)).map_err(Error::writing(&path))?;
        file.lock().map_err(Error::writing(&path))?;
        Ok(file)
    }
}

/// Reads a findings file or entry, refusing a newer major version by name.
pub(crate) fn parse<T: DeserializeOwned>(bytes: &[u8], path: &Path) -> Result<T> {
    let bad = |cause: serde_json::Error| Error::BadFindings { path: path.into(), cause: cause.to_string() };
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    serde_json::from_slice::<Versioned>(bytes).map_err(bad)?.check(path)?;
    serde_json::from_slice(bytes).map_err(bad)
}

/// JSON that is known to read back. A number that is not finite would not, and would spoil all the rest.
pub(crate) fn to_json<T: Serialize + DeserializeOwned>(contents: &T, path: &Path) -> io::Result<Vec<u8>> {
    let json = serde_json::to_vec(contents)?;
    parse::<T>(&json, path).map_err(|_| io::Error::other("a position or size is no number"))?;
    Ok(json)
}
