//! An open archive and its readers.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use axum::body::Bytes;
use endorama_archive::{Archive, Part};
use serde_json::json;

use super::protocol::bundle;
use super::refusal::Refusal;
use super::room::Room;
use super::threads::lock;

const MAX_DIRECTORY_BYTES: u64 = 1 << 28;
/// The opening is compressed once and sent to every reader.
const OPENING_ZSTD_LEVEL: i32 = 5;

/// It keeps its file, so saving findings elsewhere moves no byte under a reader.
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

#[derive(Debug, thiserror::Error)]
pub(super) enum OpenError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Archive(#[from] endorama_archive::Error),
    #[error(transparent)]
    Zip(#[from] zip::result::ZipError),
}

impl Study {
    /// `modified_ms` is the file's time of change, which goes into its entity tag.
    pub(super) fn open(id: &str, path: &Path, modified_ms: u128) -> Result<Self, OpenError> {
        let mut file = File::open(path)?;
        let archive = Archive::open(path)?;
        let start = zip::ZipArchive::new(BufReader::new(&file))?.central_directory_start();
        let (mut directory, length) = (Vec::new(), file.metadata()?.len());
        file.seek(SeekFrom::Start(start))?;
        (&file).take(MAX_DIRECTORY_BYTES).read_to_end(&mut directory)?;
        let etag = format!("\"{length:x}-{modified_ms:x}\"");
        let parts = [
            zstd::bulk::compress(&directory, OPENING_ZSTD_LEVEL)?,
            zstd::bulk::compress(&archive.part(Part::Manifest)?, OPENING_ZSTD_LEVEL)?,
        ];
        let opening = bundle(json!({ "size": length, "etag": etag, "directory_start": start }), &parts).into();
        let room = Room::new(&archive);
        Ok(Self { id: id.into(), archive, room, length, etag, opening, file: Mutex::new(file) })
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

    /// A failure that concerns this study's archive.
    pub(super) fn fault(&self, cause: impl std::error::Error + Send + Sync + 'static) -> Refusal {
        Refusal::archive(self.archive.path(), cause)
    }
}
