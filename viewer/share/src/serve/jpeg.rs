//! Colour pictures for a client.

use image::RgbaImage;
use jpeg_encoder::{ColorType, Encoder};

use super::refusal::Refusal;

/// The quality that a client asked for, within the range in which a picture is both legible and small.
pub(super) fn bounded(quality: u8) -> u8 {
    quality.clamp(30, 95)
}

pub(super) fn encode(picture: &RgbaImage, quality: u8) -> Result<Vec<u8>, Refusal> {
    let (mut jpeg, (width, height)) = (Vec::new(), picture.dimensions());
    let encoder = Encoder::new(&mut jpeg, bounded(quality));
    encoder.encode(picture, width as u16, height as u16, ColorType::Rgba).map_err(Refusal::internal)?;
    Ok(jpeg)
}
