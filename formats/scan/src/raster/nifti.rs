//! The headers of NIfTI-1, NIfTI-2 and their forerunner Analyze 7.5.

use endorama_model::Modality;
use glam::{DMat3, DQuat, DVec3};

use super::header::{Header, NO_ORIENTATION, volume_size};
use super::payload::{Packing, Payload, Start};
use crate::error::{Failure, Fault};
use crate::sample::{SampleType, Scale};
use crate::store::{File, Input};

/// NIfTI's x and y point the other way than DICOM's, so this factor converts in both directions.
pub(crate) const RAS_FROM_LPS: DVec3 = DVec3::new(-1.0, -1.0, 1.0);
/// Our own files give their modality after these words, as NIfTI has no field for it.
pub(crate) const DESCRIPTION_PREFIX: &str = "Endorama volume, modality ";

const ANALYZE: &str = "An Analyze file does not say how it lies in the patient. Its axes were taken to point left, \
                       forward and up, as that format intends, but the pictures may be mirrored.";

const DATATYPES: [(i16, SampleType); 10] = [
    (2, SampleType::U8),
    (4, SampleType::I16),
    (8, SampleType::I32),
    (16, SampleType::F32),
    (64, SampleType::F64),
    (256, SampleType::I8),
    (512, SampleType::U16),
    (768, SampleType::U32),
    (1024, SampleType::I64),
    (1280, SampleType::U64),
];

pub(crate) fn datatype_code(sample: SampleType) -> i16 {
    DATATYPES.iter().find(|(_, known)| *known == sample).map_or(0, |(code, _)| *code)
}

/// The header's length and whether it is big-endian, both by its first field.
fn version(start: &[u8]) -> Option<(usize, bool)> {
    let field = *start.first_chunk()?;
    let readings = [(u32::from_le_bytes(field) as usize, false), (u32::from_be_bytes(field) as usize, true)];
    readings.into_iter().find(|(length, _)| [348, 540].contains(length))
}

pub(super) fn recognises(start: &[u8]) -> bool {
    version(start).is_some()
}

/// A header's bytes. Each getter takes a field's offset in NIfTI-1 and in NIfTI-2, which widens its type.
struct Fields {
    bytes: Vec<u8>,
    big_endian: bool,
    wide: bool,
}

impl Fields {
    fn integer(&self, [narrow, wide]: [usize; 2], widths: [usize; 2], index: usize) -> i64 {
        let (start, width) = if self.wide { (wide, widths[1]) } else { (narrow, widths[0]) };
        let bytes = &self.bytes[start + index * width..][..width];
        let push = |number: i64, &byte: &u8| number << 8 | i64::from(byte);
        let bits = if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) };
        bits << (64 - 8 * width) >> (64 - 8 * width)
    }

    fn reals<const N: usize>(&self, offsets: [usize; 2]) -> [f64; N] {
        let bits = std::array::from_fn(|index| self.integer(offsets, [4, 8], index));
        bits.map(|bits| if self.wide { f64::from_bits(bits as u64) } else { f32::from_bits(bits as u32).into() })
    }

    fn text(&self, offsets: [usize; 2], length: usize) -> &[u8] {
        self.bytes[offsets[usize::from(self.wide)]..][..length].split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// The axes' steps and the origin in RAS by the matrix, if it is set.
    fn sform(&self) -> Option<(DMat3, DVec3)> {
        let rows: [f64; 12] = self.reals([280, 400]);
        let column = |n: usize| DVec3::new(rows[n], rows[4 + n], rows[8 + n]);
        let steps = DMat3::from_cols(column(0), column(1), column(2));
        (self.integer([254, 348], [2, 4], 0) > 0 && steps.determinant().is_normal()).then(|| (steps, column(3)))
    }

    /// The same by the quaternion.
    fn qform(&self) -> Option<(DMat3, DVec3)> {
        let [handedness] = self.reals([76, 104]);
        let vector = DVec3::from(self.reals([256, 352]));
        // The squares of half a turn's rounded parts may fall just short of 1, which the root would magnify.
        let real = Some(1.0 - vector.length_squared()).filter(|&square| square > 1e-7).map_or(0.0, f64::sqrt);
        let rotation = DMat3::from_quat(DQuat::from_vec4(vector.extend(real).try_normalize()?));
        let scale = self.spacing() * DVec3::new(1.0, 1.0, if handedness < 0.0 { -1.0 } else { 1.0 });
        (self.integer([252, 344], [2, 4], 0) > 0)
            .then(|| (rotation * DMat3::from_diagonal(scale), self.reals([268, 376]).into()))
    }

    fn spacing(&self) -> DVec3 {
        DVec3::from(self.reals([80, 112])).abs()
    }
}

/// Reads a header. `gzip` says that `input` is the unpacked file.
pub(super) fn read(file: &File, mut input: Input, gzip: bool) -> Result<Header, Failure> {
    let (length, big_endian) = version(input.peek(4)?).ok_or_else(Fault::cut_off)?;
    let mut fields = Fields { bytes: Vec::new(), big_endian, wide: length == 540 };
    input.append(length as u64, &mut fields.bytes)?;
    let (attached, analyze) = match fields.text([344, 4], 4) {
        b"n+1" | b"n+2" => (true, false),
        magic => (false, magic != b"ni1" && magic != b"ni2"),
    };

    let dim: [i64; 8] = std::array::from_fn(|index| fields.integer([40, 16], [2, 8], index));
    let axes = usize::try_from(dim[0]).ok().filter(|&count| count > 0).and_then(|count| dim.get(1..=count));
    let axes = axes.ok_or_else(|| Fault::Damaged(format!("its header gives it {} dimensions", dim[0])))?;
    let (spatial, others) = axes.split_at(axes.len().min(3));
    let size = volume_size(spatial, others)?;

    let code = fields.integer([70, 12], [2, 2], 0);
    let sample = DATATYPES.iter().find(|(known, _)| i64::from(*known) == code).map(|(_, sample)| *sample);
    let sample = sample
        .ok_or_else(|| Fault::Unsupported(format!("NIfTI datatype {code}; a scan has one real number a voxel")))?;
    let scale = match fields.reals([112, 176]) {
        [slope, intercept] if slope.is_normal() => {
            Scale { slope, intercept: if intercept.is_finite() { intercept } else { 0.0 } }
        }
        _ => Scale::IDENTITY,
    };

    let (sform, qform) = if analyze { (None, None) } else { (fields.sform(), fields.qform()) };
    let doubt = match (sform, qform) {
        (None, None) if analyze => Some(ANALYZE),
        (None, None) => Some(NO_ORIENTATION),
        (Some((s, _)), Some((q, _))) if s.determinant() * q.determinant() < 0.0 => {
            Some("The file's sform and qform mirror each other. The sform was used, so check left and right.")
        }
        _ => None,
    };
    let assumed = if analyze { DVec3::new(-1.0, 1.0, 1.0) } else { RAS_FROM_LPS };
    let (steps, origin) = sform.or(qform).unwrap_or((DMat3::from_diagonal(fields.spacing() * assumed), DVec3::ZERO));
    let mm_per_unit = match fields.integer([123, 500], [1, 4], 0) & 7 {
        1 if !analyze => 1000.0,
        3 if !analyze => 0.001,
        _ => 1.0,
    };
    let in_patient = |ras: DVec3| ras * RAS_FROM_LPS * mm_per_unit;

    let offset = if fields.wide { fields.integer([0, 168], [0, 8], 0) as f64 } else { fields.reals::<1>([108, 0])[0] };
    // In a single file, the standard reads an offset that falls within the header as the header's end.
    let unpacked = (offset as u64).max(if attached { length as u64 + 4 } else { 0 });
    let (data, gzip) = if attached { (file.clone(), gzip) } else { image_beside(file)? };
    let description = String::from_utf8_lossy(fields.text([148, 240], 80));
    let modality = description.strip_prefix(DESCRIPTION_PREFIX).and_then(|word| word.parse().ok());
    Ok(Header {
        size,
        origin_mm: in_patient(origin),
        steps_mm: [0, 1, 2].map(|axis| in_patient(steps.col(axis))),
        doubt,
        modality: modality.filter(|&modality| modality != Modality::Other),
        payload: Payload {
            files: vec![data],
            start: Start::After { bytes: 0, lines: 0, unpacked },
            packing: if gzip { Packing::Deflate } else { Packing::Raw },
            sample,
            big_endian,
            scale,
        },
    })
}

/// The `.img` file of a `.hdr` file, and whether it is gzipped.
fn image_beside(header: &File) -> Result<(File, bool), Failure> {
    let name = header.name();
    let stem = name.trim_end_matches(".gz").rsplit_once('.').map_or(&*name, |(stem, _)| stem);
    let image = |ending: &str| header.beside(&format!("{stem}.{ending}")).map(|file| (file, ending.ends_with("gz")));
    image("img").or_else(|fault| image("img.gz").or_else(|_| image("IMG")).map_err(|_| fault))
}
