//! A small phantom's archive, supine and prone, with a patient to identify and a reading.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use endorama_anatomy::{SegmentOptions, centerline, distance_field, segment, wall_mesh};
use endorama_archive::{Archive, ArchiveWriter, Findings};
use endorama_model::{
    Anatomy, Distension, Edit, Finding, Identity, Movie, Segment, SegmentName, Study, Warning, WarningKind,
};
use endorama_phantom::{Recipe, TruePolyp};
use endorama_raycast::Caster;

pub(crate) const FACE_PX: usize = 128;
pub(crate) const STUDY_UID: &str = "2.25.7706015532981144";
/// A note that must stay text everywhere.
pub(crate) const MARKUP: &str = "</script><b>bold</b> <!-- (a\\b) & %PDF";
/// What no byte of an anonymized document may spell, in any case.
pub(crate) const SECRETS: [&str; 14] = [
    "Quillfeather",
    "Zénobie",
    "Zenobie",
    "PX-4471902",
    "19570412",
    "1957-04-12",
    "ACC88213377",
    "Saint Oswin",
    "20240917",
    "2024-09-17",
    "17.09.2024",
    "Harrowgate",
    "7706015532981144",
    "Marchbanks",
];

/// The archive's bytes, and each scan's polyps. They are made once for all tests.
static BUILT: LazyLock<(Vec<u8>, Vec<Vec<TruePolyp>>)> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sample.endo");
    let polyps = build(&path);
    (std::fs::read(path).unwrap(), polyps)
});

/// One test's own copy of the archive, in a folder that vanishes with it.
pub(crate) struct Sample {
    folder: tempfile::TempDir,
    pub archive: PathBuf,
}

impl Sample {
    /// A study that nobody has read.
    pub(crate) fn unread() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let archive = folder.path().join("Quillfeather.endo");
        std::fs::write(&archive, &BUILT.0).unwrap();
        Self { folder, archive }
    }

    /// A draft with pending edits: lesion 1 (12 mm) is a linked pair, and lesion 2 (7 mm) is in the supine scan alone.
    pub(crate) fn read() -> Self {
        let sample = Self::unread();
        let [mut first, mut second, mut prone] =
            [(0, 0), (0, 1), (1, 0)].map(|(scan, polyp)| sample.finding(scan, polyp));
        (first.measured_mm, second.measured_mm, prone.measured_mm) = (Some(11.6), Some(7.2), Some(11.1));
        first.note = MARKUP.into();
        second.note = "Mrs QUILLFEATHER (Zenobie, PX-4471902) was told on 17.09.2024.".into();
        prone.linked = Some(first.id.clone());
        sample.edit([first, second, prone].map(Edit::Add));
        sample.edit([
            Edit::Reader("Dr Marchbanks".into()),
            Edit::Conclusion("Two polyps. Zénobie Quillfeather should have a colonoscopy.".into()),
        ]);
        sample
    }

    /// A finding on one of the phantom's two polyps, as the viewer would make it.
    pub(crate) fn finding(&self, scan: usize, polyp: usize) -> Finding {
        let mut finding = Finding::default();
        (finding.id, finding.scan) = (format!("polyp-{polyp}-of-{scan}"), scan);
        finding.position = BUILT.1[scan][polyp].apex_mm;
        finding
    }

    /// Makes edits, which stay pending.
    pub(crate) fn edit(&self, edits: impl IntoIterator<Item = Edit>) {
        let findings = Findings::with_data_folder(&Archive::open(&self.archive).unwrap(), None);
        edits.into_iter().for_each(|edit| drop(findings.apply(edit).unwrap()));
    }

    /// A path beside the archive.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }
}

/// Fails if the bytes spell a secret, in UTF-8 or UTF-16.
pub(crate) fn assert_anonymous(what: &str, bytes: &[u8]) {
    let narrowed: Vec<_> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    let text = String::from_utf8_lossy(&narrowed).to_lowercase();
    let found: Vec<_> = SECRETS.iter().filter(|secret| text.contains(&secret.to_lowercase())).collect();
    assert!(found.is_empty(), "{what} holds {found:?}");
}

fn identity() -> Identity {
    let mut who = Identity::default();
    (who.name, who.id) = ("Quillfeather^Zénobie".into(), "PX-4471902".into());
    (who.birth_date, who.sex) = ("19570412".into(), "F".into());
    (who.accession, who.institution) = ("ACC88213377".into(), "Saint Oswin Infirmary".into());
    (who.study_date, who.study_time, who.study_id) = ("20240917".into(), "101500".into(), "1".into());
    (who.referring_physician, who.study_uid) = ("Harrowgate^Ida".into(), STUDY_UID.into());
    who.study_description = "CT colonography for Dr Harrowgate".into();
    who
}

/// Six segments of equal length, all well opened but perhaps the sigmoid.
fn segments(path_mm: f32, sigmoid: Distension) -> Vec<Segment> {
    let segment = |(&name, place): (&SegmentName, u8)| {
        let [from_mm, to_mm] = [place, place + 1].map(|place| f32::from(place) * path_mm / 6.0);
        Segment::new(name, from_mm, to_mm, 30.0, if name == SegmentName::Sigmoid { sigmoid } else { Distension::Good })
    };
    SegmentName::ALL.iter().zip(0..).map(segment).collect()
}

fn build(path: &Path) -> Vec<Vec<TruePolyp>> {
    let mut study = Study::new(Anatomy::Colon, identity());
    let mut writer = ArchiveWriter::create(path, false).unwrap();
    let mut polyps = Vec::new();
    for (index, recipe) in Recipe::small().pair().iter().enumerate() {
        let phantom = endorama_phantom::make(recipe);
        let organ = segment(&phantom.scan, &SegmentOptions::default()).unwrap();
        let path = centerline(&organ, &distance_field(&organ.lumen.mask), 5.0).unwrap();
        let lumen = organ.lumen;
        let mut movie = Movie::new(&phantom.scan, &lumen, FACE_PX);
        (movie.nodes, movie.gaps, movie.series.position) = (path.nodes, path.gaps, phantom.truth.position);
        movie.series.uid = format!("{STUDY_UID}.{}", index + 1);
        movie.series.description = "Colon Quillfeather 20240917".into();
        movie.segments = Some(segments(movie.path_mm(), if index == 0 { Distension::Poor } else { Distension::Good }));
        let caster = Caster::new(&lumen);
        writer.add_volume(index, &phantom.scan.volume).unwrap();
        writer.add_lumen(index, &phantom.scan.volume, &lumen).unwrap();
        writer.add_overview(index, &wall_mesh(&lumen, 2.0)).unwrap();
        writer.add_cubes(index, movie.nodes.len(), |node| caster.cube(&movie.nodes[node].pose, FACE_PX)).unwrap();
        study.scans.push(movie);
        polyps.push(phantom.truth.polyps);
    }
    study.warnings.push(Warning::new(WarningKind::Noise, "The scan is noisy."));
    study.warnings[0].scan = Some(1);
    writer.finish(&study).unwrap();
    polyps
}
