//! Settings as a RON file, read however an editor saved it.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use endorama_model::{Anatomy, LumenKind, Point};
use endorama_pipeline::limits::{OutOfRange, check_face, check_point, check_step, check_threshold};
use ron::extensions::Extensions;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use crate::settings::Settings;

/// Far more than any settings take, so a scan that is given by mistake is not read whole.
const MAX_BYTES: u64 = 1 << 20;
/// How much of a faulty line is quoted.
const QUOTED_LETTERS: usize = 100;

/// Why a settings file cannot be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SettingsError {
    #[error("cannot read the settings file {path}: {source}")]
    Read { path: PathBuf, source: io::Error },
    #[error("{path} is too large for a settings file. `endorama config` prints one.")]
    TooLarge { path: PathBuf },
    #[error("{path}, {source}")]
    Line { path: PathBuf, source: Box<BadLine> },
}

/// The first line that breaks the syntax or holds a wrong value.
#[derive(Debug, thiserror::Error)]
#[error("line {number}: {}.\n    {text}\n`endorama config` prints a sound file.", explain(.source))]
pub(crate) struct BadLine {
    /// Counted from 1.
    number: usize,
    text: String,
    source: ron::Error,
}

/// What a file may say. Each value is checked as it is parsed, so that an error has its line.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Settings")]
struct File {
    anatomy: Option<Anatomy>,
    #[serde(deserialize_with = "lumen")]
    lumen: Option<LumenKind>,
    #[serde(deserialize_with = "face")]
    face: Option<usize>,
    #[serde(deserialize_with = "step")]
    step_mm: Option<f32>,
    #[serde(deserialize_with = "points")]
    seed: Vec<Point>,
    #[serde(deserialize_with = "points")]
    exclude: Vec<Point>,
    #[serde(deserialize_with = "threshold")]
    threshold: Option<f32>,
    #[serde(deserialize_with = "mask")]
    mask: Option<PathBuf>,
    series: Vec<String>,
}

/// The defaults with their meaning, as a file to edit.
pub(crate) fn defaults() -> String {
    let Settings { anatomy, face_px, step_mm, .. } = Settings::default();
    format!(
        r#"// Endorama's settings, for `endorama build --config FILE` and `endorama batch --config FILE`.
// Any of them may be left out. An option of the same name on the command line comes first.
(
    // The organ: "colon", "airway" or "vessel".
    anatomy: "{anatomy}",

    // Whether the lumen is darker than its wall ("gas") or brighter ("bright"). "auto" tells it from the scan.
    lumen: "auto",

    // The side of each cube face, in pixels. Time and archive size grow with its square.
    face: {face_px},

    // The distance between nodes along the centerline, in millimetres.
    step_mm: {step_mm:?},

    // Points inside bodies of gas or contrast to take, in patient coordinates (LPS, mm): [(38, -5.5, -440)].
    seed: [],

    // Points inside bodies to leave out, such as the stomach.
    exclude: [],

    // The scan value at which the wall is drawn, such as -500. None finds it from the scan.
    threshold: None,

    // A label volume that is not 0 in the organ, relative to this file: "masks/colon.nii.gz". Write / for \.
    mask: None,

    // The series to use, as `endorama series` names them: ["1.2.3"]. With none, the program chooses.
    series: [],
)"#
    )
}

/// The defaults, overridden by a file.
pub(crate) fn load(path: &Path) -> Result<Settings, SettingsError> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes));
    let length = read.map_err(|source| SettingsError::Read { path: path.into(), source })?;
    if length as u64 >= MAX_BYTES {
        return Err(SettingsError::TooLarge { path: path.into() });
    }
    let mut settings = parse(&decode(&bytes)).map_err(|source| SettingsError::Line { path: path.into(), source })?;
    settings.mask = settings.mask.map(|mask| path.with_file_name("").join(mask));
    Ok(settings)
}

/// UTF-8 or UTF-16, with or without a byte-order mark, and any line ending.
fn decode(bytes: &[u8]) -> String {
    let unmarked = match bytes {
        [_, 0, ..] => UTF_16LE,
        [0, ..] => UTF_16BE,
        _ => UTF_8,
    };
    let text = Encoding::decode(unmarked, bytes).0;
    // Text pasted from a page brings no-break spaces, and DOS ends a file with Ctrl-Z.
    text.trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace('\u{a0}', " ")
}

fn parse(text: &str) -> Result<Settings, Box<BadLine>> {
    let syntax = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    let file: File = syntax.from_str(text).map_err(|error| {
        let number = error.span.end.line;
        let line = text.lines().nth(number.saturating_sub(1)).unwrap_or_default();
        Box::new(BadLine { number, text: line.trim().chars().take(QUOTED_LETTERS).collect(), source: error.code })
    })?;
    let defaults = Settings::default();
    Ok(Settings {
        anatomy: file.anatomy.unwrap_or(defaults.anatomy),
        lumen: file.lumen,
        face_px: file.face.unwrap_or(defaults.face_px),
        step_mm: file.step_mm.unwrap_or(defaults.step_mm),
        seeds: file.seed,
        exclude: file.exclude,
        threshold: file.threshold,
        mask: file.mask,
        series: file.series,
    })
}

/// The parser's error, in the words of someone who edits the file by hand.
fn explain(error: &ron::Error) -> String {
    match error {
        ron::Error::NoSuchStructField { expected, found, .. } => {
            format!("there is no setting `{found}`; the settings are {}", expected.join(", "))
        }
        ron::Error::DuplicateStructField { field, .. } => format!("`{field}` is set twice"),
        ron::Error::ExpectedString => "a word or path stands in straight double quotes".into(),
        ron::Error::ExpectedComma => "a comma is missing before this, or the closing bracket is".into(),
        ron::Error::ExpectedIdentifier | ron::Error::SuggestRawIdentifier(_) => {
            "a setting's name should come here (a number takes a decimal point)".into()
        }
        ron::Error::InvalidEscape(_) => "write / in place of \\ in a path".into(),
        ron::Error::ExpectedNamedStructLike(_) | ron::Error::ExpectedDifferentStructName { .. } => {
            "the settings stand between round brackets".into()
        }
        other => other.to_string(),
    }
}

fn checked<'a, D: Deserializer<'a>, T: Deserialize<'a> + Copy>(
    input: D,
    check: fn(T) -> Result<(), OutOfRange>,
) -> Result<Option<T>, D::Error> {
    let value = Option::<T>::deserialize(input)?;
    value.map_or(Ok(()), check).map(|()| value).map_err(D::Error::custom)
}

fn face<'a, D: Deserializer<'a>>(input: D) -> Result<Option<usize>, D::Error> {
    checked(input, check_face)
}

fn step<'a, D: Deserializer<'a>>(input: D) -> Result<Option<f32>, D::Error> {
    checked(input, check_step)
}

fn threshold<'a, D: Deserializer<'a>>(input: D) -> Result<Option<f32>, D::Error> {
    checked(input, check_threshold)
}

fn lumen<'a, D: Deserializer<'a>>(input: D) -> Result<Option<LumenKind>, D::Error> {
    let word = String::deserialize(input)?;
    (word != "auto").then(|| word.parse()).transpose().map_err(|cause| D::Error::custom(format!("{cause}, auto")))
}

fn points<'a, D: Deserializer<'a>>(input: D) -> Result<Vec<Point>, D::Error> {
    let points: Vec<_> = Vec::deserialize(input)?.into_iter().map(|(x, y, z)| Point::new(x, y, z)).collect();
    points.iter().copied().try_for_each(check_point).map_err(D::Error::custom)?;
    Ok(points)
}

fn mask<'a, D: Deserializer<'a>>(input: D) -> Result<Option<PathBuf>, D::Error> {
    match Option::<String>::deserialize(input)? {
        Some(path) if path.contains('\u{fffd}') => {
            Err(D::Error::custom("the path is in a code page; save the file as UTF-8"))
        }
        Some(path) if path.contains(char::is_control) => Err(D::Error::custom("write / in place of \\ in a path")),
        path => Ok(path.map(PathBuf::from)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_printed_defaults_are_the_defaults() {
        assert_eq!(parse(&defaults()).unwrap(), Settings::default());
    }

    #[test]
    fn a_file_reads_the_same_however_it_was_saved() {
        let text = "// Größe\n(\n  face: 64,\n  lumen: \"bright\",\n  seed: [(1, -2.5, 3)],\n  \
                    threshold: -400,\n  mask: \"ä.nii\"\n)";
        let expected = Settings {
            face_px: 64,
            lumen: Some(LumenKind::Bright),
            seeds: vec![Point::new(1.0, -2.5, 3.0)],
            threshold: Some(-400.0),
            mask: Some("ä.nii".into()),
            ..Settings::default()
        };
        for text in ["\n", "\r\n", "\r"]
            .iter()
            .flat_map(|end| ["", "\u{feff}"].map(|mark| mark.to_owned() + &text.replace('\n', end)))
        {
            let wide = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
            for bytes in [text.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
                assert_eq!(parse(&decode(&bytes)).unwrap(), expected);
            }
        }
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (setting, cause) in [
            (&b"setp_mm: 2"[..], "`setp_mm`"),
            (b"face: 32", "twice"),
            (b"step_mm: 0", "nodes stand"),
            (b"step_mm: 2,5", "decimal point"),
            (b"anatomy: colon", "quotes"),
            (b"lumen: \"air\"", "gas, bright, auto"),
            (b"mask: \"C:\\new.nii\"", "write /"),
            (b"mask: \"\xE4.nii\"", "UTF-8"),
        ] {
            let bytes = [b"( // \xE4\r\n  face: 64,\r\n  ", setting, b",\r\n)"].concat();
            let message = parse(&decode(&bytes)).unwrap_err().to_string();
            assert!(message.starts_with("line 3:") && message.contains(cause), "{message}");
        }
    }
}
