//! How wide a segment is, and how much of it tagged fluid fills, from cross-sections along it.

use std::ops::Range;

use endorama_model::{
    Distension, GapCause, Impairment, Lumen, LumenKind, Modality, Segment, SegmentName, Volume, Warning, WarningKind,
};
use rayon::prelude::*;

use crate::tube::{Probe, Section, Stretch, Tube};

/// Cross-sections lie this far apart, and have this many rays with this many samples each.
const STEP_MM: f32 = 3.0;
const RAYS: usize = 24;
const SAMPLES: usize = 12;
/// Lumen that was denser than this before cleansing is tagged fluid or stool.
const TAGGED_HU: f32 = 100.0;
/// The least median diameter, and the least of all but the narrowest tenth, for each rating.
const GOOD_MM: [f32; 2] = [20.0, 15.0];
const FAIR_MM: [f32; 2] = [14.0, 8.0];
/// A segment with a larger share of fluid is worth a warning: much of its wall is drawn from cleansed values.
const WET_SHARE: f32 = 0.5;

pub(super) struct Slice {
    distance_mm: f32,
    /// Of the circle with the same area.
    diameter_mm: f32,
    fluid_share: f32,
}

pub(super) fn slices(tube: &Tube, lumen: &Lumen, volume: &Volume) -> Vec<Slice> {
    let places = tube.stretches.iter().flat_map(|stretch| stretch.distances(STEP_MM).map(move |at| (stretch, at)));
    places.collect::<Vec<_>>().par_iter().filter_map(|&(stretch, at)| slice(stretch, at, lumen, volume)).collect()
}

fn slice(stretch: &Stretch, distance_mm: f32, lumen: &Lumen, volume: &Volume) -> Option<Slice> {
    let may_be_tagged = volume.modality == Modality::Ct && lumen.kind == LumenKind::Gas;
    let (mut rays, mut squares_mm2, mut wet_mm2) = (0, 0.0, 0.0);
    let probe = Probe::new(lumen);
    for ray in Section::new(stretch, distance_mm).rays(RAYS) {
        let Some(wall_mm) = ray.wall_mm(&probe) else { continue };
        // The square root spreads the samples evenly over the ray's wedge.
        let points = (0..SAMPLES).map(|sample| ray.point(wall_mm * ((sample as f32 + 0.5) / SAMPLES as f32).sqrt()));
        let wet = points.filter(|&point| may_be_tagged && volume.value_at(point).is_some_and(|hu| hu > TAGGED_HU));
        wet_mm2 += wall_mm * wall_mm * wet.count() as f32 / SAMPLES as f32;
        (rays, squares_mm2) = (rays + 1, squares_mm2 + wall_mm * wall_mm);
    }
    let (diameter_mm, fluid_share) = (2.0 * (squares_mm2 / rays as f32).sqrt(), wet_mm2 / squares_mm2);
    (rays > RAYS / 2 && squares_mm2 > 0.0).then_some(Slice { distance_mm, diameter_mm, fluid_share })
}

pub(super) fn rate(name: SegmentName, span_mm: Range<f32>, slices: &[Slice], tube: &Tube) -> Segment {
    let slices: Vec<_> = slices.iter().filter(|slice| span_mm.contains(&slice.distance_mm)).collect();
    let [median_mm, narrow_mm] = median_and_narrow_mm(slices.iter().copied());
    let collapsed = tube.stretches.windows(2).any(|pair| {
        let closed = pair[0].gap.is_some_and(|gap| gap.cause == GapCause::Collapsed);
        closed && pair[0].to_mm < span_mm.end && span_mm.start < pair[1].from_mm
    });
    let reaches = |[median, narrow]: [f32; 2]| median_mm >= median && narrow_mm >= narrow;
    let distension = match (collapsed, reaches(GOOD_MM), reaches(FAIR_MM)) {
        (true, ..) => Distension::Collapsed,
        (_, true, _) => Distension::Good,
        (_, _, true) => Distension::Fair,
        _ => Distension::Poor,
    };
    let mut segment = Segment::new(name, span_mm.start, span_mm.end, median_mm, distension);
    let area = |slice: &Slice| slice.diameter_mm.powi(2);
    let (wet, all) = slices.iter().fold((0.0, 0.0), |(wet, all), at| (wet + area(at) * at.fluid_share, all + area(at)));
    segment.fluid_share = if all > 0.0 { wet / all } else { 0.0 };
    segment
}

/// The median diameter of some cross-sections, and the least of all but their narrowest tenth.
fn median_and_narrow_mm<'a>(slices: impl Iterator<Item = &'a Slice>) -> [f32; 2] {
    let mut diameters_mm: Vec<_> = slices.map(|slice| slice.diameter_mm).collect();
    diameters_mm.sort_by(f32::total_cmp);
    [2, 10].map(|part| diameters_mm.get(diameters_mm.len() / part).copied().unwrap_or(0.0))
}

/// The figure for which a segment is rated poor. There is none if only a stricture, which has its own warning, is.
fn poor_distension(segment: &Segment, slices: &[Slice], impairments: &[Impairment]) -> Option<String> {
    let is_in_stricture = |at_mm: f32| {
        let mut strictures = impairments.iter().filter(|impairment| impairment.kind == WarningKind::Stricture);
        strictures.any(|stricture| (stricture.from_mm..=stricture.to_mm).contains(&at_mm))
    };
    let within = slices.iter().filter(|slice| (segment.from_mm..segment.to_mm).contains(&slice.distance_mm));
    let rest: Vec<_> = within.filter(|slice| !is_in_stricture(slice.distance_mm)).collect();
    let [median_mm, narrow_mm] = median_and_narrow_mm(rest.iter().copied());
    if rest.is_empty() {
        None
    } else if median_mm < FAIR_MM[0] {
        Some(format!("poorly distended, with a median diameter of {:.0} mm", segment.diameter_mm))
    } else {
        let narrow = format!("poorly distended: a tenth of its length is {:.0} mm wide or less", narrow_mm);
        (narrow_mm < FAIR_MM[1]).then_some(narrow)
    }
}

/// The warning for a segment that is poorly opened or half full of fluid.
pub(super) fn warning(segment: &Segment, slices: &[Slice], impairments: &[Impairment]) -> Option<Warning> {
    let Segment { name, diameter_mm, fluid_share, .. } = *segment;
    let width = match segment.distension {
        _ if diameter_mm == 0.0 => Some("not shown at all".into()),
        Distension::Collapsed => Some("collapsed along part of its length".into()),
        Distension::Poor => poor_distension(segment, slices, impairments),
        _ => None,
    };
    let fluid = (fluid_share > WET_SHARE).then(|| format!("{:.0}% full of tagged fluid", 100.0 * fluid_share));
    let faults = width.into_iter().chain(fluid).reduce(|width, fluid| format!("{width}, and {fluid}"))?;
    Some(Warning::new(WarningKind::Distension, format!("The {} is {faults}.", name.in_full())))
}
