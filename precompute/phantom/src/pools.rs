//! Tagged fluid, which lies under a flat level wherever the colon dips.

use glam::Vec3;

use crate::Recipe;
use crate::colon::{Colon, STEP_MM};
use crate::dice::Dice;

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
        let floor_mm = |place: usize| {
            let (station, at_end) = (&stations[place], place == 0 || place + 1 == stations.len());
            let level_share = if at_end { 1.0 } else { gravity.reject_from_normalized(station.along).length() };
            if station.radius_mm > 0.0 { station.centre.dot(gravity) + station.widest_mm() * level_share } else { -DRY }
        };
        let floors_mm: Vec<f32> = (0..stations.len()).map(floor_mm).collect();
        let reach = (50.0 / STEP_MM) as usize;
        let is_dip = |&place: &usize| {
            let near = &floors_mm[place.saturating_sub(reach)..(place + reach).min(stations.len())];
            stations[place].radius_mm > 6.0 && near.iter().all(|&other_mm| other_mm <= floors_mm[place])
        };
        let dips: Vec<usize> = (0..stations.len()).filter(is_dip).collect();
        let mut dice = Dice::new(recipe.seed, "pools");
        let level_mm = |dip: usize, fullness: f32| floors_mm[dip] - fullness * 2.0 * stations[dip].widest_mm();
        let wetted = |dip: usize, level_mm: f32| {
            let wet = |place: &usize| floors_mm[*place] > level_mm - 1.0;
            (0..dip).rev().take_while(wet).chain((dip..stations.len()).take_while(wet)).collect::<Vec<_>>()
        };
        let spills_deeper =
            |dip: usize, level_mm| wetted(dip, level_mm).iter().any(|&place| floors_mm[place] > floors_mm[dip] + 5.0);
        // The flood goes where it cuts the gas in two and spills least.
        let spill = |&dip: &usize| {
            let places = wetted(dip, level_mm(dip, FLOOD));
            (places.contains(&0) || places.contains(&(stations.len() - 1)), places.len())
        };
        let flooded = dips.iter().copied().min_by_key(spill).filter(|_| recipe.flooded);
        for dip in dips {
            let mut fullness = if flooded == Some(dip) { FLOOD } else { dice.between(0.25, 0.5) };
            while flooded != Some(dip) && spills_deeper(dip, level_mm(dip, fullness)) {
                fullness -= 0.05;
            }
            let level_mm = level_mm(dip, fullness);
            for place in wetted(dip, level_mm) {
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
        let wet_mm2 = |(place, station): (usize, &crate::colon::Station)| {
            let radius_mm = (station.widest_mm() * 0.88).max(0.01);
            let drop_mm = radius_mm * self.gravity.reject_from_normalized(station.along).length().max(0.01);
            let half_angle = (-self.depth_mm(place, station.centre) / drop_mm).clamp(-1.0, 1.0).acos();
            radius_mm * radius_mm * (half_angle - half_angle.sin() * half_angle.cos())
        };
        (colon.stations.iter().enumerate().map(wet_mm2).sum::<f32>() * STEP_MM / 1000.0).round()
    }
}
