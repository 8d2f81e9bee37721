//! The last stretch of the colon and what lies around it, resampled on a small isotropic grid.

use endorama_model::{Field, Grid, Lumen, LumenKind, Modality, Node, Point, Volume};
use glam::{Mat3, Vec3};
use rayon::prelude::*;

use crate::distance::distance_field;
use crate::voxels::{Bits, Voxel};

/// Fine enough to tell a lip of 6 mm from a fold of 3.
pub(super) const VOXEL_MM: f32 = 1.25;
/// The valve is sought this far along the path from the pole.
pub(super) const SOUGHT_MM: f32 = 130.0;
/// Fat lies between these values. Gas is darker, and a wall or tagged content is brighter.
pub(super) const FAT_HU: [f32; 2] = [-250.0, -35.0];
/// The colon's own wall, with its blur.
pub(super) const WALL_MM: f32 = 2.6;
/// The grid reaches this far from the path: a wide caecum's radius, and the ileum behind its wall.
const MARGIN_MM: f32 = 62.0;
/// The smoothing that keeps noise from passing for tissue.
const NOISE_SIGMA_MM: f32 = 1.0;
/// The scale at which a point counts as standing in the lumen: about the height of a lip.
const ENCLOSURE_SIGMA_MM: f32 = 7.0;

/// The caecum and the start of the ascending colon. Every field but `enclosure` lies on one grid.
pub(super) struct Caecum<'a> {
    /// The last nodes of the path.
    nodes: &'a [Node],
    /// The original values; NaN where nothing was scanned, and throughout a scan that has no Hounsfield units.
    pub(super) hu: Field<f32>,
    /// The same, smoothed.
    pub(super) denoised_hu: Field<f32>,
    /// The distance to the colon's lumen, and 0 within it.
    pub(super) depth_mm: Field<f32>,
    /// The caecum's lumen, smoothed. Another loop that lies against it is left out.
    enclosure: Field<f32>,
}

impl<'a> Caecum<'a> {
    pub(super) fn new(lumen: &Lumen, volume: &Volume, path: &'a [Node]) -> Option<Self> {
        let end_mm = path.last()?.distance_mm;
        let nodes = &path[path.partition_point(|node| node.distance_mm < end_mm - SOUGHT_MM)..];
        let grid = grid_around(nodes)?;
        let has_hu = volume.modality == Modality::Ct && lumen.kind == LumenKind::Gas;
        let hu = sampled(grid, |point| has_hu.then(|| volume.value_at(point)).flatten().unwrap_or(f32::NAN))?;
        let outside = sampled(grid, |point| u8::from(lumen.mask.sample(point).is_none_or(|inside| inside < 0.5)))?;
        let enclosure = smoothed(halved(&own_lumen(&outside, nodes))?, ENCLOSURE_SIGMA_MM);
        let denoised_hu = smoothed(hu.clone(), NOISE_SIGMA_MM);
        Some(Self { nodes, hu, denoised_hu, depth_mm: distance_field(&outside), enclosure })
    }

    pub(super) fn grid(&self) -> &Grid {
        self.hu.grid()
    }

    /// The fraction of a voxel's neighbourhood that is lumen: under a half in the wall, and more in what protrudes.
    pub(super) fn enclosure(&self, voxel: Voxel) -> f32 {
        self.enclosure.sample(self.grid().to_patient(voxel)).unwrap_or(0.0)
    }

    /// How far along the path a point lies from the pole, and the direction in which it lies from the path.
    pub(super) fn place_of(&self, point: Point) -> Option<(f32, Vec3)> {
        let away_mm = |node: &Node| node.pose.eye.distance_mm(point);
        let (beside, last) = (self.nodes.iter().min_by(|a, b| away_mm(a).total_cmp(&away_mm(b)))?, self.nodes.last()?);
        Some((last.distance_mm + last.radius_mm - beside.distance_mm, (point - beside.pose.eye).normalize_or_zero()))
    }
}

/// The grid that holds some nodes with [`MARGIN_MM`] to spare.
fn grid_around(nodes: &[Node]) -> Option<Grid> {
    let eyes = || nodes.iter().map(|node| node.pose.eye.0);
    let (low, high) = (eyes().reduce(Vec3::min)? - MARGIN_MM, eyes().reduce(Vec3::max)? + MARGIN_MM);
    let side_mm = (high - low).min(Vec3::splat(SOUGHT_MM + 2.0 * MARGIN_MM));
    let size = side_mm.to_array().map(|side_mm| (side_mm / VOXEL_MM) as usize + 1);
    Some(Grid::new(size, Point(low), Vec3::splat(VOXEL_MM), Mat3::IDENTITY))
}

/// [`Field::from_fn`] on all threads.
fn sampled<T: Copy + Send>(grid: Grid, value_at: impl Fn(Point) -> T + Sync) -> Option<Field<T>> {
    let values = (0..grid.voxels()).into_par_iter().map(|offset| value_at(grid.to_patient(grid.voxel(offset))));
    Field::new(grid, values.collect())
}

/// 1 in the connected components of the lumen that hold a node.
fn own_lumen(outside: &Field<u8>, nodes: &[Node]) -> Field<u8> {
    let grid = *outside.grid();
    let eyes: Vec<Voxel> = nodes.iter().filter_map(|node| grid.nearest(node.pose.eye)).collect();
    let mut own = Field::filled(grid, 0);
    for component in Bits::of(outside, |outside| outside == 0).components(1) {
        if eyes.iter().any(|&eye| component.has(eye)) {
            component.voxels().for_each(|voxel| own[voxel] = 1);
        }
    }
    own
}

/// The means of blocks of two voxels a side.
fn halved(field: &Field<u8>) -> Option<Field<f32>> {
    let fine = field.grid();
    let origin = fine.origin + fine.spacing_mm / 2.0;
    let coarse = Grid::new(fine.size.map(|side| side / 2), origin, 2.0 * fine.spacing_mm, fine.axes);
    sampled(coarse, |point| field.sample(point).unwrap_or(0.0))
}

/// An isotropic field smoothed by a Gaussian, axis after axis. Its outermost voxels count as going on for ever.
pub(super) fn smoothed(mut field: Field<f32>, sigma_mm: f32) -> Field<f32> {
    let ([nx, ny, nz], sigma) = (field.grid().size, sigma_mm / field.grid().spacing_mm.x);
    let reach = (2.5 * sigma).round() as isize;
    let bell = |away: isize| (-0.5 * (away as f32 / sigma).powi(2)).exp();
    let sum: f32 = (-reach..=reach).map(bell).sum();
    let taps: Vec<(isize, f32)> = (-reach..=reach).map(|away| (away, bell(away) / sum)).collect();
    for (stride, length) in [(1, nx), (nx, ny), (nx * ny, nz)] {
        let before = field.values().to_vec();
        field.values_mut().par_chunks_mut(stride.max(1)).enumerate().with_min_len(16).for_each(|(index, layer)| {
            let at = index % length;
            layer.fill(0.0);
            for &(away, weight) in &taps {
                let from = (index - at + at.saturating_add_signed(away).min(length - 1)) * stride;
                layer.iter_mut().zip(&before[from..]).for_each(|(value, other)| *value += weight * other);
            }
        });
    }
    field
}

/// 0 up to the first value, 1 from the second on, and linear between them.
pub(super) fn ramp([from, to]: [f32; 2], value: f32) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}
