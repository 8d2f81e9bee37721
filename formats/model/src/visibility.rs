//! The depth test: whether an eye sees a point, given the depth of the wall along the ray to it.
//!
//! A ray that ends in unscanned data has an infinite depth. That is no clear line of sight: nothing is known of what
//! stands in the way, so unscanned data hide what lies beyond them.

/// How far a point at `distance_mm` from the eye lies behind the wall, negative in front of it.
/// It is `None` where the ray ends in unscanned data.
#[inline]
pub fn behind_wall_mm(distance_mm: f32, wall_depth_mm: f32) -> Option<f32> {
    Some(distance_mm - wall_depth_mm).filter(|behind_mm| behind_mm.is_finite())
}

/// Whether a point at `distance_mm` from the eye lies in front of the wall, or less than `slack_mm` behind it.
#[inline]
pub fn is_in_sight(distance_mm: f32, wall_depth_mm: f32, slack_mm: f32) -> bool {
    behind_wall_mm(distance_mm, wall_depth_mm).is_some_and(|behind_mm| behind_mm < slack_mm)
}
