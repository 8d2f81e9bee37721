//! What the viewer remembers between runs, in the user's data folder. It holds no finding and no identity.

use std::io::Write;
use std::path::{Path, PathBuf};

use endorama_archive::{Archive, AtomicFile};
use endorama_model::{NodeId, Point};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Gaze;
use crate::picture::Window;

const RECENT_FILES: usize = 8;

/// The user's data folder, or none: then nothing is remembered.
#[derive(Clone, Debug, Default)]
pub struct Home(pub(crate) Option<PathBuf>);

/// The user's own choices.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Preferences {
    /// The archives opened last, the latest first.
    pub recent: Vec<PathBuf>,
    /// Whether names, IDs, dates and file names are kept off the screen.
    pub hide_identity: bool,
    /// The DICOM node that documents were last sent to, as `AE@HOST:PORT`.
    pub pacs: String,
}

impl Preferences {
    /// Puts an archive at the top of the recent ones.
    pub fn opened(&mut self, path: &Path) {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        self.recent.retain(|other| *other != path);
        self.recent.insert(0, path);
        self.recent.truncate(RECENT_FILES);
    }
}

/// Where a reading stopped.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Bookmark {
    pub active: usize,
    pub fov_deg: Option<f32>,
    pub mm_per_s: Option<f32>,
    pub scans: Vec<ScanBookmark>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ScanBookmark {
    pub node: NodeId,
    pub gaze: Gaze,
    pub turned: bool,
    pub mark: Option<Point>,
    pub window: Option<Window>,
    pub visited: Vec<NodeId>,
    pub seen_runs: Vec<usize>,
}

impl Home {
    /// `$ENDORAMA_DATA`, or else `endorama` in the user's data folder.
    pub fn of_user() -> Self {
        let chosen = std::env::var_os("ENDORAMA_DATA").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        Self(chosen.or_else(|| Some(dirs::data_dir()?.join("endorama"))))
    }

    /// Another folder.
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        Self(Some(folder.into()))
    }

    /// The saved preferences, or the default ones.
    pub fn preferences(&self) -> Preferences {
        self.read("viewer.json").unwrap_or_default()
    }

    /// Saves the preferences, and says whether that worked.
    pub fn keep_preferences(&self, preferences: &Preferences) -> bool {
        self.write("viewer.json", preferences).is_some()
    }

    pub(crate) fn bookmark(&self, archive: &Archive) -> Bookmark {
        self.read(&bookmark_name(archive)).unwrap_or_default()
    }

    pub(crate) fn keep_bookmark(&self, archive: &Archive, bookmark: &Bookmark) -> bool {
        self.write(&bookmark_name(archive), bookmark).is_some()
    }

    fn read<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        serde_json::from_slice(&std::fs::read(self.0.as_ref()?.join(name)).ok()?).ok()
    }

    fn write(&self, name: &str, value: &impl Serialize) -> Option<()> {
        let path = self.0.as_ref()?.join(name);
        std::fs::create_dir_all(path.parent()?).ok()?;
        let mut file = AtomicFile::create(path, true).ok()?;
        file.write_all(&serde_json::to_vec(value).ok()?).ok()?;
        file.commit().ok()
    }
}

/// It is named by the archive's content, so a reading goes on after the file has been moved.
fn bookmark_name(archive: &Archive) -> String {
    let digest: String = archive.manifest().digest.chars().filter(char::is_ascii_alphanumeric).take(40).collect();
    format!("bookmarks/{digest}.json")
}
