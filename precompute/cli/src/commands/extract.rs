//! `endorama extract`.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use endorama_archive::{Archive, AtomicFile};
use endorama_export::{write_npy_f32, write_npy_i32, write_ply, write_slicer_curve, write_stl};
use endorama_model::{Face, Lens, Node, NodeId};
use endorama_pipeline::keep_apart;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

use super::convert;
use super::scan_of::ScanOf;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub(crate) struct Extract {
    #[command(flatten)]
    of: ScanOf,
    /// What to write
    what: What,
    /// The node's number, after `node`
    #[arg(value_name = "N", required_if_eq("what", "node"))]
    node: Option<NodeId>,
    /// The file to write, or the folder for a node
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    /// Replace existing files
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum What {
    /// A folder with each face's picture, depth and hot spots, and views.json
    Node,
    /// The original values, as .nii.gz or .nii
    Volume,
    /// The lumen's mask, as .nii.gz or .nii
    Lumen,
    /// The path, as a 3D Slicer curve (.mrk.json)
    Centerline,
    /// The wall, as .stl or .ply
    Mesh,
}

impl Extract {
    pub(crate) fn run(self) -> Result<()> {
        let Self { of: ScanOf { archive, scan }, what, node, output, force } = self;
        keep_apart(&archive, &output)?;
        let archive = Archive::open(archive)?;
        let movie = archive.movie(scan)?;
        match what {
            What::Node => write_node(&archive, scan, node.unwrap_or_default(), &output, force)?,
            What::Volume => convert::write_volume(&archive.volume(scan)?, &output, force)?,
            What::Lumen => {
                let (gzip, mask) = (convert::is_gzipped_nifti(&output)?, archive.mask(scan)?);
                AtomicFile::write_with(&output, force, |out| endorama_scan::write_nifti_mask(out, &mask, gzip))?;
            }
            What::Centerline => AtomicFile::write_with(&output, force, |out| write_slicer_curve(out, movie))?,
            What::Mesh => {
                let ply = match output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
                    Some("ply") => true,
                    Some("stl") => false,
                    _ => return Err(Error::NotMeshName { path: output }),
                };
                let mesh = endorama_anatomy::wall_mesh(&archive.lumen(scan)?, movie.grid.spacing_mm.min_element());
                let write = |out: &mut AtomicFile| if ply { write_ply(out, &mesh) } else { write_stl(out, &mesh) };
                AtomicFile::write_with(&output, force, write)?;
            }
        }
        Ok(())
    }
}

/// Writes all of a node's files before it names any, so that a failure leaves none.
fn write_node(archive: &Archive, scan: usize, id: NodeId, folder: &Path, force: bool) -> Result<()> {
    let (node, cube) = (archive.node(scan, id)?, archive.cube(scan, id)?);
    std::fs::create_dir_all(folder).map_err(Error::making_folder(folder))?;
    let shape = [cube.face_px; 2];
    let (mut files, mut views) = (Vec::new(), BTreeMap::new());
    for &face in Face::ALL {
        let (image, path) = (cube.face(face), |ending: &str| folder.join(format!("{face}.{ending}")));
        files.push(AtomicFile::filled(path("png"), force, |out| write_shade(out, &image.shade, cube.face_px))?);
        files.push(AtomicFile::filled(path("depth.npy"), force, |out| write_npy_f32(out, shape, &image.depth_mm))?);
        let targets = hot_spot_image(node, face, cube.face_px);
        files.push(AtomicFile::filled(path("hot.npy"), force, |out| write_npy_i32(out, shape, &targets))?);
        views.insert(face.as_str(), node.pose.face(face).patient_from_camera().transpose().to_cols_array_2d());
    }
    files.push(AtomicFile::filled(folder.join("views.json"), force, |out| Ok(serde_json::to_writer(out, &views)?))?);
    Ok(files.into_iter().try_for_each(AtomicFile::commit)?)
}

/// Writes a face's shade as a PNG, in the colour of mucosa.
fn write_shade(out: &mut AtomicFile, shade: &[u8], face_px: usize) -> io::Result<()> {
    let ramp = endorama_assets::mucosa();
    let colours: Vec<u8> = shade.iter().flat_map(|&shade| ramp[usize::from(shade)]).collect();
    let png = PngEncoder::new_with_quality(out, CompressionType::Fast, FilterType::Up);
    png.write_image(&colours, face_px as u32, face_px as u32, ExtendedColorType::Rgb8).map_err(io::Error::other)
}

/// For each pixel, the node that a click on it leads to, or −1.
fn hot_spot_image(node: &Node, face: Face, face_px: usize) -> Vec<i32> {
    let (lens, patient_from_face) = (Lens::face(face_px), node.pose.face(face).rotation);
    let target = |at: usize| node.hot_spot_towards(patient_from_face * lens.pixel_ray(at % face_px, at / face_px));
    (0..face_px * face_px).map(|at| target(at).map_or(-1, |spot| spot.target as i32)).collect()
}
