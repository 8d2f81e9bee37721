//! Seeded random generators.

use glam::Vec3;

/// A random generator. Each part of a patient has its own, so that changing one part leaves the others alone.
pub(crate) struct Random(fastrand::Rng);

impl Random {
    pub(crate) fn new(seed: u64, part: &str) -> Self {
        let mix = |state: u64, byte: u8| fastrand::Rng::with_seed(state ^ u64::from(byte)).u64(..);
        Self(fastrand::Rng::with_seed(part.bytes().chain(seed.to_le_bytes()).fold(0, mix)))
    }

    /// An independent generator.
    pub(crate) fn fork(&mut self) -> Self {
        Self(self.0.fork())
    }

    pub(crate) fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.0.f32()
    }

    pub(crate) fn within(&mut self, reach: f32) -> f32 {
        self.between(-reach, reach)
    }

    pub(crate) fn chance(&mut self, fraction: f32) -> bool {
        self.0.f32() < fraction
    }

    /// A whole number under `count`, or 0.
    pub(crate) fn below(&mut self, count: usize) -> usize {
        self.0.u64(..count.max(1) as u64) as usize
    }

    pub(crate) fn angle(&mut self) -> f32 {
        self.within(std::f32::consts::PI)
    }

    pub(crate) fn direction(&mut self) -> Vec3 {
        let (z, (sin, cos)) = (self.within(1.0), self.angle().sin_cos());
        let across = (1.0 - z * z).sqrt();
        Vec3::new(across * cos, across * sin, z)
    }

    /// Nearly normal, with variance 1.
    pub(crate) fn normal(&mut self) -> f32 {
        let bits = self.0.u64(..);
        let sum: u64 = (0..6).map(|part| bits >> (10 * part) & 1023).sum();
        (sum as f32 / 1023.0 - 3.0) * std::f32::consts::SQRT_2
    }
}

/// A smooth random function of one length, between −1 and 1.
pub(crate) struct Wave([(f32, f32); 2]);

impl Wave {
    pub(crate) fn new(rng: &mut Random, period_mm: f32) -> Self {
        let mut term = |low, high| (std::f32::consts::TAU / (period_mm * rng.between(low, high)), rng.angle());
        Self([term(0.9, 1.3), term(0.5, 0.7)])
    }

    pub(crate) fn at(&self, along_mm: f32) -> f32 {
        let [slow, fast] = self.0.map(|(rate, phase)| (rate * along_mm + phase).sin());
        0.65 * slow + 0.35 * fast
    }
}
