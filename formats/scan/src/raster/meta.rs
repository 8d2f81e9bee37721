//! The header of MetaImage (`.mha`, `.mhd`).
//!
//! Its coordinates are LPS, as ITK writes them. Like ITK, this reader takes the directions from the matrix
//! alone: `AnatomicalOrientation` is derived from it, and is often stale.

use endorama_model::Modality;
use glam::DVec3;

use super::fields::{Fields, data_files, line};
use super::header::{Header, NO_ORIENTATION, NO_SPACING, volume_size};
use super::payload::{Packing, Payload, Start};
use crate::error::Failure;
use crate::sample::{SampleType, Scale};
use crate::store::{File, Input};

pub(super) fn recognises(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start);
    text.lines()
        .filter_map(|line| line.split_once('='))
        .any(|(name, _)| name.trim_matches([' ', '\t', '\u{feff}']) == "NDims")
}

pub(super) fn read(file: &File, mut input: Input) -> Result<Header, Failure> {
    let mut fields = Fields::default();
    while fields.text("ElementDataFile").is_none() {
        let Some(line) = line(&mut input)? else { break };
        if let Some((name, value)) = line.split_once('=') {
            fields.insert(name, value);
        }
    }

    let dimension = usize::from(fields.required_numbers::<u8>("NDims", 1)?[0]);
    let sizes = fields.required_numbers::<i64>("DimSize", dimension)?;
    let (spatial, others) = sizes.split_at(dimension.min(3));
    let channels = fields.number("ElementNumberOfChannels")?.unwrap_or(1);
    let size = volume_size(spatial, &[others, &[channels]].concat())?;

    let first_of = |names: &[&str], count: usize| {
        names.iter().find_map(|name| fields.numbers::<f64>(name, count).transpose()).transpose()
    };
    let spacing = first_of(&["ElementSpacing", "ElementSize"], dimension)?;
    let matrix = first_of(&["TransformMatrix", "Rotation", "Orientation"], dimension * dimension)?;
    let direction =
        |axis: usize| matrix.as_ref().map_or(DVec3::AXES[axis], |rows| DVec3::from_slice(&rows[axis * dimension..]));
    let origin = first_of(&["Offset", "Position", "Origin"], dimension)?;
    Ok(Header {
        size,
        origin_mm: origin.map_or(DVec3::ZERO, |numbers| DVec3::from_slice(&numbers)),
        steps_mm: [0, 1, 2].map(|axis| direction(axis) * spacing.as_ref().map_or(1.0, |mm| mm[axis])),
        doubt: spacing.is_none().then_some(NO_SPACING).or(matrix.is_none().then_some(NO_ORIENTATION)),
        // The field's `MET_MOD_CT` does not promise Hounsfield units, so there the values decide.
        modality: (fields.text("Modality") == Some("MET_MOD_MR")).then_some(Modality::Mr),
        payload: payload(file, &fields, &mut input, size[2])?,
    })
}

fn payload(file: &File, fields: &Fields, input: &mut Input, slices: usize) -> Result<Payload, Failure> {
    let flag = |name: &str| fields.text(name).map(|value| value.starts_with(['T', 't', '1']));
    let sample = match fields.required("ElementType")?.trim_end_matches("_ARRAY") {
        "MET_CHAR" => SampleType::I8,
        "MET_UCHAR" => SampleType::U8,
        "MET_SHORT" => SampleType::I16,
        "MET_USHORT" => SampleType::U16,
        "MET_INT" | "MET_LONG" => SampleType::I32,
        "MET_UINT" | "MET_ULONG" => SampleType::U32,
        "MET_LONG_LONG" => SampleType::I64,
        "MET_ULONG_LONG" => SampleType::U64,
        "MET_FLOAT" => SampleType::F32,
        "MET_DOUBLE" => SampleType::F64,
        _ => return Err(fields.invalid("ElementType").into()),
    };
    let packing = match (flag("BinaryData"), flag("CompressedData")) {
        (Some(false), _) => Packing::Text,
        (_, Some(true)) => Packing::Deflate,
        _ => Packing::Raw,
    };
    let (files, header_bytes) = match fields.required("ElementDataFile")? {
        spec if spec.eq_ignore_ascii_case("LOCAL") => (vec![file.clone()], input.position()),
        spec => (data_files(file, spec, input, slices)?, 0),
    };
    let start = match fields.number::<i64>("HeaderSize")?.unwrap_or(0) {
        -1 => Start::AtEnd { bytes: header_bytes, lines: 0 },
        0 => Start::After { bytes: header_bytes, lines: 0, unpacked: 0 },
        bytes => {
            Start::After { bytes: bytes.try_into().map_err(|_| fields.invalid("HeaderSize"))?, lines: 0, unpacked: 0 }
        }
    };
    let big_endian = flag("BinaryDataByteOrderMSB").or(flag("ElementByteOrderMSB")).unwrap_or(false);
    let slope = fields.number("ElementToIntensityFunctionSlope")?.unwrap_or(1.0);
    let intercept = fields.number("ElementToIntensityFunctionOffset")?.unwrap_or(0.0);
    Ok(Payload { files, start, packing, sample, big_endian, scale: Scale { slope, intercept } })
}
