//! The reader's findings: shown at once, brought to the disk on another thread, and open to undo.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use endorama_archive::Findings;
use endorama_model::{Edit, Reading};

use crate::task::Wake;

/// How often a failed write is tried again, and another viewer's edits are looked for.
const LOOK_AGAIN: Duration = Duration::from_secs(2);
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

enum Order {
    Apply(Edit),
    SaveIntoArchive,
}

struct Answer {
    /// How many orders have been dealt with.
    done: usize,
    stored: Result<(Reading, bool), String>,
    saved_into_archive: Option<Result<(), String>>,
}

pub(crate) struct Notebook {
    pub reading: Reading,
    pub saving: Saving,
    undo: Vec<Vec<Edit>>,
    redo: Vec<Vec<Edit>>,
    typed: Option<(String, Instant)>,
    ordered: usize,
    orders: Option<Sender<Order>>,
    answers: Receiver<Answer>,
    scribe: Option<JoinHandle<()>>,
}

impl Notebook {
    pub(crate) fn open(findings: Findings, wake: Wake) -> Self {
        let ((orders, inbox), (outbox, answers)) = (channel(), channel());
        let (reading, saving) = match stored(&findings) {
            Ok((reading, pending)) => (reading, if pending { Saving::BesideArchive } else { Saving::InArchive }),
            Err(cause) => (Reading::default(), Saving::Failed(cause)),
        };
        let scribe = Some(std::thread::spawn(move || scribe(&findings, &inbox, &outbox, &wake)));
        let (undo, redo) = Default::default();
        Self { reading, saving, undo, redo, typed: None, ordered: 0, orders: Some(orders), answers, scribe }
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
        if self.orders.as_ref().is_none_or(|orders| orders.send(order).is_err()) {
            self.saving = Saving::Failed("the thread that writes them has stopped".into());
        } else if !matches!(self.saving, Saving::Failed(_)) {
            self.saving = Saving::Writing;
        }
    }

    /// Takes in what is on the disk. Returns how saving into the archive went, if that has just ended.
    pub(crate) fn catch_up(&mut self) -> Option<Result<(), String>> {
        let mut saved = None;
        while let Ok(answer) = self.answers.try_recv() {
            saved = answer.saved_into_archive.or(saved);
            match answer.stored {
                Err(cause) => self.saving = Saving::Failed(cause),
                Ok((reading, pending)) if answer.done == self.ordered => {
                    self.reading = reading;
                    self.saving = if pending { Saving::BesideArchive } else { Saving::InArchive };
                }
                Ok(_) => self.saving = Saving::Writing,
            }
        }
        saved
    }
}

impl Drop for Notebook {
    /// Waits for the last edits to reach the disk.
    fn drop(&mut self) {
        self.orders = None;
        self.scribe.take().map(JoinHandle::join);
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

fn stored(findings: &Findings) -> Result<(Reading, bool), String> {
    findings.load().and_then(|reading| Ok((reading, findings.has_pending()?))).map_err(|error| error.to_string())
}

/// Carries out orders in turn. An edit that the disk refuses stays first in line.
fn scribe(findings: &Findings, inbox: &Receiver<Order>, outbox: &Sender<Answer>, wake: &Wake) {
    let (mut waiting, mut done, mut told) = (VecDeque::new(), 0, None);
    loop {
        let first = inbox.recv_timeout(LOOK_AGAIN);
        let closing = matches!(first, Err(RecvTimeoutError::Disconnected));
        waiting.extend(first.into_iter().chain(inbox.try_iter()));
        let (mut refusal, mut saved_into_archive) = (None, None);
        while let Some(order) = waiting.front().filter(|_| refusal.is_none()) {
            match order {
                Order::Apply(edit) => refusal = findings.apply(edit.clone()).err().map(|error| error.to_string()),
                Order::SaveIntoArchive => {
                    saved_into_archive =
                        Some(findings.save_into_archive().map(drop).map_err(|error| error.to_string()));
                }
            }
            done += usize::from(refusal.is_none() && waiting.pop_front().is_some());
        }
        if closing {
            return;
        }
        let now = (done, refusal.map_or_else(|| stored(findings), Err));
        if told.as_ref() != Some(&now)
            && outbox.send(Answer { done, stored: now.1.clone(), saved_into_archive }).is_ok()
        {
            wake();
        }
        told = Some(now);
    }
}
