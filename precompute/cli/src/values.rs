//! The values of options, parsed and checked.

use std::str::FromStr;

use endorama_model::Point;
use endorama_pipeline::limits::{self, OutOfRange};

/// Why a value is refused. The parser of the command line adds the option and the value.
#[derive(Debug, thiserror::Error)]
pub(crate) enum BadValue {
    #[error("give three numbers in millimetres, such as 38,-5.5,-440")]
    Point,
    #[error("give two whole numbers, such as 256,200")]
    Pixel,
    #[error("give I/N with I from 0 to N − 1, such as 0/4")]
    Shard,
    #[error("it is not a number of the right kind")]
    Number,
    #[error(transparent)]
    Range(#[from] OutOfRange),
}

/// Parses `X,Y,Z`.
pub(crate) fn point(text: &str) -> Result<Point, BadValue> {
    let point = numbers(text).map(|[x, y, z]| Point::new(x, y, z));
    point.filter(|&point| limits::check_point(point).is_ok()).ok_or(BadValue::Point)
}

/// Parses `COL,ROW`.
pub(crate) fn pixel(text: &str) -> Result<[usize; 2], BadValue> {
    numbers(text).ok_or(BadValue::Pixel)
}

/// Parses the side of a face.
pub(crate) fn face_px(text: &str) -> Result<usize, BadValue> {
    checked(text, limits::check_face)
}

/// Parses the distance between nodes.
pub(crate) fn step_mm(text: &str) -> Result<f32, BadValue> {
    checked(text, limits::check_step)
}

/// Parses the wall's isovalue.
pub(crate) fn threshold(text: &str) -> Result<f32, BadValue> {
    checked(text, limits::check_threshold)
}

fn checked<T: FromStr + Copy>(text: &str, check: fn(T) -> Result<(), OutOfRange>) -> Result<T, BadValue> {
    let number = text.parse().map_err(|_| BadValue::Number)?;
    check(number)?;
    Ok(number)
}

/// Parses numbers with commas between them.
fn numbers<T: FromStr, const COUNT: usize>(text: &str) -> Option<[T; COUNT]> {
    text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<Vec<T>>>()?.try_into().ok()
}
