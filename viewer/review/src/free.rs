//! Free flight: the camera leaves the nodes, and the wall is ray cast live from the stored volume.
//!
//! After Wan et al. and Hong et al.: the distance field's slope pushes the camera off the wall. That field is coarse
//! here, so each move is also tried against the wall itself, and no fold can be flown through.

use endorama_archive::Archive;
use endorama_model::{Field, Grid, Point, Pose};
use endorama_raycast::Caster;
use glam::{Quat, Vec2, Vec3};

/// The wall's force is felt within this distance.
const CUSHION_MM: f32 = 5.0;
/// The camera comes no nearer to the wall ahead of it.
const LEAST_MM: f32 = 1.5;
const ORBIT_RAD_PER_S: f32 = 0.9;
/// How far from straight above a finding the orbit swings round it.
const ORBIT_RAD: f32 = 0.7;

/// What free flight needs of one scan.
pub(crate) struct Live {
    pub caster: Caster,
    clearance_mm: Field<f32>,
}

impl Live {
    pub(crate) fn load(archive: &Archive, scan: usize) -> Result<Self, String> {
        let lumen = archive.lumen(scan).map_err(|error| error.to_string())?;
        let fine = lumen.mask.grid();
        let coarse = Grid::new(fine.size.map(|count| count.div_ceil(2)), fine.origin, fine.spacing_mm * 2.0, fine.axes);
        let mask = Field::from_fn(coarse, |point| lumen.mask.nearest(point).unwrap_or(0));
        Ok(Self { caster: Caster::new(&lumen), clearance_mm: endorama_anatomy::distance_field(&mask) })
    }

    /// Where an eye ends that is moved by `shift_mm`.
    fn moved(&self, eye: Point, shift_mm: Vec3) -> Point {
        let clearance = |point| self.clearance_mm.sample(point).unwrap_or(0.0).min(1e3);
        let strides = (shift_mm.length() / 0.5).ceil().clamp(1.0, 64.0);
        (0..strides as usize).fold(eye, |eye, _| {
            let stride = shift_mm / strides;
            let slope = Vec3::from(Vec3::AXES.map(|axis| clearance(eye + axis) - clearance(eye - axis))) / 2.0;
            let force = slope * (1.0 - clearance(eye) / CUSHION_MM).max(0.0) * 2.0 * stride.length();
            let step = stride + force;
            let wall = self.caster.hit(eye, step.normalize_or(Vec3::Z));
            let clear = wall.is_none_or(|wall| wall.distance_mm(eye) > step.length() + LEAST_MM);
            if clear && self.caster.is_open(eye + step) { eye + step } else { eye }
        })
    }
}

/// Circling a point.
#[derive(Clone, Copy)]
pub(crate) struct Orbit {
    pub centre: Point,
    /// From the centre into the lumen.
    axis: Vec3,
    radius_mm: f32,
    /// Whether it circles by itself, until the reader takes over.
    pub circling: bool,
}

pub(crate) struct FreeFlight {
    pub camera: Pose,
    pub orbit: Option<Orbit>,
    /// Where the reader steers, in the camera's frame.
    pub thrust: Vec3,
    /// Whether it flies straight on by itself.
    pub cruising: bool,
}

impl FreeFlight {
    pub(crate) fn new(camera: Pose) -> Self {
        Self { camera, orbit: None, thrust: Vec3::ZERO, cruising: false }
    }

    /// Circles a point, from a camera that sees it.
    pub(crate) fn around(centre: Point, camera: Pose) -> Self {
        let from_centre = camera.eye - centre;
        let (axis, radius_mm) = (from_centre.normalize_or(Vec3::Z), from_centre.length().clamp(8.0, 22.0));
        Self { orbit: Some(Orbit { centre, axis, radius_mm, circling: true }), ..Self::new(camera) }
    }

    pub(crate) fn is_moving(&self) -> bool {
        self.thrust != Vec3::ZERO || self.cruising || self.orbit.is_some_and(|orbit| orbit.circling)
    }

    /// Turns to the right and upwards; in an orbit, that carries the camera round its centre.
    pub(crate) fn turn(&mut self, by_rad: Vec2, live: Option<&Live>) {
        let turn =
            Quat::from_axis_angle(self.camera.up(), -by_rad.x) * Quat::from_axis_angle(self.camera.right(), by_rad.y);
        match (&mut self.orbit, live) {
            (Some(orbit), Some(live)) => {
                orbit.circling = false;
                let (centre, eye) = (orbit.centre, self.camera.eye);
                self.circle_to(centre, centre + turn.inverse() * (eye - centre) - eye, live);
            }
            _ => self.camera.rotation = (turn * self.camera.rotation).normalize(),
        }
    }

    pub(crate) fn advance(&mut self, elapsed_s: f32, mm_per_s: f32, live: &Live) {
        let thrust = if self.cruising { self.thrust + Vec3::NEG_Z } else { self.thrust };
        let shift_mm = self.camera.rotation * thrust.normalize_or_zero() * mm_per_s * elapsed_s;
        match self.orbit {
            Some(Orbit { centre, axis, radius_mm, circling: true }) if thrust == Vec3::ZERO => {
                let from_centre = self.camera.eye - centre;
                let aside = from_centre.reject_from_normalized(axis).normalize_or(self.camera.right());
                let onwards = Quat::from_axis_angle(axis, 0.5) * aside;
                let goal = centre + (axis * ORBIT_RAD.cos() + onwards * ORBIT_RAD.sin()) * radius_mm;
                let reach_mm = ORBIT_RAD_PER_S * radius_mm * ORBIT_RAD.sin() * elapsed_s;
                self.circle_to(centre, (goal - self.camera.eye).clamp_length_max(reach_mm), live);
            }
            _ if thrust == Vec3::ZERO => {}
            Some(orbit) => self.circle_to(orbit.centre, shift_mm, live),
            None => self.camera.eye = live.moved(self.camera.eye, shift_mm),
        }
    }

    fn circle_to(&mut self, centre: Point, shift_mm: Vec3, live: &Live) {
        let eye = live.moved(self.camera.eye, shift_mm);
        self.camera = Pose::looking(eye, centre - eye, self.camera.up());
    }
}
