//! From a point to a finding: its size, its attenuation, its place along the centerline and its key picture.

use std::hash::{BuildHasher, RandomState};

use endorama_archive::Archive;
use endorama_model::{Finding, FindingKind, Lumen, Point};

use crate::navigation::{best_view, nearest_on_path};

/// The box in which a polyp is measured reaches this far from the click.
const MEASURE_RADIUS_MM: f32 = 45.0;
/// A point farther than this from the wall, in tissue, lies outside the organ.
const WALL_REACH_MM: f32 = 15.0;

/// What the reader asked for at a point.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Request {
    /// A finding, only if there is something to measure.
    Measurement,
    Finding,
    Label,
    /// A finding from a CAD mark, of this diameter unless it can be measured.
    CadMark(f32),
}

impl Request {
    /// Works out the finding or label. It reads the archive, so it belongs on a worker.
    pub(super) fn fulfil(self, archive: &Archive, scan: usize, point: Point) -> Finding {
        if self == Self::Label {
            let mut label = Finding::default();
            (label.scan, label.position, label.kind) = (scan, point, FindingKind::Label);
            return placed(archive, label);
        }
        let mut finding = new_finding(archive, scan, point);
        if let Self::CadMark(diameter_mm) = self {
            finding.measured_mm.get_or_insert(diameter_mm);
        }
        finding
    }
}

/// A finding at a point: measured if a polyp is there, with its segment, its distance along the centerline and a key
/// picture. What cannot be measured, on flat wall or in a damaged part of the archive, stays `None`.
pub fn new_finding(archive: &Archive, scan: usize, point: Point) -> Finding {
    let mut finding = Finding::default();
    (finding.scan, finding.position) = (scan, point);
    let lumen = archive.lumen_around(scan, point, MEASURE_RADIUS_MM).ok();
    let volume = archive.volume_around(scan, point, MEASURE_RADIUS_MM).ok();
    if let Some(measured) = lumen.as_ref().and_then(|lumen| endorama_anatomy::measure(lumen, point)) {
        (finding.position, finding.measured_mm) = (measured.centre, Some(measured.diameter_mm));
        finding.mean_value = volume.as_ref().and_then(|volume| endorama_anatomy::mean_value(volume, &measured));
        finding.shape = Some(measured.shape);
        finding.kind = FindingKind::of_growth(measured.diameter_mm);
    } else if !lumen.is_some_and(|lumen| is_near_lumen(&lumen, point)) {
        finding.kind = FindingKind::Extracolonic;
        finding.mean_value = volume.and_then(|volume| volume.value_at(point));
        finding.id = fresh_id();
        return finding;
    }
    placed(archive, finding)
}

/// Whether any voxel of the lumen lies within [`WALL_REACH_MM`] of a point.
fn is_near_lumen(lumen: &Lumen, point: Point) -> bool {
    let (grid, mask) = (lumen.mask.grid(), lumen.mask.values());
    (0..mask.len()).any(|at| mask[at] != 0 && grid.to_patient(grid.voxel(at)).distance_mm(point) < WALL_REACH_MM)
}

/// With an id, its place on the path, and its best view.
fn placed(archive: &Archive, mut finding: Finding) -> Finding {
    finding.id = fresh_id();
    let Ok(movie) = archive.movie(finding.scan) else { return finding };
    let view = best_view(archive, finding.scan, finding.position);
    let beside = movie.nodes.get(view.node).filter(|_| view.node >= movie.path().len()).and_then(|side| side.back);
    let node = nearest_on_path(movie, beside.unwrap_or(view.node), finding.position);
    finding.distance_mm = movie.nodes.get(node).map(|node| node.distance_mm);
    finding.segment = finding.distance_mm.and_then(|mm| movie.segment_at(mm)).map(|segment| segment.name);
    finding.key_pictures = vec![view];
    finding
}

fn fresh_id() -> String {
    format!("{:016x}", RandomState::new().hash_one(std::time::SystemTime::now()))
}
