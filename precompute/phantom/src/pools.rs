//! Tagged fluid, which lies under a flat level wherever the colon dips.

use glam::Vec3;

use crate::colon::{Colon, STEP_MM, Station};
use crate::random::Random;
use crate::recipe::Recipe;

/// The level of a station with no fluid.
const DRY: f32 = 1e6;
/// The depth of a flood, over the colon's width.
const FLOOD: f32 = 1.08;

/// The fluid in a colon.
pub(crate) struct Pools {
    pub(crate) gravity: Vec3,
    /// For each station, where along gravity the fluid starts.
    levels_mm: Vec<f32>,
}

impl Pools {
    pub(crate) fn new(recipe: &Recipe, colon: &Colon) -> Self {
        let (gravity, stations) = (crate::recipe::gravity(recipe.position), &colon.stations);
        let mut pools = Self { gravity, levels_mm: vec![DRY; stations.len()] };
        if recipe.fluid_hu.is_none() || recipe.bright_mr {
            return pools;
        }
        let floor = Floor::new(stations, gravity);
        let (dips, mut rng) = (floor.dips(), Random::new(recipe.seed, "pools"));
        let flooded = dips.iter().copied().min_by_key(|&dip| floor.spill(dip)).filter(|_| recipe.flooded);
        for dip in dips {
            let fullness = if flooded == Some(dip) { FLOOD } else { floor.held(dip, rng.between(0.25, 0.5)) };
            let level_mm = floor.level_mm(dip, fullness);
            for place in floor.wetted(dip, fullness) {
                pools.levels_mm[place] = pools.levels_mm[place].min(level_mm);
            }
        }
        pools
    }

    /// How far a point of a station's cross-section lies under the fluid's level; negative above it.
    pub(crate) fn depth_mm(&self, station: usize, point: Vec3) -> f32 {
        point.dot(self.gravity) - self.levels_mm[station]
    }

    /// About how much fluid there is, taking each cross-section for a disc.
    pub(crate) fn volume_ml(&self, colon: &Colon) -> f32 {
        let wet_mm2 = |(place, station): (usize, &Station)| {
            let radius_mm = (station.widest_mm() * 0.88).max(0.01);
            let drop_mm = radius_mm * self.gravity.reject_from_normalized(station.along).length().max(0.01);
            let half_angle = (-self.depth_mm(place, station.centre) / drop_mm).clamp(-1.0, 1.0).acos();
            radius_mm * radius_mm * (half_angle - half_angle.sin() * half_angle.cos())
        };
        (colon.stations.iter().enumerate().map(wet_mm2).sum::<f32>() * STEP_MM / 1000.0).round()
    }
}

/// The lowest line of the colon's wall, along which fluid runs.
struct Floor<'a> {
    stations: &'a [Station],
    /// For each station, how far along gravity its floor lies. Where the colon is closed, fluid cannot pass.
    depths_mm: Vec<f32>,
}

impl<'a> Floor<'a> {
    fn new(stations: &'a [Station], gravity: Vec3) -> Self {
        let depth_mm = |(place, station): (usize, &Station)| {
            let at_end = place == 0 || place + 1 == stations.len();
            let drop = if at_end { 1.0 } else { gravity.reject_from_normalized(station.along).length() };
            if station.radius_mm > 0.0 { station.centre.dot(gravity) + station.widest_mm() * drop } else { -DRY }
        };
        Self { stations, depths_mm: stations.iter().enumerate().map(depth_mm).collect() }
    }

    /// The open stations whose floor is the lowest for 50 mm either way.
    fn dips(&self) -> Vec<usize> {
        let (reach, count) = ((50.0 / STEP_MM) as usize, self.stations.len());
        let is_dip = |&place: &usize| {
            let near = &self.depths_mm[place.saturating_sub(reach)..(place + reach).min(count)];
            self.stations[place].radius_mm > 6.0 && near.iter().all(|&other_mm| other_mm <= self.depths_mm[place])
        };
        (0..count).filter(is_dip).collect()
    }

    /// Where along gravity the fluid starts, if it fills a fraction of a dip's width.
    fn level_mm(&self, dip: usize, fullness: f32) -> f32 {
        self.depths_mm[dip] - fullness * 2.0 * self.stations[dip].widest_mm()
    }

    /// The stations that such a pool reaches.
    fn wetted(&self, dip: usize, fullness: f32) -> Vec<usize> {
        let level_mm = self.level_mm(dip, fullness);
        let is_wet = |place: &usize| self.depths_mm[*place] > level_mm - 1.0;
        (0..dip).rev().take_while(is_wet).chain((dip..self.stations.len()).take_while(is_wet)).collect()
    }

    /// As much of a fullness as a dip holds without spilling into a deeper one.
    fn held(&self, dip: usize, mut fullness: f32) -> f32 {
        while self.wetted(dip, fullness).iter().any(|&place| self.depths_mm[place] > self.depths_mm[dip] + 5.0) {
            fullness -= 0.05;
        }
        fullness
    }

    /// Whether a flood there reaches an end, and how far it spreads. The best one cuts the gas in two and spills least.
    fn spill(&self, dip: usize) -> (bool, usize) {
        let places = self.wetted(dip, FLOOD);
        (places.contains(&0) || places.contains(&(self.stations.len() - 1)), places.len())
    }
}
