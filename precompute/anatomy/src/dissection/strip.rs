//! What the finished map keeps of a column.

use endorama_model::Point;

/// The pixels of one column, centred on the middle row.
#[derive(Clone, Debug, Default)]
pub(super) struct Strip {
    pub(super) distance_mm: f32,
    /// The pixels at either end that repeat the other end.
    pub(super) repeated: usize,
    pub(super) pixels: Vec<Option<FlatPixel>>,
}

/// A piece of wall on the flat map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FlatPixel {
    /// Where it is in the patient.
    pub position: Point,
    /// Its brightness, for the same colour ramp as a cube's faces. The rows that repeat across the cut are dimmer.
    pub shade: u8,
}

impl Strip {
    /// The squared distance and the place of the pixel that is nearest to a point, of those that are no repeats.
    pub(super) fn nearest(&self, point: Point) -> Option<(f32, usize)> {
        let once = self.pixels.iter().enumerate().take(self.pixels.len() - self.repeated).skip(self.repeated);
        let away = once.filter_map(|(place, pixel)| Some(((pixel.as_ref()?.position - point).length_squared(), place)));
        away.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
