//! Gantry tilt correction, and linear resampling of an unevenly spaced stack.
//!
//! The new slices are parallel to the old, so a tilt costs one bilinear shift within each slice and no blur between
//! them. Pixel padding is kept out of the interpolation, so it leaves no partial-volume rim.

use endorama_model::{Field, Modality, Volume};
use glam::{DVec2, Vec2};
use rayon::prelude::*;

use super::layout::Layout;
use crate::error::Fault;
use crate::memory;

/// CT values at or below this are a scanner's padding, whatever its tags say.
const PADDING_BELOW_HU: i16 = -1500;
/// What a CT scanner can measure. A padding value within this range is also the value of real voxels.
const MEASURED_HU: std::ops::RangeInclusive<f32> = -1024.0..=3071.0;

/// The stored values that stand for no measurement.
#[derive(Clone, Copy)]
struct Padding {
    up_to: i16,
    declared: Option<[i16; 2]>,
}

/// A weighted mean that keeps padding apart: a voxel is padding if mostly that, and else free of it.
#[derive(Default)]
struct Blend {
    sum: f32,
    weight: f32,
    padding_weight: f32,
    padding: Option<i16>,
}

impl Blend {
    fn add(&mut self, stored_value: i16, weight: f32, padding: Padding) {
        if stored_value <= padding.up_to
            || padding.declared.is_some_and(|[a, b]| (a.min(b)..=a.max(b)).contains(&stored_value))
        {
            self.padding_weight += weight;
            self.padding = Some(stored_value);
        } else {
            self.sum += f32::from(stored_value) * weight;
            self.weight += weight;
        }
    }

    fn stored_value(&self) -> i16 {
        if self.weight > self.padding_weight {
            (self.sum / self.weight).round() as i16
        } else {
            self.padding.unwrap_or(Volume::NO_DATA)
        }
    }
}

/// One old slice as seen from a new one.
struct Layer<'a> {
    stored: &'a [i16],
    weight: f32,
    /// Where the new slice's first voxel lies in it, in voxels.
    start: Vec2,
}

impl Layout {
    /// `stack` on this layout's grid. What no slice covers has no data.
    pub(super) fn resample(&self, mut stack: Volume, padding: Option<[f32; 2]>) -> Result<Volume, Fault> {
        let ct = stack.modality == Modality::Ct;
        let declared = padding.filter(|ends| !(ct && ends.iter().any(|value| MEASURED_HU.contains(value))));
        let padding = Padding {
            up_to: if ct { PADDING_BELOW_HU } else { Volume::NO_DATA },
            declared: declared.map(|ends| ends.map(|value| stack.rescale.stored_value(value).round() as i16)),
        };
        stack.exact = None;

        let [columns, rows] = self.planes.size;
        let local = self.grid.axes.as_dmat3().transpose();
        let spacing_mm = self.grid.spacing_mm.as_dvec3();
        let skew = (local * self.planes.steps_mm[1]).x / spacing_mm.x;
        let layer = |(slice, weight): (usize, f32)| {
            let start =
                (local * (self.grid.origin.0.as_dvec3() - self.planes.origins_mm[slice]) / spacing_mm).truncate();
            let start = DVec2::new(start.x - skew * start.y, start.y).as_vec2();
            Layer { stored: &stack.levels.values()[slice * columns * rows..][..columns * rows], weight, start }
        };

        let [width, height, _] = self.grid.size;
        let mut stored = memory::zeroed::<i16>(self.grid.voxels())?;
        stored.par_chunks_mut(width * height).enumerate().for_each(|(k, plane)| {
            let layers: Vec<_> =
                self.heights.blend_at(k as f64 * spacing_mm.z, spacing_mm.z).into_iter().map(layer).collect();
            for (j, row) in plane.chunks_mut(width).enumerate() {
                for (i, stored_value) in row.iter_mut().enumerate() {
                    let at = Vec2::new(i as f32 - skew as f32 * j as f32, j as f32);
                    let mut blend = Blend::default();
                    layers.iter().for_each(|layer| layer.add_to(&mut blend, at, self.planes.size, padding));
                    *stored_value = blend.stored_value();
                }
            }
        });
        stack.levels = Field::new(self.grid, stored).ok_or_else(Fault::no_geometry)?;
        Ok(stack)
    }
}

impl Layer<'_> {
    /// Adds the four voxels around a position. The outermost voxels reach to the next grid line, so that
    /// each of them still lies between data.
    #[inline]
    fn add_to(&self, blend: &mut Blend, at: Vec2, [columns, rows]: [usize; 2], padding: Padding) {
        let (at, last) = (at + self.start, Vec2::new(columns as f32, rows as f32) - 1.0);
        let inside = at.clamp(Vec2::ZERO, last);
        if (at - inside).abs().max_element() > 0.99 {
            return;
        }
        let (i, j) = (inside.x as usize, inside.y as usize);
        let fraction = inside - Vec2::new(i as f32, j as f32);
        for (j, down) in [(j, 1.0 - fraction.y), ((j + 1).min(rows - 1), fraction.y)] {
            for (i, along) in [(i, 1.0 - fraction.x), ((i + 1).min(columns - 1), fraction.x)] {
                blend.add(self.stored[j * columns + i], self.weight * down * along, padding);
            }
        }
    }
}
