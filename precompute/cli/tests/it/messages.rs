//! What the program adds to the libraries' words: the options that answer an error, and the log.

use std::path::Path;

use endorama_model::Volume;

use crate::inputs::write_dicom;
use crate::support::{SMALL, endorama, write_scan};

/// Standard output and standard error of a call that ends with this status.
fn printed(folder: &Path, line: &str, status: i32) -> [String; 2] {
    let output = endorama(folder, line).assert().code(status).get_output().clone();
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
}

#[test]
fn an_error_names_the_option_that_answers_it() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_scan(&SMALL, folder.join("scan.nii"));
    let mut solid = SMALL.scan.volume.levels.map(|_| 40);
    solid.values_mut()[..2000].fill(-1000);
    let solid = Volume::new(solid, SMALL.scan.volume.modality);
    endorama_scan::write_nifti(std::fs::File::create(folder.join("solid.nii")).unwrap(), &solid, false).unwrap();
    for (line, option) in [
        ("build scan.nii -o a.endo --series 7", "--series"),
        ("convert scan.nii a.nii --series 7", "--series"),
        ("convert scan.nii solid.nii", "--force"),
        ("build scan.nii --preview solid.nii", "--force"),
        ("build solid.nii -o a.endo", "--seed"),
        ("build scan.nii -o a.endo --exclude 900,900,900", "--preview"),
    ] {
        let [_, said] = printed(folder, line, 1);
        assert!(said.lines().any(|line| line.starts_with("error: ") && line.contains(option)), "{line}: {said}");
    }
}

#[test]
fn verbose_adds_stage_times_and_counts_but_no_name() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_dicom(&folder.join("in/Quillfeather"), &SMALL.scan.volume, "Quillfeather^Ada", 1, "FFS");
    let log = |line: &str| {
        let [results, remarks] = printed(folder, line, 0);
        assert!(!results.contains(" INFO "), "{results}");
        remarks.lines().filter(|line| line.contains(" INFO ") || line.contains("DEBUG ")).collect::<Vec<_>>().join("\n")
    };
    assert_eq!(log("build in/Quillfeather -o quiet.endo --face 16"), "");
    let build = log("build in/Quillfeather -o Quillfeather.endo --face 16 -vv");
    assert!(["stage=Segment", "seconds=", "nodes=", "cad_marks="].iter().all(|part| build.contains(part)), "{build}");
    let batch = log("--verbose batch in -o out --face 16");
    assert!(batch.contains("\"segment\": "), "{batch}");
    assert!(!build.contains("Quillfeather") && !batch.contains("Quillfeather"), "{build}\n{batch}");
}
