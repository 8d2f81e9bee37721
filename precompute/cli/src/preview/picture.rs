//! The preview's picture: the bodies from the front and from the left, and their list.

use anyhow::Result;
use endorama_anatomy::{Survey, Verdict};
use endorama_model::{DISCLAIMER, Point};
use glam::{Vec2, Vec3, vec2, vec3};
use image::RgbImage;

use super::canvas::{Canvas, Colour};

pub(super) const SIZE: [u32; 2] = [1600, 860];
/// The part of the picture that the two views share, and the space between them.
const VIEWS: [Vec2; 2] = [vec2(50.0, 110.0), vec2(1090.0, 800.0)];
const BETWEEN: f32 = 70.0;
const LIST: Vec2 = vec2(1160.0, 110.0);

const GROUND: Colour = vec3(20.0, 23.0, 28.0);
const INK: Colour = vec3(235.0, 237.0, 240.0);
const FAINT: Colour = vec3(150.0, 157.0, 168.0);
const ALARM: Colour = vec3(255.0, 120.0, 110.0);
const TAKEN: [Colour; 4] =
    [vec3(255.0, 170.0, 70.0), vec3(90.0, 205.0, 160.0), vec3(245.0, 130.0, 175.0), vec3(235.0, 220.0, 100.0)];

/// A parallel projection. The head is up.
struct View {
    right: Vec3,
    /// The patient's point at the view's top left corner, and that corner in the picture.
    origin: Vec3,
    corner: Vec2,
    size: Vec2,
    px_per_mm: f32,
}

impl View {
    fn project(&self, point: Point) -> Vec2 {
        let from_origin = point.0 - self.origin;
        self.corner + vec2(from_origin.dot(self.right), -from_origin.z) * self.px_per_mm
    }

    fn depth_mm(&self, point: Point) -> f32 {
        point.0.dot(Vec3::Z.cross(self.right))
    }
}

pub(super) fn draw(title: &str, survey: &Survey) -> Result<RgbImage> {
    let mut canvas = Canvas::new(SIZE, GROUND)?;
    canvas.text(title, vec2(VIEWS[0].x, 40.0), 0.0, 30.0, INK);
    canvas.text(DISCLAIMER, vec2(VIEWS[0].x, 835.0), 0.0, 16.0, FAINT);
    if survey.refusal.is_some() {
        canvas.text("Not found: a build would be refused.", vec2(LIST.x - 12.0, 40.0), 0.0, 24.0, ALARM);
    }
    let points = survey.bodies.iter().flat_map(|body| &body.surface);
    let [low, high] = points.fold([Vec3::MAX, Vec3::MIN], |[low, high], point| [low.min(point.0), high.max(point.0)]);
    if low.x <= high.x {
        let (extent, room) = ((high - low).max(Vec3::ONE), VIEWS[1] - VIEWS[0]);
        let px_per_mm = ((room.x - BETWEEN) / (extent.x + extent.y)).min(room.y / extent.z).min(5.0);
        let mut corner = VIEWS[0] + 0.5 * (room - vec2(extent.x + extent.y, extent.z) * px_per_mm - vec2(BETWEEN, 0.0));
        for (right, name, sides) in [(Vec3::X, "From the front", ["R", "L"]), (Vec3::Y, "From the left", ["A", "P"])] {
            let size = vec2(extent.dot(right), extent.z) * px_per_mm;
            let view = View { right, origin: low.with_z(high.z), corner: corner.round(), size, px_per_mm };
            canvas.text(name, vec2(corner.x + 0.5 * size.x, 88.0), 0.5, 18.0, FAINT);
            canvas.text(sides[0], corner + vec2(-14.0, 0.5 * size.y), 0.5, 20.0, FAINT);
            canvas.text(sides[1], corner + vec2(size.x + 14.0, 0.5 * size.y), 0.5, 20.0, FAINT);
            draw_view(&mut canvas, &view, survey);
            corner.x += size.x + BETWEEN;
        }
    }
    draw_list(&mut canvas, survey);
    Ok(canvas.image)
}

fn colour(survey: &Survey, index: usize) -> Colour {
    match survey.bodies[index].verdict {
        Verdict::Taken => TAKEN[index % TAKEN.len()],
        Verdict::CutOff => vec3(120.0, 175.0, 255.0),
        Verdict::Excluded => vec3(175.0, 135.0, 235.0),
        Verdict::Lung => vec3(105.0, 120.0, 140.0),
        _ => vec3(175.0, 180.0, 188.0),
    }
}

fn draw_view(canvas: &mut Canvas, view: &View, survey: &Survey) {
    draw_surfaces(canvas, view, survey);
    let mut last_end = None;
    for line in &survey.course {
        // The line runs from voxel to voxel; means of a few look as the path will.
        let mean = |points: &[Point]| {
            view.project(Point(points.iter().map(|point| point.0).sum::<Vec3>() / points.len() as f32))
        };
        let points: Vec<_> = line.windows(line.len().clamp(1, 12)).map(mean).collect();
        points.windows(2).for_each(|leg| canvas.line(leg[0], leg[1], GROUND, false));
        if let (Some(from), Some(&to), false) = (last_end, points.first(), survey.is_tree) {
            canvas.line(from, to, INK, true);
        }
        last_end = points.last().copied();
    }
    if let Some(&start) = survey.course.first().and_then(|line| line.first()) {
        canvas.disc(view.project(start), 6.0, GROUND);
        canvas.disc(view.project(start), 4.0, INK);
    }
    for (index, [mark, ..]) in super::rows(survey).enumerate().collect::<Vec<_>>().into_iter().rev() {
        draw_mark(canvas, view.project(survey.bodies[index].inside), &mark, colour(survey, index));
    }
}

/// Splats each surface voxel as a small ball into a depth buffer, and shades by that buffer's slope.
fn draw_surfaces(canvas: &mut Canvas, view: &View, survey: &Survey) {
    let ball_px = (0.8 * survey.voxel_mm * view.px_per_mm + 0.8).clamp(1.5, 12.0);
    let (reach, margin) = (ball_px as isize, ball_px as usize + 4);
    let [width, height] = view.size.to_array().map(|side| side as usize + 2 * margin + 1);
    let mut nearest = vec![(f32::INFINITY, 0); width * height];
    for (index, body) in survey.bodies.iter().enumerate() {
        for &point in &body.surface {
            let [col, row] = (view.project(point) - view.corner).to_array().map(|at| at as usize + margin);
            for (x, y) in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| (x, y))) {
                let bulge = ball_px * ball_px - (x * x + y * y) as f32;
                let place = nearest.get_mut(row.wrapping_add_signed(y) * width + col.wrapping_add_signed(x));
                let depth_px = view.depth_mm(point) * view.px_per_mm - bulge.max(0.0).sqrt();
                if let Some(place) = place.filter(|place| bulge >= 0.0 && depth_px < place.0) {
                    *place = (depth_px, index);
                }
            }
        }
    }
    for (place, &(depth_px, index)) in nearest.iter().enumerate().filter(|(_, near)| near.0.is_finite()) {
        let rise = |from: usize, to: usize| {
            let step = |at: usize| (nearest.get(at).map_or(f32::INFINITY, |near| near.0) - depth_px).clamp(-12.0, 12.0);
            (step(to) - step(from)) / 6.0
        };
        let slope = |across: usize, along: usize| {
            let lines = [place.wrapping_sub(along), place, place + along];
            lines
                .map(|middle| rise(middle.wrapping_sub(3 * across), middle.wrapping_add(3 * across)))
                .iter()
                .sum::<f32>()
                / 3.0
        };
        let facing = vec3(slope(1, width), slope(width, 1), 1.0).normalize().dot(vec3(-0.3, -0.4, 0.87));
        let at = view.corner + vec2((place % width) as f32, (place / width) as f32) - margin as f32;
        canvas.blend(at, colour(survey, index) * (0.3 + 0.7 * facing.max(0.0)), 1.0);
    }
}

fn draw_mark(canvas: &mut Canvas, at: Vec2, mark: &str, colour: Colour) {
    canvas.disc(at, 13.0, GROUND);
    canvas.disc(at, 11.0, colour);
    canvas.text(mark, at, 0.5, 17.0, GROUND);
}

fn draw_list(canvas: &mut Canvas, survey: &Survey) {
    let columns = [(24.0, 0.0), (190.0, 1.0), (215.0, 0.0)];
    let pitch = ((VIEWS[1].y - LIST.y - 50.0) / (survey.bodies.len() + 1) as f32).min(30.0);
    for (heading, (x, align)) in ["Verdict", "Volume", "Point (LPS, mm)"].into_iter().zip(columns) {
        canvas.text(heading, vec2(LIST.x + x, 88.0), align, 18.0, FAINT);
    }
    for (index, [mark, cells @ ..]) in super::rows(survey).enumerate() {
        let at = LIST + vec2(0.0, pitch * (index as f32 + 0.5));
        draw_mark(canvas, at, &mark, colour(survey, index));
        cells.iter().zip(columns).for_each(|(cell, (x, align))| canvas.text(cell, at + vec2(x, 0.0), align, 18.0, INK));
    }
    let hints = ["The path starts at the white dot; dashes are gaps.", "Pass a point to --seed or to --exclude."];
    for (hint, y) in hints.into_iter().zip([811.0, 835.0]) {
        canvas.text(hint, vec2(LIST.x - 12.0, y), 0.0, 16.0, FAINT);
    }
}
