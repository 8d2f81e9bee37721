//! The colon's six segments: where each lies on the path, how well it is opened, and how much fluid it holds.

mod bounds;
mod rating;

use endorama_model::{Lumen, Movie, Segment, Volume, Warning, WarningKind};

use crate::tube::Tube;

/// Names the stretches of a colon's path, from the rectum, and rates each one.
///
/// The segments follow each other without a break, across gaps too. Those that a partial colon lacks are left out.
/// Each doubt about the names is a warning, and so is each segment that is poorly opened or half full of fluid.
pub fn name_segments(movie: &Movie, lumen: &Lumen, volume: &Volume) -> (Vec<Segment>, Vec<Warning>) {
    let tube = Tube::through(movie, 0);
    let valve = movie.landmarks.ileocaecal_valve.and_then(|valve| tube.place_of(valve, valve));
    let Some(bounds) = bounds::find(&tube, lumen, volume, valve.map(|(_, place)| place.distance_mm)) else {
        return (Vec::new(), Vec::new());
    };
    let slices = rating::slices(&tube, lumen, volume);
    let ends_mm = bounds.starts.iter().skip(1).map(|start| start.1).chain([tube.end_mm()]);
    let spans = bounds.starts.iter().zip(ends_mm).filter(|((_, from_mm), to_mm)| from_mm < to_mm);
    let segments: Vec<_> =
        spans.map(|(&(name, from_mm), to_mm)| rating::rate(name, from_mm..to_mm, &slices, &tube)).collect();

    let doubts = format!("The segments' names may be wrong: {}.", bounds.doubts.join("; "));
    let doubt = (!bounds.doubts.is_empty()).then(|| Warning::new(WarningKind::DoubtfulSegments, doubts));
    let ratings = segments.iter().filter_map(|segment| rating::warning(segment, &slices, &movie.impairments));
    let warnings = doubt.into_iter().chain(ratings).collect();
    (segments, warnings)
}
