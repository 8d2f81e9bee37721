//! Lines of sight through the lumen, by sphere tracing (Hart, 1996) in its distance field, with small steps at the
//! wall.

use endorama_model::{Field, Lumen, Point, VoxelPoint};
use glam::{Vec3, Vec3A};

use super::wall::Surfel;

/// Near the wall a line is tested at steps of this many voxels.
const STEP_VOXELS: f32 = 0.45;
/// The interpolated mask above which a point is in the lumen.
const INSIDE: f32 = 0.5;
/// The end of the data is looked for this many millimetres far.
const VOID_STEPS: u8 = 30;

/// A place to look from.
#[derive(Clone, Copy)]
pub(super) struct Eye {
    pub(super) position: Point,
    at: Vec3A,
    /// The distance to the nearest voxel of tissue.
    pub(super) room_mm: f32,
}

pub(super) struct Sight<'a> {
    pub(super) lumen: &'a Lumen,
    clearance: &'a Field<f32>,
    /// How far a voxel's clearance can overstate that of a point in it.
    slack_mm: f32,
}

impl<'a> Sight<'a> {
    pub(super) fn new(lumen: &'a Lumen, clearance: &'a Field<f32>) -> Self {
        Self { lumen, clearance, slack_mm: lumen.mask.grid().spacing_mm.length() }
    }

    pub(super) fn eye(&self, position: Point) -> Eye {
        let at = self.lumen.mask.grid().to_voxel(position).0.into();
        Eye { position, at, room_mm: self.clearance.nearest(position).unwrap_or(0.0).min(1e3) }
    }

    /// Whether a surfel faces an eye, with nothing between them.
    #[inline]
    pub(super) fn sees(&self, eye: &Eye, surfel: &Surfel) -> bool {
        let offset = eye.position - surfel.position;
        offset.dot(surfel.inwards) >= 0.0
            && self.is_clear(VoxelPoint::from(surfel.voxel()).0.into(), eye, offset.length())
    }

    /// Whether the line between two eyes stays in the lumen.
    pub(super) fn joins(&self, one: &Eye, other: &Eye) -> bool {
        self.is_clear(one.at, other, one.position.distance_mm(other.position))
    }

    /// Whether a point stands so close to the end of the data that a whole face could show nothing.
    pub(super) fn faces_no_data(&self, point: Point) -> bool {
        let meets_no_wall = |way: Vec3| {
            let mut along = (1..=VOID_STEPS).map(|step| self.lumen.level_set_at(point + way * f32::from(step)));
            along.find(|level_set| level_set.is_none_or(|level_set| level_set >= 0.0)) == Some(None)
        };
        let axes = self.lumen.mask.grid().axes;
        [axes.x_axis, axes.y_axis, axes.z_axis].into_iter().flat_map(|axis| [axis, -axis]).any(|ahead| {
            let (one, other) = ahead.any_orthonormal_pair();
            [Vec3::ZERO, one, other, -one, -other].into_iter().all(|aside| meets_no_wall(ahead + 0.8 * aside))
        })
    }

    /// Walks from a voxel position to an eye, leaping by the clearance where there is room.
    fn is_clear(&self, from: Vec3A, to: &Eye, length_mm: f32) -> bool {
        let grid = self.lumen.mask.grid();
        let per_mm = (to.at - from) / length_mm.max(1e-6);
        let step_mm = STEP_VOXELS / per_mm.length().max(1e-6);
        let end_mm = length_mm - (to.room_mm - self.slack_mm).max(0.0);
        let mut walked_mm = step_mm;
        while walked_mm < end_mm {
            let at = from + per_mm * walked_mm;
            let voxel = (at + 0.5).as_uvec3().to_array().map(|index| index as usize);
            let free_mm = self.clearance.values().get(grid.offset(voxel)).map_or(0.0, |room| room - self.slack_mm);
            if free_mm <= 0.0 && self.inside(at.into()) <= INSIDE {
                return false;
            }
            walked_mm += free_mm.max(step_mm);
        }
        true
    }

    #[inline]
    fn inside(&self, at: Vec3) -> f32 {
        let Some((corners, fraction)) = self.lumen.mask.corners(VoxelPoint(at)) else { return 0.0 };
        let mix = |from: f32, to: f32, fraction: f32| from + (to - from) * fraction;
        let row = |start: usize| mix(corners[start].into(), corners[start + 1].into(), fraction.x);
        mix(mix(row(0), row(2), fraction.y), mix(row(4), row(6), fraction.y), fraction.z)
    }
}
