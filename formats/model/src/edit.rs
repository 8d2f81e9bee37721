//! The changes that can be made to a reading.
//!
//! Viewers exchange and save edits, never whole readings, so two of them on one archive lose nothing of each other's.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{Category, Extracolonic, Finding, Reading, Signature};

/// One change to a [`Reading`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "edit", content = "value", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Edit {
    /// Adds a finding, or replaces the one with its id.
    Add(Finding),
    /// Changes the fields in which `after` differs from `before`, and leaves the others as they now stand.
    /// A finding that has been removed meanwhile comes back.
    Change {
        /// The finding as its editor saw it.
        before: Box<Finding>,
        /// The finding as its editor left it.
        after: Box<Finding>,
    },
    /// Removes the finding with this id.
    Remove(String),
    /// Dismisses a CAD mark, given as scan and rank.
    Dismiss([usize; 2]),
    /// Takes a dismissal back.
    Restore([usize; 2]),
    /// Raises the fraction of a scan's wall that has been on screen.
    Viewed {
        /// The scan.
        scan: u8,
        /// The fraction.
        share: f32,
    },
    /// Confirms or clears the colonic category.
    Category(Option<Category>),
    /// Sets or clears the extracolonic category.
    Extracolonic(Option<Extracolonic>),
    /// Sets the reader's name.
    Reader(String),
    /// Sets the conclusion.
    Conclusion(String),
    /// Signs the reading, or makes it a draft again.
    Sign(Option<Signature>),
}

impl Reading {
    /// Makes a change, and returns the edit that takes it back. A change to anything that a report
    /// states makes a signed reading a draft again.
    pub fn apply(&mut self, edit: Edit) -> Edit {
        use std::mem::replace;
        let stated = !matches!(edit, Edit::Dismiss(_) | Edit::Restore(_) | Edit::Viewed { .. } | Edit::Sign(_));
        let signed = (stated && self.signature.is_some()).then(|| self.clone());
        let undo = match edit {
            Edit::Add(finding) => self.put(finding),
            Edit::Change { before, after } => {
                let merged = self.finding(&after.id).and_then(|now| merged(now, &before, &after));
                self.put(merged.unwrap_or(*after))
            }
            Edit::Remove(id) => match self.findings.iter().position(|finding| finding.id == id) {
                Some(place) => Edit::Add(self.findings.remove(place)),
                None => Edit::Remove(id),
            },
            Edit::Dismiss(candidate) => {
                self.dismissed.retain(|&other| other != candidate);
                self.dismissed.push(candidate);
                Edit::Restore(candidate)
            }
            Edit::Restore(candidate) => {
                self.dismissed.retain(|&other| other != candidate);
                Edit::Dismiss(candidate)
            }
            Edit::Viewed { scan, share } => {
                let place = usize::from(scan);
                self.viewed_share.resize(self.viewed_share.len().max(place + 1), 0.0);
                self.viewed_share[place] = self.viewed_share[place].max(share).min(1.0);
                Edit::Viewed { scan, share }
            }
            Edit::Category(category) => Edit::Category(replace(&mut self.category, category)),
            Edit::Extracolonic(category) => Edit::Extracolonic(replace(&mut self.extracolonic, category)),
            Edit::Reader(name) => Edit::Reader(replace(&mut self.reader, name)),
            Edit::Conclusion(text) => Edit::Conclusion(replace(&mut self.conclusion, text)),
            Edit::Sign(signature) => Edit::Sign(replace(&mut self.signature, signature)),
        };
        if signed.is_some_and(|signed| signed != *self) {
            self.signature = None;
        }
        undo
    }

    /// The finding with this id.
    pub fn finding(&self, id: &str) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.id == id)
    }

    /// Whether it holds a reader's work, which must never be overwritten: anything but what has been viewed.
    pub fn holds_work(&self) -> bool {
        *self != Self { viewed_share: self.viewed_share.clone(), ..Self::default() }
    }

    fn put(&mut self, finding: Finding) -> Edit {
        if let Some(old) = self.findings.iter_mut().find(|old| old.id == finding.id) {
            let after = Box::new(std::mem::replace(old, finding.clone()));
            return Edit::Change { before: Box::new(finding), after };
        }
        let undo = Edit::Remove(finding.id.clone());
        self.findings.push(finding);
        undo
    }
}

/// `now` with the fields that changed from `before` to `after`. Two notes written at once are both kept.
fn merged(now: &Finding, before: &Finding, after: &Finding) -> Option<Finding> {
    let fields = |finding| serde_json::to_value(finding).and_then(serde_json::from_value::<Map<String, Value>>).ok();
    let (mut all, old) = (fields(now)?, fields(before)?);
    all.extend(fields(after)?.into_iter().filter(|(name, value)| old.get(name) != Some(value)));
    let mut finding: Finding = serde_json::from_value(Value::Object(all)).ok()?;
    if now.note != before.note && !finding.note.contains(&now.note) {
        finding.note = format!("{}\n{}", now.note, finding.note);
    }
    Some(finding)
}
