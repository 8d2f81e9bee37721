//! The reader's findings: shown at once, brought to the disk on another thread, and open to undo.

use std::time::{Duration, Instant};

use endorama_archive::{Error, Findings};
use endorama_model::{Edit, Reading};

use super::writer::{Order, Stored, Writer};
use crate::log::anonymous;
use crate::notice::{Notices, Tone};
use crate::task::Wake;

/// Keystrokes in one field that follow each other within this time are undone together.
const TYPING: Duration = Duration::from_millis(1500);

/// Where the reader's edits are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Saving {
    /// All are in the archive itself.
    InArchive,
    /// All are on the disk, some in the findings file.
    BesideArchive,
    /// Some are on their way to the disk.
    Writing,
    /// The disk refused, for this reason. The edits are kept in memory and tried again.
    Failed(String),
}

pub(crate) struct Notebook {
    reading: Reading,
    saving: Saving,
    undo: Vec<Vec<Edit>>,
    redo: Vec<Vec<Edit>>,
    /// The text field that was edited last, and when.
    typed: Option<(String, Instant)>,
    /// How many orders the writer has been given.
    ordered: usize,
    writer: Writer,
}

impl Notebook {
    pub(super) fn open(findings: Findings, wake: Wake) -> Self {
        let stored = Stored::load(&findings);
        let mut notebook = Self {
            reading: Reading::default(),
            saving: Saving::InArchive,
            undo: Vec::new(),
            redo: Vec::new(),
            typed: None,
            ordered: 0,
            writer: Writer::start(findings, wake),
        };
        notebook.adopt(stored);
        notebook
    }

    pub(super) fn reading(&self) -> &Reading {
        &self.reading
    }

    pub(crate) fn saving(&self) -> &Saving {
        &self.saving
    }

    /// Makes edits that one undo takes back.
    pub(crate) fn edit(&mut self, edits: impl IntoIterator<Item = Edit>) {
        let (typed, inverse) = (self.typed.take(), self.apply_all(edits));
        self.typed = typed_field(&inverse).map(|field| (field, Instant::now()));
        let goes_on =
            typed.zip(self.typed.as_ref()).is_some_and(|(old, new)| old.0 == new.0 && old.1.elapsed() < TYPING);
        match self.undo.last_mut().filter(|_| goes_on) {
            Some(earlier) => drop(earlier.splice(0..0, inverse)),
            None => self.undo.push(inverse),
        }
        self.redo.clear();
    }

    /// Makes an edit that is no act of the reader's, so that undo passes over it.
    pub(crate) fn record(&mut self, edit: Edit) -> Edit {
        self.order(Order::Apply(edit.clone()));
        self.reading.apply(edit)
    }

    fn apply_all(&mut self, edits: impl IntoIterator<Item = Edit>) -> Vec<Edit> {
        let mut inverse: Vec<_> = edits.into_iter().map(|edit| self.record(edit)).collect();
        inverse.reverse();
        inverse
    }

    pub(crate) fn undo(&mut self) {
        let Some(edits) = self.undo.pop() else { return };
        let inverse = self.apply_all(edits);
        self.redo.push(inverse);
        self.typed = None;
    }

    pub(crate) fn redo(&mut self) {
        let Some(edits) = self.redo.pop() else { return };
        let inverse = self.apply_all(edits);
        self.undo.push(inverse);
    }

    pub(crate) fn can_undo_and_redo(&self) -> [bool; 2] {
        [!self.undo.is_empty(), !self.redo.is_empty()]
    }

    pub(crate) fn save_into_archive(&mut self) {
        self.order(Order::SaveIntoArchive);
    }

    fn order(&mut self, order: Order) {
        self.ordered += 1;
        if let Err(stopped) = self.writer.send(order) {
            self.saving = Saving::Failed(stopped.to_string());
        } else if !matches!(self.saving, Saving::Failed(_)) {
            self.saving = Saving::Writing;
        }
    }

    /// Takes in what is on the disk, and tells the reader how saving into the archive went.
    pub(crate) fn take_in(&mut self, notices: &mut Notices) {
        while let Some(report) = self.writer.next_report() {
            match report.saved_into_archive {
                Some(Ok(())) => {
                    tracing::info!("saved the findings into the archive");
                    notices.say(Tone::Plain, "The findings are now in the archive");
                }
                Some(Err(error)) => {
                    tracing::warn!(cause = anonymous(&error), "the findings were not saved into the archive");
                    notices.say(Tone::Failure, error.to_string());
                }
                None => {}
            }
            match report.stored {
                // What is on the disk still lacks the latest edits.
                Ok(_) if report.done != self.ordered => self.saving = Saving::Writing,
                stored => self.adopt(stored),
            }
        }
    }

    /// Shows what is on the disk. After a failure it keeps what it has.
    fn adopt(&mut self, stored: Result<Stored, Error>) {
        match stored {
            Ok(Stored { reading, pending }) => {
                self.reading = reading;
                self.saving = if pending { Saving::BesideArchive } else { Saving::InArchive };
            }
            Err(error) => {
                tracing::warn!(cause = anonymous(&error), "the findings are not being saved");
                self.saving = Saving::Failed(error.to_string());
            }
        }
    }
}

/// The text field that these edits change, if that is all they do.
fn typed_field(edits: &[Edit]) -> Option<String> {
    match edits {
        [Edit::Reader(_)] => Some("reader".into()),
        [Edit::Conclusion(_)] => Some("conclusion".into()),
        [Edit::Change { before, after }] if before.note != after.note => Some(format!("note {}", after.id)),
        [Edit::Change { before, after }] if before.name != after.name => Some(format!("name {}", after.id)),
        _ => None,
    }
}
