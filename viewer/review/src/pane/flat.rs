//! The flat map pane.

use super::{Gesture, Pane, Shown};
use crate::Review;

#[derive(Default)]
pub(super) struct Flat;

impl Flat {
    pub(super) fn reset(&mut self) {}
    pub(super) fn take_in(&mut self) {}
    pub(super) fn is_busy(&self) -> bool {
        false
    }
}

impl Review {
    pub(super) fn show_flat_map(&mut self, _pane: &Pane) -> Shown {
        Shown::default()
    }
    pub(super) fn gesture_in_flat_map(&mut self, _pane: &Pane, _gesture: Gesture) {}
}
