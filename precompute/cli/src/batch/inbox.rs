//! The patients in an inbox: their names, their shards, and whether they have changed.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::values::BadValue;

/// Endings that an archive's name drops.
const ENDINGS: [&str; 9] = [".nii", ".zip", ".nrrd", ".nhdr", ".mha", ".mhd", ".hdr", ".dcm", ".endo"];
/// The endings of data files, and of the headers that they belong to.
const DATA_ENDINGS: [&str; 3] = [".img", ".raw", ".zraw"];
const HEADER_ENDINGS: [&str; 3] = [".hdr", ".mhd", ".nhdr"];
/// Leaves room for endings within the 255 bytes of a file name.
const MAX_STEM_BYTES: usize = 160;

/// A folder of patients.
pub(crate) struct Inbox {
    path: PathBuf,
    /// The output folder, where it is one of the entries.
    output: PathBuf,
}

/// One entry of an inbox.
pub(crate) struct Patient {
    pub(crate) path: PathBuf,
    /// The data file that lies beside a lone header.
    companions: Vec<PathBuf>,
    /// The entry's name, as text.
    pub(crate) input: String,
    /// A hash of that name. Logs give it in place of the name, which may be a person's.
    pub(crate) id: String,
    /// The name without its ending, fit for a file on any system.
    pub(crate) stem: String,
}

/// One of several parts of an inbox, which runs can work on side by side.
#[derive(Clone, Copy)]
pub(crate) struct Shard {
    index: u32,
    count: u32,
}

impl Inbox {
    /// Checks the inbox, and makes the output folder.
    pub(crate) fn new(path: &Path, output: &Path) -> Result<Self> {
        let real = fs::read_dir(path).and_then(|_| path.canonicalize());
        let real = real.map_err(|source| Error::Inbox { path: path.into(), source })?;
        let made = fs::create_dir_all(output).and_then(|()| output.canonicalize());
        let real_output = made.map_err(Error::making_folder(output))?;
        let apart = !real_output.starts_with(&real) || real_output.parent() == Some(&real);
        if !apart {
            return Err(Error::OutputInInbox { path: output.into() });
        }
        Ok(Self { path: path.into(), output: real_output })
    }

    /// The patients, by name.
    pub(crate) fn patients(&self) -> Result<Vec<Patient>> {
        let listed = fs::read_dir(&self.path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = listed.map_err(|source| Error::Inbox { path: self.path.clone(), source })?;
        let is_output = |path: &Path| path.is_dir() && path.canonicalize().is_ok_and(|real| real == self.output);
        paths.retain(|path| !is_clutter(path.file_name().unwrap_or_default()) && !is_output(path));
        paths.sort();

        let (data, others): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| stem_of(path, &DATA_ENDINGS).is_some());
        let mut patients: Vec<_> = others.into_iter().map(Patient::new).collect();
        for path in data {
            let name = stem_of(&path, &DATA_ENDINGS);
            match patients.iter_mut().find(|patient| stem_of(&patient.path, &HEADER_ENDINGS) == name) {
                Some(header) => header.companions.push(path),
                None => patients.push(Patient::new(path)),
            }
        }
        Ok(patients)
    }
}

/// What file managers and unfinished copies leave in a folder.
fn is_clutter(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_lowercase();
    name.starts_with('.')
        || ["thumbs.db", "desktop.ini", "lost+found", "$recycle.bin", "system volume information", "__macosx"]
            .contains(&&*name)
        || [".part", ".partial", ".filepart", ".crdownload"].iter().any(|ending| name.ends_with(ending))
}

/// A file's name without its ending, if that is one of `endings`, compressed or not.
fn stem_of(path: &Path, endings: &[&str]) -> Option<String> {
    let name = path.file_name()?.to_string_lossy();
    let lower = name.to_ascii_lowercase();
    let unpacked = lower.trim_end_matches(".gz").trim_end_matches(".bz2");
    endings.iter().find_map(|ending| unpacked.strip_suffix(ending)).map(|stem| name[..stem.len()].to_owned())
}

/// The first 16 hexadecimal digits of SHA-256.
pub(super) fn hash(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Patient {
    fn new(path: PathBuf) -> Self {
        let name = path.file_name().unwrap_or_default();
        let input = name.to_string_lossy().into_owned();
        let stem = stem_of(&path, &ENDINGS).unwrap_or_else(|| input.clone());
        let stem = stem.replace(|letter: char| letter.is_control() || "<>:\"/\\|?*".contains(letter), "_");
        let stem = stem[..stem.floor_char_boundary(MAX_STEM_BYTES)].to_owned();
        Self { id: hash(name.as_encoded_bytes()), input, stem, companions: Vec::new(), path }
    }

    /// Changes when a file of the patient is added, removed or written. No link is followed.
    pub(crate) fn fingerprint(&self) -> String {
        let mut pending: Vec<_> = self.companions.iter().chain([&self.path]).cloned().collect();
        let mut lines = Vec::new();
        while let Some(path) = pending.pop() {
            let Ok(metadata) = path.symlink_metadata() else { continue };
            if metadata.is_dir() {
                let entries = fs::read_dir(&path).into_iter().flatten().flatten();
                // Looking into a folder must not count as changing it.
                let litter = |name: &OsStr| name == ".DS_Store" || name == "Thumbs.db";
                pending.extend(entries.filter(|entry| !litter(&entry.file_name())).map(|entry| entry.path()));
            } else {
                let changed = metadata.modified().ok().and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
                let relative = path.strip_prefix(&self.path).unwrap_or(Path::new(""));
                lines.push(format!(
                    "{} {} {}",
                    relative.display(),
                    metadata.len(),
                    changed.unwrap_or_default().as_nanos()
                ));
            }
        }
        lines.sort();
        hash(lines.join("\n").as_bytes())
    }
}

impl Shard {
    /// The shard follows from the name alone, so runs that start while the inbox grows still agree on it.
    pub(crate) fn holds(self, patient: &Patient) -> bool {
        let hash = Sha256::digest(patient.stem.to_lowercase());
        u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]]) % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        let shard = numbers.filter(|(index, count)| index < count).map(|(index, count)| Self { index, count });
        shard.ok_or(BadValue::Shard)
    }
}
