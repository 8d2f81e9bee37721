//! Planting known cases in a real CT colonography: polyps, a flooded stretch, noise and thick slices.
//!
//! Only the scan's values and a reference path are used, so the result owes nothing to the code that it tests.

use endorama_model::{Field, Grid, Point, Position, Scan, Volume, VoxelPoint};
use glam::{Mat3, Vec3};

use crate::filter::{Noise, blur_along, gaussian};
use crate::polyp::{self, Polyp};
use crate::random::Random;
use crate::recipe::PolypPlan;
use crate::solid::{Solid, directions, wall_along};
use crate::truth::Truth;

const GAS_HU: f32 = -1000.0;
const WALL_HU: f32 = -500.0;
const POLYP_HU: f32 = 35.0;
/// The standard deviation of a usual scanner's point spread function, with the voxel's own blur.
const BLUR_MM: f32 = 0.6;

/// What to plant. By default, nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Planting {
    /// Chooses the sites and the noise.
    pub seed: u64,
    /// The polyps. One that finds no room is left out.
    pub polyps: Vec<PolypPlan>,
    /// Fills a stretch to the roof with tagged fluid of this value.
    pub flood_hu: Option<f32>,
    /// The standard deviation of added noise.
    pub noise_hu: f32,
    /// Averages so many slices into each new one.
    pub merge_slices: usize,
}

/// Plants cases in a CT scan whose path is known, and adds them to its truth.
pub fn plant(scan: &mut Scan, truth: &mut Truth, planting: &Planting) {
    let gravity = crate::recipe::gravity(scan.series.position);
    let values = &mut scan.volume.levels;
    let mut rng = Random::new(planting.seed, "planting");
    let dip = planting.flood_hu.and_then(|_| dip(truth, gravity, &mut rng));
    // The polyps go in first, so that the fluid covers them.
    let polyps = polyps(values, truth, planting, dip);
    for polyp in &polyps {
        fill_gas(values, &polyp.solids);
    }
    if let Some((hu, dip)) = planting.flood_hu.zip(dip) {
        truth.fluid_ml += flood(values, truth.path_mm[dip], truth.radius_mm[dip], gravity, hu, &mut rng);
    }
    for Polyp { truth: mut polyp, .. } in polyps {
        let above = polyp.apex_mm + (polyp.apex_mm - polyp.centre_mm).normalize_or_zero() * 1.5;
        polyp.submerged = values.stored_value_at(above).is_some_and(|value| value > 100.0);
        truth.polyps.push(polyp);
    }
    if planting.merge_slices > 1 {
        *values = thicken(values, planting.merge_slices);
        scan.series.slice_thickness_mm = Some(values.grid().spacing_mm.z);
    }
    if planting.noise_hu > 0.0 {
        add_noise(values, planting.noise_hu, rng);
    }
    scan.volume.exact = None;
    if truth.position == Position::Unknown {
        truth.position = scan.series.position;
    }
}

/// Grows the planned polyps on the scan's own wall.
fn polyps(values: &Field<i16>, truth: &Truth, planting: &Planting, dip: Option<usize>) -> Vec<Polyp> {
    let is_open = |point: Vec3| values.stored_value_at(Point(point)).is_some_and(|value| value < WALL_HU);
    let (mut rng, mut polyps) = (Random::new(planting.seed, "planted polyps"), Vec::new());
    for (number, plan) in planting.polyps.iter().enumerate() {
        // Every sixth polyp first looks for room in the flood.
        let along = dip.filter(|_| number % 6 == 3).map_or(plan.along, |dip| dip as f32 / truth.path_mm.len() as f32);
        let attempt = |attempt: usize| {
            let along = along + rng.within(0.03 + attempt as f32 / 1500.0);
            let from = truth.path_mm.get((along.rem_euclid(1.0) * truth.path_mm.len() as f32) as usize)?;
            let foot = wall_along(&is_open, from.0, rng.direction())?;
            is_plain(values, foot, plan.diameter_mm + 4.0)
                .then(|| polyp::grow(plan, foot, &is_open, &polyps, &mut rng))?
        };
        let grown = (0..1500).find_map(attempt);
        polyps.extend(grown);
    }
    polyps
}

/// Whether a point of the wall is clear of fluid, and of the end of the data by `reach_mm`.
fn is_plain(values: &Field<i16>, foot: Vec3, reach_mm: f32) -> bool {
    let value_at = |offset: Vec3| values.stored_value_at(Point(foot + offset));
    directions(40).all(|direction| {
        value_at(direction * 3.0).is_some_and(|value| value < 130.0) && value_at(direction * reach_mm).is_some()
    })
}

/// Adds the blur of the gas that some solids displace. The scan's own noise stays as it is.
fn fill_gas(values: &mut Field<i16>, solids: &[Solid]) {
    let grid = *values.grid();
    let bounds = solids.iter().map(Solid::bounds);
    let [low, high] = bounds.fold([Vec3::MAX, Vec3::MIN], |all, one| [all[0].min(one[0]), all[1].max(one[1])]);
    let (middle, reach) =
        (grid.to_voxel(Point(low.midpoint(high))).0, (low.distance(high) / 2.0 + 3.0) / grid.spacing_mm);
    let first = (middle - reach).to_array().map(|index| index as usize);
    let before = values.crop(first, (2.0 * reach + 2.0).to_array().map(|voxels| voxels as usize));
    let displaced = displaced_gas(&before, solids, [low, high]);
    for (place, fraction) in
        displaced.values().iter().enumerate().filter(|(place, _)| before.values()[*place] != Volume::NO_DATA)
    {
        let voxel = displaced.grid().voxel(place);
        let value = f32::from(before[voxel]);
        values[[0, 1, 2].map(|axis| first[axis] + voxel[axis])] =
            (value + fraction * (POLYP_HU - GAS_HU)).min(value.max(POLYP_HU + 50.0)).round() as i16;
    }
}

/// The fraction of each voxel that is gas and that some solids in a box take, blurred as the scanner would.
fn displaced_gas(before: &Field<i16>, solids: &[Solid], [low, high]: [Vec3; 2]) -> Field<f32> {
    const FINE_MM: f32 = 0.3;
    let grid = *before.grid();
    let mut displaced = before.map(|_| 0.0);
    let fine = Grid::new(
        ((high - low) / FINE_MM + 1.0).to_array().map(|steps| steps as usize),
        Point(low),
        Vec3::splat(FINE_MM),
        Mat3::IDENTITY,
    );
    for point in (0..fine.voxels()).map(|place| fine.to_patient(fine.voxel(place))) {
        let taken = solids.iter().any(|solid| solid.distance_mm(point.0) < 0.0)
            && before.stored_value_at(point).is_some_and(|value| value < WALL_HU);
        if taken {
            spread(&mut displaced, point, fine.voxel_mm3() / grid.voxel_mm3());
        }
    }
    // Spreading has already blurred by a sixth of the squared spacing.
    let ([nx, ny, _], mut spare) = (displaced.grid().size, displaced.values().to_vec());
    for (stride, spacing_mm) in [1, nx, nx * ny].into_iter().zip(grid.spacing_mm.to_array()) {
        let kernel = gaussian(((BLUR_MM / spacing_mm).powi(2) - 1.0 / 6.0).max(0.0).sqrt());
        blur_along(displaced.values(), &mut spare, stride, &kernel);
        displaced.values_mut().copy_from_slice(&spare);
    }
    displaced
}

/// Shares an amount among the eight voxels around a point.
fn spread(field: &mut Field<f32>, point: Point, amount: f32) {
    let at = field.grid().to_voxel(point).0;
    for corner in (0..8).map(|bits| at.floor() + Vec3::from([1, 2, 4].map(|bit| f32::from(bits & bit != 0)))) {
        if let Some(voxel) = field.grid().nearest(field.grid().to_patient(VoxelPoint(corner))) {
            field[voxel] += amount * (1.0 - (at - corner).abs()).element_product();
        }
    }
}

/// The fraction of a blurred voxel that lies inside a flat surface: a logistic fit of the normal distribution.
fn blurred_inside(distance_mm: f32) -> f32 {
    let sigmas = distance_mm / BLUR_MM;
    1.0 / (1.0 + (1.5976 * sigmas + 0.070566 * sigmas.powi(3)).exp())
}

/// The lowest wide point of a random stretch of the path.
fn dip(truth: &Truth, gravity: Vec3, rng: &mut Random) -> Option<usize> {
    let points = truth.path_mm.len().min(truth.radius_mm.len());
    let start = (rng.between(0.15, 0.8) * points as f32) as usize;
    let wide = (start..(start + points / 6).min(points)).filter(|&place| truth.radius_mm[place] > 4.0);
    wide.max_by(|&a, &b| truth.path_mm[a].0.dot(gravity).total_cmp(&truth.path_mm[b].0.dot(gravity)))
}

/// Pours fluid into a dip of the path until it reaches the roof there. Returns its volume.
fn flood(values: &mut Field<i16>, dip: Point, radius_mm: f32, gravity: Vec3, hu: f32, rng: &mut Random) -> f32 {
    let (grid, level_mm) = (*values.grid(), dip.0.dot(gravity) - 1.5 * radius_mm - 3.0);
    // A polyp may have taken the dip's own voxel.
    let mut near =
        [Vec3::ZERO].into_iter().chain(directions(30)).filter_map(|way| grid.nearest(dip + way * 0.8 * radius_mm));
    let Some(source) = near.find(|&voxel| (-1100.0..WALL_HU).contains(&f32::from(values[voxel]))) else { return 0.0 };

    // The fluid spreads through gas, then on through the wall's blur for as long as the values rise.
    let (mut reached, mut front, mut wet_voxels) = (Field::filled(grid, false), vec![(source, 0)], 0.0);
    let mut changes = Vec::new();
    reached[source] = true;
    while !front.is_empty() {
        for (voxel, steps_in_wall) in std::mem::take(&mut front) {
            let value = f32::from(values[voxel]);
            let wet = blurred_inside(level_mm - grid.to_patient(voxel).0.dot(gravity));
            let filled = wet * ((-20.0 - value) / (-20.0 - GAS_HU)).clamp(0.0, 1.0);
            wet_voxels += filled;
            changes.push((voxel, (value + filled * (hu - GAS_HU + 12.0 * rng.normal())).round() as i16));
            for step in [Vec3::X, Vec3::Y, Vec3::Z].into_iter().flat_map(|step| [step, -step]).filter(|_| wet > 0.001) {
                let Some(next) = grid.nearest(grid.to_patient(VoxelPoint(VoxelPoint::from(voxel).0 + step))) else {
                    continue;
                };
                let (beyond, in_gas) =
                    (f32::from(values[next]), f32::from(values[next]) < WALL_HU && steps_in_wall == 0);
                if !reached[next]
                    && values[next] != Volume::NO_DATA
                    && (in_gas || (beyond > value.max(WALL_HU - 1.0) && steps_in_wall < 3))
                {
                    reached[next] = true;
                    front.push((next, if in_gas { 0 } else { steps_in_wall + 1 }));
                }
            }
        }
    }
    for (voxel, value) in changes {
        values[voxel] = value;
    }
    (wet_voxels * grid.voxel_mm3() / 1000.0).round()
}

/// Averages each `merge` slices into one.
fn thicken(values: &Field<i16>, merge: usize) -> Field<i16> {
    let old = values.grid();
    let (merge, pixels) = (merge.min(old.size[2]), old.size[0] * old.size[1]);
    let origin = old.to_patient(VoxelPoint(Vec3::Z * (merge - 1) as f32 / 2.0));
    let (size, spacing_mm) =
        ([old.size[0], old.size[1], old.size[2] / merge], old.spacing_mm * Vec3::new(1.0, 1.0, merge as f32));
    let mut thick = Field::filled(Grid::new(size, origin, spacing_mm, old.axes), Volume::NO_DATA);
    for (slice, thin) in thick.values_mut().chunks_mut(pixels).zip(values.values().chunks(pixels * merge)) {
        for (pixel, value) in slice.iter_mut().enumerate() {
            let column = || thin[pixel..].iter().step_by(pixels).copied();
            if column().all(|value| value != Volume::NO_DATA) {
                *value = (column().map(f32::from).sum::<f32>() / merge as f32).round() as i16;
            }
        }
    }
    thick
}

fn add_noise(values: &mut Field<i16>, deviation_hu: f32, rng: Random) {
    let size = values.grid().size;
    let noise = Noise::new(rng, size, deviation_hu);
    for (slice, values) in values.values_mut().chunks_mut(size[0] * size[1]).enumerate() {
        // Padding outside the scan circle, and missing slices, stay as they are.
        for (value, noise) in values.iter_mut().zip(noise.of_slice(slice)).filter(|(value, _)| **value >= -1024) {
            *value = (f32::from(*value) + noise).max(-1024.0).round() as i16;
        }
    }
}
