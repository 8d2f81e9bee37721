//! The folder's archives: the worklist, and those that are open.
//!
//! A study's id is a hash of its file's name, and is only ever compared with the folder's own listing.
//! So no request can name a path, and no address holds a patient's name.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Instant, UNIX_EPOCH};

use axum::body::Bytes;
use axum::http::StatusCode;
use endorama_archive::{Archive, Findings, Part};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::access::hash;
use super::protocol::bundle;
use super::room::Room;
use super::{Refusal, limits, lock};

const MAX_DIRECTORY_BYTES: u64 = 1 << 28;

/// A file's length, and its time of change in milliseconds.
type Stamp = (u64, u128);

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

/// An open archive and its readers. It keeps its file, so saving findings elsewhere moves no byte under a reader.
pub(super) struct Study {
    pub id: String,
    pub archive: Archive,
    pub room: Room,
    pub length: u64,
    pub etag: String,
    /// All that a client needs to begin: the ZIP directory and the manifest, compressed.
    pub opening: Bytes,
    file: Mutex<File>,
}

impl Library {
    pub(super) fn new(folder: &Path) -> io::Result<Self> {
        fs::read_dir(folder)?;
        Ok(Self { folder: folder.canonicalize()?, rows: Mutex::default(), open: Mutex::default() })
    }

    /// Links are left out, since they may lead out of the folder.
    fn list(&self) -> Result<Vec<Listed>, Refusal> {
        let entries = fs::read_dir(&self.folder)
            .map_err(|cause| Refusal::fault(format!("The folder cannot be read: {cause}.")))?;
        let listed = entries.flatten().filter_map(|entry| {
            let (name, path) = (entry.file_name(), entry.path());
            let named = path.extension()?.eq_ignore_ascii_case("endo") && !name.as_encoded_bytes().starts_with(b".");
            let file = named.then(|| entry.metadata().ok())?.filter(fs::Metadata::is_file)?;
            let changed =
                file.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
            let id = hash(name.as_encoded_bytes())[..10].iter().map(|byte| format!("{byte:02x}")).collect();
            Some(Listed { id, path, stamp: (file.len(), changed.as_millis()) })
        });
        Ok(listed.collect())
    }

    /// The newest first. An archive that cannot be opened is listed with the reason.
    pub(super) fn worklist(&self) -> Result<Vec<Value>, Refusal> {
        let (mut listed, mut rows) = (self.list()?, lock(&self.rows));
        listed.sort_by(|a, b| b.stamp.1.cmp(&a.stamp.1).then(a.path.cmp(&b.path)));
        let mut old = std::mem::take(&mut *rows);
        let current = |file: &Listed| old.remove(&file.id).filter(|row| row.stamp == file.stamp);
        let known: Vec<_> = listed.iter().map(current).collect();
        let fresh = known
            .into_par_iter()
            .zip(&listed)
            .map(|(row, file)| (file.id.clone(), row.unwrap_or_else(|| row_of(file))));
        *rows = fresh.collect();
        let with_reading = |row: &Row| {
            let mut facts = row.facts.clone();
            match row.findings.as_ref().map(Findings::load) {
                Some(Ok(reading)) => {
                    let (findings, signed) = (reading.lesions().len(), reading.signature.is_some());
                    facts["reading"] = json!({ "findings": findings, "signed": signed, "category": reading.category });
                }
                Some(Err(error)) => facts["fault"] = error.to_string().into(),
                None => {}
            }
            facts
        };
        Ok(listed.iter().filter_map(|file| rows.get(&file.id)).map(with_reading).collect())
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
        let missing = || Refusal::new(StatusCode::NOT_FOUND, "This study is not in the folder.");
        let file = self.list()?.into_iter().find(|file| file.id == id).ok_or_else(missing)?;
        if let Some(opened) = lock(&self.open).get(id).filter(|opened| opened.stamp == file.stamp) {
            return Ok(opened.study.clone());
        }
        let study = Study::open(&file).map_err(|cause| Refusal::fault(without_path(&file.path, cause)))?;
        let mut open = lock(&self.open);
        let same = open.remove(id).map(|old| old.study).filter(|old| old.digest() == study.digest());
        let study = same.unwrap_or_else(|| Arc::new(study));
        open.insert(file.id, Opened { study: study.clone(), stamp: file.stamp, used: Instant::now() });
        let mut idle: Vec<_> = open.values().filter(|opened| Arc::strong_count(&opened.study) == 1).collect();
        idle.sort_by_key(|opened| std::cmp::Reverse(opened.used));
        for id in idle.iter().skip(limits::IDLE_STUDIES).map(|opened| opened.study.id.clone()).collect::<Vec<_>>() {
            open.remove(&id);
        }
        Ok(study)
    }
}

fn row_of(file: &Listed) -> Row {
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
    Row { stamp: file.stamp, facts, findings: archive.as_ref().map(Findings::of) }
}

/// A message without the archive's folder, which is no reader's business.
pub(super) fn without_path(archive: &Path, message: impl ToString) -> String {
    let folder = archive.parent().unwrap_or(archive).join("");
    message.to_string().replace(&folder.display().to_string(), "")
}

impl Study {
    fn open(listed: &Listed) -> Result<Self, Box<dyn std::error::Error>> {
        let mut file = File::open(&listed.path)?;
        let archive = Archive::open(&listed.path)?;
        let start = zip::ZipArchive::new(BufReader::new(&file))?.central_directory_start();
        let (mut directory, length) = (Vec::new(), file.metadata()?.len());
        file.seek(SeekFrom::Start(start))?;
        (&file).take(MAX_DIRECTORY_BYTES).read_to_end(&mut directory)?;
        let etag = format!("\"{length:x}-{:x}\"", listed.stamp.1);
        let parts = [zstd::bulk::compress(&directory, 5)?, zstd::bulk::compress(&archive.part(Part::Manifest)?, 5)?];
        let opening = bundle(json!({ "size": length, "etag": etag, "directory_start": start }), &parts).into();
        let room = Room::new(Findings::of(&archive));
        Ok(Self { id: listed.id.clone(), archive, room, length, etag, opening, file: Mutex::new(file) })
    }

    pub(super) fn digest(&self) -> &str {
        &self.archive.manifest().digest
    }

    pub(super) fn read(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (lock(&self.file), vec![0; (range.end - range.start) as usize]);
        file.seek(SeekFrom::Start(range.start))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub(super) fn fault(&self, cause: impl ToString) -> Refusal {
        Refusal::fault(without_path(self.archive.path(), cause))
    }
}
