//! Sets of voxels at a bit each, so that the work follows the size of the organ rather than that of the scan.

mod bits;
mod bodies;
mod numbered;

pub(crate) use bits::{Bits, Run};
pub(crate) use bodies::{Body, Groups};
pub(crate) use numbered::Numbered;

/// A voxel's indices.
pub(crate) type Voxel = [usize; 3];

/// The steps to the six voxels that share a face with one.
pub(crate) const FACES: [[isize; 3]; 6] = [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]];

/// The voxel a step away, if a grid of this size holds it.
#[inline]
pub(crate) fn step(voxel: Voxel, by: [isize; 3], size: [usize; 3]) -> Option<Voxel> {
    let to = [0, 1, 2].map(|axis| voxel[axis].wrapping_add_signed(by[axis]));
    (to[0] < size[0] && to[1] < size[1] && to[2] < size[2]).then_some(to)
}

/// The number of voxels along each axis that comes nearest to a length, and at least one.
pub(crate) fn voxels_in(length_mm: f32, grid: &endorama_model::Grid) -> [usize; 3] {
    grid.spacing_mm.to_array().map(|spacing| ((length_mm / spacing).round() as usize).clamp(1, 64))
}

#[cfg(test)]
mod tests {
    use endorama_model::{Field, Grid, Point};
    use glam::{Mat3, Vec3};

    use super::*;

    #[test]
    fn sets_agree_with_voxel_by_voxel_definitions() {
        let mut rng = fastrand::Rng::with_seed(3);
        for (width, fill) in [1, 63, 64, 65, 128, 131].into_iter().flat_map(|width| [(width, 0.3), (width, 0.9)]) {
            let grid = Grid::new([width, 5, 4], Point::default(), Vec3::ONE, Mat3::IDENTITY);
            let field = Field::from_fn(grid, |_| rng.f32() < fill);
            let bits = Bits::of(&field, |inside| inside);
            let (grown, shrunk, bodies, set) =
                (bits.grown(), bits.shrunk(), bits.bodies(1), Numbered::new(bits.clone()));
            let body_of = |voxel: Voxel| bodies.iter().position(|body| body.has(voxel));
            let mut count = 0;
            for voxel in (0..grid.voxels()).map(|offset| grid.voxel(offset)) {
                let around = || FACES.into_iter().filter_map(|by| step(voxel, by, grid.size));
                assert_eq!(grown.has(voxel), field[voxel] || around().any(|next| field[next]));
                assert_eq!(shrunk.has(voxel), field[voxel] && around().all(|next| field[next]));
                assert_eq!(set.number(voxel), field[voxel].then_some(count));
                if field[voxel] {
                    assert_eq!(set.voxel(count), voxel);
                    assert!(around().filter(|&next| field[next]).all(|next| body_of(next) == body_of(voxel)));
                    count += 1;
                }
            }
            assert_eq!(Bits::from_bodies(grid.size, &bodies), bits);
        }
    }
}
