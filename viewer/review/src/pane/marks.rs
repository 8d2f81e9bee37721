//! What every pane draws over its picture: findings, CAD marks, calipers and the mark.

use endorama_model::{Finding, Point};
use glam::{Vec2, vec2};

use super::scene::Scene;
use crate::picture::{Colour, Sketch, ink};
use crate::reading::{Calipers, findings};
use crate::settings::Tool;

/// The radius that the mark and a caliper's end count as having, to decide whether they appear.
const POINT_RADIUS_MM: f32 = 1.5;
/// A mark this near to the centre of a ring gets no cross.
const RINGED_MM: f32 = 2.0;

/// Where a thing at a point and of a radius in mm appears in a pane, and how many units a millimetre is there; or
/// `None` if it does not appear.
pub(super) type Projector<'a> = &'a dyn Fn(Point, f32) -> Option<(Vec2, f32)>;

/// Draws them all. Open calipers end at `pointed`, the point under the pointer.
pub(super) fn sketch_marks(sketch: &mut Sketch, scene: &Scene, pointed: Option<Point>, project: Projector) {
    let cad_marks = scene.cad_marks();
    for mark in &cad_marks {
        let beside = sketch_ring(sketch, mark.position, mark.diameter_mm, ink::CANDIDATE, project);
        // Once the reader has made a finding of it, the finding's tag stands there.
        let is_finding = scene.findings().any(|it| it.position.distance_mm(mark.position) <= mark.diameter_mm / 2.0);
        if let Some(beside) = beside.filter(|_| mark.is_valve && !is_finding) {
            sketch.label(beside, vec2(0.0, 0.5), "Valve?", ink::CANDIDATE);
        }
    }
    for finding in scene.findings() {
        let diameter_mm = finding.size_mm().unwrap_or(2.0);
        if let Some(beside) = sketch_ring(sketch, finding.position, diameter_mm, ink::FINDING, project) {
            sketch_tag(sketch, scene, beside, finding);
        }
        if let Some([from, to]) = finding.calipers {
            sketch_calipers(sketch, from, to, project);
        }
    }
    match scene.annotator.calipers(scene.scan) {
        Some(Calipers::Closed(from, to)) => sketch_calipers(sketch, from, to, project),
        Some(Calipers::Open(from)) => sketch_calipers(sketch, from, pointed.unwrap_or(from), project),
        None => {}
    }
    // A ring shows the place already, and a cross within it would hide what the reader wants to see.
    let mut ringed = scene.findings().map(|it| it.position).chain(cad_marks.iter().map(|it| it.position));
    if let Some(mark) = scene.cursor().mark()
        && scene.settings.tool == Tool::Point
        && ringed.all(|centre| centre.distance_mm(mark) > RINGED_MM)
        && let Some((at, _)) = project(mark, POINT_RADIUS_MM)
    {
        sketch.cross(at, ink::MARK);
    }
}

/// A finding's number, or a label's name.
pub(super) fn sketch_tag(sketch: &mut Sketch, scene: &Scene, at: Vec2, finding: &Finding) {
    let chosen = scene.annotator.selected().is_some_and(|selected| selected.id == finding.id);
    match findings::number(scene.annotator.reading(), finding) {
        Some(number) => sketch.badge(at, number.to_string(), if chosen { [255; 4] } else { ink::FINDING }),
        None => {
            let name = finding.name.lines().next().unwrap_or("Label");
            sketch.label(at, vec2(0.0, 0.5), name, if chosen { ink::TEXT } else { ink::FINDING });
        }
    }
}

/// A ring that hides none of a lesion. Returns where its tag belongs, if it appears.
fn sketch_ring(
    sketch: &mut Sketch,
    centre: Point,
    diameter_mm: f32,
    colour: Colour,
    project: Projector,
) -> Option<Vec2> {
    let (at, units_per_mm) = project(centre, diameter_mm / 2.0 + 1.0)?;
    let radius = ((0.6 * diameter_mm + 1.2) * units_per_mm).clamp(7.0, 400.0);
    sketch.ring(at, radius, colour);
    Some(at + vec2(0.7, -0.7) * (radius + 8.0))
}

/// Calipers, if both ends appear.
fn sketch_calipers(sketch: &mut Sketch, from: Point, to: Point, project: Projector) {
    if let Some((one, other)) = project(from, POINT_RADIUS_MM).zip(project(to, POINT_RADIUS_MM)) {
        sketch.calipers(one.0, other.0, from.distance_mm(to));
    }
}
