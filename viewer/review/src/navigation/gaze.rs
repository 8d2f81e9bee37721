//! The direction of view, relative to the path.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use endorama_model::Pose;
use glam::{Quat, Vec2, Vec3};
use serde::{Deserialize, Serialize};

/// The direction of view relative to the path. It is kept from node to node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gaze {
    /// The turn to the right, from −π to π.
    pub pan_rad: f32,
    /// The turn upwards, from −π/2 to π/2.
    pub tilt_rad: f32,
}

impl Gaze {
    /// The gaze along a direction in the patient, from a camera that looks along the path.
    pub(super) fn along(front: &Pose, direction: Vec3) -> Self {
        let Vec3 { x, y, z } = front.rotation.inverse() * direction.normalize_or(front.ahead());
        Self { pan_rad: x.atan2(-z), tilt_rad: y.clamp(-1.0, 1.0).asin() }
    }

    /// Turned to the right and upwards.
    pub(super) fn turned(self, by_rad: Vec2) -> Self {
        let pan_rad = (self.pan_rad + by_rad.x + PI).rem_euclid(TAU) - PI;
        Self { pan_rad, tilt_rad: (self.tilt_rad + by_rad.y).clamp(-FRAC_PI_2, FRAC_PI_2) }
    }

    /// The camera with this gaze, from one that looks along the path.
    pub(super) fn camera(self, front: &Pose) -> Pose {
        let turn = Quat::from_rotation_y(-self.pan_rad) * Quat::from_rotation_x(self.tilt_rad);
        Pose { eye: front.eye, rotation: front.rotation * turn }
    }
}
