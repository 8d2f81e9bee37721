//! Supine and prone: flying together, and jumping to the same spot in the other position.

use endorama_anatomy::{same_distance, same_spot_on_wall};
use endorama_model::Point;
use glam::Quat;

use crate::task::Task;
use crate::{Gaze, Review, Switch, Tone};

/// A follower that stands farther than this from the matching place does not show it.
const MATCH_REACH_MM: f32 = 10.0;

#[derive(Default)]
pub(crate) struct Pairing {
    /// The leading scan, its distance, its gaze and whether it moved, when the other last followed it.
    led: Option<(usize, f32, Gaze, bool)>,
    /// The mark that has been looked for in the other scan.
    echoed: Option<Point>,
    /// The other scan, and its matching point.
    search: Task<(usize, Option<Point>)>,
    /// Whether the scan that follows has no stretch to match the leader's.
    pub adrift: bool,
}

impl Pairing {
    pub(crate) fn is_busy(&self) -> bool {
        self.search.is_running()
    }
}

impl Review {
    /// The scan that is matched with the active one.
    fn other(&self) -> Option<usize> {
        (self.views.len() > 1 && self.active < 2).then(|| 1 - self.active)
    }

    pub(crate) fn activate(&mut self, scan: usize) {
        if scan < self.views.len() && scan != self.active {
            self.views[self.active].flight.halt();
            (self.active, self.candidate) = (scan, None);
            // Changing the lead moves neither camera.
            (self.pairing.led, self.pairing.echoed) = (Some(self.lead()), self.views[scan].mark);
        }
    }

    /// Keeps a camera that has been sent to a point from dragging the other one off its own view of that point.
    pub(crate) fn lead_without_follower(&mut self) {
        if self.study().matching.is_some() {
            (self.pairing.led, self.pairing.adrift) = (Some(self.lead()), false);
        }
    }

    fn lead(&self) -> (usize, f32, Gaze, bool) {
        let flight = &self.views[self.active].flight;
        (self.active, flight.path_spot(self.movie()).distance_mm, flight.gaze, flight.is_moving())
    }

    /// Side by side, the other scan follows the active one's camera and mark.
    pub(crate) fn keep_together(&mut self) {
        match self.pairing.search.take() {
            Some((other, Some(point))) => {
                if other == self.active {
                    self.pairing.echoed = Some(point);
                }
                self.show_point(other, point);
            }
            Some((other, None)) => {
                self.views[other].mark = None;
                self.pairing.led = None;
                self.say(Tone::Warning, format!("{} does not show that spot", self.scan_name(other)));
            }
            None => {}
        }
        let Some(other) = self.other().filter(|_| self.settings.is_on(Switch::Compare)) else { return };
        let (lead, mark) = (self.lead(), self.views[self.active].mark);
        let on_mark = mark == Some(self.views[self.active].focus);
        if self.pairing.led.replace(lead) != Some(lead) {
            self.follow_with(other);
            if on_mark {
                let (view, movie) = self.scan(other);
                view.hold_slices(movie);
            }
        }
        if std::mem::replace(&mut self.pairing.echoed, mark) != mark
            && let Some(mark) = mark.filter(|_| self.study().matching.is_some())
        {
            self.search_other(self.active, other, mark);
        }
    }

    pub(crate) fn start_comparing(&mut self) {
        self.pairing.led = None;
        self.warn_if_unmatched();
    }

    fn warn_if_unmatched(&mut self) {
        if self.study().matching.is_none() {
            self.say(
                Tone::Warning,
                "The two positions are not matched: they are kept at the same share of their paths",
            );
        }
    }

    /// Puts the other scan's camera at the same stretch, looking at the same side of the wall.
    fn follow_with(&mut self, other: usize) {
        let ((scan, distance_mm, gaze, moving), study) = (self.lead(), self.archive.study());
        let length_mm =
            |scan: usize| self.views[scan].flight.route.spot(&study.scans[scan], f32::MAX).distance_mm.max(1.0);
        let in_proportion_mm = distance_mm / length_mm(scan) * length_mm(other);
        let matching_mm =
            if study.matching.is_some() { same_distance(study, scan, distance_mm) } else { Some(in_proportion_mm) };
        let Some(matching_mm) = matching_mm else { return self.pairing.adrift = true };
        let (turned, level) = (self.views[scan].flight.turned, endorama_model::Pose::default());
        let counterpart = study.matching.as_ref().and_then(|matching| matching.counterpart(scan, distance_mm));
        let ahead =
            Quat::from_rotation_z(counterpart.map_or(0.0, |there| there.twist_rad)) * gaze.camera(&level).ahead();
        let (view, movie) = self.scan(other);
        let (before, place) = (view.flight.path_spot(movie).node(), view.flight.route.place_at(movie, matching_mm));
        view.flight.stand_on(if moving { place } else { place.round() });
        (view.flight.gaze, view.flight.turned, view.free) = (Gaze::along(&level, ahead), turned, None);
        let now = view.flight.path_spot(movie);
        let gap = movie.gap_between(before, now.node()).copied();
        self.pairing.adrift = (now.distance_mm - matching_mm).abs() > MATCH_REACH_MM;
        if let Some(gap) = gap {
            self.say(Tone::Warning, format!("{} crossed a gap of {:.0} mm", self.scan_name(other), gap.length_mm));
        }
    }

    fn search_other(&mut self, scan: usize, other: usize, point: Point) {
        let archive = self.archive.clone();
        self.pairing.search = self.workers.start(move || {
            let lumen_around = |scan, centre, radius_mm| archive.lumen_around(scan, centre, radius_mm).ok();
            (other, same_spot_on_wall(archive.study(), scan, point, lumen_around))
        });
    }

    /// Goes to the other position: to the mark if the slices are on it, and else to the camera's place.
    pub(crate) fn jump_to_other_position(&mut self) {
        let Some(other) = self.other() else { return self.say(Tone::Plain, "This study has only one position") };
        let (scan, view) = (self.active, &self.views[self.active]);
        let mark =
            view.mark.filter(|mark| mark.distance_mm(view.focus) < MATCH_REACH_MM && self.study().matching.is_some());
        self.views[scan].flight.halt();
        self.follow_with(other);
        if self.pairing.adrift {
            self.say(Tone::Warning, format!("{} does not show this stretch", self.scan_name(other)));
        }
        self.warn_if_unmatched();
        self.activate(other);
        mark.into_iter().for_each(|mark| self.search_other(scan, other, mark));
    }
}
