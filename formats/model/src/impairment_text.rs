//! The warning for an impairment: where it lies in a movie, and how large it is.

use crate::{Impairment, Movie, Segment, Warning, WarningKind};

impl Impairment {
    /// Whether it lies in a segment, wholly or in part.
    pub fn touches(&self, segment: &Segment) -> bool {
        segment.from_mm <= self.to_mm && self.from_mm < segment.to_mm
    }

    /// The warning that an archive stores for it, once the movie has its segments and coverage.
    pub fn warning(&self, movie: &Movie) -> Warning {
        let (place, length_mm) = (self.place_text(movie), self.to_mm - self.from_mm);
        let message = match (self.kind, self.area_mm2, self.width_mm) {
            (WarningKind::Truncated, Some(area_mm2), _) => format!(
                "{place}, at least {} of wall{} lie outside the scanned field; a polyp there is not shown.",
                area_text(area_mm2),
                percent_text(area_mm2, movie)
            ),
            (WarningKind::Metal, ..) => {
                format!("{place}, streaks from metal cross the colon; they can hide a polyp or mimic one.")
            }
            (WarningKind::Stricture, _, Some(width_mm)) => format!(
                "{place}, a stricture {length_mm:.0} mm long narrows the lumen to {:.0} mm; \
                 look in the slices for a mass, diverticular disease or spasm.",
                width_mm.max(1.0)
            ),
            _ => format!("{place}: {}.", self.title()),
        };
        Warning::new(self.kind, message)
    }

    /// "In the sigmoid colon, 410 to 520 mm along the path".
    fn place_text(&self, movie: &Movie) -> String {
        let segments = movie.segments.iter().flatten();
        let touched = segments.filter(|segment| self.touches(segment));
        let names: Vec<_> = touched.map(|segment| segment.name.in_full()).collect();
        let span = format!("{:.0} to {:.0} mm along the path", self.from_mm, self.to_mm);
        match &names[..] {
            [] => format!("From {span}"),
            [only] => format!("In the {only}, {span}"),
            [first, .., last] => format!("From the {first} to the {last}, {span}"),
        }
    }
}

fn area_text(area_mm2: f32) -> String {
    if area_mm2 < 200.0 {
        format!("{:.0} mm²", area_mm2.floor())
    } else {
        format!("{:.0} cm²", (area_mm2 / 100.0).floor())
    }
}

/// An area as a part of the whole wall, in brackets, if that is a percent or more.
fn percent_text(area_mm2: f32, movie: &Movie) -> String {
    let percent = movie.coverage.as_ref().map(|coverage| 100.0 * area_mm2 / (coverage.wall_mm2 + area_mm2));
    percent.filter(|&percent| percent >= 1.0).map(|percent| format!(" ({}%)", percent.floor())).unwrap_or_default()
}
