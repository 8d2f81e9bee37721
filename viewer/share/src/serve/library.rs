//! The folder's archives: the worklist, and those that are open.
//!
//! A study's id is a hash of its file's name, and is only ever compared with the folder's own listing.
//! So no request can name a path, and no address holds a patient's name.

use std::collections::HashMap;
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Instant, UNIX_EPOCH};

use endorama_archive::{Archive, Findings};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::access::hash;
use super::limits;
use super::refusal::Refusal;
use super::study::Study;
use super::threads::lock;

/// What tells that a file has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    length: u64,
    modified_ms: u128,
}

/// An archive's file in the folder.
struct Listed {
    id: String,
    path: PathBuf,
    stamp: Stamp,
}

/// A row of the worklist, with what is needed to keep it current.
struct Row {
    stamp: Stamp,
    facts: Value,
    findings: Option<Findings>,
}

pub(super) struct Library {
    folder: PathBuf,
    rows: Mutex<HashMap<String, Row>>,
    open: Mutex<HashMap<String, Opened>>,
}

struct Opened {
    study: Arc<Study>,
    stamp: Stamp,
    used: Instant,
}

impl Library {
    pub(super) fn new(folder: &Path) -> io::Result<Self> {
        fs::read_dir(folder)?;
        Ok(Self { folder: folder.canonicalize()?, rows: Mutex::default(), open: Mutex::default() })
    }

    fn list(&self) -> Result<Vec<Listed>, Refusal> {
        let entries = fs::read_dir(&self.folder).map_err(Refusal::Folder)?;
        Ok(entries.flatten().filter_map(|entry| Listed::of(&entry)).collect())
    }

    /// The newest first. An archive that cannot be opened is listed with the reason.
    pub(super) fn worklist(&self) -> Result<Vec<Value>, Refusal> {
        let (mut listed, mut rows) = (self.list()?, lock(&self.rows));
        listed.sort_by(|a, b| b.stamp.modified_ms.cmp(&a.stamp.modified_ms).then(a.path.cmp(&b.path)));
        let changed = listed.par_iter().filter(|file| rows.get(&file.id).is_none_or(|row| row.stamp != file.stamp));
        let mut current: HashMap<_, _> = changed.map(|file| (file.id.clone(), Row::of(file))).collect();
        for (id, row) in listed.iter().filter_map(|file| rows.remove_entry(&file.id)) {
            current.entry(id).or_insert(row);
        }
        *rows = current;
        Ok(listed.iter().filter_map(|file| rows.get(&file.id)).map(Row::with_reading).collect())
    }

    /// A study that is open already, without a look at the folder.
    pub(super) fn opened(&self, id: &str) -> Option<Arc<Study>> {
        let mut open = lock(&self.open);
        let opened = open.get_mut(id)?;
        opened.used = Instant::now();
        Some(opened.study.clone())
    }

    /// A study as the folder now holds it. It stays the same one for as long as its digest does.
    pub(super) fn open(&self, id: &str) -> Result<Arc<Study>, Refusal> {
        let file = self.list()?.into_iter().find(|file| file.id == id).ok_or(Refusal::NoSuchStudy)?;
        if let Some(opened) = lock(&self.open).get(id).filter(|opened| opened.stamp == file.stamp) {
            return Ok(opened.study.clone());
        }
        let study = Study::open(id, &file.path, file.stamp.modified_ms);
        let study = study.map_err(|cause| Refusal::archive(&file.path, cause))?;
        let mut open = lock(&self.open);
        let same = open.remove(id).map(|old| old.study).filter(|old| old.digest() == study.digest());
        let study = same.unwrap_or_else(|| Arc::new(study));
        open.insert(file.id, Opened { study: study.clone(), stamp: file.stamp, used: Instant::now() });
        close_idle(&mut open);
        Ok(study)
    }
}

/// Closes the studies that nobody reads, but for those that were used last.
fn close_idle(open: &mut HashMap<String, Opened>) {
    let mut idle: Vec<_> = open.values().filter(|opened| Arc::strong_count(&opened.study) == 1).collect();
    idle.sort_by_key(|opened| std::cmp::Reverse(opened.used));
    let surplus: Vec<_> = idle.iter().skip(limits::IDLE_STUDIES).map(|opened| opened.study.id.clone()).collect();
    open.retain(|id, _| !surplus.contains(id));
}

impl Listed {
    /// Symbolic links are left out, since they may lead out of the folder.
    fn of(entry: &DirEntry) -> Option<Self> {
        let (name, path) = (entry.file_name(), entry.path());
        if !path.extension()?.eq_ignore_ascii_case("endo") || name.as_encoded_bytes().starts_with(b".") {
            return None;
        }
        let file = entry.metadata().ok().filter(fs::Metadata::is_file)?;
        let modified = file.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
        let id = hash(name.as_encoded_bytes())[..10].iter().map(|byte| format!("{byte:02x}")).collect();
        Some(Self { id, path, stamp: Stamp { length: file.len(), modified_ms: modified.as_millis() } })
    }
}

impl Row {
    fn of(file: &Listed) -> Self {
        let name = file.path.file_name().unwrap_or_default().to_string_lossy();
        let mut facts = json!({ "id": file.id, "file": name });
        let archive = Archive::open(&file.path).inspect_err(|error| facts["fault"] = error.to_string().into()).ok();
        if let Some(archive) = &archive {
            let study = archive.study();
            let positions: Vec<_> = study.scans.iter().map(|movie| movie.series.position).collect();
            let gaps: usize = study.scans.iter().map(|movie| movie.gaps.len()).sum();
            facts["study"] = json!({
                "digest": archive.manifest().digest, "identity": study.identity, "anatomy": study.anatomy,
                "positions": positions, "gaps": gaps, "warnings": study.warnings.len(),
            });
        }
        Self { stamp: file.stamp, facts, findings: archive.as_ref().map(Findings::of) }
    }

    /// The row with the state of its reading, which is read afresh.
    fn with_reading(&self) -> Value {
        let mut facts = self.facts.clone();
        match self.findings.as_ref().map(Findings::load) {
            Some(Ok(reading)) => {
                let (findings, signed) = (reading.lesions().len(), reading.signature.is_some());
                facts["reading"] = json!({ "findings": findings, "signed": signed, "category": reading.category });
            }
            Some(Err(error)) => facts["fault"] = error.to_string().into(),
            None => {}
        }
        facts
    }
}
