//! A small DICOM writer that shares no code with the reader.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use glam::DVec3;

pub(crate) const COLUMNS: usize = 8;
pub(crate) const ROWS: usize = 6;

#[derive(Clone)]
pub(crate) enum Value {
    Text(&'static str, Vec<u8>),
    Words(&'static str, Vec<u16>),
    /// A sequence of undefined length.
    Items(Vec<Set>),
    /// The bytes between an undefined length and the sequence delimiter.
    Open(&'static str, Vec<u8>),
}

#[derive(Clone, Default)]
pub(crate) struct Set(pub(crate) BTreeMap<Tag, Value>);

/// Where a slice lies. Its pixels are 1 mm apart in a row, and its rows 2 mm.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) origin: DVec3,
    pub(crate) axes: [DVec3; 2],
}

impl Place {
    pub(crate) fn axial(z: f64) -> Self {
        Self { origin: DVec3::new(-4.0, 5.0, z), axes: [DVec3::X, DVec3::Y] }
    }

    pub(crate) fn pixel(self, column: usize, row: usize) -> DVec3 {
        self.origin + self.axes[0] * column as f64 + self.axes[1] * 2.0 * row as f64
    }

    pub(crate) fn pixels(self, stored: impl Fn(f64) -> i32) -> Vec<u16> {
        (0..COLUMNS * ROWS)
            .map(|n| stored(crate::formula(self.pixel(n % COLUMNS, n / COLUMNS)).round()) as u16)
            .collect()
    }

    pub(crate) fn position(self) -> Set {
        Set::default().with(tags::IMAGE_POSITION_PATIENT, "DS", decimals(&self.origin.to_array()))
    }

    pub(crate) fn orientation(self) -> Set {
        let cosines = self.axes.map(|axis| axis.to_array());
        Set::default().with(tags::IMAGE_ORIENTATION_PATIENT, "DS", decimals(cosines.as_flattened()))
    }
}

fn decimals(numbers: &[f64]) -> String {
    numbers.iter().map(|number| format!("{number:.6}")).collect::<Vec<_>>().join("\\")
}

/// A CT slice of the formula.
pub(crate) fn slice(place: Place) -> Set {
    let mut set = Set::default()
        .with(tags::IMAGE_TYPE, "CS", "ORIGINAL\\PRIMARY\\AXIAL")
        .with(tags::SOP_CLASS_UID, "UI", uids::CT_IMAGE_STORAGE)
        .with(tags::SOP_INSTANCE_UID, "UI", "2.25.7")
        .with(tags::STUDY_DATE, "DA", "20200102")
        .with(tags::MODALITY, "CS", "CT")
        .with(tags::PATIENT_NAME, "PN", "Phantom^Formula")
        .with(tags::PATIENT_ID, "LO", "P1")
        .with(tags::PATIENT_POSITION, "CS", "HFS")
        .with(tags::STUDY_INSTANCE_UID, "UI", "2.25.100")
        .in_series(1, "Colon")
        .with(tags::PHOTOMETRIC_INTERPRETATION, "CS", "MONOCHROME2")
        .with(tags::PIXEL_SPACING, "DS", "2\\1")
        .with(tags::RESCALE_INTERCEPT, "DS", "-1024")
        .with(tags::RESCALE_SLOPE, "DS", "1")
        .short(tags::SAMPLES_PER_PIXEL, 1)
        .short(tags::ROWS, ROWS as u16)
        .short(tags::COLUMNS, COLUMNS as u16)
        .short(tags::BITS_ALLOCATED, 16)
        .bits(16, false)
        .pixels(place.pixels(|value| (value + 1024.0) as i32));
    set.0.extend(place.position().0.into_iter().chain(place.orientation().0));
    set
}

/// Axial slices at these heights.
pub(crate) fn axial(heights: impl IntoIterator<Item = impl Into<f64>>) -> impl Iterator<Item = Set> {
    heights.into_iter().map(|z| slice(Place::axial(z.into())))
}

/// A folder of files without endings.
pub(crate) fn folder(sets: impl IntoIterator<Item = Set>) -> tempfile::TempDir {
    folder_in(uids::EXPLICIT_VR_LITTLE_ENDIAN, sets)
}

pub(crate) fn folder_in(syntax: &str, sets: impl IntoIterator<Item = Set>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), syntax, sets);
    folder
}

pub(crate) fn save(folder: &Path, syntax: &str, sets: impl IntoIterator<Item = Set>) {
    std::fs::create_dir_all(folder).unwrap();
    for (number, set) in sets.into_iter().enumerate() {
        std::fs::write(folder.join(format!("I{number}")), set.file(syntax)).unwrap();
    }
}

pub(crate) fn item(bytes: &[u8]) -> Vec<u8> {
    let padding = vec![0; bytes.len() % 2];
    [b"\xFE\xFF\x00\xE0", &((bytes.len() + padding.len()) as u32).to_le_bytes(), bytes, &padding].concat()
}

pub(crate) fn zip(entries: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

impl Set {
    pub(crate) fn put(mut self, tag: Tag, value: Value) -> Self {
        self.0.insert(tag, value);
        self
    }

    pub(crate) fn with(self, tag: Tag, vr: &'static str, text: impl AsRef<[u8]>) -> Self {
        let mut bytes = text.as_ref().to_vec();
        bytes.resize(bytes.len().next_multiple_of(2), if vr == "UI" { 0 } else { b' ' });
        self.put(tag, Value::Text(vr, bytes))
    }

    pub(crate) fn short(self, tag: Tag, number: u16) -> Self {
        self.put(tag, Value::Words("US", vec![number]))
    }

    pub(crate) fn without(mut self, tags: &[Tag]) -> Self {
        self.0.retain(|tag, _| !tags.contains(tag));
        self
    }

    pub(crate) fn in_series(self, number: u32, description: &str) -> Self {
        self.with(tags::SERIES_INSTANCE_UID, "UI", format!("2.25.{number}"))
            .with(tags::SERIES_NUMBER, "IS", number.to_string())
            .with(tags::SERIES_DESCRIPTION, "LO", description)
    }

    pub(crate) fn bits(self, stored: u16, signed: bool) -> Self {
        self.short(tags::BITS_STORED, stored)
            .short(tags::HIGH_BIT, stored - 1)
            .short(tags::PIXEL_REPRESENTATION, signed.into())
    }

    pub(crate) fn pixels(self, words: Vec<u16>) -> Self {
        self.put(tags::PIXEL_DATA, Value::Words("OW", words))
    }

    /// Encapsulated pixel data with an empty offset table.
    pub(crate) fn fragments<'a>(self, fragments: impl IntoIterator<Item = &'a [u8]>) -> Self {
        self.put(tags::PIXEL_DATA, Value::Open("OB", [&[][..]].into_iter().chain(fragments).flat_map(item).collect()))
    }

    pub(crate) fn file(&self, syntax: &str) -> Vec<u8> {
        let meta = Set::default().with(tags::TRANSFER_SYNTAX_UID, "UI", syntax).bytes(true, false);
        let length = [b"\x02\0\0\0UL\x04\0", &(meta.len() as u32).to_le_bytes()[..]].concat();
        let mut body = self.bytes(syntax != uids::IMPLICIT_VR_LITTLE_ENDIAN, syntax == BIG_ENDIAN);
        if syntax == uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN {
            let mut packer = flate2::write::DeflateEncoder::new(Vec::new(), Default::default());
            packer.write_all(&body).unwrap();
            body = packer.finish().unwrap();
        }
        [&[0; 128][..], b"DICM", &length, &meta, &body].concat()
    }

    pub(crate) fn bytes(&self, explicit: bool, big: bool) -> Vec<u8> {
        let short = |number: u16| if big { number.to_be_bytes() } else { number.to_le_bytes() };
        let long = |number: u32| if big { number.to_be_bytes() } else { number.to_le_bytes() };
        let mark = |element: u16, length: u32| [&short(0xFFFE)[..], &short(element), &long(length)].concat();
        let mut out = Vec::new();
        for (tag, value) in &self.0 {
            let wrapped = |item: &Set| [mark(0xE000, u32::MAX), item.bytes(explicit, big), mark(0xE00D, 0)].concat();
            let (vr, bytes, open) = match value {
                Value::Text(vr, bytes) => (vr, bytes.clone(), false),
                Value::Words(vr, words) => (vr, words.iter().flat_map(|&word| short(word)).collect(), false),
                Value::Items(items) => (&"SQ", items.iter().flat_map(wrapped).collect(), true),
                Value::Open(vr, bytes) => (vr, bytes.clone(), true),
            };
            let length = if open { u32::MAX } else { bytes.len() as u32 };
            out.extend([short(tag.0), short(tag.1)].as_flattened());
            match (explicit, ["OB", "OW", "SQ", "UN"].contains(vr)) {
                (false, _) => out.extend(long(length)),
                (true, true) => out.extend([vr.as_bytes(), &[0; 2], &long(length)].concat()),
                (true, false) => out.extend([vr.as_bytes(), &short(length as u16)].concat()),
            }
            out.extend(bytes);
            out.extend(if open { mark(0xE0DD, 0) } else { Vec::new() });
        }
        out
    }
}

/// Explicit VR big endian, which the standard has retired.
pub(crate) const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2";

/// One Enhanced CT file with a frame at each height. Each frame has an intercept of its own.
pub(crate) fn enhanced(heights: &[f64]) -> Set {
    let group = |tag, item: Set| (tag, Value::Items(vec![item]));
    let frame = |&z: &f64| {
        let rescale = Set::default().with(tags::RESCALE_INTERCEPT, "DS", format!("{}", -1000.0 - z));
        Set([
            group(tags::PLANE_POSITION_SEQUENCE, Place::axial(z).position()),
            group(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, rescale),
        ]
        .into())
    };
    let measures = Set::default().with(tags::PIXEL_SPACING, "DS", "2\\1");
    let shared = [
        group(tags::PLANE_ORIENTATION_SEQUENCE, Place::axial(0.0).orientation()),
        group(tags::PIXEL_MEASURES_SEQUENCE, measures),
    ];
    slice(Place::axial(0.0))
        .without(&[
            tags::IMAGE_POSITION_PATIENT,
            tags::IMAGE_ORIENTATION_PATIENT,
            tags::PIXEL_SPACING,
            tags::RESCALE_INTERCEPT,
        ])
        .with(tags::SOP_CLASS_UID, "UI", uids::ENHANCED_CT_IMAGE_STORAGE)
        .with(tags::NUMBER_OF_FRAMES, "IS", heights.len().to_string())
        .put(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE, Value::Items(vec![Set(shared.into())]))
        .put(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE, Value::Items(heights.iter().map(frame).collect()))
        .pixels(heights.iter().flat_map(|&z| Place::axial(z).pixels(|value| (value + 1000.0 + z) as i32)).collect())
}
