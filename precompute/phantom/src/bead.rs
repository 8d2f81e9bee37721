//! A tube's axis as a string of beads, and the spline through them.

use glam::Vec3;

/// A point of the colon's axis.
#[derive(Clone, Copy)]
pub(crate) struct Bead {
    pub(crate) centre: Vec3,
    pub(crate) radius_mm: f32,
    /// Which tissue this is: its distance from the rectum before any stretching.
    pub(crate) tissue_mm: f32,
}

/// Points `step_mm` apart on the Catmull-Rom spline through `knots`.
pub(crate) fn resample(knots: &[Bead], step_mm: f32) -> Vec<Bead> {
    const PARTS: usize = 16;
    let mut beads = knots[..1].to_vec();
    let (mut last, mut walked_mm) = (knots[0].centre, 0.0);
    for place in 0..knots.len() - 1 {
        let (from, to) = (knots[place], knots[place + 1]);
        let chord = to.centre - from.centre;
        let leaving = place.checked_sub(1).map_or(chord, |before| (to.centre - knots[before].centre) / 2.0);
        let arriving = knots.get(place + 2).map_or(chord, |after| (after.centre - from.centre) / 2.0);
        let at = |t: f32| {
            from.centre
                + t * (leaving + t * (3.0 * chord - 2.0 * leaving - arriving + t * (leaving + arriving - 2.0 * chord)))
        };
        for part in 1..=PARTS {
            let next = at(part as f32 / PARTS as f32);
            let part_mm = last.distance(next);
            (last, walked_mm) = (next, walked_mm + part_mm);
            while walked_mm >= step_mm {
                walked_mm -= step_mm;
                let t = (part as f32 - walked_mm / part_mm) / PARTS as f32;
                let mix = |from: f32, to: f32| from + (to - from) * t;
                let (radius_mm, tissue_mm) = (mix(from.radius_mm, to.radius_mm), mix(from.tissue_mm, to.tissue_mm));
                beads.push(Bead { centre: at(t), radius_mm, tissue_mm });
            }
        }
    }
    beads
}
