//! Stepping through the program's suspicious regions.

use endorama_model::{Candidate, Edit};

use crate::marking::Wanted;
use crate::{Review, Switch, Tone};

/// What the reader made of a suspicious region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Nothing yet.
    Open,
    /// A finding stands there.
    Accepted,
    /// It was dismissed.
    Dismissed,
}

impl Review {
    /// A scan's suspicious regions by rank, each with its verdict.
    pub fn candidates(&self, scan: usize) -> Vec<(Candidate, Verdict)> {
        let all = self.study().scans.get(scan).and_then(|movie| movie.candidates.as_ref());
        let verdict = |rank: usize, candidate: &Candidate| {
            if self.finding_near(scan, candidate.position, candidate.diameter_mm / 2.0).is_some() {
                Verdict::Accepted
            } else if self.reading().dismissed.contains(&[scan, rank]) {
                Verdict::Dismissed
            } else {
                Verdict::Open
            }
        };
        all.into_iter().flatten().enumerate().map(|(rank, candidate)| (*candidate, verdict(rank, candidate))).collect()
    }

    /// The rank of the suspicious region at hand.
    pub fn candidate_at_hand(&self) -> Option<usize> {
        self.candidate
    }

    /// The open ones with their ranks, if the reader has asked to see them.
    pub(crate) fn shown_candidates(&self, scan: usize) -> Vec<(usize, Candidate)> {
        if !self.settings.is_on(Switch::Candidates) {
            return Vec::new();
        }
        let ranked = self.candidates(scan).into_iter().enumerate();
        ranked.filter(|(_, (_, verdict))| *verdict == Verdict::Open).map(|(rank, (it, _))| (rank, it)).collect()
    }

    pub(crate) fn tell_candidates(&mut self) {
        match self.movie().candidates.as_ref().map(Vec::len) {
            None => self.say(Tone::Warning, "This scan was not searched for suspicious regions"),
            Some(0) => self.say(Tone::Plain, "The program marked nothing. That does not rule out a polyp"),
            Some(count) => self.say(Tone::Plain, format!("Suspicious regions: {count}. N steps through them")),
        }
    }

    pub(crate) fn next_candidate(&mut self, by: i32) {
        self.settings.set(Switch::Candidates, true);
        let mut open: Vec<_> = self.shown_candidates(self.active).into_iter().map(|(rank, _)| rank).collect();
        if by < 0 {
            open.reverse();
        }
        let beyond = |rank: &&usize| self.candidate.is_none_or(|now| if by < 0 { **rank < now } else { **rank > now });
        match open.iter().find(beyond).or(open.first()) {
            Some(&rank) => self.show_candidate(rank),
            None if self.candidates(self.active).is_empty() => self.tell_candidates(),
            None => {
                self.candidate = None;
                self.say(Tone::Plain, "No suspicious region is left to judge");
            }
        }
    }

    pub(crate) fn show_candidate(&mut self, rank: usize) {
        let all = self.candidates(self.active);
        let Some((candidate, _)) = all.get(rank) else { return };
        (self.candidate, self.selected) = (Some(rank), None);
        self.settings.set(Switch::Candidates, true);
        self.show_point(self.active, candidate.position);
        let which = format!("Suspicious region {} of {}, {:.0} mm", rank + 1, all.len(), candidate.diameter_mm);
        self.say(Tone::Plain, format!("{which}. Y accepts it, X dismisses it"));
    }

    pub(crate) fn accept_candidate(&mut self) {
        let Some(&(candidate, _)) =
            self.candidate.and_then(|rank| self.candidates(self.active).get(rank).copied()).as_ref()
        else {
            return;
        };
        self.add(self.active, candidate.position, Wanted::Candidate(candidate.diameter_mm));
    }

    pub(crate) fn dismiss_candidate(&mut self) {
        let Some(rank) = self.candidate else { return };
        self.notebook.edit([Edit::Dismiss([self.active, rank])]);
        self.next_candidate(1);
    }
}
