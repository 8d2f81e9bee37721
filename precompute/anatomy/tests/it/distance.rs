//! The distance field against brute force.

use endorama_anatomy::distance_field;
use endorama_model::{Field, Grid, Point};
use glam::{Mat3, Vec3};

#[test]
fn distances_equal_brute_force_on_any_grid() {
    let mut rng = fastrand::Rng::with_seed(7);
    for case in 0..60 {
        let size = [[1, 5, 63, 64, 65, 130][case % 6], rng.usize(1..7), rng.usize(1..7)];
        let spacing = Vec3::from([(); 3].map(|()| 0.3 + 2.7 * rng.f32()));
        let grid = Grid::new(size, Point::new(3.0, -9.0, 1.0), spacing, Mat3::from_rotation_z(rng.f32()));
        let outside = [0.0, 0.003, 0.05, 0.5, 1.0][case % 5];
        let mask = Field::from_fn(grid, |_| u8::from(rng.f32() >= outside));
        let centre = |offset: usize| grid.to_patient(grid.voxel(offset));
        let zeros: Vec<_> = (0..grid.voxels()).filter(|&offset| mask.values()[offset] == 0).map(centre).collect();
        for (offset, &found) in distance_field(&mask).values().iter().enumerate() {
            let nearest = zeros.iter().map(|zero| zero.distance_mm(centre(offset))).fold(f32::INFINITY, f32::min);
            assert!(found == nearest || (found - nearest).abs() < 1e-3, "case {case}: {found} for {nearest}");
        }
    }
}
