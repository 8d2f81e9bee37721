//! Collapsed stretches and strictures.

use endorama_model::SegmentName;

use crate::course::Course;
use crate::random::Random;
use crate::recipe::Recipe;
use crate::solid::smooth_step;

/// A stretch that is narrowed or closed.
pub(crate) struct Pinch {
    tissue_mm: f32,
    half_length_mm: f32,
    radius_mm: f32,
}

impl Pinch {
    /// The radius of a piece of tissue that would have `open_mm` without this pinch.
    pub(crate) fn narrowed_mm(&self, open_mm: f32, tissue_mm: f32) -> f32 {
        let open = smooth_step(0.0, 2.2 * open_mm, (tissue_mm - self.tissue_mm).abs() - self.half_length_mm);
        self.radius_mm + (open_mm - self.radius_mm) * open
    }
}

/// The recipe's collapses, and then its stricture.
pub(crate) fn pinches(recipe: &Recipe, course: &Course) -> Vec<Pinch> {
    let mut rng = Random::new(recipe.seed, "pinches");
    let mut sites = if recipe.short { [0.5, 0.25, 0.75] } else { [0.22, 0.42, 0.66] };
    sites.rotate_left(if recipe.short { 0 } else { rng.below(3) });
    // A narrow descending colon between two collapses looks most like small bowel.
    let is_narrow = recipe.drawn_variant().is_some_and(|variant| variant.narrow_left && !variant.colostomy);
    if let Some(descending) = course.span_mm(SegmentName::Descending).filter(|_| is_narrow) {
        sites = [descending.start / course.length_mm, descending.end / course.length_mm, 0.75];
    }
    let closed = std::iter::repeat_n((-1.5, if recipe.short { 4.0 } else { 14.0 }), recipe.collapses.min(2));
    let narrowed = recipe.narrowing_mm.map(|diameter_mm| (diameter_mm / 2.0, 4.0));
    let pinch = |((radius_mm, half_length_mm), site): ((f32, f32), f32)| Pinch {
        tissue_mm: (site + rng.within(0.04)) * course.length_mm,
        half_length_mm: half_length_mm * rng.between(0.5, 1.5),
        radius_mm,
    };
    closed.chain(narrowed).zip(sites).map(pinch).collect()
}
