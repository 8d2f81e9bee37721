//! Smoothers for values along a path.

use glam::Vec2;

/// Values smoothed by a Gaussian of `sigma` places. At the ends it is cut off.
pub(crate) fn gaussian_smoothed(values: &[f32], sigma: f32) -> Vec<f32> {
    let reach = (2.5 * sigma).ceil() as usize;
    let bell: Vec<f32> = (0..=reach).map(|away| (-0.5 * (away as f32 / sigma).powi(2)).exp()).collect();
    let at = |place: usize| {
        let around = place.saturating_sub(reach)..(place + reach + 1).min(values.len());
        let sums: Vec2 = around.map(|other| Vec2::new(values[other], 1.0) * bell[other.abs_diff(place)]).sum();
        sums.x / sums.y
    };
    (0..values.len()).map(at).collect()
}

/// Whittaker's smoother of values with weights, with a penalty of `stiffness` on first differences (as in Eilers,
/// "A perfect smoother", 2003). It runs straight where the weights are low. The system is solved in two sweeps.
pub(crate) fn whittaker_smoothed(mut weighted: Vec<(f32, f32)>, stiffness: f32) -> Vec<f32> {
    for place in 1..weighted.len() {
        let ((before, its_weight), (value, weight)) = (weighted[place - 1], weighted[place]);
        let carried = its_weight * stiffness / (its_weight + stiffness);
        weighted[place] = ((before * carried + value * weight) / (carried + weight), carried + weight);
    }
    for place in (1..weighted.len()).rev() {
        let ((value, weight), after) = (weighted[place - 1], weighted[place].0);
        weighted[place - 1].0 = (value * weight + after * stiffness) / (weight + stiffness);
    }
    weighted.into_iter().map(|(value, _)| value).collect()
}
