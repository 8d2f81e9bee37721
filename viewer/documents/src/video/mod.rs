//! The fly-through as an MP4. It names no patient, so it may be shown in a lecture.
//!
//! Its frames are ray cast from the stored lumen: warped from the cubes, they fray at the folds of a narrow colon.

mod ffmpeg;
mod format;
mod script;

use std::path::Path;

use endorama_model::{DISCLAIMER, Finding, FindingKind, Lens, Movie, Pose};
use endorama_raycast::Caster;
use endorama_report::words;
use endorama_review::picture::{self, Colour, Inset, caption, ink};
use endorama_review::{Route, Spot};
use glam::vec2;
use image::RgbaImage;

use crate::case::{Case, Options, Outcome};
use crate::error::Result;
use crate::pictures;
use crate::words::titled_findings;
use ffmpeg::Encoder;
use format::{FRAME_PX, FRAMES_PER_S};
use script::Shot;

const VIEW_PX: [usize; 2] = [900, 720];
const MAP_PX: [usize; 2] = [FRAME_PX[0] - VIEW_PX[0], 440];
/// How long a finding or a card stays: time to read a line.
const HALT_FRAMES: usize = 5 * FRAMES_PER_S / 2;
const FOV_DEG: f32 = 100.0;
const GROUND: Colour = [12, 15, 20, 255];

/// Writes the flight through each scan as an MP4, with a halt at each finding and a card at each gap.
pub fn video(archive: &Path, output: &Path, options: &Options) -> Result<Outcome> {
    let case = Case::open(archive, options)?;
    let scans = options.scan.map_or(0..case.study.scans.len(), |scan| scan..scan.saturating_add(1));
    case.archive.movie(scans.start)?;
    let mut file = case.create(output, options)?;
    let (mut encoder, mut frames, mut warnings) = (Encoder::start(output)?, 0, Vec::new());
    for scan in scans {
        let film = Film::new(&case, scan)?;
        film.run(&mut |frame, count| {
            frames += count;
            (0..count).try_for_each(|_| encoder.write(frame))
        })?;
        tracing::debug!(scan, frames, "flew through a scan");
        warnings.extend(film.omission().map(|words| format!("{}: {words}.", film.name)));
    }
    encoder.finish(&mut file)?;
    file.commit()?;
    Ok(Outcome { summary: format!("Wrote {}: {} s of video.", output.display(), frames / FRAMES_PER_S), warnings })
}

/// The frames of one scan.
struct Film<'a> {
    case: &'a Case,
    scan: usize,
    name: String,
    movie: &'a Movie,
    route: Route,
    map: Inset,
    ground: RgbaImage,
    caster: Caster,
}

impl<'a> Film<'a> {
    fn new(case: &'a Case, scan: usize) -> Result<Self> {
        let movie = case.archive.movie(scan)?;
        let map = Inset::new(&case.archive.overview(scan)?, movie, &pictures::map_options(case, scan, MAP_PX, GROUND));
        let (name, route) = (words::scan(&case.study, scan), Route::through(movie, 0));
        let caster = Caster::new(&case.archive.lumen(scan)?);
        Ok(Self { case, scan, name, movie, route, map, ground: blank(FRAME_PX), caster })
    }

    /// Gives `show` each frame, and how many times it stands.
    fn run(&self, show: &mut dyn FnMut(&RgbaImage, usize) -> Result<()>) -> Result<()> {
        let mut findings = titled_findings(self.case);
        findings.retain(|(finding, _)| finding.scan == self.scan && finding.kind != FindingKind::Extracolonic);
        let mut spot = self.route.spot(self.movie, 0.0);
        let opening = format!("{}: flight from {}", self.name, self.movie.landmarks.distance_origin());
        let caveat = "looking ahead, it misses wall behind folds".to_owned();
        let lines = [Some(opening), Some(caveat), self.omission()];
        show(&self.frame(card(lines.iter().flatten(), ink::TEXT), &spot, &spot.pose), HALT_FRAMES)?;
        for shot in script::shots(self.movie, &self.route, &findings) {
            match shot {
                Shot::Flight(place) => {
                    spot = self.route.spot(self.movie, place);
                    let view = self.flight(&spot, &findings);
                    show(&self.frame(view, &spot, &spot.pose), 1)?;
                }
                Shot::Finding(finding, title) => {
                    let Some(key) = pictures::key_pictures(self.case, finding).into_iter().next() else { continue };
                    let mut view = pictures::view(self.case, finding, &key, VIEW_PX)?;
                    caption(&mut view, vec2(0.5, 0.0), title, ink::FINDING);
                    let at = self.route.place_at(self.movie, finding.distance_mm.unwrap_or(spot.distance_mm));
                    show(&self.frame(view, &self.route.spot(self.movie, at), &key.pose), HALT_FRAMES)?;
                }
                Shot::Gap(gap) => {
                    let lines = [format!("Not shown: {:.0} mm or more", gap.length_mm), gap.cause.meaning().into()];
                    show(&self.frame(card(lines.iter(), ink::WARNING), &spot, &spot.pose), HALT_FRAMES)?;
                }
            }
        }
        Ok(())
    }

    /// What one flight through a tree leaves out.
    fn omission(&self) -> Option<String> {
        (self.route.nodes().len() < self.movie.path().len()).then(|| "only the longest branch is flown".into())
    }

    fn flight(&self, spot: &Spot, findings: &[(&Finding, String)]) -> RgbaImage {
        let (mut pose, lens) = (spot.pose, Lens::new(VIEW_PX, FOV_DEG));
        // In a tight bend the straight line between two nodes may cut a fold.
        if !self.caster.is_open(pose.eye) {
            pose.eye = self.movie.nodes[spot.node()].pose.eye;
        }
        let depth_mm =
            |towards| self.caster.hit(pose.eye, towards).map_or(f32::INFINITY, |wall| wall.distance_mm(pose.eye));
        let mut view = picture::cast(&self.caster, &pose, &lens);
        for (finding, _) in findings {
            pictures::encircle(&mut view, &pose, &lens, finding, depth_mm);
        }
        // A coarse grid of rays finds any hole that is large enough to be taken for lumen.
        let mut places = (0..81_u8).map(|place| (vec2((place % 9).into(), (place / 9).into()) + 0.5) / 9.0);
        let size_px = vec2(VIEW_PX[0] as f32, VIEW_PX[1] as f32);
        if places.any(|place| depth_mm(pose.rotation * lens.ray(place * size_px)).is_infinite()) {
            caption(&mut view, vec2(1.0, 0.0), "Dark blue: not scanned", ink::WARNING);
        }
        view
    }

    /// A view with the map and the camera's position beside it.
    fn frame(&self, mut view: RgbaImage, spot: &Spot, camera: &Pose) -> RgbaImage {
        caption(&mut view, vec2(0.0, 1.0), DISCLAIMER, ink::TEXT);
        let segment = self.movie.segment_at(spot.distance_mm).map(|segment| format!(", {}", segment.name));
        let lines = [
            (format!("{}{}", self.name, segment.unwrap_or_default()), ink::TEXT),
            (format!("{:.0} cm from {}", spot.distance_mm / 10.0, self.movie.landmarks.distance_origin()), ink::TEXT),
            (self.movie.gaps_text(), if self.movie.is_incomplete() { ink::WARNING } else { ink::QUIET }),
        ];
        let draft = self.case.reading.signature.is_none().then(|| ("DRAFT, not signed".into(), ink::WARNING));
        let mut frame = self.ground.clone();
        paste(&mut frame, &view, [0, 0]);
        paste(&mut frame, &self.map.showing(camera), [VIEW_PX[0], 16]);
        for (row, (text, colour)) in lines.into_iter().chain(draft).enumerate() {
            caption(&mut frame, vec2(0.985, 0.72 + 0.068 * row as f32), &text, colour);
        }
        frame
    }
}

/// Lines of words in place of a view.
fn card<'a>(lines: impl Iterator<Item = &'a String>, colour: Colour) -> RgbaImage {
    let mut card = blank(VIEW_PX);
    for (row, line) in lines.enumerate() {
        caption(&mut card, vec2(0.5, 0.45 + 0.08 * row as f32), line, colour);
    }
    card
}

/// Copies whole rows, which `imageops::replace` does not.
fn paste(frame: &mut RgbaImage, part: &RgbaImage, [left, top]: [usize; 2]) {
    let rows = frame.chunks_exact_mut(4 * FRAME_PX[0]).skip(top);
    for (row, pixels) in rows.zip(part.chunks_exact(4 * part.width() as usize)) {
        row[4 * left..][..pixels.len()].copy_from_slice(pixels);
    }
}

fn blank([width, height]: [usize; 2]) -> RgbaImage {
    RgbaImage::from_pixel(width as u32, height as u32, GROUND.into())
}
