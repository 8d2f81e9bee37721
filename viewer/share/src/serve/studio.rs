//! Makes what a client cannot: views that need the volume, and small copies for a slow link.

use std::sync::{Arc, Mutex};

use axum::body::Bytes;
use axum::http::StatusCode;
use endorama_archive::BRICK;
use endorama_model::{Face, Field, Lens, NodeId, Point, Pose};
use endorama_raycast::Caster;
use endorama_review::picture::{self, Plane, SliceOptions};
use image::RgbaImage;
use jpeg_encoder::{ColorType, Encoder};
use serde_json::{Value, json};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::cache::Cache;
use super::library::Study;
use super::protocol::{Work, bundle};
use super::{Refusal, biopsy, limits, lock};
use crate::lighter;

/// A small cube: a quarter of a usual one's pixels, with just enough depth to warp it.
const SMALL_SHADE_PX: usize = 256;
const SMALL_DEPTH_PX: usize = 64;
const SMALL_QUALITY: u8 = 65;
const SMALL_CUBE_BYTES: usize = 32 << 10;
const OVERVIEW_BYTES: usize = 512 << 10;
/// Free flight keeps this far from the wall, and moves no more than this for one picture.
const KEEP_MM: f32 = 2.0;
const LONGEST_STEP_MM: f32 = 20.0;

/// An archive's digest and one of its scans.
type Scan = (String, usize);
/// An answer's facts and its pictures.
pub(super) type Made = (Value, Vec<Vec<u8>>);

pub(super) struct Studio {
    bricks: Cache<(Scan, [usize; 3]), Field<i16>>,
    /// Small cubes by their node, and the overview.
    copies: Cache<(Scan, Option<NodeId>), Bytes>,
    casters: Cache<Scan, Caster>,
    /// Preparing a caster takes twice the memory that it keeps, so one is prepared at a time.
    preparing: Mutex<()>,
    view_turns: Arc<Semaphore>,
    copy_turns: Arc<Semaphore>,
}

fn key(study: &Study, scan: usize) -> Scan {
    (format!("{} {}", study.id, study.digest()), scan)
}

fn require(holds: bool) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(Refusal::new(StatusCode::BAD_REQUEST, "No such picture can be drawn.")) }
}

fn is_size(size_px: [usize; 2]) -> bool {
    size_px.iter().all(|side| (8..=limits::PICTURE_PX).contains(side))
}

/// No patient lies a hundred metres from the scanner.
fn is_place(point: Point) -> bool {
    point.0.length() < 1e5
}

fn camera(mut pose: Pose, fov_deg: f32, size_px: [usize; 2]) -> Result<(Pose, Lens), Refusal> {
    let upright = (pose.rotation.length() - 1.0).abs() < 0.01;
    require(upright && is_place(pose.eye) && is_size(size_px) && (5.0..=160.0).contains(&fov_deg))?;
    pose.rotation = pose.rotation.normalize();
    Ok((pose, Lens::new(size_px, fov_deg)))
}

pub(super) fn jpeg(picture: &RgbaImage, quality: u8) -> Result<Vec<u8>, Refusal> {
    let (mut jpeg, (width, height)) = (Vec::new(), picture.dimensions());
    let coded =
        Encoder::new(&mut jpeg, quality.clamp(30, 95)).encode(picture, width as u16, height as u16, ColorType::Rgba);
    coded.map(|()| jpeg).map_err(Refusal::fault)
}

impl Studio {
    pub(super) fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(2, usize::from).clamp(2, 16);
        Self {
            bricks: Cache::new(limits::BRICK_BYTES),
            copies: Cache::new(limits::SMALL_CUBE_BYTES),
            casters: Cache::new(limits::CASTER_BYTES),
            preparing: Mutex::default(),
            view_turns: Arc::new(Semaphore::new(cores)),
            copy_turns: Arc::new(Semaphore::new(cores)),
        }
    }

    /// Turns are given in the order of asking.
    pub(super) async fn turn_for_views(&self) -> Option<OwnedSemaphorePermit> {
        self.view_turns.clone().acquire_owned().await.ok()
    }

    pub(super) async fn turn_for_copies(&self) -> Option<OwnedSemaphorePermit> {
        self.copy_turns.clone().acquire_owned().await.ok()
    }

    pub(super) fn overview(&self, study: &Study, scan: usize) -> Result<Bytes, Refusal> {
        require(study.archive.movie(scan).is_ok())?;
        let make = || lighter::overview(&study.archive, scan).map(Bytes::from).map_err(|error| study.fault(error));
        Ok(Bytes::clone(&*self.copies.get((key(study, scan), None), OVERVIEW_BYTES, make)?))
    }

    pub(super) fn small_cube(&self, study: &Study, scan: usize, node: NodeId) -> Result<Bytes, Refusal> {
        require(study.archive.node(scan, node).is_ok())?;
        let make = || {
            let face_px = study.archive.study().scans[scan].face_px;
            let (mut shades, mut depths) = (Vec::new(), Vec::new());
            for &face in Face::ALL {
                let image = study.archive.face(scan, node, face).map_err(|error| study.fault(error))?;
                shades.push(
                    lighter::shade(&image.shade, face_px, SMALL_SHADE_PX, SMALL_QUALITY).map_err(Refusal::fault)?,
                );
                depths.push(lighter::depth(&image.depth_mm, face_px, SMALL_DEPTH_PX).map_err(Refusal::fault)?);
            }
            Ok(bundle(json!({ "depth_px": face_px.min(SMALL_DEPTH_PX) }), &[shades, depths].concat()).into())
        };
        Ok(Bytes::clone(&*self.copies.get((key(study, scan), Some(node)), SMALL_CUBE_BYTES, make)?))
    }

    pub(super) fn make(&self, study: &Study, scan: usize, work: Work) -> Result<Made, Refusal> {
        let movie = study.archive.movie(scan).map_err(|error| study.fault(error))?;
        match work {
            Work::Slice { centre, right, down, span_mm, window, size_px, quality, .. } => {
                let square = (right.cross(down).length() - 1.0).abs() < 0.01;
                require(square && is_place(centre) && is_size(size_px) && (1.0..=1000.0).contains(&span_mm))?;
                let mut options = SliceOptions::default();
                (options.size_px, options.span_mm, options.window) = (size_px, span_mm, Some(window));
                let brick = |at| {
                    self.bricks.get((key(study, scan), at), 2 * BRICK.pow(3), || study.archive.brick(scan, at)).ok()
                };
                let plane = Plane::Facing(Pose::looking(centre, right.cross(down), -down));
                Ok((json!({}), vec![jpeg(&picture::bare_slice(movie, brick, plane, centre, &options), quality)?]))
            }
            Work::Flight { from, pose, fov_deg, side_px, depth_px, quality } => {
                let (mut pose, lens) = camera(pose, fov_deg, [side_px; 2])?;
                require(is_place(from) && is_size([depth_px; 2]))?;
                let caster = self.caster(study, scan)?;
                if pose.eye != from {
                    pose.eye = caster.glide(from, (pose.eye - from).clamp_length_max(LONGEST_STEP_MM), KEEP_MM);
                }
                let view = caster.view(&pose, &lens);
                let shade = lighter::shade(&view.shade, side_px, side_px, quality.clamp(30, 95));
                let parts = [shade, lighter::depth(&view.depth_mm, side_px, depth_px)];
                let parts = parts.into_iter().collect::<Result<_, _>>().map_err(Refusal::fault)?;
                Ok((json!({ "pose": pose, "depth_px": depth_px.min(side_px) }), parts))
            }
            Work::Biopsy { at, pose, fov_deg, size_px } => {
                require(is_place(at))?;
                biopsy::patch(study, scan, at, camera(pose, fov_deg, size_px)?)
            }
            Work::Measure { at } => {
                require(is_place(at) && movie.grid.nearest(at).is_some())?;
                Ok((json!({ "finding": endorama_review::new_finding(&study.archive, scan, at) }), Vec::new()))
            }
        }
    }

    /// Loads the volume that some work needs. That takes a second, so it is done before a turn and not in one.
    pub(super) fn prepare(&self, study: &Study, scan: usize, work: Work) -> Result<(), Refusal> {
        require(study.archive.movie(scan).is_ok())?;
        if matches!(work, Work::Flight { .. }) {
            self.caster(study, scan)?;
        }
        Ok(())
    }

    fn caster(&self, study: &Study, scan: usize) -> Result<Arc<Caster>, Refusal> {
        let voxels: usize = study.archive.manifest().storage[scan].lumen_size.iter().product();
        let (key, bytes) = (key(study, scan), voxels * 5 / 2);
        if !self.casters.has_room(&key, bytes, limits::CASTER_HOLD) {
            let words = "Free flight is in use for as many scans as the server can hold. Try again soon.";
            return Err(Refusal::new(StatusCode::SERVICE_UNAVAILABLE, words));
        }
        self.casters.get(key, bytes, || {
            let _alone = lock(&self.preparing);
            Ok(Caster::new(&study.archive.lumen(scan).map_err(|error| study.fault(error))?))
        })
    }
}
