//! What a window needs to know of a reading, beside its panes.

use endorama_model::{Anatomy, Finding, Point, Pose, Position, Reading};

use crate::picture::Window;
use crate::{Gaze, Review, Saving, Settings, Spot};

/// How much a notice matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tone {
    /// For information.
    Plain,
    /// Something is not shown.
    Warning,
    /// Something did not work.
    Failure,
}

/// A few words for the reader, shown for some seconds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// How much it matters.
    pub tone: Tone,
    /// The words. Those of a failure may name a file.
    pub text: String,
}

/// The camera of one scan.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Whereabouts {
    /// Where it is among the nodes; in free flight, the nearest path node.
    pub spot: Spot,
    /// The camera itself.
    pub camera: Pose,
    /// Its direction relative to the path.
    pub gaze: Gaze,
    /// The marked point.
    pub mark: Option<Point>,
    /// The point that the slices pass through.
    pub focus: Point,
    /// The slices' grey scale, once it is known.
    pub window: Option<Window>,
    /// Whether it flies on by itself.
    pub playing: bool,
    /// Whether playing moves backwards.
    pub reversed: bool,
    /// Whether it has left the nodes.
    pub free: bool,
}

impl Review {
    /// How the panes are set.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The scan that the keys act on.
    pub fn active_scan(&self) -> usize {
        self.active
    }

    /// The camera of the scan that the keys act on.
    pub fn whereabouts(&self) -> Whereabouts {
        self.whereabouts_in(self.active)
    }

    /// The camera of a scan; of the last, if there is no such scan.
    pub fn whereabouts_in(&self, scan: usize) -> Whereabouts {
        let scan = scan.min(self.views.len() - 1);
        let (view, movie) = (&self.views[scan], &self.study().scans[scan]);
        Whereabouts {
            spot: view.flight.spot(movie),
            camera: view.camera(movie),
            gaze: view.flight.gaze,
            mark: view.mark,
            focus: view.focus,
            window: view.window,
            playing: view.flight.is_playing() || view.free.as_ref().is_some_and(|free| free.cruising),
            reversed: view.flight.reversed,
            free: view.free.is_some(),
        }
    }

    /// What the reader should be told now.
    pub fn notice(&self) -> Option<&Notice> {
        self.notice.as_ref().map(|(notice, _)| notice)
    }

    /// The findings and the conclusion, with every edit.
    pub fn reading(&self) -> &Reading {
        &self.notebook.reading
    }

    /// Where the edits are.
    pub fn saving(&self) -> &Saving {
        &self.notebook.saving
    }

    /// Whether there is an edit to undo, and one to redo.
    pub fn can_undo_and_redo(&self) -> [bool; 2] {
        self.notebook.can_undo_and_redo()
    }

    /// The finding at hand.
    pub fn selected(&self) -> Option<&Finding> {
        self.reading().finding(self.selected.as_ref()?)
    }

    /// The share of a scan's imaged wall that has been on screen. Show it with the gaps, as [`Review::viewed_text`] does.
    pub fn viewed_share(&self, scan: usize) -> Option<f32> {
        Some(self.views.get(scan)?.seen.get()?.share())
    }

    /// How much wall has been on screen, rounded down, always with the gaps beside it.
    pub fn viewed_text(&self, scan: usize) -> String {
        let gaps = self.study().scans.get(scan).map(|movie| movie.gaps_text()).unwrap_or_default();
        match self.viewed_share(scan) {
            Some(share) => format!("{:.1}% of the imaged wall viewed; {gaps}", (share * 1000.0).floor() / 10.0),
            None => format!("wall viewed: not known; {gaps}"),
        }
    }

    /// A scan's name: its position, or else its number.
    pub fn scan_name(&self, scan: usize) -> String {
        match self.study().scans.get(scan).map(|movie| movie.series.position) {
            Some(Position::Unknown) if self.views.len() == 1 => "Position unknown".into(),
            Some(Position::Unknown) | None => format!("Scan {}", scan + 1),
            Some(position) => capitalised(position.as_str()),
        }
    }

    /// A place on a scan's path in words: "Sigmoid, 31 cm from the rectum".
    pub fn place_text(&self, scan: usize, distance_mm: f32) -> String {
        let start = if self.study().anatomy == Anatomy::Colon { "rectum" } else { "root" };
        let segment = self.study().scans.get(scan).and_then(|movie| movie.segment_at(distance_mm));
        let segment = segment.map(|segment| capitalised(segment.name.as_str()) + ", ").unwrap_or_default();
        format!("{segment}{:.1} cm from the {start}", distance_mm / 10.0)
    }
}

/// A word of the model, as a heading: "left-decubitus" becomes "Left decubitus".
pub fn capitalised(word: &str) -> String {
    let mut letters = word.chars().map(|letter| if letter == '-' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
