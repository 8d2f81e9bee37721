//! Smooth discs, lines and text on a picture.

use ab_glyph::{Font, FontRef, ScaleFont};
use glam::{Vec2, Vec3};
use image::{Rgb, RgbImage};

use crate::error::{Error, Result};

/// Red, green and blue, each from 0 to 255.
pub(super) type Colour = Vec3;

pub(super) struct Canvas {
    pub(super) image: RgbImage,
    font: FontRef<'static>,
}

impl Canvas {
    pub(super) fn new([width, height]: [u32; 2], ground: Colour) -> Result<Self> {
        let font = FontRef::try_from_slice(endorama_assets::FONT_REGULAR).map_err(Error::Font)?;
        Ok(Self { image: RgbImage::from_pixel(width, height, Rgb(ground.to_array().map(|part| part as u8))), font })
    }

    pub(super) fn blend(&mut self, at: Vec2, colour: Colour, opacity: f32) {
        if let Some(Rgb(pixel)) =
            self.image.get_pixel_mut_checked(at.x as u32, at.y as u32).filter(|_| at.min_element() >= 0.0)
        {
            *pixel = Vec3::from(pixel.map(f32::from))
                .lerp(colour, opacity.clamp(0.0, 1.0))
                .to_array()
                .map(|part| part as u8);
        }
    }

    pub(super) fn disc(&mut self, centre: Vec2, radius: f32, colour: Colour) {
        let (low, side) = ((centre - radius - 1.0).floor(), 2 * radius as u16 + 4);
        for at in (0..side * side).map(|n| low + Vec2::new((n % side).into(), (n / side).into())) {
            self.blend(at, colour, radius + 0.5 - (at + 0.5).distance(centre));
        }
    }

    pub(super) fn line(&mut self, from: Vec2, to: Vec2, colour: Colour, dashed: bool) {
        let steps = from.distance(to).ceil().clamp(1.0, 4000.0) as u16;
        for step in (0..=steps).filter(|step| !dashed || step % 10 < 5) {
            self.disc(from.lerp(to, f32::from(step) / f32::from(steps)), 1.0, colour);
        }
    }

    /// Text at mid-height `at.y`. `align` is 0 to start at `at.x`, 0.5 to centre on it and 1 to end there.
    pub(super) fn text(&mut self, text: &str, at: Vec2, align: f32, size: f32, colour: Colour) {
        let font = self.font.clone();
        let font = font.as_scaled(size);
        let advance = |letter: char| font.h_advance(font.glyph_id(letter));
        let mut x = at.x - align * text.chars().map(advance).sum::<f32>();
        for letter in text.chars() {
            let glyph = font.glyph_id(letter).with_scale_and_position(size, (x, (at.y + 0.3 * size).round()));
            if let Some(outline) = font.outline_glyph(glyph) {
                let corner = Vec2::new(outline.px_bounds().min.x, outline.px_bounds().min.y);
                outline
                    .draw(|col, row, opacity| self.blend(corner + Vec2::new(col as f32, row as f32), colour, opacity));
            }
            x += advance(letter);
        }
    }
}
