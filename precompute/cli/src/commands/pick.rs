//! `endorama pick`.

use anyhow::{Context, Result, ensure};
use endorama_archive::Archive;
use endorama_model::{Cube, Face, FaceImage, NodeId, Point};
use serde::Serialize;

use crate::args::{self, ScanOf};

#[derive(clap::Args)]
pub(crate) struct Pick {
    #[command(flatten)]
    of: ScanOf,
    /// The node
    #[arg(long, value_name = "N")]
    node: NodeId,
    /// The face: front, right, back, left, up or down
    #[arg(long, default_value = "front")]
    face: Face,
    /// The pixel, counted from 0 at the top left
    #[arg(long, value_name = "COL,ROW", value_parser = |text: &str| args::numbers::<usize, 2>(text).ok_or("give two whole numbers, such as 256,200"))]
    pixel: [usize; 2],
}

#[derive(Serialize)]
struct Picked {
    position_mm: Point,
    value: Option<f32>,
}

impl Pick {
    pub(crate) fn run(self) -> Result<()> {
        let (ScanOf { archive: path, scan }, [col, row]) = (self.of, self.pixel);
        let archive = Archive::open(&path)?;
        let (name, face_px) = (path.display(), archive.movie(scan)?.face_px);
        ensure!(col < face_px && row < face_px, "{name} has faces of {face_px} pixels a side. Count them from 0.");
        let mut cube = Cube::new(archive.node(scan, self.node)?.pose, face_px, Default::default());
        cube.faces[self.face as usize] = FaceImage::new(Vec::new(), archive.depth(scan, self.node, self.face)?);
        let position_mm = cube.pick(self.face, col, row).with_context(|| {
            format!("{name} shows no wall at pixel {col},{row}: the ray leaves the scanned data. Pick another pixel.")
        })?;
        let volume = archive.volume_around(scan, position_mm, 0.0)?;
        // Depth is rounded, so a wall at the data's very edge may land just beyond it.
        let nearest = || volume.value(volume.grid().offset(volume.grid().nearest(position_mm)?));
        let value = volume.value_at(position_mm).or_else(nearest);
        say!("{}", serde_json::to_string(&Picked { position_mm, value })?)
    }
}
