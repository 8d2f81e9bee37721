//! Times the archive's JPEG encoder against `jpeg-encoder`, on faces that are drawn afresh from an archive's lumen.
//!
//!     cargo run --release -p endorama-raycast --example jpeg_encoders -- ARCHIVE.endo

mod clock;

use anyhow::{Context, Result};
use endorama_archive::Archive;
use endorama_archive::codecs::shade::{self, QUALITY};
use endorama_raycast::Caster;

use crate::clock::timed;

const FACE_PX: usize = 512;
/// Cubes that are drawn, evenly spread over the nodes.
const CUBES: usize = 53;
/// The encoders take turns this often, and the best time of each counts.
const ROUNDS: usize = 5;

type Encoder = fn(&[u8]) -> Result<Vec<u8>>;

const ENCODERS: [(&str, Encoder); 3] = [
    ("the archive's", |face| Ok(shade::encode(face, FACE_PX, QUALITY)?)),
    ("jpeg-encoder, standard tables", |face| general(face, false)),
    ("jpeg-encoder, optimised tables", |face| general(face, true)),
];

fn general(face: &[u8], optimised_tables: bool) -> Result<Vec<u8>> {
    let mut jpeg = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut jpeg, QUALITY);
    encoder.set_optimized_huffman_tables(optimised_tables);
    encoder.encode(face, FACE_PX as u16, FACE_PX as u16, jpeg_encoder::ColorType::Luma)?;
    Ok(jpeg)
}

fn main() -> Result<()> {
    let archive = Archive::open(std::env::args_os().nth(1).context("usage: jpeg_encoders ARCHIVE.endo")?)?;
    let (nodes, caster) = (&archive.movie(0)?.nodes, Caster::new(&archive.lumen(0)?));
    let cubes = nodes.iter().step_by(nodes.len().div_ceil(CUBES)).map(|node| caster.cube(&node.pose, FACE_PX));
    let (faces, drawing_s) = timed(|| cubes.flat_map(|cube| cube.faces.map(|face| face.shade)).collect::<Vec<_>>());

    let mut results = [(f64::INFINITY, 0); ENCODERS.len()];
    for _ in 0..ROUNDS {
        for ((_, encode), (best_s, bytes)) in ENCODERS.iter().zip(&mut results) {
            let (total, seconds) = timed(|| faces.iter().map(|face| Ok(encode(face)?.len())).sum::<Result<usize>>());
            (*best_s, *bytes) = (seconds.min(*best_s), total?);
        }
    }

    let whole_scan = (6 * nodes.len()) as f64 / faces.len() as f64;
    println!("{} faces of {FACE_PX}² on one thread, scaled to the scan's {} nodes", faces.len(), nodes.len());
    println!("rays and shading: {:.2} s", drawing_s * whole_scan);
    for ((name, _), (seconds, bytes)) in ENCODERS.iter().zip(results) {
        let (ratio, megabytes) = (seconds / results[0].0, bytes as f64 * whole_scan / 1e6);
        println!("{name}: {:.2} s ({ratio:.1} times), {megabytes:.1} MB", seconds * whole_scan);
    }
    Ok(())
}
