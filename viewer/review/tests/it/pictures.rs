//! The plain pictures, against ray casting and against formulas.

use endorama_model::{Lens, Pose};
use endorama_raycast::Caster;
use endorama_review::picture::{self, Plane, SliceOptions};
use endorama_review::{Route, best_view};
use image::RgbaImage;

use crate::reader::Reader;
use crate::samples::{BEAD, PAIR, TUBE};

/// The mean difference in red from what the caster draws for the same camera.
fn error(picture: &RgbaImage, caster: &Caster, pose: &Pose, lens: &Lens) -> f32 {
    let (cast, ramp) = (caster.view(pose, lens), endorama_assets::mucosa());
    let differences =
        picture.pixels().zip(&cast.shade).map(|(pixel, &shade)| pixel[0].abs_diff(ramp[usize::from(shade)][0]));
    differences.map(f32::from).sum::<f32>() / cast.shade.len() as f32
}

#[test]
fn a_frame_between_nodes_is_nearly_what_a_node_there_would_show() {
    let archive = Reader::of(&PAIR.0).review.archive().clone();
    let (movie, caster) = (archive.movie(0).unwrap(), Caster::new(&archive.lumen(0).unwrap()));
    let (mut warped, mut unwarped, lens) = (0.0, 0.0, Lens::new([203, 157], 100.0));
    for (place, pan) in [(8.5, 0.0), (19.3, 1.5), (30.7, 3.0), (41.5, -0.8)] {
        let spot = Route::through(movie, 0).spot(movie, place);
        let pose = Pose { rotation: spot.pose.rotation * glam::Quat::from_rotation_y(pan), ..spot.pose };
        let [from, to] = [spot.from, spot.to].map(|node| archive.cube(0, node).unwrap());
        let at_node = Pose { eye: archive.node(0, spot.node()).unwrap().pose.eye, ..pose };
        let still = picture::endoscope(if spot.share <= 0.5 { &from } else { &to }, &at_node, &lens);
        assert!(error(&still, &caster, &at_node, &lens) < 1.5);
        warped += error(&picture::between(&from, &to, spot.share, &pose, &lens), &caster, &pose, &lens) / 4.0;
        unwarped += error(&still, &caster, &pose, &lens) / 4.0;
    }
    assert!(warped < 1.5 && warped < unwarped / 2.5, "warped {warped}, nearest node {unwarped}");
}

#[test]
fn the_best_view_of_a_polyp_shows_it_unhidden() {
    let archive = Reader::of(&PAIR.0).review.archive().clone();
    for (scan, truth) in PAIR.1.iter().enumerate() {
        let caster = Caster::new(&archive.lumen(scan).unwrap());
        for polyp in &truth.polyps {
            let view = best_view(&archive, scan, polyp.apex_mm).pose;
            assert!(caster.hit(view.eye, view.ahead()).unwrap().distance_mm(polyp.apex_mm) < 1.0);
            assert!((8.0..35.0).contains(&view.eye.distance_mm(polyp.apex_mm)));
        }
    }
}

#[test]
fn a_slice_keeps_true_proportions_on_uneven_voxels() {
    let volume = Reader::of(&TUBE).review.archive().volume(0).unwrap();
    let mut options = SliceOptions::default();
    (options.size_px, options.span_mm, options.cross) = ([300, 200], 20.0, false);
    let slice = picture::slice(&volume, Plane::Coronal, BEAD, &options);
    let across = (100..200).filter(|&x| slice[(x, 100)][0] > 250).count();
    let down = (50..150).filter(|&y| slice[(150, y)][0] > 250).count();
    // White starts at 550 HU, which the bead has at a radius of 3 mm.
    assert!(across.abs_diff(60) <= 4 && down.abs_diff(60) <= 4, "{across} by {down} pixels");
}

#[test]
fn stretching_interpolates_and_swaps_red_and_blue() {
    let picture = RgbaImage::from_fn(7, 90, |x, y| [30 * x as u8, 2 * y as u8, 200, 255].into());
    for [width, height] in [[7, 90], [23, 301], [3, 40]] {
        let mut bgra = Vec::new();
        picture::stretch_to_bgra(&picture, [width, height], &mut bgra);
        let source =
            |pixel: usize, from: f32, to: usize| ((pixel as f32 + 0.5) * from / to as f32 - 0.5).clamp(0.0, from - 1.0);
        assert_eq!(bgra.len(), 4 * width * height);
        for (at, pixel) in bgra.chunks(4).enumerate() {
            let expected =
                [200.0, 2.0 * source(at / width, 90.0, height), 30.0 * source(at % width, 7.0, width), 255.0];
            assert!(pixel.iter().zip(expected).all(|(&got, expected)| (f32::from(got) - expected).abs() < 1.6));
        }
    }
}
