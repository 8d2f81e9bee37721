//! The biopsy tells what a bump is made of.

use endorama_model::{Field, Lens, Modality, Point, Volume};
use endorama_raycast::{BIOPSY_LEGEND, Biopsy, BiopsyOptions, biopsy};
use glam::Vec3;

use crate::shapes::*;

/// A bump of 6 mm on a thin wall over fat, with 30 HU of noise. A bump of gas is a bubble under a skin.
fn bump(inside_hu: f32) -> Volume {
    let mut random = fastrand::Rng::with_seed(3);
    let levels = Field::from_fn(grid(Vec3::splat(60.0), Vec3::splat(0.7), askew()), |Point(at)| {
        let bump = 3.0 - at.distance(Vec3::Z * -1.0);
        let wall_hu = 40.0 - 140.0 * blurred(at.z - 1.5);
        let solid_hu = wall_hu + (inside_hu - wall_hu) * blurred(bump + if inside_hu < -500.0 { -0.5 } else { 1.0 });
        let noise: f32 = (0..12).map(|_| random.f32() - 0.5).sum();
        (-1000.0 + (solid_hu + 1000.0) * blurred(at.z.max(bump)) + 30.0 * noise) as i16
    });
    Volume::new(levels, Modality::Ct)
}

fn sample(volume: &Volume, at: Point) -> Option<Biopsy> {
    let (pose, shape) = (looking(Vec3::Z * -30.0, Vec3::Z), endorama_raycast::Caster::new(&lumen(bump(40.0).levels)));
    let wall_mm = |ray| shape.hit(pose.eye, ray).map_or(f32::INFINITY, |hit| hit.distance_mm(pose.eye));
    biopsy(volume, &pose, &Lens::new([96, 96], 60.0), at, &BiopsyOptions::default(), wall_mm)
}

/// The line of the legend that a pixel's colour is nearest to.
fn named(patch: &Biopsy, col: usize, row: usize) -> &'static str {
    let [r, g, b, opacity] = patch.rgba[(row - patch.first_px[1]) * patch.size_px[0] + col - patch.first_px[0]];
    assert!(opacity > 200);
    let apart =
        |colour: [u8; 3]| colour.iter().zip([r, g, b]).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>();
    BIOPSY_LEGEND.iter().min_by_key(|tissue| apart(tissue.colour)).unwrap().name
}

#[test]
fn a_bubble_a_lipoma_a_polyp_and_tagged_stool_each_get_their_colour() {
    for (inside_hu, tissue) in [-1000.0, -100.0, 45.0, 500.0].into_iter().zip(BIOPSY_LEGEND) {
        let patch = sample(&bump(inside_hu), Point::new(0.0, 0.0, -4.0)).unwrap();
        assert_eq!(named(&patch, 48, 48), tissue.name);
        assert_eq!(named(&patch, 68, 48), "Fat");
    }
}

#[test]
fn only_the_wall_near_the_point_changes() {
    let mut picture = vec![100; 96 * 96 * 4];
    sample(&bump(45.0), Point::new(0.0, 0.0, -4.0)).unwrap().blend_onto(&mut picture, 96);
    let changed = |col: usize, row: usize| picture[(row * 96 + col) * 4..][..4] != [100; 4];
    assert!(changed(48, 48) && changed(48, 70) && !changed(48, 90) && !changed(18, 18));
}

#[test]
fn there_is_no_biopsy_of_mr_or_of_a_point_out_of_view() {
    let mut volume = bump(45.0);
    for at in [Point::new(0.0, 0.0, -40.0), Point::new(300.0, 0.0, 0.0), Point(Vec3::NAN)] {
        assert_eq!(sample(&volume, at), None);
    }
    volume.modality = Modality::Mr;
    assert_eq!(sample(&volume, ORIGIN), None);
}

#[test]
fn the_legend_gives_its_ranges_in_words() {
    assert_eq!(BIOPSY_LEGEND.map(|tissue| tissue.range_text())[..2], ["below −250 HU", "−250 to −30 HU"]);
}
