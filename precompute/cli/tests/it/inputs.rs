//! `series`, `config`, the settings file, and the refusal when memory will not suffice.

use std::fs;
use std::path::Path;

use endorama_model::Volume;

use crate::support::{SMALL, endorama, json, write_scan};

/// Writes a volume as a CT series, in implicit VR with no meta group.
pub(crate) fn write_dicom(folder: &Path, volume: &Volume, patient: &str, study: u32, position: &str) {
    let (grid, series) = (volume.grid(), if position.ends_with('S') { 1 } else { 2 });
    let decimals =
        |numbers: &[f32]| numbers.iter().map(|n| format!("{n:.4}")).collect::<Vec<_>>().join("\\").into_bytes();
    let short = |number: usize| (number as u16).to_le_bytes().to_vec();
    fs::create_dir_all(folder).unwrap();
    for (k, slice) in volume.levels.values().chunks(grid.size[0] * grid.size[1]).enumerate() {
        let elements: [(u16, u16, Vec<u8>); 20] = [
            (0x08, 0x16, "1.2.840.10008.5.1.4.1.1.2\0".into()),
            (0x08, 0x18, format!("2.25.{study}.{series}.{k}").into()),
            (0x08, 0x60, "CT".into()),
            (0x10, 0x10, patient.into()),
            (0x18, 0x5100, position.into()),
            (0x20, 0x0D, format!("2.25.{study}").into()),
            (0x20, 0x0E, format!("2.25.{study}.{series}").into()),
            (0x20, 0x11, series.to_string().into()),
            (0x20, 0x32, decimals(&grid.to_patient([0, 0, k]).0.to_array())),
            (0x20, 0x37, decimals(&grid.axes.to_cols_array()[..6])),
            (0x28, 0x02, short(1)),
            (0x28, 0x04, "MONOCHROME2".into()),
            (0x28, 0x10, short(grid.size[1])),
            (0x28, 0x11, short(grid.size[0])),
            (0x28, 0x30, decimals(&[grid.spacing_mm.y, grid.spacing_mm.x])),
            (0x28, 0x100, short(16)),
            (0x28, 0x101, short(16)),
            (0x28, 0x102, short(15)),
            (0x28, 0x103, short(1)),
            (0x7FE0, 0x10, slice.iter().flat_map(|level| level.to_le_bytes()).collect()),
        ];
        let mut file = Vec::new();
        for (group, element, mut value) in elements {
            let padding = if value.starts_with(b"2.25.") { 0 } else { b' ' };
            value.resize(value.len().next_multiple_of(2), padding);
            file.extend(
                [&group.to_le_bytes()[..], &element.to_le_bytes(), &(value.len() as u32).to_le_bytes(), &value]
                    .concat(),
            );
        }
        fs::write(folder.join(format!("{series}-{k:03}")), file).unwrap();
    }
}

fn printed(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[test]
fn series_lists_a_study_and_tells_what_would_be_chosen_or_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (study, volume) = (folder.path().join("study"), &SMALL.scan.volume);
    let list = || printed(&endorama(folder.path(), "series study").assert().success().get_output().stdout);
    write_dicom(&study, volume, "Phantom^One", 1, "FFS");
    write_dicom(&study, volume, "Phantom^One", 1, "FFP");
    assert!(
        ["* Series 1, CT, supine", "* Series 2, CT, prone", "--series 2.25.1.2"]
            .iter()
            .all(|part| list().contains(part))
    );
    write_dicom(&study, volume, "Phantom^Two", 2, "FFP");
    assert!(list().contains("two patients") && !list().contains('*') && !list().contains("Phantom"));
    endorama(folder.path(), "series absent").assert().code(1);
}

#[test]
fn the_printed_settings_edited_on_windows_steer_a_build_and_options_come_first() {
    let folder = tempfile::tempdir().unwrap();
    write_scan(&SMALL, folder.path().join("scan.nii"));
    let defaults = printed(&endorama(folder.path(), "config").assert().success().get_output().stdout);
    let edited = format!(
        "\u{feff}{}",
        defaults.replace("None,\n\n    // A label", "-450,\n\n    // A label").replace('\n', "\r\n")
    );
    fs::write(folder.path().join("my.ron"), edited.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    endorama(folder.path(), "build scan.nii -o a.endo --config my.ron --face 16 --step-mm 9").assert().success();
    let scan = &json(folder.path(), "info a.endo --json")["scans"][0];
    assert_eq!((scan["face_px"].as_u64(), scan["wall_value"].as_f64()), (Some(16), Some(-450.0)));

    fs::write(folder.path().join("bad.ron"), "(\n    fase: 64,\n)").unwrap();
    let message = printed(
        &endorama(folder.path(), "build scan.nii -o b.endo --config bad.ron").assert().code(1).get_output().stderr,
    );
    assert!(message.contains("bad.ron, line 2") && message.contains("`fase`"), "{message}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_scan_too_large_for_the_memory_is_refused_before_it_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let header = "NRRD0004\ntype: short\ndimension: 3\nsizes: 1024 1024 2000\n\
                  spacings: 1 1 1\nendian: little\nencoding: bzip2\n\n";
    fs::write(folder.path().join("large.nrrd"), header).unwrap();
    for call in ["build large.nrrd -o out.endo", "convert large.nrrd out.nii"] {
        let mut shell = assert_cmd::Command::new("sh");
        shell.current_dir(&folder).env("RAYON_NUM_THREADS", "2");
        shell.args(["-c", &format!("ulimit -v 2000000 && exec \"$0\" {call}"), env!("CARGO_BIN_EXE_endorama")]);
        assert!(printed(&shell.assert().code(1).get_output().stderr).contains("MB of memory"));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
