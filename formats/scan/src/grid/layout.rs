//! The orthogonal grid for a stack of slices: its axes, its size, and whether gantry tilt calls for resampling.

use endorama_model::{Grid, Point, Warning, WarningKind};
use glam::{DMat3, DVec2, DVec3};

use super::heights::{Heights, tolerance_mm};
use crate::error::Fault;

/// The most voxels along one axis, which is what NIfTI-1 can hold.
const MAX_SIDE: u64 = 32767;

/// A hole longer than this is a wrong position, not missing slices.
const MAX_HOLE_MM: f64 = 1000.0;

/// Refuses a size beyond the limits.
pub(crate) fn checked_size(size: [u64; 3]) -> Result<[usize; 3], Fault> {
    if size.iter().any(|&side| side > MAX_SIDE) || size.iter().product::<u64>() > Grid::MAX_VOXELS as u64 {
        return Err(Fault::TooLarge(size));
    }
    Ok(size.map(|side| side as usize))
}

/// Parallel slices of one size, in order along their normal or against it.
#[derive(Clone, Debug)]
pub(crate) struct Planes {
    /// Voxels in a row, and rows.
    pub(crate) size: [usize; 2],
    /// From a voxel to the next in its row, and to the one in the next row.
    pub(crate) steps_mm: [DVec3; 2],
    /// The centre of each slice's first voxel.
    pub(crate) origins_mm: Vec<DVec3>,
}

/// The grid for some planes, and how their voxels get onto it.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) grid: Grid,
    pub(crate) warnings: Vec<Warning>,
    pub(super) planes: Planes,
    pub(super) heights: Heights,
    /// Each slice's place in the grid, unless they must be resampled.
    pub(super) slots: Option<Vec<usize>>,
}

impl Layout {
    pub(crate) fn new(planes: Planes) -> Result<Self, Fault> {
        let axes = axes_of(&planes)?;
        let first = planes.origins_mm[0];
        let local = |vector: DVec3| axes.transpose() * vector;
        let heights = Heights::new(planes.origins_mm.iter().map(|&origin| local(origin - first).z).collect())?;
        let [along, down] = planes.steps_mm.map(|step| local(step).truncate());
        let pixel_mm = DVec2::new(along.x, down.y);

        let (low, high) = in_plane_shifts_mm(&planes, axes);
        let sheared = (high - low).max_element() / 2.0 > tolerance_mm(pixel_mm.min_element());

        let even = heights.even_slots();
        let (step_mm, slices) = even.as_ref().map_or_else(|| heights.resampled(), |even| (even.step_mm, even.count));
        let (shift, margin) = if sheared {
            let before = (low / pixel_mm + 0.01).floor();
            (before * pixel_mm, (high / pixel_mm - 0.01).ceil() - before)
        } else {
            ((low + high) / 2.0, DVec2::ZERO)
        };
        let side = |axis: usize| (planes.size[axis] as f64 + margin[axis]) as u64;
        let size = checked_size([side(0), side(1), slices])?;
        let origin = Point((first + axes * shift.extend(0.0)).as_vec3());
        let grid = Grid::new(size, origin, pixel_mm.extend(step_mm).as_vec3(), axes.as_mat3());
        if !grid.is_sound() {
            return Err(Fault::no_geometry());
        }

        let mut warnings = Vec::from_iter(missing_slices(&planes, &heights, axes.z_axis)?);
        if sheared {
            warnings.push(tilt_warning(&planes, axes.z_axis));
        }
        if even.is_none() {
            let (least, most) = heights.step_range_mm();
            let message = format!(
                "The slices lie {least:.2} to {most:.2} mm apart, and were resampled to an even {step_mm:.2} mm."
            );
            warnings.push(Warning::new(WarningKind::Resampled, message));
        }
        let slots = even.filter(|_| !sheared).map(|even| even.slots);
        Ok(Self { grid, warnings, planes, heights, slots })
    }
}

/// The least and the most that a row's start strays, within the plane, from where a box would have it.
/// Gantry tilt shifts whole slices, and skewed axes shift each row.
fn in_plane_shifts_mm(planes: &Planes, axes: DMat3) -> (DVec2, DVec2) {
    let in_plane = |vector: DVec3| (axes.transpose() * vector).truncate();
    let skew_mm = in_plane(planes.steps_mm[1]).x * (planes.size[1] - 1) as f64;
    let shifts = planes.origins_mm.iter().map(|&origin| in_plane(origin - planes.origins_mm[0]));
    let (low, high) = shifts.fold((DVec2::ZERO, DVec2::ZERO), |(low, high), shift| (low.min(shift), high.max(shift)));
    (low + DVec2::X * skew_mm.min(0.0), high + DVec2::X * skew_mm.max(0.0))
}

/// Orthonormal axes: along a row, down the rows, and from the first slice towards the last.
fn axes_of(planes: &Planes) -> Result<DMat3, Fault> {
    let [along, down] = planes.steps_mm;
    let [first, .., last] = planes.origins_mm[..] else { return Err(Fault::NoScan("it holds a single slice".into())) };
    let x = along.try_normalize().ok_or_else(Fault::no_geometry)?;
    let y = down.reject_from_normalized(x).try_normalize().ok_or_else(Fault::no_geometry)?;
    let z = x.cross(y) * x.cross(y).dot(last - first).signum();
    let finite = planes.origins_mm.iter().all(|origin| origin.is_finite());
    if finite && !planes.size.contains(&0) { Ok(DMat3::from_cols(x, y, z)) } else { Err(Fault::no_geometry()) }
}

fn tilt_warning(planes: &Planes, normal: DVec3) -> Warning {
    let travel = planes.origins_mm[planes.origins_mm.len() - 1] - planes.origins_mm[0];
    let tilt_deg = travel.angle_between(normal).to_degrees();
    let how = if tilt_deg >= 0.05 { format!("tilted by {tilt_deg:.1}°") } else { "skewed or shifted".into() };
    Warning::new(WarningKind::Resampled, format!("The slices are {how}, and were resampled onto an orthogonal grid."))
}

/// One warning for all holes, placed along the patient's axis that is nearest to the slices' normal.
fn missing_slices(planes: &Planes, heights: &Heights, normal: DVec3) -> Result<Option<Warning>, Fault> {
    const NAMED_HOLES: usize = 6;
    let axis = normal.abs().max_position();
    let centre = (0..2).map(|side| planes.steps_mm[side] * (planes.size[side] - 1) as f64 / 2.0).sum::<DVec3>();
    let mut places = Vec::new();
    for (before, length_mm) in heights.holes() {
        if length_mm > MAX_HOLE_MM {
            return Err(Fault::Damaged(format!("two of its slices lie {length_mm:.0} mm apart")));
        }
        let [from, to] = [before, before + 1].map(|slice| (planes.origins_mm[slice] + centre)[axis]);
        places.push(format!("between {} = {from:.0} and {to:.0} mm ({length_mm:.1} mm)", ["x", "y", "z"][axis]));
    }
    if places.len() > NAMED_HOLES {
        let more = places.drain(NAMED_HOLES - 1..).count();
        places.push(format!("in {more} more places"));
    }
    let message = format!("Slices are missing {}. Nothing is shown there.", places.join(", "));
    Ok((!places.is_empty()).then(|| Warning::new(WarningKind::MissingSlices, message)))
}
