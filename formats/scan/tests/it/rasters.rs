//! NIfTI, NRRD and MetaImage.

use std::fs;
use std::io::{Read, Write};
use std::path::PathBuf;

use endorama_model::{Field, Grid, Modality, Point, Scan, Volume, WarningKind};
use endorama_scan::write_nifti;
use glam::{DVec3, Mat3, Quat, Vec3};

use crate::{assert_formula, formula, read, refusal, value_at, warnings};

const VOXELS: usize = 4 * 3 * 5;

/// Writes files into a new folder, and gives the first one's path.
pub(crate) fn files(contents: &[(&str, &[u8])]) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    contents.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let first = folder.path().join(contents[0].0);
    (folder, first)
}

fn read_files(contents: &[(&str, &[u8])]) -> Scan {
    read(&files(contents).1)
}

#[track_caller]
fn assert_reads(contents: &[(&str, &[u8])]) {
    let scan = read_files(contents);
    assert_eq!((assert_formula(&scan.volume, 0.01), warnings(&scan)), (VOXELS, vec![]));
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// The formula on 4 × 3 × 5 voxels from (1, 2, 3), with steps of 2 mm to the back, 1 mm to the right and 3 mm down.
fn values() -> impl Iterator<Item = i16> {
    let at = |n: usize| DVec3::new(1.0 - (n / 4 % 3) as f64, 2.0 + 2.0 * (n % 4) as f64, 3.0 - 3.0 * (n / 12) as f64);
    (0..VOXELS).map(move |n| formula(at(n)) as i16)
}

pub(crate) fn shorts() -> Vec<u8> {
    values().flat_map(i16::to_le_bytes).collect()
}

pub(crate) fn nrrd(more: &str) -> Vec<u8> {
    let geometry = "space: left-posterior-superior\nspace directions: (0,2,0) (-1,0,0) (0,0,-3)\nspace origin: (1,2,3)";
    format!(
        "NRRD0005\n# a: b\ntype: short\ndimension: 3\nsizes: 4 3 5\n{geometry}\nendian: little\nspace:=RAS\n{more}\n\n"
    )
    .into_bytes()
}

pub(crate) fn meta(more: &str) -> Vec<u8> {
    let geometry = "TransformMatrix = 0 1 0 -1 0 0 0 0 -1\r\nOffset = 1 2 3\r\nElementSpacing = 2 1 3";
    format!("ObjectType = Image\r\nNDims = 3\r\nDimSize = 4 3 5\r\n{geometry}\r\nElementType = MET_SHORT\r\n{more}\r\n")
        .into_bytes()
}

fn nifti_of(volume: &Volume, gzip: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_nifti(&mut bytes, volume, gzip).unwrap();
    bytes
}

pub(crate) fn nifti() -> Vec<u8> {
    nifti_of(&read_files(&[("a.nrrd", &[nrrd("encoding: raw"), shorts()].concat())]).volume, false)
}

pub(crate) fn patched(mut bytes: Vec<u8>, offset: usize, patch: &[u8]) -> Vec<u8> {
    bytes[offset..][..patch.len()].copy_from_slice(patch);
    bytes
}

/// A big-endian NIfTI-2 file in metres, whose stored numbers are twice the values plus ten.
pub(crate) fn nifti_2() -> Vec<u8> {
    let reals = |numbers: &[f64]| numbers.iter().flat_map(|number| number.to_be_bytes()).collect();
    let rows = [0.0, 1.0, 0.0, -1.0, -2.0, 0.0, 0.0, -2.0, 0.0, 0.0, -3.0, 3.0].map(|mm| mm / 1000.0);
    let fields: [(usize, Vec<u8>); 7] = [
        (0, b"\0\0\x02\x1Cn+2\0\r\n\x1A\n\0\x08\0\x20".to_vec()),
        (16, [4i64, 4, 3, 5, 1].into_iter().flat_map(i64::to_be_bytes).collect()),
        (168, 560i64.to_be_bytes().to_vec()),
        (176, reals(&[0.5, -5.0])),
        (351, vec![1]),
        (400, reals(&rows)),
        (503, vec![1]),
    ];
    let header = fields.iter().fold(vec![0; 560], |header, (offset, bytes)| patched(header, *offset, bytes));
    header.into_iter().chain(values().flat_map(|value| (2 * i32::from(value) + 10).to_be_bytes())).collect()
}

#[test]
fn nifti_keeps_any_grid_and_any_values_by_either_of_its_transforms() {
    let mut random = fastrand::Rng::with_seed(2);
    for case in 0..24 {
        let turn =
            Quat::from_scaled_axis(Vec3::from([(); 3].map(|()| if case < 4 { 0.0 } else { 4.0 * random.f32() - 2.0 })));
        let axes =
            Mat3::from_quat(turn) * Mat3::from_diagonal(Vec3::new(1.0, 1.0, if case % 2 == 0 { 1.0 } else { -1.0 }));
        let grid = Grid::new([5, 4, 3], Point::new(-9.0, 30.0, 4.5), Vec3::new(0.7, 1.0, 2.5), axes);
        let values = Field::from_fn(grid, |at| formula(at.0.as_dvec3()) as f32)
            .map(|value| if case % 3 == 0 { value.round() } else { value });
        let volume = Volume::from_values(values, [Modality::Ct, Modality::Mr][case / 2 % 2]);
        let quaternion_only = patched(nifti_of(&volume, false), 254, &[0, 0]);
        for bytes in [nifti_of(&volume, true), quaternion_only] {
            let back = read_files(&[("a.nii", &bytes)]).volume;
            assert_eq!((assert_formula(&back, 0.6), back.modality), (60, volume.modality));
            assert!((0..60).all(|offset| back.value(offset) == volume.value(offset)));
        }
    }
}

#[test]
fn chunks_compressed_apart_are_one_gzip_member_and_no_data_is_zero() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut levels = Field::filled(Grid::new([128, 128, 70], Point::default(), Vec3::ONE, Mat3::IDENTITY), 0)
        .map(|_| random.i16(..));
    levels.values_mut()[0] = Volume::NO_DATA;
    let (volume, mut unpacked) = (Volume::new(levels, Modality::Ct), Vec::new());
    flate2::read::GzDecoder::new(&nifti_of(&volume, true)[..]).read_to_end(&mut unpacked).unwrap();
    assert!(unpacked == nifti_of(&volume, false) && unpacked[352..354] == [0, 0]);
}

#[test]
fn nifti_reads_as_version_2_and_as_a_pair_by_either_name() {
    assert_reads(&[("a.nii.gz", &gzip(&nifti_2()))]);
    let header = patched(patched(nifti()[..348].to_vec(), 344, b"ni1"), 108, &[0; 4]);
    assert_reads(&[("a.hdr", &header), ("a.img", &shorts())]);
    assert_reads(&[("a.img.gz", &gzip(&shorts())), ("a.hdr", &header)]);
    assert!(refusal(&files(&[("a.hdr", &header)]).1).contains("\"a.img\" is not there"));
}

#[test]
fn nifti_axes_that_are_nearly_orthogonal_are_kept_and_sheared_ones_resampled() {
    let leaning = |mm: f32| read_files(&[("a.nii", &patched(nifti(), 304, &mm.to_le_bytes()))]);
    assert_eq!((assert_formula(&leaning(0.002).volume, 0.1), warnings(&leaning(0.002))), (VOXELS, vec![]));
    // Each slice lies 1 mm further back than its values were made for.
    let (sheared, at) = (leaning(-1.0), DVec3::new(0.0, 6.0, 0.0));
    assert_eq!(
        (value_at(&sheared, at), warnings(&sheared)),
        (Some(formula(at - DVec3::Y)), vec![WarningKind::Resampled])
    );
}

#[test]
fn a_file_that_leaves_left_and_right_in_doubt_warns() {
    let unplaced = patched(nifti(), 252, &[0; 4]);
    let mirrored = patched(nifti(), 76, &1f32.to_le_bytes());
    let spaced = [
        b"NRRD0001\ntype: int16\ndimension: 3\nsizes: 4 3 5\nspacings: 1 1 2\nendian: little\nencoding: raw\n\n",
        &shorts()[..],
    ]
    .concat();
    let sizeless =
        [b"NDims = 3\nDimSize = 4 3 5\nElementType = MET_SHORT\nElementDataFile = LOCAL\n", &shorts()[..]].concat();
    let analyze = read_files(&[("a.hdr", &patched(nifti(), 344, &[0; 4])), ("a.img", &nifti())]);
    assert_eq!((analyze.volume.grid().axes.y_axis, warnings(&analyze)), (-Vec3::Y, vec![WarningKind::Orientation]));
    for bytes in [unplaced, mirrored, spaced, sizeless] {
        assert_eq!(warnings(&read_files(&[("a", &bytes)])), [WarningKind::Orientation]);
    }
}

#[test]
fn nrrd_reads_in_every_encoding_and_space() {
    let mut bzip2 = Vec::new();
    bzip2::read::BzEncoder::new(&shorts()[..], Default::default()).read_to_end(&mut bzip2).unwrap();
    let cases = [
        ("encoding: gzip\nbyte skip: 3", gzip(&[b"abc", &shorts()[..]].concat())),
        ("encoding: gzip\nbyte skip: -1", gzip(&nifti())),
        ("encoding: gzip", [gzip(&shorts()[..9]), gzip(&shorts()[9..]), b"\n".to_vec()].concat()),
        ("encoding: bz2", bzip2),
        ("encoding: ASCII", values().map(|value| format!("{value}\n")).collect::<String>().into()),
        ("encoding: hex", shorts().iter().map(|byte| format!("{byte:02X} ")).collect::<String>().into()),
        (
            "encoding: raw\nendian: big\nline skip: 1",
            b"x\n".iter().copied().chain(values().flat_map(i16::to_be_bytes)).collect(),
        ),
        ("encoding: raw\ntype: double", values().flat_map(|value| f64::from(value).to_le_bytes()).collect()),
        ("encoding: raw\nspace: RAS\nspace directions: (0,-2,0) (1,0,0) (0,0,-3)\nspace origin: (-1,-2,3)", shorts()),
        (
            "encoding: raw\nspace: left-anterior-superior\n\
             space directions: (0,-2,0) (-1,0,0) (0,0,-3)\nspace origin: (1,-2,3)",
            shorts(),
        ),
        ("encoding: raw\ndimension: 4\nsizes: 1 4 3 5\nspace directions: none (0, 2, 0) (-1,0,0) (0,0,-3)", shorts()),
    ];
    for (fields, data) in cases {
        assert_reads(&[("a.nrrd", &[nrrd(fields), data].concat())]);
    }
    let colours = [
        nrrd("encoding: raw\ndimension: 4\nsizes: 3 4 3 5\nspace directions: none (0,2,0) (-1,0,0) (0,0,-3)"),
        shorts().repeat(3),
    ];
    assert!(refusal(&files(&[("a.nrrd", &colours.concat())]).1).contains("3 values a voxel"));
}

#[test]
fn detached_data_reads_from_one_file_a_list_or_a_pattern() {
    let (shorts, names) = (shorts(), ["s05", "s04", "s03", "s02", "s01"]);
    let prefixed = [b"junk", &shorts[..]].concat();
    assert_reads(&[
        ("a.nhdr", &nrrd("encoding: raw\nbyte skip: -1\ndata file: my data.raw")),
        ("my data.raw", &prefixed),
    ]);
    assert_reads(&[("a.mhd", &meta("HeaderSize = 4\nElementDataFile = a.raw")), ("a.raw", &prefixed)]);
    for header in [
        nrrd("encoding: raw\ndatafile: s%02d 5 1 -1"),
        nrrd(&format!("encoding: raw\ndata file: LIST\n{}", names.join("\n"))),
        meta(&format!("ElementDataFile = LIST 2D\n{}", names.join("\n"))),
    ] {
        assert_reads(
            &[("a", &header[..])].into_iter().chain(names.into_iter().zip(shorts.chunks(24))).collect::<Vec<_>>(),
        );
    }
}

#[test]
fn metaimage_reads_compressed_and_big_endian() {
    let mut zlib = Vec::new();
    flate2::read::ZlibEncoder::new(&shorts()[..], Default::default()).read_to_end(&mut zlib).unwrap();
    assert_reads(&[("a.mha", &[meta("CompressedData = True\nElementDataFile = LOCAL"), zlib].concat())]);
    let swapped = values().flat_map(i16::to_be_bytes).collect();
    assert_reads(&[("a.mha", &[meta("BinaryDataByteOrderMSB = True\nElementDataFile = Local"), swapped].concat())]);
}

#[test]
fn ct_is_told_by_its_values() {
    for (values, modality) in [
        ([-1000, 40, 30], Modality::Ct),
        ([-100, 40, 350], Modality::Ct),
        ([0, 900, 35], Modality::Other),
        ([-45, 900, 35], Modality::Other),
        ([-1400, -900, 5], Modality::Other),
    ] {
        let data = values.repeat(VOXELS / 3).into_iter().flat_map(i16::to_le_bytes).collect();
        assert_eq!(
            read_files(&[("a", &[nrrd("encoding: raw"), data].concat())]).volume.modality,
            modality,
            "{values:?}"
        );
    }
}

#[test]
fn volume_files_in_a_folder_pair_only_by_their_names() {
    let (pair, _) = files(&[("p_prone.nii", &nifti()), ("p_supine.nii", &nifti())]);
    let sources = endorama_scan::find(&[pair.path().to_owned()], &Default::default()).unwrap().sources;
    assert_eq!(sources.iter().map(|source| source.series().position.as_str()).collect::<Vec<_>>(), ["supine", "prone"]);
    assert!(refusal(files(&[("scan.nii", &nifti()), ("mask.nii", &nifti())]).0.path()).contains("2 volume files"));
}
