//! [`Lumen::level_set_at`] for millions of points: the transform is made once, and inner cells need no care at the
//! edges.

use endorama_model::{Lumen, Point, Volume, VoxelPoint};
use glam::{Affine3A, Vec3A, Vec4};

pub(crate) struct Probe<'a> {
    pub(crate) lumen: &'a Lumen,
    voxel_from_patient: Affine3A,
    last: Vec3A,
}

impl<'a> Probe<'a> {
    pub(crate) fn new(lumen: &'a Lumen) -> Self {
        let grid = lumen.cleansed.grid();
        let last = Vec3A::from(VoxelPoint::from(grid.size).0) - 1.0;
        Self { lumen, voxel_from_patient: grid.voxel_from_patient(), last }
    }

    #[inline]
    pub(crate) fn level_set_at(&self, point: Point) -> Option<f32> {
        let at = self.voxel_from_patient.transform_point3a(point.0.into());
        if !(at.cmpge(Vec3A::ZERO) & at.cmplt(self.last)).all() {
            return self.lumen.level_set_at(point);
        }
        let (cell, [nx, ny, _]) = (at.as_ivec3(), self.lumen.cleansed.grid().size);
        let first = cell.x as usize + nx * (cell.y as usize + ny * cell.z as usize);
        let values = self.lumen.cleansed.values().get(first..first + nx * ny + nx + 2)?;
        let face = |from: usize| {
            let value = |step: usize| f32::from(values[from + step]);
            Vec4::new(value(0), value(nx), value(nx * ny), value(nx * ny + nx))
        };
        let (left, right, fraction) = (face(0), face(1), at - cell.as_vec3a());
        if left.min(right).cmpeq(Vec4::splat(Volume::NO_DATA.into())).any() {
            return None;
        }
        let rows = left + (right - left) * fraction.x;
        let (near, far) = (rows.x + (rows.y - rows.x) * fraction.y, rows.z + (rows.w - rows.z) * fraction.y);
        Some(self.lumen.level_set(near + (far - near) * fraction.z))
    }
}

#[cfg(test)]
mod tests {
    use endorama_model::{Field, Grid, LumenKind};
    use glam::{Mat3, Vec3};

    use super::*;

    #[test]
    fn it_equals_the_plain_sampler_inside_at_the_edges_and_beside_missing_data() {
        let mut rng = fastrand::Rng::with_seed(1);
        let grid =
            Grid::new([5, 6, 7], Point::new(1.0, 2.0, 3.0), Vec3::new(0.7, 1.0, 2.0), Mat3::from_rotation_x(0.4));
        let values = Field::from_fn(grid, |_| if rng.u8(..30) == 0 { Volume::NO_DATA } else { rng.i16(-1000..100) });
        let lumen = Lumen::new(Field::filled(grid, 1), values, -500.0, LumenKind::Gas);
        for _ in 0..2000 {
            let point = grid.to_patient(VoxelPoint(Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 8.0 - 1.0));
            let (fast, plain) = (Probe::new(&lumen).level_set_at(point), lumen.level_set_at(point));
            assert_eq!(fast.is_some(), plain.is_some());
            assert!((fast.unwrap_or(0.0) - plain.unwrap_or(0.0)).abs() < 0.01);
        }
    }
}
