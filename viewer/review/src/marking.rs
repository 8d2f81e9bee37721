//! Making, measuring, linking and removing findings.

use std::hash::{BuildHasher, RandomState};

use endorama_archive::Archive;
use endorama_model::{Edit, Finding, FindingKind, KeyPicture, Lesion, Point, Signature};

use crate::{Review, Tone, Tool};

/// The box in which a polyp is measured reaches this far from the click.
const MEASURE_RADIUS_MM: f32 = 45.0;
/// A point farther than this from the wall, in tissue, lies outside the organ.
const WALL_REACH_MM: f32 = 15.0;

/// What the reader asked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    /// A finding, only if there is something to measure.
    Measurement,
    Finding,
    Label,
    /// A finding, of this diameter unless it can be measured.
    Candidate(f32),
}

/// A finding that another thread has worked out.
pub(crate) struct Marked(Wanted, Finding);

/// A finding at a point: measured if a polyp is there, with its segment, its distance from the rectum and a key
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
    }
    let grid = lumen.as_ref().map(|lumen| (lumen.mask.grid(), lumen.mask.values()));
    let near_lumen = grid.is_some_and(|(grid, mask)| {
        (0..mask.len()).any(|at| mask[at] != 0 && grid.to_patient(grid.voxel(at)).distance_mm(point) < WALL_REACH_MM)
    });
    if finding.measured_mm.is_none() && !near_lumen {
        finding.kind = FindingKind::Extracolonic;
        finding.mean_value = volume.and_then(|volume| volume.value_at(point));
        finding.id = fresh_id();
        return finding;
    }
    placed(archive, finding)
}

/// With an id, its place on the path, and its best view.
fn placed(archive: &Archive, mut finding: Finding) -> Finding {
    finding.id = fresh_id();
    let Ok(movie) = archive.movie(finding.scan) else { return finding };
    let view = crate::best_view(archive, finding.scan, finding.position);
    let beside = movie.nodes.get(view.node).filter(|_| view.node >= movie.path().len()).and_then(|side| side.back);
    let node = crate::viewpoint::nearest_on_path(movie, beside.unwrap_or(view.node), finding.position);
    finding.distance_mm = movie.nodes.get(node).map(|node| node.distance_mm);
    finding.segment = finding.distance_mm.and_then(|mm| movie.segment_at(mm)).map(|segment| segment.name);
    finding.key_pictures = vec![view];
    finding
}

fn fresh_id() -> String {
    format!("{:016x}", RandomState::new().hash_one(std::time::SystemTime::now()))
}

fn change(before: &Finding, alter: impl FnOnce(&mut Finding)) -> Edit {
    let mut after = Box::new(before.clone());
    alter(&mut after);
    Edit::Change { before: Box::new(before.clone()), after }
}

impl Review {
    /// The same lesion in the other scan.
    pub fn partner(&self, finding: &Finding) -> Option<&Finding> {
        self.lesion(finding)?.findings().find(|other| other.id != finding.id)
    }

    /// The number that a finding bears in every pane and document; a label has none. A linked pair shares one.
    pub fn number(&self, finding: &Finding) -> Option<usize> {
        self.lesion(finding).map(|lesion| lesion.number)
    }

    fn lesion(&self, finding: &Finding) -> Option<Lesion<'_>> {
        self.reading().lesions().into_iter().find(|lesion| lesion.findings().any(|it| it.id == finding.id))
    }

    pub(crate) fn findings_in(&self, scan: usize) -> impl Iterator<Item = &Finding> {
        self.reading().findings.iter().filter(move |finding| finding.scan == scan)
    }

    /// The nearest finding, labels aside, whose extent comes within `reach_mm` of a point.
    pub(crate) fn finding_near(&self, scan: usize, point: Point, reach_mm: f32) -> Option<&Finding> {
        let beyond_mm = |it: &Finding| it.position.distance_mm(point) - it.size_mm().unwrap_or(0.0) / 2.0;
        let near = self.findings_in(scan).filter(|it| it.kind != FindingKind::Label && beyond_mm(it) <= reach_mm);
        near.min_by(|a, b| a.position.distance_mm(point).total_cmp(&b.position.distance_mm(point)))
    }

    /// What a click on a point of the patient does, beside marking it.
    pub(crate) fn use_tool(&mut self, scan: usize, point: Point) {
        match self.settings.tool {
            Tool::Point => self.selected = self.finding_near(scan, point, 2.0).map(|finding| finding.id.clone()),
            Tool::Measure => self.add(scan, point, Wanted::Measurement),
            Tool::Calipers => match self.views[scan].calipers {
                Some((from, None)) => self.close_calipers(scan, from, point),
                _ => self.views[scan].calipers = Some((point, None)),
            },
        }
    }

    /// Calipers across a finding give it their length. Others stay as they are, and a new finding adopts them.
    fn close_calipers(&mut self, scan: usize, from: Point, to: Point) {
        let (middle, length_mm) = (from.lerp(to, 0.5), from.distance_mm(to));
        self.views[scan].mark = Some(middle);
        let Some(finding) = self.finding_near(scan, middle, 2.0).cloned() else {
            self.views[scan].calipers = Some((from, Some(to)));
            return self.say(Tone::Plain, format!("{length_mm:.1} mm. F makes it a finding"));
        };
        self.views[scan].calipers = None;
        self.notebook.edit([change(&finding, |finding| finding.calipers = Some([from, to]))]);
        self.say(Tone::Plain, format!("Finding {} is now {length_mm:.1} mm", self.number(&finding).unwrap_or(0)));
        self.selected = Some(finding.id);
    }

    pub(crate) fn add_at_mark(&mut self, wanted: Wanted) {
        match self.views[self.active].mark {
            Some(mark) => self.add(self.active, mark, wanted),
            None => self.say(Tone::Plain, "Click the spot on the wall or on a slice first"),
        }
    }

    pub(crate) fn add(&mut self, scan: usize, point: Point, wanted: Wanted) {
        let archive = self.archive.clone();
        self.marking.push(self.workers.start(move || {
            if wanted != Wanted::Label {
                return Marked(wanted, new_finding(&archive, scan, point));
            }
            let mut label = Finding::default();
            (label.scan, label.position, label.kind) = (scan, point, FindingKind::Label);
            Marked(wanted, placed(&archive, label))
        }));
    }

    pub(crate) fn take_marked(&mut self, Marked(wanted, mut finding): Marked) {
        let scan = finding.scan;
        match wanted {
            Wanted::Measurement if finding.measured_mm.is_none() => {
                return self.say(Tone::Plain, "Nothing to measure here. Use the calipers, or F to mark it unmeasured");
            }
            Wanted::Candidate(diameter_mm) => finding.measured_mm = finding.measured_mm.or(Some(diameter_mm)),
            _ => {}
        }
        if wanted != Wanted::Label {
            // One polyp that is marked twice would count twice.
            if let Some(old) = self.finding_near(scan, finding.position, 1.0) {
                let (id, number) = (old.id.clone(), self.number(old).unwrap_or(0));
                self.selected = Some(id);
                return self.say(Tone::Plain, format!("This is finding {number} already"));
            }
            if let Some((from, Some(to))) = self.views[scan].calipers
                && from.lerp(to, 0.5).distance_mm(finding.position) < from.distance_mm(to) / 2.0 + 3.0
            {
                (finding.calipers, self.views[scan].calipers) = (Some([from, to]), None);
            }
            let size = finding.size_mm().map_or("nothing to measure".into(), |size_mm| format!("{size_mm:.1} mm"));
            self.say(Tone::Plain, format!("Finding added: {size}"));
        }
        if finding.measured_mm.is_some() {
            self.views[scan].mark(finding.position);
        }
        self.selected = Some(finding.id.clone());
        self.notebook.edit([Edit::Add(finding)]);
    }

    pub(crate) fn select(&mut self, id: String) {
        let Some(finding) = self.reading().finding(&id).filter(|finding| finding.scan < self.views.len()) else {
            return;
        };
        let (scan, position, picture) = (finding.scan, finding.position, finding.key_pictures.first().copied());
        self.activate(scan);
        self.selected = Some(id);
        self.views[scan].mark(position);
        if let Some(picture) = picture {
            self.take_view(scan, &picture);
        }
    }

    pub(crate) fn next_finding(&mut self, by: i32) {
        let findings = &self.reading().findings;
        let now = findings.iter().position(|finding| Some(&finding.id) == self.selected.as_ref());
        let next = now.map_or(by.min(0), |now| now as i32 + by).checked_rem_euclid(findings.len() as i32);
        match next.map(|next| findings[next as usize].id.clone()) {
            Some(id) => self.select(id),
            None => self.say(Tone::Plain, "There are no findings yet"),
        }
    }

    pub(crate) fn add_key_picture(&mut self) {
        let Some(finding) = self.selected().filter(|finding| finding.scan == self.active) else {
            return self.say(Tone::Plain, "Choose a finding of this scan first");
        };
        let (now, mut picture) = (self.whereabouts(), KeyPicture::default());
        (picture.node, picture.pose, picture.fov_deg) = (now.spot.node(), now.camera, self.settings.fov_deg);
        let edit = change(finding, |finding| finding.key_pictures.push(picture));
        self.notebook.edit([edit]);
        self.say(Tone::Plain, "This view is now a key picture");
    }

    pub(crate) fn show_key_picture(&mut self, which: usize) {
        let Some(finding) = self.selected().filter(|finding| finding.scan < self.views.len()) else { return };
        let (scan, Some(&picture)) = (finding.scan, finding.key_pictures.get(which)) else { return };
        self.activate(scan);
        self.take_view(scan, &picture);
        self.settings.set_fov(picture.fov_deg);
    }

    /// The edits that part a finding from its partner.
    fn unlinking(&self, id: &String) -> Vec<Edit> {
        let linked = |it: &&Finding| it.linked.as_ref().is_some_and(|other| other == id || it.id == *id);
        self.reading().findings.iter().filter(linked).map(|it| change(it, |it| it.linked = None)).collect()
    }

    pub(crate) fn link(&mut self, other: Option<String>) {
        let Some(mut finding) = self.selected().cloned() else { return };
        let other = other.filter(|id| self.reading().finding(id).is_some_and(|other| other.scan != finding.scan));
        let mut edits: Vec<_> = other.iter().chain([&finding.id]).flat_map(|id| self.unlinking(id)).collect();
        finding.linked = None;
        edits.push(change(&finding, |finding| finding.linked = other));
        self.notebook.edit(edits);
    }

    pub(crate) fn remove_finding(&mut self) {
        let Some(id) = self.selected().map(|finding| finding.id.clone()) else { return };
        let mut edits = self.unlinking(&id);
        edits.push(Edit::Remove(id));
        self.notebook.edit(edits);
        self.say(Tone::Plain, "Finding removed. Undo brings it back");
    }

    /// What is still missing before the reading can be signed.
    pub fn missing_for_signing(&self) -> Option<&'static str> {
        let colon = self.study().anatomy == endorama_model::Anatomy::Colon;
        if colon && self.reading().category.is_none() {
            return Some("Confirm the colonic category first");
        }
        self.reading().reader.trim().is_empty().then_some("Enter the reader's name first")
    }

    pub(crate) fn sign(&mut self) {
        if let Some(missing) = self.missing_for_signing() {
            return self.say(Tone::Plain, missing);
        }
        let mut signature = Signature::default();
        signature.name = self.reading().reader.trim().into();
        signature.time = jiff::ZonedDateTime::now().strftime("%Y-%m-%dT%H:%M:%S%:z").to_string();
        self.record_viewed();
        self.notebook.edit([Edit::Sign(Some(signature))]);
    }
}
