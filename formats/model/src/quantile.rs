//! Sample quantiles: medians and percentiles, by selection in linear time.
//!
//! Each returns one of the `n` values, never a blend of two, and `None` if there are none. They differ in the rank,
//! counted from 0, that they take for a fraction `p`:
//!
//! | Function | Rank | Median of an even number |
//! | --- | --- | --- |
//! | [`quantile()`] | `round((n − 1) p)` | The upper middle value |
//! | [`lower_quantile`] | `floor((n − 1) p)` | The lower middle value |
//! | [`empirical_quantile`] | `floor(n p)` | The upper middle value |
//!
//! Use [`quantile()`] unless there is a reason. Changing a caller's rank changes the archives that it builds.

use std::cmp::Ordering;

/// The value at the rank nearest to a `fraction` of the way from the least to the greatest.
pub fn quantile(values: impl IntoIterator<Item = f32>, fraction: f32) -> Option<f32> {
    order_statistic(values, f32::total_cmp, |count| ((count - 1) as f32 * fraction).round() as usize)
}

/// As [`quantile()`], but between two ranks it takes the lower. It suits slice spacings, where the larger of two steps
/// may be a missing slice.
pub fn lower_quantile(values: impl IntoIterator<Item = f64>, fraction: f64) -> Option<f64> {
    order_statistic(values, f64::total_cmp, |count| ((count - 1) as f64 * fraction) as usize)
}

/// The least value at which the empirical distribution function exceeds `fraction`, or else the greatest.
/// The thresholds of polyp measurement are tuned to it.
pub fn empirical_quantile(values: impl IntoIterator<Item = f32>, fraction: f32) -> Option<f32> {
    order_statistic(values, f32::total_cmp, |count| (count as f32 * fraction) as usize)
}

/// The value at the rank that `rank` gives for their count, which is at least 1. A rank past the end means the last.
fn order_statistic<T: Copy>(
    values: impl IntoIterator<Item = T>,
    order: impl Fn(&T, &T) -> Ordering,
    rank: impl Fn(usize) -> usize,
) -> Option<T> {
    let mut values: Vec<T> = values.into_iter().collect();
    let last = values.len().checked_sub(1)?;
    let rank = rank(values.len()).min(last);
    Some(*values.select_nth_unstable_by(rank, order).1)
}
