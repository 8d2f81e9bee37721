//! Which nodes a page holds, and how well.
//!
//! A light node keeps the depth of every pixel, only less exactly: smaller depth pictures would put a click beside
//! a fold's edge on the wrong side of it. So room is saved by smaller shades, and by leaving nodes out.

use std::collections::BTreeSet;

use endorama_archive::{Archive, Part, codecs};
use endorama_model::{Face, Finding, Movie, Node, NodeId, Point, Role};
use rayon::prelude::*;

use super::pack::{Entry, Pack, cost, round_robin};
use crate::case::Case;
use crate::error::{Error, LightCopyError, Result};
use crate::light_copy;

/// A light depth is coded at a tenth of its size, which makes the codec's 0.09 mm 0.9 mm.
pub(super) const DEPTH_SCALE: f32 = 10.0;
/// Nodes this near to a finding's view are kept in full.
const NEAR_FINDING_MM: f32 = 10.0;
/// The nodes that are coded to estimate the size of all.
const SAMPLES: usize = 8;
const BATCH: usize = 16;

/// A light shade's side and JPEG quality, and the widest mean step between nodes that it is worth.
#[derive(Clone, Copy)]
struct Grade {
    shade_px: usize,
    quality: u8,
    step_mm: f32,
}

const GRADES: [Grade; 4] = [
    Grade { shade_px: 512, quality: 60, step_mm: 3.5 },
    Grade { shade_px: 384, quality: 60, step_mm: 4.5 },
    Grade { shade_px: 256, quality: 65, step_mm: 8.0 },
    Grade { shade_px: 192, quality: 60, step_mm: f32::INFINITY },
];

/// A scan and one of its nodes.
type Key = (usize, NodeId);

/// Fills the pack up to `room`. Returns whether every finding has its own view in full.
pub(super) fn add(pack: &mut Pack, case: &Case, for_findings: usize, room: usize) -> Result<bool> {
    let (archive, scans) = (&case.archive, &case.study.scans);
    let all = scans.iter().enumerate().flat_map(|(scan, movie)| movie.nodes.iter().map(move |node| (scan, node.id)));
    let all: Vec<Key> = all.collect();
    if let Some(entries) = all_in_full(archive, &all, room.saturating_sub(pack.bytes()))? {
        pack.add(entries);
        return Ok(true);
    }

    let near: Vec<_> = case.reading.findings.iter().map(|finding| near_finding(archive, finding)).collect();
    let (mut held, limit) = (BTreeSet::new(), pack.bytes() + for_findings);
    for key in round_robin(&near) {
        if !held.contains(&key) && pack.add_within(limit, full(archive, key)?) {
            held.insert(key);
        }
    }
    let findings_in_full = near.iter().filter_map(|keys| keys.first()).all(|key| held.contains(key));

    let grade = best_grade(archive, &all, room.saturating_sub(pack.bytes()))?;
    let needed = all.iter().copied().filter(|&(scan, id)| is_joint(&scans[scan], id));
    let needed: BTreeSet<_> = needed.chain(near.iter().filter_map(|keys| keys.first().copied())).collect();
    let coded: Result<Vec<_>> = needed.difference(&held).par_bridge().map(|&key| light(archive, key, grade)).collect();
    let mut coded = coded?.concat();
    coded.sort();
    pack.add(coded);
    held.extend(needed);

    let mut spread = FarthestPoints::new(scans, all, &held);
    loop {
        let batch: Vec<_> = spread.by_ref().take(BATCH).collect();
        let coded: Vec<_> = batch.par_iter().map(|&key| light(archive, key, grade)).collect::<Result<_>>()?;
        if coded.is_empty() || !coded.into_iter().all(|entries| pack.add_within(room, entries)) {
            return Ok(findings_in_full);
        }
    }
}

fn all_in_full(archive: &Archive, all: &[Key], mut room: usize) -> Result<Option<Vec<Entry>>> {
    let mut entries = Vec::new();
    for &key in all {
        let node = full(archive, key)?;
        let Some(left) = room.checked_sub(cost(&node)) else { return Ok(None) };
        room = left;
        entries.extend(node);
    }
    Ok(Some(entries))
}

/// The nodes of a finding's key pictures, then those around the first, the nearest first.
fn near_finding(archive: &Archive, finding: &Finding) -> Vec<Key> {
    let Ok(movie) = archive.movie(finding.scan) else { return Vec::new() };
    let mut views: Vec<_> = finding.key_pictures.iter().filter_map(|picture| movie.nodes.get(picture.node)).collect();
    views.extend(by_distance(movie, finding.position).first().map(|&(_, node)| node));
    let around = views.iter().take(2).flat_map(|view| by_distance(movie, view.pose.eye));
    let around: Vec<_> = around.filter(|&(mm, _)| mm <= NEAR_FINDING_MM).map(|(_, node)| node).collect();
    views.into_iter().chain(around).map(|node| (finding.scan, node.id)).collect()
}

/// Every node with its distance from a point, the nearest first.
fn by_distance(movie: &Movie, from: Point) -> Vec<(f32, &Node)> {
    let mut nodes: Vec<_> = movie.nodes.iter().map(|node| (node.pose.eye.distance_mm(from), node)).collect();
    nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
    nodes
}

/// Whether the path starts, ends, forks or breaks at a node. Without it the page would not show where.
fn is_joint(movie: &Movie, id: NodeId) -> bool {
    let Some(node) = movie.path().get(id) else { return false };
    let at_gap = movie.gaps.iter().any(|gap| gap.after_node == id || Some(gap.after_node) == node.back);
    let branches = node.links().into_iter().filter(|&to| movie.path().get(to).is_some_and(|to| to.back == Some(id)));
    node.back.is_none() || node.forward.is_none() || at_gap || branches.count() > 1
}

fn best_grade(archive: &Archive, all: &[Key], room: usize) -> Result<Grade> {
    let samples: Vec<_> = all.iter().step_by(all.len().div_ceil(SAMPLES).max(1)).collect();
    let path_mm: f32 = archive.study().scans.iter().map(Movie::path_mm).sum();
    let [better @ .., lightest] = GRADES;
    for grade in better {
        let bytes = samples.par_iter().map(|&&key| Ok(cost(&light(archive, key, grade)?))).sum::<Result<usize>>()?;
        let affordable = room * samples.len() / bytes.max(1);
        if affordable >= all.len() || path_mm / affordable as f32 <= grade.step_mm {
            return Ok(grade);
        }
    }
    Ok(lightest)
}

fn full(archive: &Archive, (scan, id): Key) -> Result<Vec<Entry>> {
    let parts = Face::ALL.iter().flat_map(|&face| [Part::Shade(scan, id, face), Part::Depth(scan, id, face)]);
    parts.map(|part| Ok((part.to_string(), archive.part(part)?))).collect()
}

fn light(archive: &Archive, (scan, id): Key, grade: Grade) -> Result<Vec<Entry>> {
    let face_px = archive.movie(scan)?.face_px;
    let mut entries = Vec::new();
    for &face in Face::ALL {
        let mut image = archive.face(scan, id, face)?;
        image.depth_mm.iter_mut().for_each(|mm| *mm /= DEPTH_SCALE);
        let shade = light_copy::shade(&image.shade, face_px, grade.shade_px, grade.quality);
        let depth = codecs::depth::encode(&image.depth_mm, face_px).map_err(LightCopyError::Codec);
        for (kind, bytes) in [("jpg", shade), ("depth", depth)] {
            entries.push((format!("{scan}/light/{id}/{face}.{kind}"), bytes.map_err(Error::copying(archive))?));
        }
    }
    Ok(entries)
}

/// Farthest-point sampling of the nodes not yet held: each time the one that is missed most: the farthest from any that is held,
/// for the width of the lumen there. However early the room runs out, those taken are evenly spread.
struct FarthestPoints<'a> {
    scans: &'a [Movie],
    /// Each with its distance to the nearest held node.
    waiting: Vec<(Key, f32)>,
}

impl<'a> FarthestPoints<'a> {
    fn new(scans: &'a [Movie], all: Vec<Key>, held: &BTreeSet<Key>) -> Self {
        let waiting = all.into_iter().filter(|key| !held.contains(key)).map(|key| (key, f32::INFINITY)).collect();
        let mut spread = Self { scans, waiting };
        held.iter().for_each(|&key| spread.hold(key));
        spread
    }

    fn hold(&mut self, (scan, id): Key) {
        let nodes = &self.scans[scan].nodes;
        for ((_, other), mm) in self.waiting.iter_mut().filter(|(key, _)| key.0 == scan) {
            // A side node is no step of the flight, so it stands in for no path node.
            if nodes[id].role == Role::Path || nodes[*other].role != Role::Path {
                *mm = mm.min(nodes[*other].pose.eye.distance_mm(nodes[id].pose.eye));
            }
        }
    }
}

/// How far apart nodes like this may lie, relatively: a wide lumen needs fewer, and side nodes count least.
fn spacing_weight(node: &Node) -> f32 {
    if node.role == Role::Path { node.radius_mm.clamp(4.0, 16.0).sqrt() } else { 6.0 }
}

impl Iterator for FarthestPoints<'_> {
    type Item = Key;

    fn next(&mut self) -> Option<Key> {
        let missed = |&((scan, id), mm): &(Key, f32)| mm / spacing_weight(&self.scans[scan].nodes[id]);
        let (place, _) = self.waiting.iter().map(missed).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let (key, _) = self.waiting.swap_remove(place);
        self.hold(key);
        Some(key)
    }
}
