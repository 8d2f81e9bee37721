//! The header of NRRD, versions 1 to 5.

use glam::DVec3;

use super::fields::{Fields, data_files, line};
use super::header::{Header, NO_ORIENTATION, NO_SPACING, volume_size};
use super::payload::{Packing, Payload, Start};
use crate::error::{Failure, Fault};
use crate::sample::{SampleType, Scale};
use crate::store::{File, Input};

pub(super) fn recognises(start: &[u8]) -> bool {
    start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(start).starts_with(b"NRRD00")
}

pub(super) fn read(file: &File, mut input: Input) -> Result<Header, Failure> {
    let mut fields = Fields::default();
    while let Some(line) = line(&mut input)?.filter(|line| !line.is_empty()) {
        // Comments, and the `key:=value` pairs of other programs, say nothing of the voxels.
        if let Some((name, value)) =
            line.split_once(':').filter(|(name, value)| !name.starts_with('#') && !value.starts_with('='))
        {
            fields.insert(name, value);
        }
        if fields.text("data file").is_some_and(|spec| spec.split_whitespace().next() == Some("LIST")) {
            break;
        }
    }

    let dimension = fields.required_numbers::<usize>("dimension", 1)?[0];
    let sizes = fields.required_numbers::<i64>("sizes", dimension)?;
    let spatial = spatial_axes(&fields, dimension);
    let pick = |wanted: bool| {
        sizes.iter().zip(&spatial).filter(|(_, is)| **is == wanted).map(|(side, _)| *side).collect::<Vec<_>>()
    };
    let size = volume_size(&pick(true), &pick(false))?;

    let lps_from_space = match fields.text("space").map(|space| space.to_ascii_lowercase().replace(' ', "-")).as_deref()
    {
        Some("left-posterior-superior" | "lps") => Some(DVec3::ONE),
        Some("right-anterior-superior" | "ras") => Some(DVec3::new(-1.0, -1.0, 1.0)),
        Some("left-anterior-superior" | "las") => Some(DVec3::new(1.0, -1.0, 1.0)),
        _ => None,
    };
    let directions = fields.numbers::<f64>("space directions", 9)?;
    let mut doubt = (lps_from_space.is_none() || directions.is_none()).then_some(NO_ORIENTATION);
    let (steps, mm_per_unit) = match (directions, fields.numbers::<f64>("spacings", dimension)?) {
        (Some(numbers), _) => {
            ([0, 3, 6].map(|start| DVec3::from_slice(&numbers[start..])), mm_per_unit(&fields, "space units")?)
        }
        (None, Some(spacings)) => {
            let spacings: Vec<_> =
                spacings.into_iter().zip(&spatial).filter(|(_, is)| **is).map(|(mm, _)| mm).collect();
            ([0, 1, 2].map(|axis| DVec3::AXES[axis] * spacings[axis]), mm_per_unit(&fields, "units")?)
        }
        (None, None) => {
            doubt = Some(NO_SPACING);
            (DVec3::AXES, 1.0)
        }
    };
    let origin = fields.numbers::<f64>("space origin", 3)?.map_or(DVec3::ZERO, |numbers| DVec3::from_slice(&numbers));
    let in_patient = |vector: DVec3| vector * lps_from_space.unwrap_or(DVec3::ONE) * mm_per_unit;

    let payload = payload(file, &fields, &mut input, size[2])?;
    Ok(Header { size, origin_mm: in_patient(origin), steps_mm: steps.map(in_patient), doubt, modality: None, payload })
}

/// For each axis, whether it runs through space: it has a direction, or else is of a spatial kind.
fn spatial_axes(fields: &Fields, dimension: usize) -> Vec<bool> {
    let directed = fields.text("space directions").map(|text| {
        let marks = text.replace("none", "\0");
        marks.chars().filter(|&mark| mark == '(' || mark == '\0').map(|mark| mark == '(').collect::<Vec<_>>()
    });
    let kinds = fields
        .text("kinds")
        .map(|text| text.split_whitespace().map(|kind| ["domain", "space", "???", "none"].contains(&kind)).collect());
    let told = directed.or(kinds).filter(|axes| axes.len() == dimension && axes.iter().filter(|&&is| is).count() <= 3);
    told.unwrap_or_else(|| (0..dimension).map(|axis| axis < 3).collect())
}

fn mm_per_unit(fields: &Fields, name: &str) -> Result<f64, Fault> {
    let mut units: Vec<_> =
        fields.text(name).unwrap_or_default().split(['"', ' ']).filter(|unit| !unit.is_empty()).collect();
    units.dedup();
    match units[..] {
        [] | ["mm" | "millimeter" | "millimeters" | "millimetre" | "millimetres"] => Ok(1.0),
        ["cm"] => Ok(10.0),
        ["m"] => Ok(1000.0),
        ["um" | "µm" | "micron" | "microns"] => Ok(0.001),
        _ => Err(Fault::Unsupported(format!("the units {units:?}; save it in millimetres"))),
    }
}

fn payload(file: &File, fields: &Fields, input: &mut Input, slices: usize) -> Result<Payload, Failure> {
    let sample = match &*fields.required("type")?.to_ascii_lowercase() {
        "signed char" | "int8" | "int8_t" => SampleType::I8,
        "uchar" | "unsigned char" | "uint8" | "uint8_t" => SampleType::U8,
        "short" | "short int" | "signed short" | "signed short int" | "int16" | "int16_t" => SampleType::I16,
        "ushort" | "unsigned short" | "unsigned short int" | "uint16" | "uint16_t" => SampleType::U16,
        "int" | "signed int" | "int32" | "int32_t" => SampleType::I32,
        "uint" | "unsigned int" | "uint32" | "uint32_t" => SampleType::U32,
        "longlong" | "long long" | "long long int" | "signed long long" | "signed long long int" => SampleType::I64,
        "int64" | "int64_t" => SampleType::I64,
        "ulonglong" | "unsigned long long" | "unsigned long long int" | "uint64" | "uint64_t" => SampleType::U64,
        "float" => SampleType::F32,
        "double" => SampleType::F64,
        _ => return Err(fields.invalid("type").into()),
    };
    let packing = match &*fields.required("encoding")?.to_ascii_lowercase() {
        "raw" => Packing::Raw,
        "gz" | "gzip" => Packing::Deflate,
        "bz2" | "bzip2" => Packing::Bzip2,
        "txt" | "text" | "ascii" => Packing::Text,
        "hex" => Packing::Hex,
        _ => return Err(fields.invalid("encoding").into()),
    };
    let big_endian = sample.bytes() > 1
        && packing != Packing::Text
        && match &*fields.required("endian")?.to_ascii_lowercase() {
            "big" => true,
            "little" => false,
            _ => return Err(fields.invalid("endian").into()),
        };
    let (files, bytes) = match fields.text("data file") {
        Some(spec) => (data_files(file, spec, input, slices)?, 0),
        None => (vec![file.clone()], input.position()),
    };
    let lines = fields.number("line skip")?.unwrap_or(0);
    let start = match fields.number::<i64>("byte skip")?.unwrap_or(0) {
        -1 => Start::AtEnd { bytes, lines },
        skip => Start::After { bytes, lines, unpacked: skip.try_into().map_err(|_| fields.invalid("byte skip"))? },
    };
    Ok(Payload { files, start, packing, sample, big_endian, scale: Scale::IDENTITY })
}
