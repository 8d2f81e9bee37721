//! Pixels come out the same however a DICOM file spells or compresses them.

use std::path::Path;
use std::process::Command;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};

use crate::writer::{BIG_ENDIAN, COLUMNS, Place, ROWS, Set, Value, axial, enhanced, folder, folder_in, item, slice};
use crate::{assert_formula, read, refusal};

const SLICE: usize = COLUMNS * ROWS;

/// A slice with an icon, and with private values of undefined length in each form that vendors write.
pub(crate) fn cluttered(set: Set) -> Set {
    let icon = Set::default().short(tags::ROWS, 2).short(tags::COLUMNS, 2).pixels(vec![9; 4]);
    let inner = Set::default().with(tags::PIXEL_SPACING, "DS", "9\\9");
    set.put(tags::ICON_IMAGE_SEQUENCE, Value::Items(vec![icon.clone()]))
        .put(Tag(0x0009, 0x1001), Value::Items(vec![inner.clone().put(Tag(0x0029, 0x1001), Value::Items(vec![icon]))]))
        .put(Tag(0x0009, 0x1002), Value::Open("OB", b"not made of items.".to_vec()))
        .put(Tag(0x0009, 0x1003), Value::Items(vec![]))
}

/// PackBits with literal runs for the low bytes and repeat runs for the high ones.
pub(crate) fn rle(words: &[u16]) -> Vec<u8> {
    let high: Vec<u8> = words
        .chunk_by(|a, b| a >> 8 == b >> 8)
        .flat_map(|run| [(257 - run.len()) as u8, (run[0] >> 8) as u8])
        .collect();
    let low =
        words.chunks(5).flat_map(|run| [run.len() as u8 - 1].into_iter().chain(run.iter().map(|&word| word as u8)));
    let mut header = [0u32; 16];
    header[..3].copy_from_slice(&[2, 64, 64 + high.len() as u32]);
    header.into_iter().flat_map(u32::to_le_bytes).chain(high).chain(low).collect()
}

/// Lossless JPEG with the first predictor, five-bit codes, and a restart every two rows.
pub(crate) fn lossless_jpeg(words: &[u16]) -> Vec<u8> {
    let mut out = vec![0xFF, 0xD8, 0xFF, 0xC3, 0, 11, 16, 0, ROWS as u8, 0, COLUMNS as u8, 1, 1, 0x11, 0];
    out.extend([0xFF, 0xC4, 0, 36, 0, 0, 0, 0, 0, 17].into_iter().chain([0; 11]).chain(0..=16));
    out.extend([0xFF, 0xDD, 0, 4, 0, 2 * COLUMNS as u8, 0xFF, 0xDA, 0, 8, 1, 1, 0, 1, 0, 0]);
    for (number, part) in words.chunks(2 * COLUMNS).enumerate() {
        let mut bits = String::new();
        for (n, word) in part.iter().enumerate() {
            let predicted = if n == 0 { 32768 } else { part[if n == COLUMNS { 0 } else { n - 1 }] };
            let difference = i32::from(word.wrapping_sub(predicted) as i16);
            let size = 32 - difference.abs().leading_zeros() as usize;
            bits +=
                &format!("{size:05b}{}", &format!("{:032b}", difference - i32::from(difference < 0))[32 - size % 16..]);
        }
        for byte in bits.as_bytes().chunks(8) {
            let byte = u8::from_str_radix(&format!("{:1<8}", str::from_utf8(byte).unwrap()), 2).unwrap();
            out.extend(&[byte, 0][..1 + usize::from(byte == 0xFF)]);
        }
        out.extend([0xFF, if (number + 1) * 2 == ROWS { 0xD9 } else { 0xD0 + number as u8 }]);
    }
    out
}

/// `(37 × column + 301 × row) mod 4000 − 2000` on 8 × 6 pixels, as OpenJPEG codes it: signed and without loss.
pub(crate) fn jpeg_2000() -> Vec<u8> {
    let hex = "ff4fff5100290000000000080000000600000000000000000000000800000006000000000000000000018f0101ff52000c00\
               000001000104040001ff5c00074080888890ff64002a000143726561746564206279204744434d2f4f70656e4a5045472076\
               657273696f6e20322e332e30ff90000a0000000000380001ff93c0fe44c0082d53c25834e56185637a2f1ad5c19c801a0fc0\
               03ea04803f30701bf4a50f0cbf501276f83fffd9";
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

/// 8-bit pixels as baseline JPEG of the highest quality.
pub(crate) fn baseline_jpeg(pixels: &[u8]) -> Vec<u8> {
    let mut jpeg = Vec::new();
    let encoder = jpeg_encoder::Encoder::new(&mut jpeg, 100);
    encoder.encode(pixels, COLUMNS as u16, ROWS as u16, jpeg_encoder::ColorType::Luma).unwrap();
    jpeg
}

pub(crate) fn eight_bits(set: Set) -> Set {
    set.short(tags::BITS_ALLOCATED, 8).bits(8, false)
}

fn stored(z: i32) -> Vec<u16> {
    Place::axial(z.into()).pixels(|value| value as i32 + 1024)
}

#[test]
fn every_uncompressed_syntax_reads_past_icons_and_private_values() {
    for syntax in [
        uids::IMPLICIT_VR_LITTLE_ENDIAN,
        uids::EXPLICIT_VR_LITTLE_ENDIAN,
        uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN,
        BIG_ENDIAN,
    ] {
        let scan = read(folder_in(syntax, axial(0..3).map(cluttered)).path());
        assert_eq!(assert_formula(&scan.volume, 0.0), 3 * SLICE, "{syntax}");
        assert_eq!(
            assert_formula(&read(folder_in(syntax, [enhanced(&[2.0, 1.0, 0.0])]).path()).volume, 0.0),
            3 * SLICE
        );
    }
}

#[test]
fn a_sequence_of_unknown_vr_is_implicit_inside() {
    let inner = Set::default().with(Tag(0x0009, 0x1001), "LO", "text").bytes(false, false);
    let open_item =
        [b"\xFE\xFF\x00\xE0\xFF\xFF\xFF\xFF", &inner[..], b"\xFE\xFF\x0D\xE0\0\0\0\0", &item(&inner)].concat();
    let slices = axial(0..3).map(|set| set.put(Tag(0x0009, 0x1000), Value::Open("UN", open_item.clone())));
    assert_eq!(assert_formula(&read(folder(slices).path()).volume, 0.0), 3 * SLICE);
}

#[test]
fn files_without_preamble_or_with_a_misstated_syntax_read() {
    let forms: [fn(&Set) -> Vec<u8>; 5] = [
        |set| set.bytes(false, false),
        |set| set.bytes(true, false),
        |set| set.bytes(true, true),
        |set| set.file(uids::EXPLICIT_VR_LITTLE_ENDIAN)[132..].to_vec(),
        |set| [Set::default().file(uids::EXPLICIT_VR_LITTLE_ENDIAN), set.bytes(false, false)].concat(),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (n, set) in axial(0..5).enumerate() {
        std::fs::write(folder.path().join(n.to_string()), forms[n](&set)).unwrap();
    }
    assert_eq!(assert_formula(&read(folder.path()).volume, 0.0), 5 * SLICE);
}

#[test]
fn each_slice_has_its_own_rescale_and_fractions_survive() {
    let scaled = |z: i32| {
        let slope = [1.0, 0.5, 0.25][z as usize];
        let pixels = Place::axial(z.into()).pixels(|value| ((value + 500.0) / slope) as i32);
        slice(Place::axial(z.into()))
            .with(tags::RESCALE_SLOPE, "DS", slope.to_string())
            .with(tags::RESCALE_INTERCEPT, "DS", "-499.75")
            .pixels(pixels)
    };
    let volume = read(folder((0..3).map(scaled)).path()).volume;
    assert_eq!(assert_formula(&volume, 0.25), 3 * SLICE);
    assert!((0..3 * SLICE).all(|offset| volume.value(offset).unwrap().rem_euclid(1.0) == 0.25));
}

#[test]
fn twelve_bits_keep_their_sign_whatever_the_other_four_hold() {
    for (junk, shift) in [(0, 0), (0x5000, 0), (0xF000, 0), (0x9, 4)] {
        let narrow = |z: i32| {
            let pixels = Place::axial(z.into()).pixels(|value| (value as i32 & 0xFFF) << shift | junk);
            slice(Place::axial(z.into()))
                .with(tags::RESCALE_INTERCEPT, "DS", "0")
                .bits(12, true)
                .short(tags::HIGH_BIT, 11 + shift)
                .pixels(pixels)
        };
        assert_eq!(assert_formula(&read(folder([5, 10, 15].map(narrow)).path()).volume, 0.0), 3 * SLICE);
    }
}

#[test]
fn the_ends_of_both_16_bit_ranges_survive() {
    for (signed, words, values) in
        [(false, [65535, 32768], [65535.0, 32768.0]), (true, [32768, 32767], [-32768.0, 32767.0])]
    {
        let extreme =
            |set: Set| set.with(tags::RESCALE_INTERCEPT, "DS", "0").bits(16, signed).pixels(words.repeat(SLICE / 2));
        let volume = read(folder(axial(0..2).map(extreme)).path()).volume;
        assert_eq!([0, 1].map(|offset| volume.value(offset).unwrap()), values);
    }
}

#[test]
fn rle_and_lossless_jpeg_read_from_several_fragments() {
    for (syntax, encode) in
        [(uids::RLE_LOSSLESS, rle as fn(&[u16]) -> Vec<u8>), (uids::JPEG_LOSSLESS_SV1, lossless_jpeg)]
    {
        let slices = (0..3).map(|z| slice(Place::axial(z.into())).fragments(encode(&stored(z)).chunks(30)));
        assert_eq!(assert_formula(&read(folder_in(syntax, slices).path()).volume, 0.0), 3 * SLICE);
    }
    let frames = [0, 1, 2].map(|z| lossless_jpeg(&Place::axial(z.into()).pixels(|value| value as i32 + 1000 + z)));
    let file = enhanced(&[0.0, 1.0, 2.0]).fragments(frames.iter().flat_map(|frame| frame.chunks(40)));
    assert_eq!(assert_formula(&read(folder_in(uids::JPEG_LOSSLESS_SV1, [file]).path()).volume, 0.0), 3 * SLICE);
}

#[test]
fn jpeg_2000_keeps_its_sign() {
    let slices = axial(0..2)
        .map(|set| set.bits(16, true).with(tags::RESCALE_INTERCEPT, "DS", "0").fragments([&jpeg_2000()[..]]));
    let volume = read(folder_in(uids::JPEG2000_LOSSLESS, slices).path()).volume;
    let expected: Vec<_> =
        (0..SLICE).map(|n| ((37 * (n % COLUMNS) + 301 * (n / COLUMNS)) % 4000) as i16 - 2000).collect();
    assert_eq!(volume.levels.values()[..SLICE], expected);
}

#[test]
fn baseline_jpeg_reads_within_a_step_and_warns_whatever_its_header_says() {
    let compressed = |z: i32| {
        let pixels = Place::axial(z.into()).pixels(|value| value as i32 + 200);
        let jpeg = baseline_jpeg(&pixels.into_iter().map(|word| word.try_into().unwrap()).collect::<Vec<_>>());
        eight_bits(slice(Place::axial(z.into())))
            .with(tags::RESCALE_INTERCEPT, "DS", "-200")
            .with(tags::LOSSY_IMAGE_COMPRESSION, "CS", "00")
            .fragments(jpeg.chunks(90))
    };
    let scan = read(folder_in(uids::JPEG_BASELINE8_BIT, (0..3).map(compressed)).path());
    assert_eq!(assert_formula(&scan.volume, 1.0), 3 * SLICE);
    assert_eq!(crate::warnings(&scan), [endorama_model::WarningKind::LossySource]);
}

#[test]
fn baseline_jpeg_that_dcmtk_makes_reads_as_dcmtk_decodes_it() {
    let Some(packed) = through_dcmtk(busy_folder(12, false).path(), "dcmcjpeg +eb +un") else { return };
    let unpacked = through_dcmtk(packed.path(), "dcmdjpeg").unwrap();
    let (ours, theirs) = (read(packed.path()).volume, read(unpacked.path()).volume);
    // Two inverse cosine transforms may differ by one of the 255 steps into which DCMTK divides the 12 bits.
    let step = 4096.0 / 255.0;
    assert!((0..2 * 64 * 48).all(|at| (ours.value(at).unwrap() - theirs.value(at).unwrap()).abs() <= step));
}

#[test]
fn baseline_jpeg_that_is_cut_off_or_contradicts_its_header_is_refused() {
    let jpeg = baseline_jpeg(&std::array::from_fn::<_, SLICE, _>(|n| (n * n) as u8));
    let refused = |change: fn(Set) -> Set, jpeg: &[u8]| {
        refusal(folder_in(uids::JPEG_BASELINE8_BIT, axial(0..2).map(|set| change(set).fragments([jpeg]))).path())
    };
    assert!(refused(eight_bits, &jpeg[..jpeg.len() - 12]).contains("cannot be decoded"));
    assert!(refused(|set| eight_bits(set).short(tags::ROWS, 30000), &jpeg).contains("8 × 6 × 1"));
    assert!(refused(|set| set, &jpeg).contains("baseline JPEG has 8"));
}

#[test]
fn extended_lossy_jpeg_is_refused_by_name() {
    let slices = axial(0..2).map(|set| set.fragments([&b"\xFF\xD8\xFF\xD9"[..]]));
    assert!(refusal(folder_in(uids::JPEG_EXTENDED12_BIT, slices).path()).contains("lossy JPEG"));
}

/// Two slices of 64 × 48 with flat runs, ramps, noise and jumps over the whole range of `bits`.
pub(crate) fn busy_folder(bits: u16, signed: bool) -> tempfile::TempDir {
    let mut random = fastrand::Rng::with_seed(bits.into());
    let mut pixel = |n: i32| {
        let raw = match (n / 64 / 8, n % 64) {
            (0, _) | (1, 0..40) => 7 * (n / 300),
            (1..=2, x) => 31 * x - n / 9 + random.i32(-1..=1),
            (3, _) => random.i32(-20..20) / 19,
            (4, _) => random.i32(-90..90),
            _ => random.i32(..),
        };
        if signed { (raw << (32 - bits) >> (32 - bits)) as u16 } else { (raw & ((1 << bits) - 1)) as u16 }
    };
    let busy = |set: Set| {
        set.short(tags::COLUMNS, 64)
            .short(tags::ROWS, 48)
            .bits(bits, signed)
            .pixels((0..64 * 48).map(&mut pixel).collect())
    };
    folder(axial(0..2).map(busy))
}

/// The folder as one of DCMTK's tools compresses it, or `None` on a machine without them.
pub(crate) fn through_dcmtk(plain: &Path, call: &str) -> Option<tempfile::TempDir> {
    let (out, words) = (tempfile::tempdir().unwrap(), call.split(' ').collect::<Vec<_>>());
    for name in ["I0", "I1"] {
        let Ok(run) =
            Command::new(words[0]).args(&words[1..]).arg(plain.join(name)).arg(out.path().join(name)).output()
        else {
            assert!(std::env::var_os("CI").is_none(), "{} is not installed", words[0]);
            eprintln!("skipped: DCMTK is not installed");
            return None;
        };
        assert!(run.status.success(), "{call}: {}", String::from_utf8_lossy(&run.stderr));
    }
    Some(out)
}

#[test]
fn what_dcmtk_compresses_reads_as_the_original() {
    let predictors = (2..=7).map(|predictor| format!("dcmcjpeg +el +sv {predictor}"));
    let others = ["dcmcrle", "dcmcjpeg +fs 1", "dcmcjpls", "dcmcjpls +pc +fs 1", "dcmcjpls +t1 9 +t2 30 +t3 99 +rs 31"];
    let calls: Vec<_> = predictors.chain(others.map(String::from)).collect();
    for (bits, signed, calls) in [(16, true, &calls[..]), (12, false, &calls[6..]), (12, true, &calls[6..9])] {
        let plain = busy_folder(bits, signed);
        let original = read(plain.path()).volume;
        for call in calls {
            let Some(packed) = through_dcmtk(plain.path(), call) else { return };
            assert!(read(packed.path()).volume == original, "{call} with {bits} bits, signed {signed}");
        }
    }
}

#[test]
fn near_lossless_jpeg_ls_stays_within_its_bound_and_warns() {
    let plain = busy_folder(12, false);
    let Some(packed) = through_dcmtk(plain.path(), "dcmcjpls +en +md 3 +un") else { return };
    let (original, near) = (read(plain.path()), read(packed.path()));
    let errors = original.volume.levels.values().iter().zip(near.volume.levels.values()).map(|(a, b)| (a - b).abs());
    assert_eq!((errors.max(), crate::warnings(&near)), (Some(3), vec![endorama_model::WarningKind::LossySource]));
}
