use std::fs;

use endorama_archive::{Archive, ArchiveWriter, Error, Part};
use endorama_model::{Face, Point};

use crate::sample::{self, edit_manifest, rezip, written};

#[test]
fn a_study_comes_back_whole() {
    for exact in [false, true] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sample.endo");
        let study = sample::write(&path, exact, false).unwrap();
        let archive = Archive::open(&path).unwrap();
        let (volume, stored) = (sample::volume(exact), archive.volume(0).unwrap());
        assert_eq!(archive.study(), &study);
        assert_eq!(volume.exact.is_some(), exact);
        assert!((0..volume.grid().voxels()).all(|offset| stored.value(offset) == volume.value(offset)));
        assert!(archive.lumen(0).unwrap() == sample::lumen(&volume));
        assert_eq!(archive.cube(0, 2).unwrap().face(Face::Left).shade[77], 122);
        assert_eq!(archive.overview(0).unwrap().triangles, [[0, 1, 2]]);
        assert_eq!(archive.verify().unwrap(), archive.manifest().parts().count());
    }
}

#[test]
fn a_box_around_a_point_holds_the_volume_s_values() {
    let (_folder, path) = written();
    let (archive, volume) = (Archive::open(path).unwrap(), sample::volume(false));
    let centre = volume.grid().to_patient([33, 30, 31]);
    let part = archive.volume_around(0, centre, 6.0).unwrap();
    let low = volume.grid().start_of(part.grid()).unwrap();
    assert_eq!(part.levels.values(), volume.levels.crop(low, part.grid().size).values());
    assert!(part.value_at(centre - glam::Vec3::Z * 6.0).is_some());
    assert!(matches!(archive.volume_around(0, centre + glam::Vec3::X * 900.0, 6.0), Err(Error::OutsideScan { .. })));
}

#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    let bytes = |threads| {
        let (_folder, path) = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(written);
        fs::read(path).unwrap()
    };
    assert!(bytes(1) == bytes(4));
}

#[test]
fn an_unfinished_archive_leaves_nothing_and_an_existing_one_needs_force() {
    let (folder, path) = written();
    drop(ArchiveWriter::create(folder.path().join("other.endo"), false).unwrap());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert!(matches!(sample::write(&path, true, false), Err(Error::Exists { .. })));
    sample::write(&path, true, true).unwrap();
    assert!(Archive::open(&path).unwrap().manifest().storage[0].exact);
}

#[test]
fn a_damaged_face_is_named_and_the_rest_stays_readable() {
    let (_folder, path) = written();
    let jpeg = Archive::open(&path).unwrap().part(Part::Shade(0, 1, Face::Up)).unwrap();
    let mut bytes = fs::read(&path).unwrap();
    let start = bytes.windows(jpeg.len()).position(|window| window == jpeg).unwrap();
    bytes[start + jpeg.len() - 9] ^= 1;
    fs::write(&path, bytes).unwrap();
    let archive = Archive::open(&path).unwrap();
    assert!(archive.cube(0, 1).is_err() && archive.cube(0, 0).is_ok() && archive.volume(0).is_ok());
    assert!(archive.verify().unwrap_err().to_string().contains("0/nodes/1/up.jpg"));
}

#[test]
fn a_cut_off_archive_is_refused() {
    let (_folder, path) = written();
    let bytes = fs::read(&path).unwrap();
    for length in [0, 30, bytes.len() / 2, bytes.len() - 1] {
        fs::write(&path, &bytes[..length]).unwrap();
        assert!(matches!(Archive::open(&path), Err(Error::NotAnArchive { .. })), "{length}");
    }
}

#[test]
fn a_swapped_or_lost_entry_fails_verification_although_the_zip_is_sound() {
    let (_folder, path) = written();
    rezip(&path, |entries| {
        let place = |wanted: &str| entries.iter().position(|(name, _)| name == wanted).unwrap();
        let (left, right) = (place("0/nodes/1/left.jpg"), place("0/nodes/1/right.jpg"));
        entries[left].1 = entries[right].1.clone();
    });
    assert!(Archive::open(&path).unwrap().verify().unwrap_err().to_string().contains("replaced"));
    rezip(&path, |entries| entries.retain(|(name, _)| !name.contains("cleansing")));
    assert!(Archive::open(&path).unwrap().lumen(0).is_err());
}

#[test]
fn unknown_fields_and_entries_are_ignored_and_a_newer_version_is_refused_by_name() {
    let (_folder, path) = written();
    edit_manifest(&path, "made_by:", "later: Some((shapes: [Round(1.5), Flat], names: {\"a\": 1})), made_by:");
    rezip(&path, |entries| entries.push(("later/thing".into(), vec![1])));
    Archive::open(&path).unwrap().verify().unwrap();
    edit_manifest(&path, "format_version: 1", "format_version: 2");
    assert!(matches!(Archive::open(&path), Err(Error::NewerVersion { version: 2, .. })));
    edit_manifest(&path, "study:", "renamed:");
    assert!(matches!(Archive::open(&path), Err(Error::NewerVersion { version: 2, .. })));
}

#[test]
fn either_landmark_may_stand_alone_and_none_is_written_unless_known() {
    let (_folder, path) = written();
    assert!(!Archive::open(&path).unwrap().manifest().encode().unwrap().contains("ileocaecal"));
    edit_manifest(&path, "face_px: 16", "face_px: 16, landmarks: (ileocaecal_valve_mm: Some((1.0, 2.0, 3.0)))");
    let landmarks = Archive::open(&path).unwrap().study().scans[0].landmarks;
    assert_eq!((landmarks.anorectal_junction, landmarks.ileocaecal_valve), (None, Some(Point::new(1.0, 2.0, 3.0))));
}

#[test]
fn a_manifest_that_lies_is_refused_before_it_sizes_a_buffer() {
    let lies = [
        ("face_px: 16", "face_px: 900000"),
        ("size: (70, 33, 40)", "size: (70000, 33000, 40000)"),
        ("size: (70, 33, 40)", "size: (1200, 1200, 1200)"),
        ("lumen_size: (45,", "lumen_size: (450000000,"),
        ("forward: None", "forward: Some(7)"),
        ("forward: None", "forward: Some(0)"),
        ("face_px: 16", "face_px: 16, landmarks: (ileocaecal_valve_mm: Some((1.0, NaN, 3.0)))"),
    ];
    for (truth, lie) in lies {
        let (_folder, path) = written();
        edit_manifest(&path, truth, lie);
        assert!(matches!(Archive::open(&path).and_then(|it| it.volume(0)), Err(Error::Damaged { .. })), "{lie}");
    }
}
