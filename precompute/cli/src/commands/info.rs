//! `endorama info`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use endorama_archive::{Archive, Findings};
use endorama_model::{
    Anatomy, Candidate, DISCLAIMER, Gap, Impairment, LumenKind, Modality, Movie, Node, NodeId, Plan, Point, Position,
    Role, Segment, Study, UnseenPatch, Warning,
};
use serde::Serialize;

use crate::console;
use crate::error::Result;
use crate::summary::{describe_scans, size_text, warning_lines};

#[derive(clap::Args)]
pub(crate) struct Info {
    /// The .endo archive
    archive: PathBuf,
    /// Print JSON, with every node
    #[arg(long)]
    json: bool,
}

impl Info {
    pub(crate) fn run(self) -> Result<()> {
        let archive = Archive::open(&self.archive)?;
        if self.json {
            return console::json(&StudyJson::of(&archive));
        }
        let (study, manifest) = (archive.study(), archive.manifest());
        let size = size_text(&self.archive);
        say!("{} ({size}), format {}, made by {}", self.archive.display(), manifest.format_version, manifest.made_by)?;
        describe_scans(study)?;
        let reading = Findings::of(&archive).load()?;
        let signed = if reading.signature.is_some() { "signed" } else { "not signed" };
        say!("  Findings  {}, {signed}", reading.findings.len())?;
        warning_lines(study).try_for_each(|warning| say!("Warning: {warning}"))?;
        say!("{DISCLAIMER}")
    }
}

/// The JSON's keys are a contract of their own, apart from the manifest's.
#[derive(Serialize)]
struct StudyJson<'a> {
    format_version: u32,
    anatomy: Anatomy,
    warnings: &'a [Warning],
    /// `null` where the archive records none.
    plan: Option<&'a Plan>,
    timings_s: &'a BTreeMap<String, f32>,
    scans: Vec<ScanJson<'a>>,
}

#[derive(Serialize)]
struct ScanJson<'a> {
    /// `null` when it is not known.
    position: Option<Position>,
    modality: Modality,
    lumen: LumenKind,
    face_px: usize,
    wall_value: f32,
    lumen_ml: f32,
    path_mm: f32,
    coverage: Option<f32>,
    path_coverage: Option<f32>,
    unseen: Option<&'a [UnseenPatch]>,
    segments: Option<&'a [Segment]>,
    gaps: &'a [Gap],
    impairments: &'a [Impairment],
    removed_ml: f32,
    candidates: Option<&'a [Candidate]>,
    landmarks: LandmarksJson,
    nodes: Vec<NodeJson>,
}

/// Each is `null` where it was not found.
#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
struct LandmarksJson {
    anorectal_junction: Option<Point>,
    ileocaecal_valve: Option<Point>,
}

#[derive(Serialize)]
struct NodeJson {
    id: NodeId,
    role: Role,
    position_mm: Point,
    distance_mm: f32,
    radius_mm: f32,
    forward: Option<NodeId>,
    back: Option<NodeId>,
    links: Vec<NodeId>,
}

impl<'a> StudyJson<'a> {
    fn of(archive: &'a Archive) -> Self {
        let Study { anatomy, warnings, plan, timings_s, scans, .. } = archive.study();
        let scans = scans.iter().map(ScanJson::of).collect();
        Self {
            format_version: archive.manifest().format_version,
            anatomy: *anatomy,
            warnings,
            plan: plan.as_ref(),
            timings_s,
            scans,
        }
    }
}

impl<'a> ScanJson<'a> {
    fn of(movie: &'a Movie) -> Self {
        let coverage = movie.coverage.as_ref();
        Self {
            position: Some(movie.series.position).filter(|&position| position != Position::Unknown),
            modality: movie.modality,
            lumen: movie.lumen_kind,
            face_px: movie.face_px,
            wall_value: movie.wall_value(),
            lumen_ml: movie.lumen_ml,
            path_mm: movie.path_mm(),
            coverage: coverage.map(|coverage| coverage.share),
            path_coverage: coverage.map(|coverage| coverage.path_share),
            unseen: coverage.map(|coverage| &coverage.unseen[..]),
            segments: movie.segments.as_deref(),
            gaps: &movie.gaps,
            impairments: &movie.impairments,
            removed_ml: movie.removed_ml,
            candidates: movie.candidates.as_deref(),
            landmarks: LandmarksJson {
                anorectal_junction: movie.landmarks.anorectal_junction,
                ileocaecal_valve: movie.landmarks.ileocaecal_valve,
            },
            nodes: movie.nodes.iter().map(NodeJson::of).collect(),
        }
    }
}

impl NodeJson {
    fn of(node: &Node) -> Self {
        let Node { id, role, pose, distance_mm, radius_mm, forward, back, .. } = *node;
        Self { id, role, position_mm: pose.eye, distance_mm, radius_mm, forward, back, links: node.links() }
    }
}
