//! Every weight of the model, in nats unless its name says otherwise.
//!
//! They were set by hand on colons with closed stretches, and are measured on others (docs/accuracy.md).

// Features of the lumen, for each 100 mm: about the length over which they are correlated.

/// For each unit of misfit to the segment's region.
pub(super) const PLACE: f32 = 2.0;
/// For running exactly the segment's way.
pub(super) const DIRECTION: f32 = 2.0;
/// What a direction earns by chance, as a fraction of the most. Taking it off keeps the segments comparable.
pub(super) const CHANCE_DIRECTION: f32 = 0.3;
/// For each unit of misfit to the usual calibre, whose logarithm has this standard deviation beyond it.
pub(super) const CALIBRE: f32 = 2.0;
pub(super) const CALIBRE_SPREAD: f32 = 0.25;
/// Any bowel can close, so a calibre below this says no more than this one does.
pub(super) const CLOSING_MM: f32 = 6.0;
/// For each unit of misfit to a round cross-section. Pressure rounds the colon; gas elsewhere lies in flat pockets.
pub(super) const FLATNESS: f32 = 1.5;
pub(super) const LEAST_ROUNDNESS: f32 = 0.62;
pub(super) const ROUNDNESS_SPREAD: f32 = 0.07;
/// For each unit of misfit to the usual number of folds, which has this standard deviation beyond it.
pub(super) const HAUSTRA: f32 = 1.5;
pub(super) const FOLDS_SPREAD_PER_100_MM: f32 = 0.5;
/// A narrow colon's folds may be too low to count, so their lack tells nothing at the first calibre, and all at the second.
pub(super) const FOLDS_SHOW_MM: [f32; 2] = [7.5, 12.5];
/// Against colon that fluid fills to the roof. Tagged small bowel mostly is; an insufflated colon seldom.
pub(super) const FLOODED: f32 = 2.0;
/// Lumen counts as flooded from this fraction of fluid on.
pub(super) const FLOODED_FRACTION: f32 = 0.8;
/// For lying and running as the same segment does in the other position, from which loops move by about so much.
pub(super) const OTHER_POSITION: f32 = 1.5;
pub(super) const MOVEMENT_MM: f32 = 35.0;
/// For small bowel where the abdomen holds far more lumen of that calibre than a colon has, and against it where less.
pub(super) const CROWDING: f32 = 2.0;
/// The fraction of the place's weight that holds in a gap, where the course is a guess.
pub(super) const HIDDEN_PLACE_FRACTION: f32 = 0.5;

// Whole pieces and chains.

/// Against each 100 mm of stomach, as a fasting patient's holds little gas.
pub(super) const FASTING: f32 = 1.5;
/// Against a stomach or bladder, for each radius by which it would be too long.
pub(super) const TOO_SLENDER: f32 = 0.5;
/// Where no frame tells its place: against any stomach or bladder, and against each fold or radius beyond this
/// fraction of its greatest length.
pub(super) const SAC: f32 = 1.0;
pub(super) const TOO_SLENDER_SAC: f32 = 4.0;
pub(super) const PLUMP_FRACTION: f32 = 0.7;
/// For a piece that the user asked for; more than anything else can outweigh.
pub(super) const REQUIRED: f32 = 1000.0;
/// Against a detour to another piece between two ends that the user clicked one after the other.
pub(super) const DETOUR: f32 = 6.0;
/// Against each 100 mm of a colon beyond a length that hardly any reaches.
pub(super) const TOO_LONG: f32 = 4.0;
pub(super) const LONGEST_MM: f32 = 2300.0;
/// Against a mirrored patient. That is rare, and a colon flown backwards looks much like a mirrored one.
pub(super) const MIRRORED: f32 = 15.0;

// Links from one piece to the next.

/// For each unit of misfit of the border between two segments.
pub(super) const BORDER: f32 = 2.0;
/// Against leaving a joint unused that is not clear, and one as wide as the lumen: organs seldom open into each other.
pub(super) const SEVERANCE: [f32; 2] = [0.7, 6.0];
/// Against going through a joint that is not clear.
pub(super) const NECK: f32 = 1.0;
/// Against each 100 mm that a joint in a piece's side bypasses.
pub(super) const BYPASS: f32 = 10.0;
/// Against turning right round at a joint.
pub(super) const KINK: f32 = 1.0;
/// Against any gap, at the least.
pub(super) const GAP: f32 = 0.3;
/// Against its length: the weight and the scale of a Student's t, fitted to the chords of 30 to 180 mm of real colons.
pub(super) const GAP_LENGTH: f32 = 3.6;
pub(super) const GAP_SCALE_MM: f32 = 90.0;
/// For each unit of the cosine by which its ends face each other, from this cosine on. In those chords the mean is
/// 0.45 at every length.
pub(super) const FACING: f32 = 3.0;
pub(super) const NEUTRAL_FACING: f32 = 0.7;
/// Against each doubling of the calibre across a gap.
pub(super) const CALIBRE_STEP: f32 = 1.5;
/// The fraction of all that which holds where both ends stop with the data, so that the colon may run any way.
pub(super) const UNSCANNED_FRACTION: f32 = 0.3;

// The chain's two ends.

/// Against starting in each segment, from the rectum on; and against starting at a colostomy.
pub(super) const START: [f32; 5] = [0.0, 6.0, 8.0, 10.0, 12.0];
pub(super) const STOMA: f32 = 3.0;
/// Against ending in each segment, short of the caecum. A right hemicolectomy ends in the transverse colon.
pub(super) const FINISH: [f32; 5] = [10.0, 9.0, 8.0, 5.0, 4.0];
/// Against a caecum that tapers, where it should end blindly.
pub(super) const TAPER: f32 = 1.5;
/// For a caecum with a valve.
pub(super) const VALVE: f32 = 1.0;
/// With no frame: against starting 100 mm higher. A specimen is taken to lie as a rectum does.
pub(super) const HEIGHT: f32 = 3.0;

/// A different chain that scores within this of the best one is a reason for doubt.
pub(super) const DOUBT_MARGIN: f32 = 2.0;
