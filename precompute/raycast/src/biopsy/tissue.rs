//! The biopsy's transfer function: what each attenuation is taken for, and the colour and opacity of the voxels.
//!
//! The partial-volume layer between gas and soft tissue passes through the values of fat, and that between gas and
//! tagged fluid through those of soft tissue. So voxels with a steep gradient are left clear, and noise is averaged
//! only among neighbours of a like value (a sigma filter): plain smoothing would colour a small polyp as a lipoma.

use std::ops::{Add, Mul, Range};

use endorama_model::{Field, Point, Volume};
use glam::{IVec3, Vec3, Vec3A, Vec4};
use rayon::prelude::*;

/// Neighbours that differ by more than this are another tissue, not noise.
const ALIKE_HU: f32 = 160.0;
/// The change from one voxel to the next over which a voxel turns from opaque to clear.
const GRADIENT_HU: Range<f32> = 90.0..170.0;

/// One line of the biopsy's legend.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tissue {
    /// What it is called.
    pub name: &'static str,
    /// Its attenuation; the first and the last tissue have an infinite end.
    pub range_hu: Range<f32>,
    /// Its colour.
    pub colour: [u8; 3],
    /// How much a millimetre of it hides.
    opacity: f32,
    /// The fraction of that opacity that is left on a steep gradient. No partial volume imitates the highest values.
    on_slope: f32,
}

const GAS: Tissue =
    Tissue { name: "Gas", range_hu: f32::NEG_INFINITY..-250.0, colour: [40, 110, 235], opacity: 0.25, on_slope: 0.05 };
const FAT: Tissue =
    Tissue { name: "Fat", range_hu: -250.0..-30.0, colour: [250, 215, 70], opacity: 0.25, on_slope: 0.0 };
const SOFT: Tissue =
    Tissue { name: "Soft tissue", range_hu: -30.0..180.0, colour: [205, 20, 45], opacity: 0.4, on_slope: 0.0 };
pub(super) const TAGGED: Tissue = Tissue {
    name: "Tagged stool, fluid or bone",
    range_hu: 180.0..f32::INFINITY,
    colour: [255, 255, 255],
    opacity: 1.0,
    on_slope: 0.3,
};

/// The biopsy's colours, from the lowest attenuation to the highest. They differ in brightness as well as in hue.
pub const BIOPSY_LEGEND: [Tissue; 4] = [GAS, FAT, SOFT, TAGGED];

impl Tissue {
    /// The range in words, such as "−250 to −30 HU".
    pub fn range_text(&self) -> String {
        let text = match (self.range_hu.start, self.range_hu.end) {
            (f32::NEG_INFINITY, high) => format!("below {high} HU"),
            (low, f32::INFINITY) => format!("above {low} HU"),
            (low, high) => format!("{low} to {high} HU"),
        };
        text.replace('-', "−")
    }

    /// Its colour, opaque.
    pub(super) fn opaque(&self) -> Vec4 {
        Vec3::from(self.colour.map(f32::from)).extend(1.0)
    }
}

/// Premultiplied colour and opacity a millimetre, in a box of the scan.
pub(super) struct Classified {
    colours: Field<Vec4>,
    /// 1 for each tagged voxel.
    tagged: Field<f32>,
    pub(super) any_tagged: bool,
}

impl Classified {
    pub(super) fn around(volume: &Volume, centre: Point, reach_mm: f32) -> Option<Self> {
        let grid = Some(volume.grid()).filter(|grid| grid.is_sound())?;
        let (centre, reach) = (grid.to_voxel(centre).0, reach_mm / grid.spacing_mm);
        let low = (centre - reach).to_array().map(|index| index as usize);
        let size = [0, 1, 2]
            .map(|axis| (((centre + reach)[axis] + 2.0) as usize).min(grid.size[axis]).saturating_sub(low[axis]));
        let values = volume.levels.crop(low, size).map(|stored| match stored {
            Volume::NO_DATA => f32::NAN,
            _ => volume.rescale.value(stored.into()),
        });
        let part = *values.grid();
        let colours = (0..part.voxels()).into_par_iter().map(|offset| classify(&values, part.voxel(offset))).collect();
        let tagged = values.map(|hu| f32::from(TAGGED.range_hu.contains(&hu)));
        Some(Self { colours: Field::new(part, colours)?, any_tagged: tagged.values().contains(&1.0), tagged })
    }

    /// A position and a displacement in the box's voxels.
    pub(super) fn in_voxels(&self, point: Point, offset_mm: Vec3) -> (Vec3A, Vec3A) {
        let grid = self.colours.grid();
        (grid.to_voxel(point).0.into(), (grid.axes.transpose() * offset_mm / grid.spacing_mm).into())
    }

    #[inline]
    pub(super) fn at(&self, voxel: Vec3A) -> Vec4 {
        trilinear(&self.colours, voxel)
    }

    #[inline]
    pub(super) fn tagged_at(&self, voxel: Vec3A) -> f32 {
        trilinear(&self.tagged, voxel)
    }
}

/// Zero beyond the outermost voxels' centres.
#[inline]
fn trilinear<T: Copy + Default + Add<Output = T> + Mul<f32, Output = T>>(field: &Field<T>, at: Vec3A) -> T {
    let (cell, size) = (at.as_ivec3(), field.grid().size);
    if !at.cmpge(Vec3A::ZERO).all() || (0..3).any(|axis| cell[axis] as usize + 1 >= size[axis]) {
        return T::default();
    }
    let (in_cell, first) = (at - cell.as_vec3a(), field.grid().offset(cell.to_array().map(|index| index as usize)));
    let mix = |from: T, to: T, weight: f32| from * (1.0 - weight) + to * weight;
    let row = |start: usize| mix(field.values()[start], field.values()[start + 1], in_cell.x);
    let plane = |start: usize| mix(row(start), row(start + size[0]), in_cell.y);
    mix(plane(first), plane(first + size[0] * size[1]), in_cell.z)
}

/// A voxel's premultiplied colour; none at the box's rim and next to missing data.
fn classify(values: &Field<f32>, voxel: [usize; 3]) -> Vec4 {
    let grid = values.grid();
    if (0..3).any(|axis| voxel[axis] == 0 || voxel[axis] + 1 == grid.size[axis]) {
        return Vec4::ZERO;
    }
    let (mean_hu, gradient_hu) = smoothed_with_gradient(values, voxel);
    let flat = ((GRADIENT_HU.end - gradient_hu.length()) / (GRADIENT_HU.end - GRADIENT_HU.start)).clamp(0.0, 1.0);
    let tissue = BIOPSY_LEGEND.iter().find(|tissue| tissue.range_hu.contains(&mean_hu));
    tissue.map_or(Vec4::ZERO, |tissue| tissue.opaque() * tissue.opacity * flat.max(tissue.on_slope))
}

/// Over the 27 voxels around an inner one: the mean of those like it, and the Prewitt gradient a voxel.
#[inline]
fn smoothed_with_gradient(values: &Field<f32>, voxel: [usize; 3]) -> (f32, Vec3) {
    let (centre, mut sum, mut count, mut gradient) = (values[voxel], 0.0, 0.0, Vec3::ZERO);
    for k in 0..3 {
        for j in 0..3 {
            let row = &values.values()[values.grid().offset([voxel[0] - 1, voxel[1] + j - 1, voxel[2] + k - 1])..][..3];
            for (i, &value) in (0..).zip(row) {
                let alike = f32::from((value - centre).abs() < ALIKE_HU);
                (sum, count) = (sum + alike * value, count + alike);
                gradient += (IVec3::new(i, j as i32, k as i32) - 1).as_vec3() * (value / 18.0);
            }
        }
    }
    (sum / count, gradient)
}
