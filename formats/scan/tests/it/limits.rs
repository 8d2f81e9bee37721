//! Sizes that lie, and paths that lead out of a patient's folder.

use std::fs;
use std::path::Path;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use endorama_scan::{Fault, ReadOptions};

use crate::coding::{jpeg_2000, lossless_jpeg, rle};
use crate::rasters::{files, gzip, meta, nifti, nrrd, patched, shorts};
use crate::refusal;
use crate::writer::{Set, Value, axial, folder, folder_in, zip};

fn with_size(size: [i16; 3]) -> Vec<u8> {
    patched(nifti(), 42, size.map(i16::to_le_bytes).as_flattened())
}

/// The fault that the headers alone show.
fn early_fault(input: &Path) -> Fault {
    endorama_scan::find(&[input.to_owned()], &ReadOptions::default()).unwrap_err().fault
}

#[test]
fn a_grid_beyond_the_limits_is_refused_by_its_header() {
    assert!(matches!(early_fault(&files(&[("a.nii", &with_size([2048, 2048, 513]))]).1), Fault::TooLarge(_)));
    let huge = nrrd("encoding: bzip2\nsizes: 9000000000000 9000000000000 9000000000000");
    assert!(matches!(early_fault(&files(&[("a.nrrd", &huge)]).1), Fault::TooLarge(_)));
    assert!(matches!(early_fault(folder(axial([0.0, 1.0, 2.0, 9e9])).path()), Fault::TooLarge(_)));
    assert!(matches!(early_fault(folder(axial([0, 1, 2, 9000])).path()), Fault::Damaged(_)));
}

#[test]
fn a_size_that_the_file_cannot_hold_is_refused_by_its_header() {
    let lying = with_size([1000; 3]);
    assert!(matches!(early_fault(&files(&[("a.nii", &lying)]).1), Fault::Damaged(_)));
    assert!(matches!(early_fault(&files(&[("a.nii.gz", &gzip(&lying))]).1), Fault::Damaged(_)));
    for (tag, number) in [(tags::ROWS, 30000), (tags::COLUMNS, 9)] {
        assert!(matches!(early_fault(folder(axial(0..3).map(|set| set.short(tag, number))).path()), Fault::Damaged(_)));
    }
}

#[test]
fn data_that_is_shorter_longer_or_altered_is_refused() {
    let packed = gzip(&nifti());
    let altered = patched(packed.clone(), packed.len() - 8, &[!packed[packed.len() - 8]]);
    for bytes in [gzip(&with_size([4, 3, 6])), gzip(&with_size([4, 3, 4])), with_size([3, 3, 5]), altered] {
        assert!(refusal(&files(&[("a.nii.gz", &bytes)]).1).contains("damaged"));
    }
}

#[test]
fn a_compressed_frame_of_another_size_than_its_header_is_refused() {
    let words = [7; 48];
    for (syntax, bytes) in [
        (uids::RLE_LOSSLESS, rle(&words)),
        (uids::JPEG_LOSSLESS_SV1, lossless_jpeg(&words)),
        (uids::JPEG2000, jpeg_2000()),
    ] {
        for rows in [3, 30000] {
            let slices = axial(0..2).map(|set| set.short(tags::ROWS, rows).fragments([&bytes[..]]));
            assert!(refusal(folder_in(syntax, slices).path()).contains("compressed pixels"), "{syntax}");
        }
    }
}

#[test]
fn a_zip_entry_that_lies_about_its_size_or_checksum_is_refused() {
    let honest =
        zip(axial(0..2).zip(["a", "b"]).map(|(set, name)| (name.into(), set.file(uids::EXPLICIT_VR_LITTLE_ENDIAN))));
    let record = honest.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    for (offset, number) in [(24, 4_000_000_000u32), (24, 200), (16, 1)] {
        let message = refusal(&files(&[("a.zip", &patched(honest.clone(), record + offset, &number.to_le_bytes()))]).1);
        assert!(message.contains("damaged"), "{message}");
    }
}

#[test]
fn a_refusal_keeps_the_error_beneath_it() {
    let (folder, broken_zip) = files(&[("a.zip", b"PK\x03\x04 and no more")]);
    let error = |input: &Path| endorama_scan::read(input, &ReadOptions::default()).map(drop).unwrap_err();
    let absent = error(&folder.path().join("absent"));
    let cause = absent.underlying().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert_eq!(cause.kind(), std::io::ErrorKind::NotFound);
    assert!(error(&broken_zip).underlying().unwrap().is::<zip::result::ZipError>());
}

#[test]
fn endless_nesting_is_refused() {
    let nested =
        (0..100).fold(Set::default(), |inner, _| Set::default().put(Tag(0x0009, 0x1000), Value::Items(vec![inner])));
    let slices = axial(0..2).map(|set| set.put(Tag(0x0009, 0x1000), Value::Items(vec![nested.clone()])));
    assert!(refusal(folder(slices).path()).contains("does not end"));
}

/// Whether a batch refuses what one who names the input may read.
fn is_fenced_in(input: &Path) -> bool {
    let mut options = ReadOptions::default();
    endorama_scan::read(input, &options).unwrap();
    options.confined = true;
    endorama_scan::read(input, &options).is_err_and(|error| matches!(error.fault, Fault::Outside))
}

#[test]
fn in_a_batch_no_header_reaches_another_patient() {
    let (inbox, other) = files(&[("other.raw", &shorts()), ("other.mhd", &meta("ElementDataFile = other.raw"))]);
    let patient = inbox.path().join("patient");
    fs::create_dir(&patient).unwrap();
    for header in
        [meta("ElementDataFile = ../other.raw"), nrrd(&format!("encoding: raw\ndata file: {}", other.display()))]
    {
        fs::write(patient.join("header"), header).unwrap();
        assert!(is_fenced_in(&patient));
    }
    fs::write(inbox.path().join("lone.mhd"), meta("ElementDataFile = other.raw")).unwrap();
    assert!(is_fenced_in(&inbox.path().join("lone.mhd")));
    assert!(!is_fenced_in(&inbox.path().join("other.mhd")));
}

#[cfg(unix)]
#[test]
fn in_a_batch_no_link_reaches_another_patient_and_none_leads_in_circles() {
    use std::os::unix::fs::symlink;
    let (other, patient) = (folder(axial(0..3)), folder(axial(0..3)));
    symlink(patient.path(), patient.path().join("circle")).unwrap();
    assert!(!is_fenced_in(patient.path()));
    let link = patient.path().join("link");
    for target in [other.path().join("I0"), other.path().to_owned()] {
        fs::remove_file(&link).ok();
        symlink(target, &link).unwrap();
        assert!(is_fenced_in(patient.path()));
    }
    assert!(is_fenced_in(&link));
}
