//! Findings as the lesions that they show: a pair linked across two positions is one.

use crate::{Finding, FindingKind, Reading};

/// One thing in the patient, marked in one scan or in both.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lesion<'a> {
    /// What every pane and document calls it, counted from 1 in the order of marking.
    pub number: usize,
    /// The finding that was marked first.
    pub first: &'a Finding,
    /// Its partner in the other scan.
    pub second: Option<&'a Finding>,
}

impl<'a> Lesion<'a> {
    /// Its one or two findings.
    pub fn findings(&self) -> impl Iterator<Item = &'a Finding> + use<'a> {
        std::iter::once(self.first).chain(self.second)
    }

    /// Its size as it is reported: the larger of a pair's, in whole millimetres.
    pub fn whole_mm(&self) -> Option<u32> {
        self.findings().filter_map(Finding::whole_mm).max()
    }

    /// What it is. Where a pair disagrees, the graver kind holds.
    pub fn kind(&self) -> FindingKind {
        let gravity = |kind: &FindingKind| match kind {
            FindingKind::Mass => 3,
            FindingKind::Polyp => 2,
            FindingKind::DiverticularNarrowing => 1,
            _ => 0,
        };
        self.findings().map(|finding| finding.kind).max_by_key(gravity).unwrap_or_default()
    }
}

impl Finding {
    /// Its size in whole millimetres, a half rounded up. A size of nothing is no measurement.
    pub fn whole_mm(&self) -> Option<u32> {
        self.size_mm().and_then(whole_mm)
    }
}

/// A size as it is reported and as C-RADS weighs it.
pub(crate) fn whole_mm(size_mm: f32) -> Option<u32> {
    (size_mm.is_finite() && size_mm > 0.0).then(|| size_mm.round() as u32)
}

impl Reading {
    /// The lesions, without the labels. A link pairs two findings only across scans, and each finding only once.
    pub fn lesions(&self) -> Vec<Lesion<'_>> {
        let mut lesions: Vec<Lesion> = Vec::new();
        for finding in self.findings.iter().filter(|finding| finding.kind != FindingKind::Label) {
            let points_at = |from: &Finding, to: &Finding| from.linked.as_ref() == Some(&to.id);
            let partner = lesions.iter_mut().find(|Lesion { first, second, .. }| {
                second.is_none()
                    && first.scan != finding.scan
                    && (points_at(first, finding) || points_at(finding, first))
            });
            match partner {
                Some(lesion) => lesion.second = Some(finding),
                None => lesions.push(Lesion { number: lesions.len() + 1, first: finding, second: None }),
            }
        }
        lesions
    }
}
