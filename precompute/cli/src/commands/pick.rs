//! `endorama pick`.

use endorama_archive::Archive;
use endorama_model::{Cube, Face, FaceImage, NodeId, Point};
use serde::Serialize;

use super::scan_of::ScanOf;
use crate::error::{Error, Result};
use crate::{console, values};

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
    #[arg(long, value_name = "COL,ROW", value_parser = values::pixel)]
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
        let face_px = archive.movie(scan)?.face_px;
        if col >= face_px || row >= face_px {
            return Err(Error::PixelOutside { archive: path, face_px });
        }
        let mut cube = Cube::new(archive.node(scan, self.node)?.pose, face_px, Default::default());
        cube.faces[self.face as usize] = FaceImage::new(Vec::new(), archive.depth(scan, self.node, self.face)?);
        let position_mm = cube.pick(self.face, col, row).ok_or(Error::NoWall { archive: path, col, row })?;
        let volume = archive.volume_around(scan, position_mm, 0.0)?;
        // Depth is rounded, so a wall at the data's very edge may land just beyond it.
        let nearest = || volume.value(volume.grid().offset(volume.grid().nearest(position_mm)?));
        let value = volume.value_at(position_mm).or_else(nearest);
        console::json(&Picked { position_mm, value })
    }
}
