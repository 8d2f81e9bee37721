//! Seeded mutations of a file of every kind: each is read to a sound volume or refused, and none panics.
//!
//! `ENDORAMA_MUTATIONS` sets the rounds a file, for a longer search.

use std::fs;

use dicom_dictionary_std::{tags, uids};
use endorama_scan::ReadOptions;
use fastrand::Rng;

use crate::coding::{baseline_jpeg, busy_folder, cluttered, eight_bits, jpeg_2000, lossless_jpeg, rle, through_dcmtk};
use crate::rasters::{gzip, meta, nifti, nifti_2, nrrd, shorts};
use crate::writer::{BIG_ENDIAN, Set, axial, enhanced, zip};

/// A grid that a mutation has blown up is not loaded, as that would only take time.
const MAX_LOADED_VOXELS: usize = 1 << 18;

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    const WORDS: [&[u8]; 10] = [
        b"\xFF\xFF\xFF\xFF",
        b"\0\0\0\0",
        b"\xFF\xFF\xFF\x7F",
        b"\0\0\xC0\x7F",
        b"\xFE\xFF\x00\xE0",
        b"-1",
        b"1e308",
        b"nan",
        b"0",
        b"99999999999999999999",
    ];
    for _ in 0..random.usize(1..4) {
        let (at, word) = (random.usize(..bytes.len()), WORDS[random.usize(..WORDS.len())]);
        match random.u8(..16) {
            0 => bytes.truncate(at + 1),
            1 => drop(bytes.splice(at..at, word.iter().copied())),
            2..6 => bytes[at..].iter_mut().zip(word).for_each(|(byte, new)| *byte = *new),
            6..10 => bytes[at] ^= 1 << random.u8(..8),
            _ => bytes[at] = random.u8(..),
        }
    }
}

/// Mutates the first of some files that make a scan together.
fn search(files: &[Vec<u8>]) {
    let rounds = std::env::var("ENDORAMA_MUTATIONS").map_or(400, |rounds| rounds.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    files.iter().enumerate().for_each(|(n, bytes)| fs::write(folder.path().join(n.to_string()), bytes).unwrap());
    let input = if files.len() == 1 { folder.path().join("0") } else { folder.path().to_owned() };
    crate::read(&input);
    let mut refused = 0;
    for seed in 0..rounds {
        let mut bytes = files[0].clone();
        mutate(&mut bytes, &mut Rng::with_seed(seed));
        fs::write(folder.path().join("0"), bytes).unwrap();
        let load = |source: &endorama_scan::Source| {
            assert!(source.grid().is_sound(), "seed {seed}");
            (source.grid().voxels() <= MAX_LOADED_VOXELS).then(|| source.load()).transpose()
        };
        match endorama_scan::find(std::slice::from_ref(&input), &ReadOptions::default())
            .and_then(|found| load(&found.sources[0]))
        {
            Ok(scan) => assert!(scan.is_none_or(|scan| scan.volume.grid().is_sound()), "seed {seed}"),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 0, "no mutation reached the reader");
}

fn pair(syntax: &str, change: impl Fn(Set) -> Set) -> Vec<Vec<u8>> {
    axial(0..2).map(|set| change(set).file(syntax)).collect()
}

#[test]
fn dicom_headers() {
    let japanese = |set: Set| {
        cluttered(set).with(tags::SPECIFIC_CHARACTER_SET, "CS", "\\ISO 2022 IR 87").with(
            tags::PATIENT_NAME,
            "PN",
            b"\x1B$B;3ED\x1B(B",
        )
    };
    for syntax in [uids::IMPLICIT_VR_LITTLE_ENDIAN, BIG_ENDIAN, uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN] {
        search(&pair(syntax, japanese));
    }
    search(&[enhanced(&[0.0, 1.0, 2.0, 5.0, 6.5]).file(uids::EXPLICIT_VR_LITTLE_ENDIAN)]);
    search(&[zip(["a", "b"].map(String::from).into_iter().zip(pair(BIG_ENDIAN, |set| set)))]);
}

#[test]
fn dicom_codecs() {
    let words: Vec<u16> = (0..48).map(|n| n * n * 23).collect();
    for (syntax, bytes) in
        [(uids::RLE_LOSSLESS, rle(&words)), (uids::JPEG_LOSSLESS, lossless_jpeg(&words)), (uids::JPEG2000, jpeg_2000())]
    {
        search(&pair(syntax, |set| set.fragments([&bytes[..]])));
    }
    for call in ["dcmcjpls", "dcmcjpls +en +un"] {
        let Some(packed) = through_dcmtk(busy_folder(12, false).path(), call) else { return };
        search(&["I0", "I1"].map(|name| fs::read(packed.path().join(name)).unwrap()));
    }
}

#[test]
fn baseline_jpeg_frames() {
    let jpeg = baseline_jpeg(&(0..48).map(|n| (n * n) as u8).collect::<Vec<_>>());
    search(&pair(uids::JPEG_BASELINE8_BIT, |set| eight_bits(set).fragments([&jpeg[..]])));
    let Some(packed) = through_dcmtk(busy_folder(12, false).path(), "dcmcjpeg +eb +un") else { return };
    search(&["I0", "I1"].map(|name| fs::read(packed.path().join(name)).unwrap()));
}

#[test]
fn volume_files() {
    for bytes in [
        nifti(),
        nifti_2(),
        gzip(&nifti()),
        [nrrd("encoding: raw\nbyte skip: 0\nline skip: 0"), shorts()].concat(),
        [nrrd("encoding: text"), b"12 ".repeat(60)].concat(),
        [meta("CompressedData = True\nHeaderSize = 0\nElementDataFile = LOCAL"), gzip(&shorts())].concat(),
    ] {
        search(&[bytes]);
    }
    search(&[meta("ElementDataFile = %01d 1 1 1"), shorts()]);
}
