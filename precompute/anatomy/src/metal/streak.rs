//! Measures the dark streak between two implants, slice by slice.
//!
//! A streak is nearly even along the rays that make it. So the strip between two implants is divided into lines from
//! one to the other, and on each line most voxels are tissue: their level tells how dark the streak is there.

use endorama_model::{Field, Grid, Volume, quantile};
use glam::Vec2;
use rayon::prelude::*;

use super::implants::Implants;
use crate::intensity::WALL_HU;
use crate::voxels::{Component, Voxel, voxels_in};

/// A streak is blurred this far beyond the metal: across the slices, and within one.
const AXIAL_BLUR_MM: f32 = 5.0;
const SIDE_BLUR_MM: f32 = 12.0;
/// Bodies that lie closer are parts of one implant, with no room for bowel between them.
const LEAST_APART_MM: f32 = 60.0;
/// The quantile of a line that is tissue, with gas on up to half of it and bone on up to a third.
const TISSUE_QUANTILE: f32 = 0.6;
/// No tissue is this dark: fat has about −100 HU.
const DARKENED_HU: f32 = -220.0;
/// A line whose median is brighter lies in the bright rim of a streak, which would pass for tagged fluid.
const BRIGHTENED_HU: f32 = 170.0;
/// This far from an implant, a line runs through bone and muscle and meets no bowel.
const END_MM: f32 = 25.0;
/// Gas can darken the middle of a line too, but only a streak darkens this fraction of its ends.
const DARK_END_FRACTION: f32 = 0.1;

/// A voxel in a streak.
pub(super) struct Streaked {
    pub(super) voxel: Voxel,
    pub(super) effect: Effect,
    /// The axis of the grid along which the streak runs, most nearly.
    pub(super) along: usize,
}

/// What a streak does to a voxel.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effect {
    /// Tissue reads only this much on its line, but can still be told from gas.
    Dimmed { tissue_hu: f32 },
    /// Tissue reads as gas on its line.
    Black,
    /// Tissue reads as tagged matter on its line, and gas may read as tissue.
    Bright,
    /// It is dark, but lies too near the metal to be gas.
    Halo,
}

/// The voxels of all streaks, each once.
pub(super) fn find(implants: &Implants, values: &Field<i16>) -> Vec<Streaked> {
    if implants.bodies.len() < 2 {
        return Vec::new();
    }
    let planes = Planes::new(*values.grid(), implants.axial);
    let sections: Vec<_> = implants.bodies.iter().map(|body| planes.sections(body)).collect();
    let in_slice = |slice: usize| {
        let discs: Vec<_> = sections.iter().filter_map(|discs| discs[slice]).collect();
        let pairs = discs.iter().enumerate().flat_map(|(place, &one)| discs[..place].iter().map(move |&to| [one, to]));
        let strips = pairs.filter_map(Strip::between);
        let mut streaked: Vec<_> = strips.flat_map(|strip| strip.streaked(planes, slice, values)).collect();
        streaked.sort_by_key(|streaked| streaked.voxel);
        streaked.dedup_by_key(|streaked| streaked.voxel);
        streaked
    };
    (0..values.grid().size[implants.axial]).into_par_iter().flat_map_iter(in_slice).collect()
}

/// The scanner's slices, with positions in millimetres within them.
#[derive(Clone, Copy)]
struct Planes {
    grid: Grid,
    axial: usize,
    in_plane: [usize; 2],
}

/// About where an implant lies in a slice.
#[derive(Clone, Copy)]
struct Disc {
    centre_mm: Vec2,
    radius_mm: f32,
}

impl Planes {
    fn new(grid: Grid, axial: usize) -> Self {
        Self { grid, axial, in_plane: [(axial + 1) % 3, (axial + 2) % 3] }
    }

    fn place_mm(&self, voxel: Voxel) -> Vec2 {
        Vec2::from(self.in_plane.map(|axis| voxel[axis] as f32 * self.grid.spacing_mm[axis]))
    }

    fn voxels(self, slice: usize) -> impl Iterator<Item = Voxel> {
        let [columns, rows] = self.in_plane.map(|axis| self.grid.size[axis]);
        (0..columns * rows).map(move |place| {
            let mut voxel = [slice; 3];
            (voxel[self.in_plane[0]], voxel[self.in_plane[1]]) = (place % columns, place / columns);
            voxel
        })
    }

    /// The disc that spans a body in each slice, and in those within the blur of it.
    fn sections(&self, body: &Component) -> Vec<Option<Disc>> {
        let (count, reach) = (self.grid.size[self.axial], voxels_in(AXIAL_BLUR_MM, &self.grid)[self.axial]);
        let mut boxes = vec![[Vec2::MAX, Vec2::MIN]; count];
        for voxel in body.voxels() {
            let (slice, place) = (voxel[self.axial], self.place_mm(voxel));
            for [low, high] in &mut boxes[slice.saturating_sub(reach)..(slice + reach + 1).min(count)] {
                (*low, *high) = (low.min(place), high.max(place));
            }
        }
        let disc = |[low, high]: [Vec2; 2]| {
            (low.x <= high.x)
                .then(|| Disc { centre_mm: low.midpoint(high), radius_mm: 0.5 * (high - low).max_element() })
        };
        boxes.into_iter().map(disc).collect()
    }
}

/// The part of a slice between two implants.
struct Strip {
    discs: [Disc; 2],
    direction: Vec2,
    length_mm: f32,
    half_width_mm: f32,
}

/// A voxel on one of a strip's lines.
struct Sample {
    voxel: Voxel,
    hu: f32,
    /// How far it lies beyond the nearer implant; negative beside that implant.
    from_metal_mm: f32,
}

impl Strip {
    fn between(discs: [Disc; 2]) -> Option<Self> {
        let (direction, length_mm) = (discs[1].centre_mm - discs[0].centre_mm).normalize_and_length();
        let half_width_mm = discs[0].radius_mm.max(discs[1].radius_mm) + SIDE_BLUR_MM;
        let is_open = length_mm - discs[0].radius_mm - discs[1].radius_mm >= LEAST_APART_MM;
        is_open.then_some(Self { discs, direction, length_mm, half_width_mm })
    }

    /// The voxels that its streak affects, if it holds one.
    fn streaked(&self, planes: Planes, slice: usize, values: &Field<i16>) -> Vec<Streaked> {
        let along = planes.in_plane[self.direction.abs().max_position()];
        let lines: Vec<_> =
            self.lines(planes, slice, values).into_iter().map(|line| (effect_on(&line), line)).collect();
        let dark_lines = lines.iter().filter(|(effect, _)| effect.is_some_and(|effect| effect != Effect::Bright));
        let ends = dark_lines.flat_map(|(_, line)| line).filter(|sample| (0.0..END_MM).contains(&sample.from_metal_mm));
        let dark_ends = ends.clone().filter(|sample| sample.hu < DARKENED_HU);
        if dark_ends.count() as f32 <= DARK_END_FRACTION * ends.count() as f32 {
            return Vec::new();
        }
        let on_line = |(effect, line): (Option<Effect>, Vec<Sample>)| {
            line.into_iter().filter_map(move |sample| {
                let is_halo = sample.from_metal_mm < END_MM && sample.hu < DARKENED_HU;
                Some(Streaked { voxel: sample.voxel, effect: if is_halo { Effect::Halo } else { effect? }, along })
            })
        };
        lines.into_iter().flat_map(on_line).collect()
    }

    /// Its voxels, on lines a voxel apart.
    fn lines(&self, planes: Planes, slice: usize, values: &Field<i16>) -> Vec<Vec<Sample>> {
        let apart_mm = planes.grid.spacing_mm[planes.in_plane[self.direction.abs().min_position()]];
        let either_side = (self.half_width_mm / apart_mm).ceil().min(1000.0);
        let mut lines: Vec<_> = (0..=2 * either_side as usize).map(|_| Vec::new()).collect();
        for voxel in planes.voxels(slice) {
            let offset = planes.place_mm(voxel) - self.discs[0].centre_mm;
            let (along_mm, line) =
                (self.direction.dot(offset), (self.direction.perp_dot(offset) / apart_mm + 0.25).round());
            if (0.0..=self.length_mm).contains(&along_mm)
                && line.abs() <= either_side
                && values[voxel] != Volume::NO_DATA
            {
                let from_metal_mm =
                    (along_mm - self.discs[0].radius_mm).min(self.length_mm - along_mm - self.discs[1].radius_mm);
                lines[(line + either_side) as usize].push(Sample { voxel, hu: values[voxel].into(), from_metal_mm });
            }
        }
        lines
    }
}

/// What a streak does on a line, judged between the implants.
fn effect_on(line: &[Sample]) -> Option<Effect> {
    let between = || line.iter().filter(|sample| sample.from_metal_mm > 0.0).map(|sample| sample.hu);
    match quantile(between(), TISSUE_QUANTILE)? {
        ..WALL_HU => Some(Effect::Black),
        tissue_hu @ ..DARKENED_HU => Some(Effect::Dimmed { tissue_hu }),
        _ => (quantile(between(), 0.5)? > BRIGHTENED_HU).then_some(Effect::Bright),
    }
}
