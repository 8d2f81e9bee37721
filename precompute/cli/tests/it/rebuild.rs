//! `rebuild`, and the corrections `--via` and `--no-cleansing`.

use std::path::Path;

use endorama_archive::{Archive, Findings};
use endorama_model::{Edit, Finding, KeyPicture, Point, Reading, Signature};
use endorama_phantom::{Case, Phantom, Recipe};

use crate::support::{built, endorama, json, write_scan};

fn text(point: Point) -> String {
    format!("{},{},{}", point.0.x, point.0.y, point.0.z)
}

fn reading(archive: &Path) -> Reading {
    Findings::with_data_folder(&Archive::open(archive).unwrap(), None).load().unwrap()
}

/// A colon in two pieces as `old.endo`, with a signed finding in the first that is not yet saved into the archive.
fn signed(folder: &Path) -> (Phantom, Finding) {
    let phantom = endorama_phantom::make(&Recipe::small().with(Case::Collapse));
    write_scan(&phantom, folder.join("scan.nii"));
    endorama(folder, "build scan.nii -o old.endo --face 16").assert().success();
    std::fs::remove_file(folder.join("scan.nii")).unwrap();
    let archive = Archive::open(folder.join("old.endo")).unwrap();
    let (node, mut finding, mut picture) = (archive.node(0, 4).unwrap(), Finding::default(), KeyPicture::default());
    (picture.node, picture.pose) = (node.id, node.pose);
    (finding.id, finding.position, finding.distance_mm) = ("a".into(), node.pose.eye, Some(node.distance_mm));
    (finding.measured_mm, finding.key_pictures) = (Some(8.0), vec![picture]);
    let findings = Findings::with_data_folder(&archive, None);
    for edit in
        [Edit::Add(finding.clone()), Edit::Viewed { scan: 0, share: 0.9 }, Edit::Sign(Some(Signature::default()))]
    {
        findings.apply(edit).unwrap();
    }
    (phantom, finding)
}

#[test]
fn via_points_turn_one_piece_round_and_the_finding_follows_its_place() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let (_, finding) = signed(folder);
    let old = Archive::open(folder.join("old.endo")).unwrap();
    let (path, before_gap) = (old.movie(0).unwrap().path(), old.movie(0).unwrap().gaps[0].after_node);
    let via =
        [before_gap - 3, 3, before_gap + 4, path.len() - 4].map(|node| format!("--via {}", text(path[node].pose.eye)));
    endorama(folder, &format!("rebuild old.endo -o new.endo {}", via.join(" "))).assert().success();

    let new = Archive::open(folder.join("new.endo")).unwrap();
    let movie = new.movie(0).unwrap();
    assert!(movie.nodes[0].pose.eye.distance_mm(path[before_gap].pose.eye) < 3.0);
    assert!(movie.path().last().unwrap().pose.eye.distance_mm(path[path.len() - 1].pose.eye) < 3.0);
    let carried = reading(new.path());
    let (found, expected_mm) = (&carried.findings[0], path[before_gap].distance_mm - path[4].distance_mm);
    assert_eq!((found.position, found.measured_mm, &carried.signature), (finding.position, Some(8.0), &None));
    assert!((found.distance_mm.unwrap() - expected_mm).abs() < 4.0, "{found:?}");
    assert!(movie.nodes[found.key_pictures[0].node].pose.eye.distance_mm(finding.position) < 3.0);
    assert!((carried.viewed_share[0] - 0.9).abs() < 1e-3);
    assert!(reading(old.path()).signature.is_some(), "the old archive is as it was");

    // The correction is stored, stated, and holds in the next rebuild until it is dropped.
    endorama(folder, "rebuild new.endo -o again.endo").assert().success();
    endorama(folder, "rebuild new.endo -o afresh.endo --afresh").assert().success();
    let [again, afresh] = ["again", "afresh"].map(|name| Archive::open(folder.join(format!("{name}.endo"))).unwrap());
    assert_eq!((&again.manifest().digest, &again.study().warnings), (&new.manifest().digest, &new.study().warnings));
    assert_eq!((&afresh.manifest().digest, &afresh.study().warnings), (&old.manifest().digest, &old.study().warnings));
    assert_eq!(json(folder, "info new.endo --json")["warnings"][0]["kind"], "corrected");
}

#[test]
fn removed_lumen_is_stated_beside_the_coverage_and_its_finding_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let (phantom, finding) = signed(folder);
    let [first, last] = [0, phantom.truth.path_mm.len() - 1].map(|place| text(phantom.truth.path_mm[place]));
    let run =
        endorama(folder, &format!("rebuild old.endo -o new.endo --exclude {first} --seed {last}")).assert().success();
    assert!(String::from_utf8_lossy(&run.get_output().stderr).contains("is kept, but lies off the new path"));

    let [old, new] = ["old", "new"].map(|name| Archive::open(folder.join(format!("{name}.endo"))).unwrap());
    let removed_ml = old.movie(0).unwrap().lumen_ml - new.movie(0).unwrap().lumen_ml;
    assert!((new.movie(0).unwrap().removed_ml - removed_ml).abs() < 0.5);
    assert!(new.movie(0).unwrap().coverage_text().ends_with(" ml removed by hand"));
    let carried = reading(new.path());
    assert_eq!((carried.findings[0].position, carried.findings[0].distance_mm), (finding.position, None));
    assert!(carried.viewed_share[0] < 0.85, "what is gone may have been the part that was viewed");
}

#[test]
fn a_correction_belongs_to_one_scan_and_a_bad_one_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    endorama(folder, "demo --pair --case short --case fluid --face 16 -o pair.endo").assert().success();
    endorama(folder, "rebuild pair.endo -o wet.endo --scan 1 --no-cleansing").assert().success();
    let [before, after] = ["pair", "wet"].map(|name| json(folder, &format!("info {name}.endo --json")));
    let lumen_ml = |info: &serde_json::Value, scan: usize| info["scans"][scan]["lumen_ml"].as_f64().unwrap();
    assert!(lumen_ml(&after, 0) == lumen_ml(&before, 0) && lumen_ml(&after, 1) < 0.98 * lumen_ml(&before, 1));
    for bad in ["-o bad.endo --via 900,900,900", "-o bad.endo --scan 2", "-o pair.endo --force"] {
        endorama(folder, &format!("rebuild pair.endo {bad}")).assert().code(1);
    }
    assert!(!folder.join("bad.endo").exists());
}

#[test]
fn an_archive_that_records_no_plan_is_rebuilt_as_it_was_made() {
    let folder = built();
    let folder = folder.path();
    endorama(folder, "build scan.nii -o odd.endo --face 24 --step-mm 5 --threshold -600").assert().success();
    let mut study = Archive::open(folder.join("odd.endo")).unwrap().study().clone();
    let recorded = study.plan.take().unwrap();
    let plan = endorama_pipeline::plan_of(&study);
    assert_eq!((plan.face_px, plan.threshold), (recorded.face_px, recorded.threshold));
    assert!((plan.step_mm - 5.0).abs() < 0.11, "{}", plan.step_mm);
}
