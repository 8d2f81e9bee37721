//! What the batch remembers of each patient, and the locks that keep runs apart.
//!
//! Locks are the system's own, so a killed run leaves none behind.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use endorama_archive::AtomicFile;
use serde::{Deserialize, Serialize};

use super::inbox::Patient;
use super::row::Row;
use crate::error::{Error, Result};

/// The folder of records and locks, within the output folder.
const STATE_FOLDER: &str = ".batch";
/// A half-written file that nothing has touched for this long has lost its writer.
const ABANDONED_AFTER: Duration = Duration::from_secs(2 * 3600);

/// One patient's record.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Record {
    pub(super) row: Row,
    /// The input and the settings that the last build was started with.
    pub(super) fingerprint: String,
    /// The digest of the archive that the batch made. It replaces no other.
    pub(super) made: Option<String>,
    /// The fingerprint that it was made from.
    pub(super) made_from: String,
    /// The digest of the archive that `row` describes.
    pub(super) described: Option<String>,
}

/// The output folder.
pub(super) struct Ledger {
    pub(super) folder: PathBuf,
}

/// The right to work on one patient, until it is dropped.
pub(super) struct Claim {
    /// The archive's name without its ending.
    pub(super) name: String,
    pub(super) record: Option<Record>,
    _lock: File,
}

impl Ledger {
    /// Makes the folder of records, and clears up after killed runs.
    pub(super) fn open(folder: &Path) -> Result<Self> {
        let state = folder.join(STATE_FOLDER);
        fs::create_dir_all(&state).map_err(Error::making_folder(&state))?;
        [folder, &state].into_iter().for_each(remove_abandoned_parts);
        Ok(Self { folder: folder.into() })
    }

    /// Claims a patient; `None` if another run has them and `wait` is not set. Of two entries with one stem,
    /// such as `p1` and `p1.zip`, the first to come keeps the plain name for good.
    pub(super) fn claim(&self, patient: &Patient, wait: bool) -> Result<Option<Claim>> {
        let distinct = format!("{}-{}", patient.stem, patient.id);
        let taken = |name: &str| self.record(name).is_some_and(|record| record.row.id != patient.id);
        let name = if self.record(&distinct).is_some() || taken(&patient.stem) { &distinct } else { &patient.stem };
        let Some(lock) = self.lock(&format!("{name}.lock"), wait)? else { return Ok(None) };
        if *name == patient.stem && taken(name) {
            drop(lock);
            return self.claim(patient, wait);
        }
        Ok(Some(Claim { name: name.clone(), record: self.record(name), _lock: lock }))
    }

    /// Takes a lock, which holds until the file is dropped; `None` if another run has it and `wait` is not set.
    pub(super) fn lock(&self, name: &str, wait: bool) -> Result<Option<File>> {
        let path = self.folder.join(STATE_FOLDER).join(name);
        let failed = |source| Error::Lock { path: path.clone(), source };
        let file = File::options().append(true).read(true).create(true).open(&path).map_err(failed)?;
        match if wait { file.lock().map_err(TryLockError::Error) } else { file.try_lock() } {
            Ok(()) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) if cause.kind() == ErrorKind::Interrupted => self.lock(name, wait),
            Err(TryLockError::Error(cause)) => Err(failed(cause)),
        }
    }

    fn record_path(&self, name: &str) -> PathBuf {
        self.folder.join(STATE_FOLDER).join(format!("{name}.json"))
    }

    fn record(&self, name: &str) -> Option<Record> {
        serde_json::from_slice(&fs::read(self.record_path(name)).ok()?).ok()
    }

    pub(super) fn save(&self, claim: &Claim, record: &Record) -> Result<()> {
        Ok(AtomicFile::write_with(self.record_path(&claim.name), true, |file| {
            Ok(serde_json::to_writer(file, record)?)
        })?)
    }

    /// The row of every record.
    pub(super) fn rows(&self) -> Vec<Row> {
        let entries = fs::read_dir(self.folder.join(STATE_FOLDER)).into_iter().flatten().flatten();
        entries.filter_map(|entry| Some(self.record(entry.file_name().to_str()?.strip_suffix(".json")?)?.row)).collect()
    }
}

/// Where a file cannot be nameless until it is whole, as on Windows and NFS, a kill leaves a hidden one behind.
fn remove_abandoned_parts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if name.starts_with(".endorama-") && name.ends_with(".part") && age() > Some(ABANDONED_AFTER) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
