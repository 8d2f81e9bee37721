//! Paints a sketch into a picture, with no window.

use ab_glyph::{Font, FontRef, ScaleFont};
use glam::{Vec2, vec2};
use image::RgbaImage;
use tiny_skia::{FillRule, LineJoin, Paint, Path, PathBuilder, PixmapMut, Stroke, Transform};

use super::ink::Colour;
use super::sketch::{Figure, Sketch, as_vec2, px_per_unit};

/// Writes a line of words over a picture. `anchor` is where: (0, 0) at the top left, (1, 1) at the bottom right.
pub fn caption(picture: &mut RgbaImage, anchor: Vec2, text: &str, colour: Colour) {
    let size_px = [picture.width() as usize, picture.height() as usize];
    let scale = px_per_unit(size_px, 400.0);
    let mut sketch = Sketch::default();
    sketch.label(12.0 + (as_vec2(size_px) / scale - 24.0) * anchor, anchor, text, colour);
    sketch.paint(picture, scale);
}

impl Sketch {
    /// Paints the figures over a picture that has `px_per_unit` pixels to each unit of the sketch.
    pub fn paint(&self, picture: &mut RgbaImage, px_per_unit: f32) {
        let (width, height) = picture.dimensions();
        let Some(pixels) = PixmapMut::from_bytes(picture, width, height) else { return };
        let mut canvas = Canvas { pixels, scale: px_per_unit };
        let circle = |centre: &Vec2, radius: &f32| PathBuilder::from_circle(centre.x, centre.y, *radius);
        for figure in &self.figures {
            match figure {
                Figure::Line { points, width, colour } => canvas.stroke(through(points), *width, *colour),
                Figure::Area { corners, colour } => canvas.fill(through(corners), *colour),
                Figure::Graph { points, base_y, colour } => {
                    let feet = [points.last(), points.first()].into_iter().flatten().map(|end| end.with_y(*base_y));
                    canvas.fill(through(&points.iter().copied().chain(feet).collect::<Vec<_>>()), *colour);
                }
                Figure::Disc { centre, radius, colour } => canvas.fill(circle(centre, radius), *colour),
                Figure::Ring { centre, radius, width, colour } => {
                    canvas.stroke(circle(centre, radius), *width, *colour)
                }
                Figure::Text { .. } => canvas.write(figure),
            }
        }
    }
}

fn through(points: &[Vec2]) -> Option<Path> {
    let (first, rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(first.x, first.y);
    rest.iter().for_each(|point| path.line_to(point.x, point.y));
    path.finish()
}

fn rounded_box(low: Vec2, high: Vec2, radius: f32) -> Option<Path> {
    let corners = [low, vec2(high.x, low.y), high, vec2(low.x, high.y)];
    let mut path = PathBuilder::new();
    path.move_to(low.x, low.y + radius);
    for (corner, onwards) in corners.into_iter().zip([Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y]) {
        let (before, after) = (corner + onwards.perp() * radius, corner + onwards * radius);
        path.line_to(before.x, before.y);
        path.quad_to(corner.x, corner.y, after.x, after.y);
    }
    path.finish()
}

fn brush([red, green, blue, opacity]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}

struct Canvas<'a> {
    pixels: PixmapMut<'a>,
    scale: f32,
}

impl Canvas<'_> {
    fn fill(&mut self, path: Option<Path>, colour: Colour) {
        let Some(path) = path else { return };
        let transform = Transform::from_scale(self.scale, self.scale);
        self.pixels.fill_path(&path, &brush(colour), FillRule::Winding, transform, None);
    }

    fn stroke(&mut self, path: Option<Path>, width: f32, colour: Colour) {
        let Some(path) = path else { return };
        let stroke = Stroke { width, line_join: LineJoin::Round, ..Stroke::default() };
        self.pixels.stroke_path(&path, &brush(colour), &stroke, Transform::from_scale(self.scale, self.scale), None);
    }

    fn write(&mut self, figure: &Figure) {
        let Figure::Text { at, anchor, text, size, bold, colour, backing } = figure else { return };
        let file = if *bold { endorama_assets::FONT_BOLD } else { endorama_assets::FONT_REGULAR };
        let Ok(font) = FontRef::try_from_slice(file) else { return };
        let line_per_em = font.height_unscaled() / font.units_per_em().unwrap_or(1000.0);
        let font = font.as_scaled(size * self.scale * line_per_em);
        let advance = |letter| font.h_advance(font.glyph_id(letter));
        let extent = vec2(text.chars().map(advance).sum(), font.height()) / self.scale;
        let low = *at - extent * *anchor;
        self.fill(rounded_box(low - Sketch::PLATE_MARGIN, low + extent + Sketch::PLATE_MARGIN, 4.0), *backing);
        let mut pen = (low * self.scale + vec2(0.0, font.ascent())).round();
        for letter in text.chars() {
            let glyph = font.glyph_id(letter).with_scale_and_position(font.scale(), (pen.x, pen.y));
            pen.x += advance(letter);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, cover| self.blend(corner.x + x as f32, corner.y + y as f32, *colour, cover));
        }
    }

    fn blend(&mut self, x: f32, y: f32, colour: Colour, cover: f32) {
        let (width, height) = (self.pixels.width() as f32, self.pixels.height() as f32);
        if (0.0..width).contains(&x) && (0.0..height).contains(&y) {
            let weight = cover.min(1.0) * f32::from(colour[3]) / 255.0;
            let pixel = &mut self.pixels.data_mut()[4 * (y as usize * width as usize + x as usize)..][..4];
            for (old, new) in pixel.iter_mut().zip([colour[0], colour[1], colour[2], 255]) {
                *old = (f32::from(*old) * (1.0 - weight) + f32::from(new) * weight).round() as u8;
            }
        }
    }
}
