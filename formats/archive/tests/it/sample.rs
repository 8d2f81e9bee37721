//! A small study from formulas, and ways to spoil its archive.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use endorama_archive::{ArchiveWriter, Result};
use endorama_model::*;
use glam::{Mat3, Vec3};

pub(crate) fn volume(exact: bool) -> Volume {
    let grid =
        Grid::new([70, 33, 40], Point::new(-9.0, 4.0, 2.0), Vec3::new(0.7, 0.9, 1.3), Mat3::from_rotation_z(0.4));
    let mut random = fastrand::Rng::with_seed(1);
    let fraction = if exact { 0.123 } else { 0.0 };
    let mut values = Field::from_fn(grid, |point| (point.0.x * 9.0).round() + f32::from(random.i8(..)) + fraction);
    values[[3, 4, 5]] = f32::NAN;
    Volume::from_values(values, Modality::Ct)
}

pub(crate) fn lumen(volume: &Volume) -> Lumen {
    let mut cleansed = volume.levels.crop([20, 3, 10], [45, 20, 30]);
    cleansed[[30, 2, 25]] = -1000;
    Lumen::new(cleansed.map(|level| u8::from(level < -20)), cleansed, -500.0, LumenKind::Gas)
}

pub(crate) fn cube(node: NodeId) -> Cube {
    let face = |face: usize| {
        let depth_mm = (0..256).map(|at| (10 + node + face) as f32 + at as f32 / 50.0).collect();
        FaceImage::new(vec![(40 * face + node) as u8; 256], depth_mm)
    };
    Cube::new(Pose::looking(Point::new(0.0, 0.0, 3.0 * node as f32), Vec3::Z, Vec3::Y), 16, std::array::from_fn(face))
}

pub(crate) fn write(path: &Path, exact: bool, force: bool) -> Result<Study> {
    let scan = Scan::new(volume(exact));
    let lumen = lumen(&scan.volume);
    let mut movie = Movie::new(&scan, &lumen, 16);
    movie.nodes = (0..3).map(|id| Node::new(id, Role::Path, cube(id).pose, 3.0 * id as f32, 9.0)).collect();
    let mut study = Study::new(Anatomy::Colon, Identity::default());
    study.identity.name = "\"山田\")^</script>\\".into();
    study.scans.push(movie);
    let mut writer = ArchiveWriter::create(path, force)?;
    writer.add_volume(0, &scan.volume)?;
    writer.add_lumen(0, &scan.volume, &lumen)?;
    writer.add_overview(0, &Mesh::new(vec![Point::new(1.0, 2.0, 3.0); 3], vec![[0, 1, 2]]))?;
    writer.add_cubes(0, 3, cube)?;
    writer.finish(&study).map(|()| study)
}

pub(crate) fn written() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sample.endo");
    write(&path, false, false).unwrap();
    (folder, path)
}

/// Writes the ZIP anew, with right checksums, after `change` has had its entries.
pub(crate) fn rezip(path: &Path, change: impl FnOnce(&mut Vec<(String, Vec<u8>)>)) {
    let mut zip = zip::ZipArchive::new(File::open(path).unwrap()).unwrap();
    let entry = |index| {
        let (mut entry, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut bytes).unwrap();
        (entry.name().unwrap().into_owned(), bytes)
    };
    let count = zip::ZipArchive::new(File::open(path).unwrap()).unwrap().len();
    let mut entries: Vec<_> = (0..count).map(entry).collect();
    change(&mut entries);
    let mut out = zip::ZipWriter::new(File::create(path).unwrap());
    for (name, bytes) in entries {
        out.start_file(name, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        out.write_all(&bytes).unwrap();
    }
    out.finish().unwrap();
}

pub(crate) fn edit_manifest(path: &Path, from: &str, to: &str) {
    rezip(path, |entries| {
        let (_, bytes) = entries.iter_mut().find(|(name, _)| name == "manifest.ron").unwrap();
        let text = String::from_utf8(bytes.clone()).unwrap();
        assert!(text.contains(from), "{text}");
        *bytes = text.replacen(from, to, 1).into_bytes();
    });
}
