//! One line of a survey: a series or volume file, with the verdict on it.

use endorama_model::{Grid, Position, Warning};

use crate::error::{Fault, Result};
use crate::source::Source;

/// A series, a part of one, or a volume file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// What `--series` calls it: the Series Instance UID, with `:1`, `:2` for its parts, or the file's name.
    pub name: String,
    /// The Series Number.
    pub number: Option<i64>,
    /// The modality, as the file spells it.
    pub modality: String,
    /// The series' description.
    pub description: String,
    /// The number of images.
    pub images: usize,
    /// Whether it would be read.
    pub chosen: bool,
    /// Why, or why not.
    pub verdict: String,
    pub(crate) source: Result<Source, Fault>,
    pub(crate) merits: Merits,
}

/// What speaks for or against a series, beside its grid.
#[derive(Clone, Debug, Default)]
pub(crate) struct Merits {
    /// Made from other images, not from the scanner's raw data.
    pub(crate) derived: bool,
    /// Reconstructed for bone or lung, which makes the wall noisy.
    pub(crate) sharp: bool,
    pub(crate) lossy: bool,
    /// The number of volumes that share its series and its place, if more than one.
    pub(crate) phases: Option<usize>,
}

impl Entry {
    pub(crate) fn new(name: String, images: usize, source: Result<Source, Fault>) -> Self {
        let verdict = source.as_ref().err().map(Fault::cause).unwrap_or_default();
        let (modality, description) = Default::default();
        Self {
            name,
            number: None,
            modality,
            description,
            images,
            chosen: false,
            verdict,
            source,
            merits: Merits::default(),
        }
    }

    /// The scan, if it is a volume.
    pub fn source(&self) -> Option<&Source> {
        self.source.as_ref().ok()
    }

    /// Its grid, if it is a volume.
    pub fn grid(&self) -> Option<&Grid> {
        self.source.as_ref().ok().map(Source::grid)
    }

    /// How the patient lay.
    pub fn position(&self) -> Position {
        self.source.as_ref().map_or(Position::Unknown, |source| source.pose)
    }

    /// What its headers give cause to warn of.
    pub fn warnings(&self) -> impl Iterator<Item = &Warning> {
        self.source.iter().flat_map(|source| source.layout.warnings.iter().chain(&source.warnings))
    }

    /// What a sentence calls it.
    pub(crate) fn title(&self) -> String {
        let series = self.number.map_or_else(|| self.name.clone(), |number| format!("series {number}"));
        if self.description.is_empty() { series } else { format!("{series} \"{}\"", self.description) }
    }
}
