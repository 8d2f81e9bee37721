//! What a scanner makes of a scene: blur, thick slices, uneven brightness, noise and lost slices.

use endorama_model::{Field, Grid, Modality, Point, Position, Scan, Volume, Warning, WarningKind};
use glam::{Mat3, Vec3};
use rayon::prelude::*;

use crate::Recipe;
use crate::canvas::Plane;
use crate::dice::{Dice, Wave};
use crate::scene::{Drawing, Scene};

/// Slices that one task makes. Its first and last planes are drawn twice, once by each neighbour.
const SLICES_A_TASK: usize = 48;
/// Thicker slices are averaged from several planes.
const THICKEST_PLANE_MM: f32 = 1.3;

/// Scans a scene. Returns the scan and the true lumen.
pub(crate) fn scan(scene: &Scene, recipe: &Recipe) -> (Scan, Field<u8>) {
    let [low, high] = scene.field;
    let spacing_mm = recipe.spacing_mm.max(Vec3::splat(0.3));
    let size = ((high - low) / spacing_mm).to_array().map(|voxels| voxels as usize + 1);
    let upright = Grid::new(size, Point(low), spacing_mm, Mat3::IDENTITY);
    // A scanner that knows that the patient lies prone writes each slice as it sees it: upside down.
    let upside_down = recipe.position == Position::Prone && recipe.position_recorded;
    let grid = if upside_down {
        Grid::new(
            size,
            upright.to_patient([size[0] - 1, size[1] - 1, 0]),
            spacing_mm,
            Mat3::from_diagonal(Vec3::new(-1.0, -1.0, 1.0)),
        )
    } else {
        upright
    };
    let (mut levels, mut lumen) = (Field::filled(grid, 0i16), Field::filled(grid, 0u8));
    let scanner = Scanner::new(scene, recipe, upright);
    let (pixels, chunk) = (size[0] * size[1], size[0] * size[1] * SLICES_A_TASK);
    let tasks = levels.values_mut().par_chunks_mut(chunk).zip(lumen.values_mut().par_chunks_mut(chunk));
    tasks.enumerate().for_each(|(task, (levels, lumen))| {
        scanner.expose(task * SLICES_A_TASK, levels, lumen);
        if upside_down {
            levels.chunks_mut(pixels).for_each(<[i16]>::reverse);
            lumen.chunks_mut(pixels).for_each(<[u8]>::reverse);
        }
    });
    let mut scan = Scan::new(Volume::new(levels, if scene.mr { Modality::Mr } else { Modality::Ct }));
    if let Some(missing_mm) = recipe.missing_mm {
        let first = (size[2] as f32 * Dice::new(recipe.seed, "missing").between(0.44, 0.5)) as usize;
        let lost = first * pixels..(first + (missing_mm / spacing_mm.z).ceil() as usize).min(size[2]) * pixels;
        scan.volume.levels.values_mut()[lost.clone()].fill(Volume::NO_DATA);
        lumen.values_mut()[lost].fill(0);
        let from_mm = low.z + first as f32 * spacing_mm.z;
        let message = format!("slices are missing between z = {from_mm:.0} and {:.0} mm", from_mm + missing_mm);
        scan.warnings.push(Warning::new(WarningKind::MissingSlices, message));
    }
    label(&mut scan, recipe);
    (scan, lumen)
}

fn label(scan: &mut Scan, recipe: &Recipe) {
    scan.identity.name = "Phantom^Synthetic".into();
    scan.identity.id = format!("PHANTOM-{}", recipe.seed);
    scan.identity.study_description = format!("Synthetic {}", recipe.anatomy);
    scan.series.scanner = "Endorama phantom".into();
    scan.series.slice_thickness_mm = Some(recipe.spacing_mm.z);
    if recipe.position_recorded {
        scan.series.position = recipe.position;
    }
}

struct Scanner<'a> {
    scene: &'a Scene,
    grid: Grid,
    planes_a_slice: usize,
    /// The blur along x and y in pixels, and along z in planes.
    kernels: [Vec<f32>; 3],
    noise: Noise,
    /// The gain along each axis of an MR scan.
    gains: Option<[Vec<f32>; 3]>,
}

impl<'a> Scanner<'a> {
    fn new(scene: &'a Scene, recipe: &Recipe, grid: Grid) -> Self {
        let planes_a_slice = (grid.spacing_mm.z / THICKEST_PLANE_MM).ceil() as usize;
        let step_mm = grid.spacing_mm / Vec3::new(1.0, 1.0, planes_a_slice as f32);
        let [x, y, z] = step_mm.to_array().map(|step_mm| gaussian(recipe.blur_mm / step_mm));
        let mut slab = vec![0.0; z.len() + planes_a_slice - 1];
        for plane in 0..planes_a_slice {
            add_scaled(&mut slab[plane..], &z, 1.0 / planes_a_slice as f32);
        }
        let mut dice = Dice::new(recipe.seed, "coils");
        let gain = |axis: usize| {
            let wave = Wave::new(&mut dice, 520.0);
            (0..grid.size[axis]).map(|index| 1.0 + 0.2 * wave.at(index as f32 * grid.spacing_mm[axis])).collect()
        };
        let gains = scene.mr.then_some([0, 1, 2].map(gain));
        let noise = Noise::new(Dice::new(recipe.seed, recipe.position.as_str()), grid.size, recipe.noise);
        Self { scene, grid, planes_a_slice, kernels: [x, y, slab], noise, gains }
    }

    /// Makes a run of slices. Each plane is drawn once and added to the slices that it blurs into.
    fn expose(&self, first: usize, levels: &mut [i16], lumen: &mut [u8]) {
        let ([width, height, _], spacing_mm) = (self.grid.size, self.grid.spacing_mm);
        let (pixels, slab, per) = (width * height, &self.kernels[2], self.planes_a_slice);
        let (slices, plane_mm) = (levels.len() / pixels, spacing_mm.z / per as f32);
        let (mut drawing, mut spare) = (Drawing::new(pixels), vec![0.0; pixels]);
        let mut open = vec![(vec![0.0; pixels], vec![0.0; pixels]); slab.len().div_ceil(per)];
        let (ring, halo) = (open.len(), (slab.len() - per) / 2);
        for place in 0..(slices - 1) * per + slab.len() {
            let z_mm = ((first * per + place) as f32 - (slab.len() - 1) as f32 / 2.0) * plane_mm;
            let (origin, edge_mm) = (self.grid.origin.0 + Vec3::Z * z_mm, spacing_mm.x.max(spacing_mm.y).max(plane_mm));
            self.scene.draw(
                &Plane { size: [width, height], origin, pixel_mm: [spacing_mm.x, spacing_mm.y], edge_mm },
                &mut drawing,
            );
            for slice in (place + 1).saturating_sub(slab.len()).div_ceil(per)..=(place / per).min(slices - 1) {
                let ((values, inside), tap) = (&mut open[slice % ring], place - slice * per);
                add_scaled(values, &drawing.values, slab[tap]);
                if (halo..halo + per).contains(&tap) {
                    add_scaled(inside, &drawing.lumen, 1.0 / per as f32);
                }
                if tap + 1 == slab.len() {
                    blur_along(values, &mut spare, 1, &self.kernels[0]);
                    blur_along(&spare, values, width, &self.kernels[1]);
                    self.record(first + slice, values, &mut levels[slice * pixels..][..pixels]);
                    lumen[slice * pixels..]
                        .iter_mut()
                        .zip(&*inside)
                        .for_each(|(mask, &share)| *mask = u8::from(share > 0.5));
                    values.fill(0.0);
                    inside.fill(0.0);
                }
            }
        }
    }

    fn record(&self, slice: usize, values: &mut [f32], levels: &mut [i16]) {
        if let Some([x, y, z]) = &self.gains {
            for (row, y) in values.chunks_mut(x.len()).zip(y) {
                row.iter_mut().zip(x).for_each(|(value, x)| *value *= x * y * z[slice]);
            }
        }
        add_scaled(values, self.noise.of_slice(slice), 1.0);
        for (level, &value) in levels.iter_mut().zip(&*values) {
            let value = if self.scene.mr { value.abs() } else { value.max(-1024.0) };
            *level = ((value + 1024.5) as i32 - 1024) as i16;
        }
    }
}

/// Noise with the grain of a CT slice. Each slice takes its own window of one long table.
pub(crate) struct Noise {
    table: Vec<f32>,
    starts: Vec<usize>,
}

impl Noise {
    pub(crate) fn new(mut dice: Dice, [width, height, slices]: [usize; 3], deviation: f32) -> Self {
        const GRAIN: [f32; 3] = [0.2, 0.959_166, 0.2]; // its squares sum to 1, which keeps the deviation
        let spare = 1 << 18;
        let mut table: Vec<f32> = (0..width * height + spare).map(|_| deviation * dice.normal()).collect();
        let mut along_x = table.clone();
        blur_along(&table, &mut along_x, 1, &GRAIN);
        blur_along(&along_x, &mut table, width, &GRAIN);
        Self { table, starts: (0..slices).map(|_| dice.below(spare)).collect() }
    }

    /// At least a slice's worth of noise.
    pub(crate) fn of_slice(&self, slice: usize) -> &[f32] {
        &self.table[self.starts[slice]..]
    }
}

/// A kernel whose variance is `sigma`² even when that is under a pixel.
pub(crate) fn gaussian(sigma: f32) -> Vec<f32> {
    let variance = sigma * sigma;
    let passes = (variance / 0.4).ceil().clamp(1.0, 40.0);
    let side = variance / passes / 2.0;
    (0..passes as usize).fold(vec![1.0], |kernel, _| {
        let mut wider = vec![0.0; kernel.len() + 2];
        for (shift, weight) in [side, 1.0 - 2.0 * side, side].into_iter().enumerate() {
            add_scaled(&mut wider[shift..], &kernel, weight);
        }
        wider
    })
}

fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

/// Convolves a plane along the axis whose pixels are `stride` apart. The first and last rows stay sharp.
pub(crate) fn blur_along(values: &[f32], blurred: &mut [f32], stride: usize, kernel: &[f32]) {
    let margin = kernel.len() / 2 * stride;
    blurred.copy_from_slice(values);
    if let Some(inner) = blurred.get_mut(margin..values.len().saturating_sub(margin)) {
        inner.fill(0.0);
        for (tap, &weight) in kernel.iter().enumerate() {
            add_scaled(inner, &values[tap * stride..], weight);
        }
    }
}
