//! The streaks that two metal hips leave in CT.
//!
//! Rays that pass through both implants are hardened and starved of photons, so a dark band joins the implants, with
//! a bright one along either side. Finer streaks fan out from each. They are drawn as they look, not reconstructed.

use glam::{Vec2, Vec3};

use crate::canvas::Plane;
use crate::layer::BRIGHTEST_HU;
use crate::pelvis::IMPLANT_MM;
use crate::random::{Random, Wave};
use crate::solid::smooth_step;

/// What the dark band takes away, which brings soft tissue to about −900 HU, and what the bright ones add.
const DARK_HU: f32 = 940.0;
const BRIGHT_HU: f32 = 330.0;
/// The width of a bright band.
const BRIGHT_MM: f32 = 9.0;
/// The strength of the fine streaks at an implant's surface, and their period around it in radians.
const FAN_HU: f32 = 260.0;
const FAN_RAD: f32 = 0.3;

/// The streaks of two hips at one height.
pub(crate) struct Streaks {
    /// The right and the left one.
    hips: [Vec3; 2],
    fans: [Wave; 2],
}

impl Streaks {
    pub(crate) fn new(hips: [Vec3; 2], seed: u64) -> Self {
        let mut rng = Random::new(seed, "streaks");
        Self { hips, fans: hips.map(|_| Wave::new(&mut rng, FAN_RAD)) }
    }

    /// Adds them to one plane of values.
    pub(crate) fn draw(&self, plane: &Plane, values: &mut [f32]) {
        // The implants' radius in this plane.
        let chord_mm = (IMPLANT_MM.powi(2) - (plane.origin.z - self.hips[0].z).powi(2)).max(0.0).sqrt();
        if chord_mm == 0.0 {
            return;
        }
        let strength = smooth_step(0.0, 0.7 * IMPLANT_MM, chord_mm);
        for (place, value) in values.iter_mut().enumerate().filter(|(_, value)| **value < BRIGHTEST_HU) {
            let point = plane.point(place % plane.size[0], place / plane.size[0]).truncate();
            let streaks_hu = self.bands_hu(point, chord_mm) + self.fans_hu(point, chord_mm);
            *value = (*value + strength * streaks_hu).min(BRIGHTEST_HU);
        }
    }

    /// The dark band and the bright ones beside it, which fade beyond the implants.
    fn bands_hu(&self, point: Vec2, chord_mm: f32) -> f32 {
        let (aside_mm, hip_mm) = ((point.y - self.hips[0].y).abs(), self.hips[1].x);
        let dark = 1.0 - smooth_step(0.7 * chord_mm, chord_mm, aside_mm);
        let bright = 1.0 - smooth_step(0.0, 0.5 * BRIGHT_MM, (aside_mm - chord_mm - 0.5 * BRIGHT_MM).abs());
        (BRIGHT_HU * bright - DARK_HU * dark) * (1.0 - smooth_step(hip_mm - 20.0, hip_mm + 35.0, point.x.abs()))
    }

    /// The fine streaks, which weaken with the distance from their implant.
    fn fans_hu(&self, point: Vec2, chord_mm: f32) -> f32 {
        let fan_hu = |(hip, fan): (&Vec3, &Wave)| {
            let offset = point - hip.truncate();
            FAN_HU * fan.at(offset.to_angle()) * (chord_mm / offset.length().max(chord_mm)).powf(1.5)
        };
        self.hips.iter().zip(&self.fans).map(fan_hu).sum()
    }
}
