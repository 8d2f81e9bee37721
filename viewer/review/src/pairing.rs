//! Supine and prone: flying together, and jumping to the same spot in the other position.

use crate::Review;

impl Review {
    pub(crate) fn activate(&mut self, scan: usize) {
        if scan < self.views.len() && scan != self.active {
            let (view, _) = self.here();
            view.flight.halt();
            (self.active, self.candidate) = (scan, None);
        }
    }

    pub(crate) fn keep_together(&mut self) {}
    pub(crate) fn align_other(&mut self) {}
    pub(crate) fn jump_to_other_position(&mut self) {}
}
