//! Measures the ray caster on an archive's own lumen and nodes: speed, counters, and agreement with the reference.
//!
//!     cargo run --release -p endorama-raycast --example rates -- ARCHIVE.endo [CUBES]

mod clock;

use std::path::PathBuf;

use anyhow::{Context, Result};
use endorama_archive::Archive;
use endorama_model::{Face, FaceImage, Lens, Lumen, Pose};
use endorama_raycast::{Caster, Counters, Vectors, reference};

use crate::clock::timed;

const FACE_PX: usize = 512;
const CUBE_PIXELS: usize = 6 * FACE_PX * FACE_PX;
/// Faces that the slow reference draws.
const COMPARED: usize = 24;

fn main() -> Result<()> {
    let mut args = std::env::args_os().skip(1);
    let path = PathBuf::from(args.next().context("usage: rates ARCHIVE.endo [CUBES]")?);
    let most =
        args.next().map_or(Ok(usize::MAX), |count| count.to_string_lossy().parse()).context("CUBES is a number")?;
    let archive = Archive::open(&path)?;
    let nodes = &archive.study().scans.first().context("the archive holds no scan")?.nodes;
    let poses: Vec<Pose> =
        nodes.iter().step_by(nodes.len().div_ceil(most.max(1)).max(1)).map(|node| node.pose).collect();
    let lumen = archive.lumen(0)?;

    // On one thread, all the work is on the clock of that thread.
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    one_thread.install(|| {
        println!("{} cubes of 6×{FACE_PX}², on one thread", poses.len());
        let (caster, seconds) = timed(|| Caster::new(&lumen));
        println!("set-up: {seconds:.2} s");
        for vectors in Vectors::ALL {
            match Caster::new(&lumen).with_vectors(vectors) {
                Some(caster) => cubes(&caster, vectors, &poses),
                None => println!("{vectors:?}: not on this processor"),
            }
        }
        flight(&caster, &poses);
        compare(&caster, &lumen, &poses);
    });
    Ok(())
}

fn cubes(caster: &Caster, vectors: Vectors, poses: &[Pose]) {
    let (mut picture, mut counters) = (FaceImage::default(), Counters::default());
    let ((), seconds) = timed(|| {
        for pose in poses {
            for &face in Face::ALL {
                counters += caster.draw(&pose.face(face), &Lens::face(FACE_PX), &mut picture);
            }
        }
    });
    let a_cube = |count: u64| count as f64 / poses.len() as f64;
    let a_tile = |count: u64| a_cube(count) * 16.0 / CUBE_PIXELS as f64;
    println!(
        "{vectors:?}: {:.1} Mpixel/s; a cube: {:.0} nodes, {:.0} cells; a tile: {:.2} cells tried, {:.2} solved, {:.2} hit",
        (poses.len() * CUBE_PIXELS) as f64 / seconds / 1e6,
        a_cube(counters.nodes),
        a_cube(counters.cells),
        a_tile(counters.tiles_tried),
        a_tile(counters.tiles_solved),
        a_tile(counters.tiles_hit),
    );
}

/// A step and a picture along the path at each node, as in free flight.
fn flight(caster: &Caster, poses: &[Pose]) {
    let frame = |pose: &Pose| {
        let eye = caster.glide(pose.eye, pose.ahead(), 2.0);
        std::hint::black_box(caster.view(&Pose { eye, ..*pose }, &Lens::face(FACE_PX)));
    };
    let ((), seconds) = timed(|| poses.iter().for_each(frame));
    println!("free flight at {FACE_PX}²: {:.0} frames a second", poses.len() as f64 / seconds);
}

fn compare(caster: &Caster, lumen: &Lumen, poses: &[Pose]) {
    let (mut pixels, mut squares, mut astray, mut seconds) = (0.0, 0.0, 0.0, 0.0);
    for (pose, &face) in poses.iter().step_by(poses.len().div_ceil(COMPARED).max(1)).zip(Face::ALL.iter().cycle()) {
        let (pose, lens) = (pose.face(face), Lens::face(FACE_PX));
        let (fast, (right, spent)) = (caster.view(&pose, &lens), timed(|| reference::view(lumen, &pose, &lens)));
        seconds += spent;
        pixels += fast.shade.len() as f64;
        squares += fast.shade.iter().zip(&right.shade).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum::<f64>();
        let depths = fast.depth_mm.iter().zip(&right.depth_mm);
        astray += depths.filter(|(a, b)| !(a == b || (*a - *b).abs() <= 0.25)).count() as f64;
    }
    println!(
        "reference: {:.2} Mpixel/s; against it {:.1} dB, and {:.4}% of depths within 0.25 mm",
        pixels / seconds / 1e6,
        10.0 * (255.0 * 255.0 * pixels / squares).log10(),
        100.0 * (1.0 - astray / pixels),
    );
}
