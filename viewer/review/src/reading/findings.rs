//! Looking up a reading's findings, and the edits that change and link them.

use endorama_model::{Edit, Finding, FindingKind, Lesion, Point, Reading};

pub(crate) fn in_scan(reading: &Reading, scan: usize) -> impl Iterator<Item = &Finding> {
    reading.findings.iter().filter(move |finding| finding.scan == scan)
}

/// The same lesion in another scan.
pub(crate) fn partner<'a>(reading: &'a Reading, finding: &Finding) -> Option<&'a Finding> {
    lesion(reading, finding)?.findings().find(|other| other.id != finding.id)
}

/// The number of a finding's lesion; a label has none.
pub(crate) fn number(reading: &Reading, finding: &Finding) -> Option<usize> {
    lesion(reading, finding).map(|lesion| lesion.number)
}

fn lesion<'a>(reading: &'a Reading, finding: &Finding) -> Option<Lesion<'a>> {
    reading.lesions().into_iter().find(|lesion| lesion.findings().any(|it| it.id == finding.id))
}

/// The nearest finding, labels aside, whose extent comes within `reach_mm` of a point.
pub(super) fn near(reading: &Reading, scan: usize, point: Point, reach_mm: f32) -> Option<&Finding> {
    in_scan(reading, scan)
        .filter(|it| it.kind != FindingKind::Label)
        .filter(|it| it.position.distance_mm(point) - it.size_mm().unwrap_or(0.0) / 2.0 <= reach_mm)
        .min_by(|a, b| a.position.distance_mm(point).total_cmp(&b.position.distance_mm(point)))
}

/// The edit that alters a finding.
pub(super) fn change(before: &Finding, alter: impl FnOnce(&mut Finding)) -> Edit {
    let mut after = Box::new(before.clone());
    alter(&mut after);
    Edit::Change { before: Box::new(before.clone()), after }
}

/// The edits that part a finding from its partner.
pub(super) fn unlinking(reading: &Reading, id: &String) -> Vec<Edit> {
    let linked = reading.findings.iter().filter(|it| it.linked.as_ref().is_some_and(|to| to == id || it.id == *id));
    linked.map(|it| change(it, |it| it.linked = None)).collect()
}

/// The edits that link a finding to one of another scan, or to none, and part both from their old partners.
pub(super) fn linking(reading: &Reading, mut finding: Finding, other: Option<String>) -> Vec<Edit> {
    let other = other.filter(|id| reading.finding(id).is_some_and(|other| other.scan != finding.scan));
    let mut edits: Vec<_> = other.iter().chain([&finding.id]).flat_map(|id| unlinking(reading, id)).collect();
    finding.linked = None;
    edits.push(change(&finding, |finding| finding.linked = other));
    edits
}
