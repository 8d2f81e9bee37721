//! One patient in the worklist. Its fields are the keys of `summary.json`.

use endorama_model::{Identity, Movie, Position, Study, Warning};
use serde::{Deserialize, Serialize};

use super::inbox::Patient;

/// In the order in which the worklist shows them: what needs a person comes first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Failed,
    /// An archive that must not be replaced stands in the way.
    Kept,
    /// Its build is running, or was killed.
    Unfinished,
    #[default]
    Waiting,
    Done,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Row {
    /// The entry's name in the inbox.
    pub(super) input: String,
    /// What the log calls it.
    pub(super) id: String,
    pub(super) status: Status,
    /// Why it failed or was kept.
    pub(super) cause: Option<String>,
    /// The archive's file name.
    pub(super) archive: Option<String>,
    pub(super) patient: Option<Person>,
    pub(super) scans: Vec<ScanRow>,
    pub(super) warnings: Vec<Warning>,
    /// Which series were chosen, and why.
    pub(super) notes: Vec<String>,
    /// When its last build ended, in RFC 3339.
    pub(super) finished: Option<String>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Person {
    pub(super) name: String,
    pub(super) id: String,
    pub(super) birth_date: String,
    pub(super) study_date: String,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct ScanRow {
    pub(super) position: Option<Position>,
    /// The overview picture, relative to the output folder.
    pub(super) picture: Option<String>,
    pub(super) path_mm: f32,
    pub(super) coverage: Option<f32>,
    pub(super) gaps: usize,
    pub(super) gaps_mm: f32,
    /// Coverage and gaps in words.
    pub(super) seen: String,
}

impl Row {
    pub(super) fn new(patient: &Patient, status: Status) -> Self {
        Self { input: patient.input.clone(), id: patient.id.clone(), status, ..Self::default() }
    }

    /// Takes in what an archive says. `picture` draws a scan and gives the file's name.
    pub(super) fn describe(&mut self, archive: String, study: &Study, picture: impl Fn(usize) -> Option<String>) {
        let identity = &study.identity;
        let person = Person {
            name: identity.display_name(),
            id: identity.id.clone(),
            birth_date: Identity::display_date(&identity.birth_date),
            study_date: Identity::display_date(&identity.study_date),
        };
        let scan = |(index, movie): (usize, &Movie)| ScanRow {
            position: Some(movie.series.position).filter(|&position| position != Position::Unknown),
            picture: picture(index),
            path_mm: movie.path_mm(),
            coverage: movie.coverage.as_ref().map(|coverage| coverage.share),
            gaps: movie.gaps.len(),
            gaps_mm: movie.gaps.iter().fold(0.0, |sum, gap| sum + gap.length_mm),
            seen: movie.coverage_text(),
        };
        self.archive = Some(archive);
        self.patient = Some(person).filter(|person| *person != Person::default());
        self.scans = study.scans.iter().enumerate().map(scan).collect();
        self.warnings = study.warnings.clone();
    }
}
