//! Free flight: the camera leaves the nodes, and the wall is ray cast live from the stored volume.
//!
//! The caster's distance to the wall pushes the camera off it, so it slides along a fold and never enters one.
//! Hong et al. (*Virtual voyage*, 1997) do so with a potential field and rigid-body dynamics; this camera has no inertia.

use endorama_model::{Point, Pose};
use endorama_raycast::Caster;
use glam::{Quat, Vec2, Vec3};

/// The camera keeps this far from the wall wherever there is room.
const KEEP_MM: f32 = 3.0;
const ORBIT_RAD_PER_S: f32 = 0.9;
/// How far from straight above a finding the orbit swings round it.
const ORBIT_RAD: f32 = 0.7;

/// Circling a point.
#[derive(Clone, Copy)]
struct Orbit {
    centre: Point,
    /// From the centre into the lumen.
    axis: Vec3,
    radius_mm: f32,
    /// Whether it circles by itself, until the reader takes over.
    circling: bool,
}

pub(super) struct FreeFlight {
    camera: Pose,
    orbit: Option<Orbit>,
    /// Where the reader steers, in the camera's frame.
    thrust: Vec3,
    /// Whether it flies straight on by itself.
    cruising: bool,
}

impl FreeFlight {
    pub(super) fn new(camera: Pose) -> Self {
        Self { camera, orbit: None, thrust: Vec3::ZERO, cruising: false }
    }

    /// Circles a point, from a camera that sees it.
    pub(super) fn around(centre: Point, camera: Pose) -> Self {
        let from_centre = camera.eye - centre;
        let (axis, radius_mm) = (from_centre.normalize_or(Vec3::Z), from_centre.length().clamp(8.0, 22.0));
        Self { orbit: Some(Orbit { centre, axis, radius_mm, circling: true }), ..Self::new(camera) }
    }

    pub(super) fn pose(&self) -> Pose {
        self.camera
    }

    /// What it looks at: the orbit's centre, or a point far ahead.
    pub(super) fn target(&self) -> Point {
        self.orbit.map_or(self.camera.eye + self.camera.ahead() * 1e3, |orbit| orbit.centre)
    }

    pub(super) fn is_orbiting(&self) -> bool {
        self.orbit.is_some()
    }

    pub(super) fn is_cruising(&self) -> bool {
        self.cruising
    }

    pub(super) fn set_thrust(&mut self, thrust: Vec3) {
        self.thrust = thrust;
    }

    /// Starts or stops circling in an orbit, and cruising outside one.
    pub(super) fn play_or_pause(&mut self) {
        match &mut self.orbit {
            Some(orbit) => orbit.circling = !orbit.circling,
            None => self.cruising = !self.cruising,
        }
    }

    pub(super) fn leave_orbit(&mut self) {
        self.orbit = None;
    }

    /// Leaves any orbit, and takes this rotation.
    pub(super) fn face(&mut self, rotation: Quat) {
        (self.orbit, self.camera.rotation) = (None, rotation);
    }

    pub(super) fn is_moving(&self) -> bool {
        self.thrust != Vec3::ZERO || self.cruising || self.orbit.is_some_and(|orbit| orbit.circling)
    }

    /// Turns to the right and upwards; in an orbit, that carries the camera round its centre.
    pub(super) fn turn(&mut self, by_rad: Vec2, caster: Option<&Caster>) {
        let turn =
            Quat::from_axis_angle(self.camera.up(), -by_rad.x) * Quat::from_axis_angle(self.camera.right(), by_rad.y);
        match (&mut self.orbit, caster) {
            (Some(orbit), Some(caster)) => {
                orbit.circling = false;
                let (centre, eye) = (orbit.centre, self.camera.eye);
                self.circle_to(centre, centre + turn.inverse() * (eye - centre) - eye, caster);
            }
            _ => self.camera.rotation = (turn * self.camera.rotation).normalize(),
        }
    }

    pub(super) fn advance(&mut self, elapsed_s: f32, mm_per_s: f32, caster: &Caster) {
        let thrust = if self.cruising { self.thrust + Vec3::NEG_Z } else { self.thrust };
        let shift_mm = self.camera.rotation * thrust.normalize_or_zero() * mm_per_s * elapsed_s;
        match self.orbit {
            Some(Orbit { centre, axis, radius_mm, circling: true }) if thrust == Vec3::ZERO => {
                let from_centre = self.camera.eye - centre;
                let aside = from_centre.reject_from_normalized(axis).normalize_or(self.camera.right());
                let onwards = Quat::from_axis_angle(axis, 0.5) * aside;
                let goal = centre + (axis * ORBIT_RAD.cos() + onwards * ORBIT_RAD.sin()) * radius_mm;
                let reach_mm = ORBIT_RAD_PER_S * radius_mm * ORBIT_RAD.sin() * elapsed_s;
                self.circle_to(centre, (goal - self.camera.eye).clamp_length_max(reach_mm), caster);
            }
            _ if thrust == Vec3::ZERO => {}
            Some(orbit) => self.circle_to(orbit.centre, shift_mm, caster),
            None => self.camera.eye = caster.glide(self.camera.eye, shift_mm, KEEP_MM),
        }
    }

    fn circle_to(&mut self, centre: Point, shift_mm: Vec3, caster: &Caster) {
        let eye = caster.glide(self.camera.eye, shift_mm, KEEP_MM);
        self.camera = Pose::looking(eye, centre - eye, self.camera.up());
    }
}
