//! The preview's picture: the connected components from the front and from the left, and their list.

use endorama_model::{DISCLAIMER, Point};
use endorama_pipeline::{Survey, Verdict};
use glam::{Vec2, Vec3, vec2, vec3};
use image::RgbImage;

use super::canvas::{Canvas, Colour};
use super::splat::DepthBuffer;
use super::table::{self, Row};
use crate::error::Result;

pub(super) const SIZE: [u32; 2] = [1600, 860];
/// The part of the picture that the two views share, and the space between them.
const VIEWS: [Vec2; 2] = [vec2(50.0, 110.0), vec2(1090.0, 800.0)];
const BETWEEN: f32 = 70.0;
const LIST: Vec2 = vec2(1160.0, 110.0);
/// A small organ is magnified no further, or its voxels would show.
const MOST_PX_PER_MM: f32 = 5.0;
/// The course runs from voxel to voxel; a running mean of this many looks as the centerline will.
const SMOOTHED_POINTS: usize = 12;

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

    /// The projection of the points' centroid.
    fn project_mean(&self, points: &[Point]) -> Vec2 {
        self.project(Point(points.iter().map(|point| point.0).sum::<Vec3>() / points.len() as f32))
    }

    fn depth_mm(&self, point: Point) -> f32 {
        point.0.dot(Vec3::Z.cross(self.right))
    }
}

/// Draws one scan's survey.
pub(super) fn draw(title: &str, survey: &Survey) -> Result<RgbImage> {
    let mut canvas = Canvas::new(SIZE, GROUND)?;
    canvas.text(title, vec2(VIEWS[0].x, 40.0), 0.0, 30.0, INK);
    canvas.text(DISCLAIMER, vec2(VIEWS[0].x, 835.0), 0.0, 16.0, FAINT);
    if survey.refusal.is_some() {
        canvas.text("Not found: a build would be refused.", vec2(LIST.x - 12.0, 40.0), 0.0, 24.0, ALARM);
    }
    let points = survey.bodies.iter().flat_map(|component| &component.surface);
    let [low, high] = points.fold([Vec3::MAX, Vec3::MIN], |[low, high], point| [low.min(point.0), high.max(point.0)]);
    if low.x <= high.x {
        let (extent, room) = ((high - low).max(Vec3::ONE), VIEWS[1] - VIEWS[0]);
        let px_per_mm = ((room.x - BETWEEN) / (extent.x + extent.y)).min(room.y / extent.z).min(MOST_PX_PER_MM);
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
    draw_course(canvas, view, survey);
    // Backwards, so that the labels of the components that were taken lie on top.
    for (index, row) in table::rows(survey).iter().enumerate().rev() {
        draw_label(canvas, view.project(survey.bodies[index].inside), &row.label, colour(survey, index));
    }
}

/// The path's rough course, with a dot at its start and dashes across its gaps.
fn draw_course(canvas: &mut Canvas, view: &View, survey: &Survey) {
    let mut last_end = None;
    for line in &survey.course {
        let windows = line.windows(line.len().clamp(1, SMOOTHED_POINTS));
        let points: Vec<_> = windows.map(|points| view.project_mean(points)).collect();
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
}

fn draw_surfaces(canvas: &mut Canvas, view: &View, survey: &Survey) {
    let mut depths = DepthBuffer::new(view.size, survey.voxel_mm * view.px_per_mm);
    for (index, component) in survey.bodies.iter().enumerate() {
        for &point in &component.surface {
            depths.splat(view.project(point) - view.corner, view.depth_mm(point) * view.px_per_mm, index);
        }
    }
    for (at, index, brightness) in depths.shaded() {
        canvas.blend(view.corner + at, colour(survey, index) * brightness, 1.0);
    }
}

fn draw_label(canvas: &mut Canvas, at: Vec2, label: &str, colour: Colour) {
    canvas.disc(at, 13.0, GROUND);
    canvas.disc(at, 11.0, colour);
    canvas.text(label, at, 0.5, 17.0, GROUND);
}

fn draw_list(canvas: &mut Canvas, survey: &Survey) {
    let columns = [(24.0, 0.0), (190.0, 1.0), (215.0, 0.0)];
    let pitch = ((VIEWS[1].y - LIST.y - 50.0) / (survey.bodies.len() + 1) as f32).min(30.0);
    for (heading, (x, align)) in ["Verdict", "Volume", "Point (LPS, mm)"].into_iter().zip(columns) {
        canvas.text(heading, vec2(LIST.x + x, 88.0), align, 18.0, FAINT);
    }
    for (index, Row { label, verdict, volume, point }) in table::rows(survey).iter().enumerate() {
        let at = LIST + vec2(0.0, pitch * (index as f32 + 0.5));
        draw_label(canvas, at, label, colour(survey, index));
        for (cell, (x, align)) in [*verdict, volume, point].into_iter().zip(columns) {
            canvas.text(cell, at + vec2(x, 0.0), align, 18.0, INK);
        }
    }
    let hints = ["The path starts at the white dot; dashes are gaps.", "Pass a point to --seed or to --exclude."];
    for (hint, y) in hints.into_iter().zip([811.0, 835.0]) {
        canvas.text(hint, vec2(LIST.x - 12.0, y), 0.0, 16.0, FAINT);
    }
}
