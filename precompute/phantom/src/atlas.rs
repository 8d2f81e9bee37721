//! The courses that a colon can take, as knots in the textbook patient, from the anus or stoma to the far end.

use endorama_model::SegmentName;

use crate::recipe::{Recipe, RightColon};

/// Left, back and head coordinates, and the radius.
type Knot = [f32; 4];

/// A narrow left colon has this fraction of the usual width.
const NARROW: f32 = 0.7;
/// A loop that is drawn at an extreme sags or rises by only this fraction of the usual.
const EXTREME_SAG: f32 = 0.25;

const RECTUM: &[Knot] = &[[0., 42., 52., 17.], [0., 57., 80., 21.], [3., 50., 112., 18.]];

#[rustfmt::skip]
const SIGMOID: &[Knot] = &[[6., 24., 136., 14.], [-16., -4., 150., 13.], [-38., -34., 164., 13.], [-24., -64., 180., 13.],
    [10., -68., 164., 13.], [10., -60., 122., 13.], [20., -46., 84., 12.], [56., -30., 82., 12.], [76., -14., 118., 12.]];
/// It leaves the front and the right of the pelvis to other loops.
#[rustfmt::skip]
const SHORT_SIGMOID: &[Knot] = &[[6., 24., 136., 14.], [16., -4., 152., 13.], [30., -28., 132., 13.],
    [30., -22., 98., 12.], [56., -10., 104., 12.], [76., -8., 128., 12.]];
#[rustfmt::skip]
const SIGMOID_TO_THE_RIGHT: &[Knot] = &[[6., 24., 136., 14.], [-12., -4., 152., 15.], [-36., -26., 180., 16.],
    [-52., -26., 222., 17.], [-50., -16., 264., 17.], [-22., -18., 290., 17.], [8., -24., 268., 17.], [6., -28., 224., 16.],
    [8., -48., 180., 15.], [12., -58., 136., 14.], [24., -44., 98., 13.], [56., -24., 98., 12.], [76., -12., 124., 12.]];
#[rustfmt::skip]
const SIGMOID_TO_THE_UPPER_LEFT: &[Knot] = &[[6., 24., 136., 14.], [-8., -6., 156., 15.], [-16., -26., 196., 16.],
    [-8., -24., 242., 17.], [8., -18., 282., 17.], [38., -8., 304., 17.], [62., -6., 276., 17.], [56., -20., 234., 16.],
    [42., -38., 192., 15.], [28., -54., 148., 14.], [28., -46., 104., 13.], [56., -24., 98., 12.], [76., -12., 124., 12.]];

#[rustfmt::skip]
const DESCENDING: &[Knot] = &[[98., 4., 158., 13.], [114., 20., 204., 14.], [119., 28., 254., 14.], [116., 32., 304., 15.],
    [106., 28., 348., 16.]];
/// From behind the left rectus muscle.
#[rustfmt::skip]
const DESCENDING_FROM_A_STOMA: &[Knot] = &[[58., -86., 176., 11.], [62., -58., 172., 13.], [80., -26., 170., 13.],
    [102., 4., 182., 13.], [115., 22., 216., 14.], [119., 28., 258., 14.], [116., 32., 304., 15.], [106., 28., 348., 16.]];

#[rustfmt::skip]
const TRANSVERSE: &[Knot] = &[[90., 0., 370., 17.], [82., -32., 346., 18.], [76., -50., 300., 19.], [56., -62., 256., 19.],
    [18., -68., 232., 20.], [-24., -68., 240., 20.], [-52., -58., 274., 20.], [-70., -38., 310., 21.]];
#[rustfmt::skip]
const LOW_TRANSVERSE: &[Knot] = &[[90., 0., 370., 17.], [84., -32., 346., 18.], [80., -52., 300., 18.], [70., -64., 250., 18.],
    [54., -68., 200., 18.], [36., -68., 152., 18.], [4., -62., 120., 18.], [-26., -68., 146., 19.], [-38., -70., 194., 19.],
    [-48., -66., 240., 20.], [-58., -56., 280., 20.], [-72., -36., 312., 21.]];

const ASCENDING: &[Knot] =
    &[[-94., -6., 318., 21.], [-108., 16., 286., 22.], [-110., 14., 246., 23.], [-106., 4., 208., 24.]];
const CAECUM: &[Knot] = &[[-99., -8., 176., 26.], [-88., -20., 144., 24.]];
const SHORT_ASCENDING: &[Knot] = &[[-94., -6., 322., 21.], [-110., 18., 302., 22.]];
const HIGH_CAECUM: &[Knot] = &[[-112., 8., 266., 25.], [-104., -12., 240., 23.]];
#[rustfmt::skip]
const LONG_ASCENDING: &[Knot] = &[[-94., -6., 318., 21.], [-108., 16., 286., 22.], [-110., 14., 246., 23.],
    [-104., 4., 208., 23.], [-88., -10., 174., 23.], [-66., -20., 146., 23.]];
const PELVIC_CAECUM: &[Knot] = &[[-42., -20., 122., 24.], [-18., -12., 102., 22.]];

#[rustfmt::skip]
const SHORT_COLON: &[Knot] = &[[-8., 8., 34., 16.], [-18., 10., 66., 18.], [-14., -2., 102., 16.], [14., -10., 128., 15.],
    [24., 0., 164., 16.], [6., 8., 198., 18.], [-16., 2., 222., 19.]];

/// One segment's course.
pub(crate) struct Part {
    pub(crate) name: SegmentName,
    pub(crate) knots: &'static [Knot],
    /// Factors on its radii, and on how far the seed lets it sag.
    pub(crate) width: f32,
    pub(crate) sag: f32,
}

impl Part {
    fn usual(name: SegmentName, knots: &'static [Knot]) -> Self {
        Self { name, knots, width: 1.0, sag: 1.0 }
    }

    fn extreme(name: SegmentName, knots: &'static [Knot]) -> Self {
        Self { sag: EXTREME_SAG, ..Self::usual(name, knots) }
    }
}

/// The segments of a recipe's colon.
pub(crate) fn parts(recipe: &Recipe) -> Vec<Part> {
    use SegmentName::{Ascending, Caecum, Descending, Rectum, Sigmoid, Transverse};
    if recipe.short {
        return vec![Part::usual(Rectum, SHORT_COLON)];
    }
    let variant = recipe.drawn_variant().unwrap_or_default();
    let sigmoid = if variant.long_sigmoid {
        Part::extreme(Sigmoid, [SIGMOID_TO_THE_RIGHT, SIGMOID_TO_THE_UPPER_LEFT][(recipe.seed % 2) as usize])
    } else if variant.low_transverse || variant.right_colon == RightColon::PelvicCaecum {
        Part::extreme(Sigmoid, SHORT_SIGMOID)
    } else {
        Part::usual(Sigmoid, SIGMOID)
    };
    let mut parts = if variant.colostomy {
        vec![Part::usual(Descending, DESCENDING_FROM_A_STOMA)]
    } else {
        vec![Part::usual(Rectum, RECTUM), sigmoid, Part::usual(Descending, DESCENDING)]
    };
    for part in parts.iter_mut().filter(|part| variant.narrow_left && part.name != Rectum) {
        part.width = NARROW;
    }
    let mut transverse = if variant.low_transverse {
        Part::extreme(Transverse, LOW_TRANSVERSE)
    } else {
        Part::usual(Transverse, TRANSVERSE)
    };
    let right = match variant.right_colon {
        RightColon::Usual => vec![Part::usual(Ascending, ASCENDING), Part::usual(Caecum, CAECUM)],
        RightColon::HighCaecum => vec![Part::usual(Ascending, SHORT_ASCENDING), Part::extreme(Caecum, HIGH_CAECUM)],
        RightColon::PelvicCaecum => vec![Part::usual(Ascending, LONG_ASCENDING), Part::extreme(Caecum, PELVIC_CAECUM)],
        RightColon::Resected => {
            // The hepatic flexure goes with the right colon.
            transverse.knots = &transverse.knots[..transverse.knots.len() - 1];
            Vec::new()
        }
    };
    parts.push(transverse);
    parts.extend(right);
    parts
}
