//! The similarity metrics of two rings: the distance of their poses in the body, and the circular cross-correlation
//! of their walls.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};

use super::signature::{ANGLES, Around, Ring};

/// A loop seldom moves farther than this when the patient turns over.
const SHIFT_MM: f32 = 60.0;
/// The weights of the three features of the wall. They add up to 1.
const WIDTH: f32 = 0.3;
const RELIEF: f32 = 0.45;
const SHAPE: f32 = 0.25;

/// How differently two rings lie: about 0.3 for the same tissue, and above 1 for unrelated places.
/// `shift` takes the first scan's body to the second's; without it, position does not count.
pub(super) fn pose_distance(one: &Ring, other: &Ring, shift: Option<Vec3>) -> f32 {
    let (one, other) = (one.station, other.station);
    let turned = one.pose.ahead().distance(other.pose.ahead());
    let widened = (one.radius_mm / other.radius_mm).ln().abs().min(1.0);
    let moved = shift.map_or(0.3, |shift| ((one.pose.eye + shift).distance_mm(other.pose.eye) / SHIFT_MM).min(2.0));
    0.5 * turned + 0.3 * widened + 0.5 * moved
}

/// The correlation of two rings' walls at each twist: up to about 1 for the same tissue, and 0 by chance.
pub(super) fn correlation(one: &Ring, other: &Ring) -> Around {
    let mut sums = [WIDTH * one.width * other.width; ANGLES];
    for (weight, one, other) in [(RELIEF, &one.relief, &other.relief), (SHAPE, &one.shape, &other.shape)] {
        let twice = [*other; 2];
        for (angle, value) in one.iter().map(|value| value * weight / ANGLES as f32).enumerate() {
            sums.iter_mut().zip(&twice.as_flattened()[angle..angle + ANGLES]).for_each(|(sum, to)| *sum += value * to);
        }
    }
    sums
}

/// A ring's correlation with itself.
pub(super) fn power(ring: &Ring) -> f32 {
    let mean_square = |values: &Around| values.iter().map(|value| value * value).sum::<f32>() / ANGLES as f32;
    WIDTH * ring.width * ring.width + RELIEF * mean_square(&ring.relief) + SHAPE * mean_square(&ring.shape)
}

/// The twist, in steps, if the wall did not turn in the body.
pub(super) fn resting_twist(one: &Ring, other: &Ring) -> usize {
    let (one, other) = (one.station.pose, other.station.pose);
    let carried = Quat::from_rotation_arc(one.ahead().normalize_or(Vec3::Z), other.ahead().normalize_or(Vec3::Z));
    let angle_rad = (other.rotation.inverse() * (carried * one.right())).truncate().to_angle();
    (angle_rad / TAU * ANGLES as f32).round().rem_euclid(ANGLES as f32) as usize
}
