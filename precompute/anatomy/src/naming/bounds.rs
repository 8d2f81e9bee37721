//! Where one segment ends and the next begins, from the course alone.
//!
//! The two flexures are the upper outer corners of the colon's frame. The other three bounds follow the radiologist's
//! rules of thumb: where the rectum leaves the sacrum, about the iliac crest, and the last few centimetres.

use endorama_model::SegmentName::{self, Ascending, Caecum, Descending, Rectum, Sigmoid, Transverse};

use super::course::{Course, STEP_MM, Step};

/// A flexure is the highest point of its side when a millimetre outwards counts as this much upwards.
const OUTWARDS: f32 = 0.6;
/// A flexure lies at least this far to its side of the midline, and the rectum no farther off it than `MIDLINE_MM`.
const SIDE_MM: f32 = 15.0;
const MIDLINE_MM: f32 = 45.0;
/// The rectum starts no higher than this above the course's lowest point, nor farther to the front of the middle.
const PELVIS_MM: f32 = 50.0;
/// The splenic flexure lies at least this far above the rectum's start, and the hepatic one this share of that.
const SPLENIC_HEIGHT_MM: f32 = 170.0;
const HEPATIC_SHARE: f32 = 0.4;
/// A flexure reaches this far along the path from its corner.
const FLEXURE_MM: f32 = 45.0;
/// A corner counts as passed once the path has fallen this far from it.
const PASSED_MM: f32 = 25.0;
/// The rectum ends where the path has come this far forwards from the sacrum, and has a length within these limits.
const LEAVES_SACRUM_MM: f32 = 30.0;
const RECTUM_MM: [f32; 2] = [70.0, 150.0];
/// The descending colon begins at this share of the height from the rectum to the splenic flexure, if not higher
/// up where the path comes in from this far inwards, or from this far above.
const CREST_SHARE: f32 = 0.38;
const FLANK_MM: f32 = 55.0;
const LOOP_MM: f32 = 30.0;
/// The part of the path that lies in the caecum; its pole is about a radius farther.
const CAECUM_MM: f32 = 45.0;
/// A path that ends sooner after the hepatic flexure has not reached the caecum.
const RIGHT_COLON_MM: f32 = 100.0;
/// Lengths outside these limits are rare enough to suggest a wrong bound.
const USUAL_MM: [(SegmentName, [f32; 2]); 4] = [
    (Sigmoid, [100.0, 1000.0]),
    (Descending, [90.0, 500.0]),
    (Transverse, [180.0, 1000.0]),
    (Ascending, [50.0, 420.0]),
];

#[derive(Default)]
pub(super) struct Bounds {
    /// Each segment and the distance at which it starts, in order.
    pub(super) starts: Vec<(SegmentName, f32)>,
    /// Why they may be wrong, each as a clause.
    pub(super) doubts: Vec<String>,
}

pub(super) fn find(course: &Course) -> Bounds {
    let (steps, mut bounds) = (&course.steps[..], Bounds::default());
    let (first, last) = (steps[0], steps.len() - 1);
    let from_rectum = first.left_mm.abs() < MIDLINE_MM && first.up_mm < PELVIS_MM && first.back_mm > -PELVIS_MM;
    let least_height_mm = if from_rectum { SPLENIC_HEIGHT_MM } else { 0.0 };
    let splenic = course.best(0, |step| corner(step, 1.0).filter(|_| step.up_mm >= least_height_mm));

    if from_rectum {
        bounds.starts.push((Rectum, first.distance_mm));
    } else {
        bounds.doubts.push("the path does not start in the rectum".into());
    }
    let sigmoid = if from_rectum { rectum_end(steps) } else { 0 };
    if from_rectum || splenic.is_some_and(|top| steps[top].up_mm - first.up_mm > SPLENIC_HEIGHT_MM) {
        bounds.start(Sigmoid, steps[sigmoid]);
    }
    if let Some(top) = splenic {
        // Without a rectum to measure from, the usual height has to do.
        let height_mm = if from_rectum { steps[top].up_mm } else { 1.8 * SPLENIC_HEIGHT_MM };
        let crest = if bounds.starts.is_empty() { 0 } else { flank_start(&steps[..=top], height_mm) };
        bounds.start(Descending, steps[crest]);
    } else if from_rectum {
        return bounds.ending_before("splenic flexure");
    }
    if splenic.is_some_and(|top| !is_passed(&steps[top..], 1.0)) {
        return bounds.ending_before("splenic flexure");
    }
    bounds.start_at_flexure(Transverse, steps, splenic.unwrap_or(0), "splenic");

    let least_height_mm = splenic.filter(|_| from_rectum).map_or(0.0, |top| HEPATIC_SHARE * steps[top].up_mm);
    let hepatic =
        course.best(splenic.unwrap_or(0), |step| corner(step, -1.0).filter(|_| step.up_mm >= least_height_mm));
    let Some(top) = hepatic.filter(|&top| is_passed(&steps[top..], -1.0)) else {
        return bounds.ending_before("hepatic flexure");
    };
    bounds.start_at_flexure(Ascending, steps, top, "hepatic");
    if steps[last].distance_mm - bounds.starts.last().map_or(0.0, |start| start.1) < RIGHT_COLON_MM {
        return bounds.ending_before("caecum");
    }
    bounds.starts.push((Caecum, steps[last].distance_mm - CAECUM_MM));
    if steps[last].left_mm > MIDLINE_MM {
        bounds.doubts.push("the path ends on the patient's left, where the caecum seldom lies".into());
    }
    bounds.doubt_odd_lengths();
    bounds
}

/// How far a step lies towards the upper outer corner of the left side (1) or the right (−1), if it is on that side.
fn corner(step: &Step, side: f32) -> Option<f32> {
    (side * step.left_mm > SIDE_MM).then_some(step.up_mm + OUTWARDS * side * step.left_mm)
}

/// Whether steps that start at a corner lead away from it.
fn is_passed(steps: &[Step], side: f32) -> bool {
    let top = corner(&steps[0], side).unwrap_or(0.0);
    steps.iter().any(|step| corner(step, side).is_none_or(|here| here < top - PASSED_MM))
}

fn rectum_end(steps: &[Step]) -> usize {
    let [least, most] = RECTUM_MM.map(|length_mm| ((length_mm / STEP_MM) as usize).min(steps.len() - 1));
    let mut sacrum_mm = f32::MIN;
    let left = steps[..most].iter().position(|step| {
        sacrum_mm = sacrum_mm.max(step.back_mm);
        step.back_mm < sacrum_mm - LEAVES_SACRUM_MM
    });
    left.unwrap_or(most).max(least)
}

/// Walks back down the left flank from the last step, the splenic flexure, for as long as the path stays in it.
fn flank_start(steps: &[Step], height_mm: f32) -> usize {
    let top_mm = steps[steps.len() - 1].up_mm;
    let (mut outermost_mm, mut lowest) = (f32::MIN, steps.len() - 1);
    for (place, step) in steps.iter().enumerate().rev() {
        outermost_mm = outermost_mm.max(step.left_mm);
        lowest = if step.up_mm < steps[lowest].up_mm { place } else { lowest };
        // The flexure itself may loop, so the path can leave the flank only well below it.
        let fallen = (top_mm - steps[lowest].up_mm) / height_mm;
        let strays = step.left_mm < outermost_mm - FLANK_MM || step.up_mm > steps[lowest].up_mm + LOOP_MM;
        if fallen > 1.0 - CREST_SHARE || (fallen > CREST_SHARE && strays) {
            break;
        }
    }
    lowest
}

impl Bounds {
    fn start(&mut self, name: SegmentName, step: Step) {
        self.starts.push((name, self.starts.last().map_or(step.distance_mm, |last| last.1.max(step.distance_mm))));
    }

    /// If a gap begins at the corner, or near it and higher, the flexure lies somewhere within that gap.
    fn start_at_flexure(&mut self, name: SegmentName, steps: &[Step], top: usize, flexure: &str) {
        let reach = (FLEXURE_MM / STEP_MM) as usize;
        let is_top = |place: usize| place.abs_diff(top) <= 3 || steps[place].up_mm >= steps[top].up_mm;
        let mut near = top.saturating_sub(reach)..(top + reach + 1).min(steps.len());
        let hidden = near.find(|&place| !steps[place].shown && is_top(place));
        let Some(hidden) = hidden else { return self.start(name, steps[top]) };
        let before = steps[..hidden].iter().rposition(|step| step.shown).unwrap_or(0);
        let length = steps[before + 1..].iter().take_while(|step| !step.shown).count();
        self.start(name, steps[before + length.div_ceil(2)]);
        self.doubts.push(format!("the {flexure} flexure lies in a gap"));
    }

    fn ending_before(mut self, landmark: &str) -> Self {
        self.doubts.push(format!("the path seems to end before the {landmark}, so the colon beyond is not shown"));
        self
    }

    fn doubt_odd_lengths(&mut self) {
        for pair in self.starts.windows(2).filter(|pair| pair[0].1 > 0.0) {
            let (name, length_mm) = (pair[0].0, pair[1].1 - pair[0].1);
            if USUAL_MM.iter().any(|&(usual, [least, most])| usual == name && !(least..=most).contains(&length_mm)) {
                self.doubts.push(format!("the {} colon would be {length_mm:.0} mm long", name.as_str()));
            }
        }
    }
}
