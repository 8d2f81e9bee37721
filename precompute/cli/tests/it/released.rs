//! What a release holds: settings files, which are never regenerated and must always be read, and the manual.

use std::path::Path;

use crate::support::{SMALL, endorama, json, write_scan};

#[test]
fn a_version_1_settings_file_is_obeyed() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1/settings.ron");
    write_scan(&SMALL, folder.join("scan.nii"));
    endorama(folder, "build scan.nii -o out.endo --config").arg(fixture).assert().success();
    let scan = json(folder, "info out.endo --json")["scans"][0].take();
    assert_eq!((scan["face_px"].as_u64(), scan["wall_value"].as_f64()), (Some(32), Some(-550.0)));
    assert!((scan["nodes"][1]["distance_mm"].as_f64().unwrap() - 6.0).abs() < 0.5);
}

#[test]
fn the_program_writes_its_man_pages_and_completions() {
    let folder = tempfile::tempdir().unwrap();
    endorama(folder.path(), "").env("ENDORAMA_WRITE_MANUAL", ".").assert().success();
    for name in ["endorama-build.1", "endorama.bash", "endorama.fish", "_endorama"] {
        assert!(std::fs::read_to_string(folder.path().join(name)).unwrap().contains("anatomy"), "{name}");
    }
}
