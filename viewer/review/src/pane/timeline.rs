//! The timeline: the whole route as a strip, with the lumen's diameter, the segments, the gaps and the findings.

use endorama_model::{Distension, Movie, Node, Point};
use glam::{Vec2, vec2};

use super::{Gesture, Pane, Shown};
use crate::picture::sketch::MIDDLE;
use crate::picture::{Colour, Figure, Sketch, ink};
use crate::{Review, Tone, capitalised};

const MARGIN: f32 = 14.0;
const UNVISITED: Colour = [58, 68, 84, 255];
const VISITED: Colour = [52, 124, 182, 255];
const RULE: Colour = [58, 66, 80, 255];
/// About the width of a letter, to tell whether a name fits.
const LETTER: f32 = 6.4;

/// Where distances and diameters lie in the pane.
struct Scale {
    width: f32,
    length_mm: f32,
    widest_mm: f32,
    top: f32,
    base: f32,
}

impl Scale {
    fn x(&self, distance_mm: f32) -> f32 {
        MARGIN + self.width * (distance_mm / self.length_mm).clamp(0.0, 1.0)
    }

    fn distance_mm(&self, x: f32) -> f32 {
        ((x - MARGIN) / self.width).clamp(0.0, 1.0) * self.length_mm
    }

    fn summit(&self, node: &Node) -> Vec2 {
        vec2(self.x(node.distance_mm), self.base - (self.base - self.top) * 2.0 * node.radius_mm / self.widest_mm)
    }
}

impl Review {
    fn route_nodes(&self, scan: usize) -> impl Iterator<Item = &Node> {
        let movie = &self.study().scans[scan];
        self.views[scan].flight.route.nodes().iter().filter_map(|&node| movie.nodes.get(node))
    }

    fn scale(&self, pane: &Pane) -> Scale {
        let most = |of: fn(&Node) -> f32| self.route_nodes(pane.scan).map(of).fold(1.0, f32::max);
        let (length_mm, widest_mm) = (most(|node| node.distance_mm), most(|node| 2.0 * node.radius_mm));
        Scale {
            width: (pane.size.x - 2.0 * MARGIN).max(1.0),
            length_mm,
            widest_mm,
            top: 19.0,
            base: pane.size.y - 17.0,
        }
    }

    pub(super) fn show_timeline(&mut self, pane: &Pane) -> Shown {
        let (scan, scale, mut shown) = (pane.scan, self.scale(pane), Shown::default());
        let (view, movie, sketch) = (&self.views[scan], &self.study().scans[scan], &mut shown.sketch);
        sketch_ruler(sketch, &scale);
        sketch_segments(sketch, &scale, movie);
        sketch_lumen(sketch, &scale, movie, &self.route_nodes(scan).collect::<Vec<_>>(), &view.visited);
        if self.shown_scans().len() > 1 {
            let colour = if scan == self.active { ink::CAMERA } else { ink::QUIET };
            sketch.label(vec2(MARGIN + 6.0, scale.base - 3.0), Vec2::Y, self.scan_name(scan), colour);
        }
        let x_of = |point: Point| {
            let nodes = movie.path().iter();
            let nearest = nodes.min_by(|a, b| a.pose.eye.distance_mm(point).total_cmp(&b.pose.eye.distance_mm(point)));
            scale.x(nearest.map_or(0.0, |node| node.distance_mm))
        };
        for (_, candidate) in self.shown_candidates(scan) {
            let at = vec2(x_of(candidate.position), scale.base - 6.0);
            sketch.area([Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|corner| at + corner * 5.0), ink::CANDIDATE);
        }
        let here = scale.x(view.flight.path_spot(movie).distance_mm);
        sketch.line([vec2(here, scale.top - 2.0), vec2(here, scale.base + 3.0)], 2.0, [255; 4]);
        sketch.area(
            [vec2(here - 5.0, scale.top - 5.0), vec2(here + 5.0, scale.top - 5.0), vec2(here, scale.top + 2.0)],
            [255; 4],
        );
        for finding in self.findings_in(scan) {
            if let Some(distance_mm) = finding.distance_mm {
                self.sketch_tag(sketch, vec2(scale.x(distance_mm), scale.top.midpoint(scale.base)), finding);
            }
        }
        if let Some(at) = pane.pointer {
            let spot = view.flight.route.spot(movie, view.flight.route.place_at(movie, scale.distance_mm(at.x)));
            let text = format!("{} · Ø {:.0} mm", self.place_text(scan, spot.distance_mm), 2.0 * spot.radius_mm);
            sketch.line([vec2(at.x, scale.top), vec2(at.x, scale.base)], 1.0, ink::faded(ink::TEXT, 140));
            sketch.label(vec2(at.x, 2.0), vec2(at.x / pane.size.x, 0.0), text, ink::TEXT);
        }
        shown
    }

    pub(super) fn gesture_in_timeline(&mut self, pane: &Pane, gesture: Gesture) {
        let scale = self.scale(pane);
        let at = match gesture {
            Gesture::Click(at) | Gesture::Drag(at, _) => at,
            Gesture::Wheel(notches) => return self.act(crate::Action::Step(notches.round() as i32)),
            _ => return,
        };
        let badge = |distance_mm| vec2(scale.x(distance_mm), scale.top.midpoint(scale.base)).distance(at) < 10.0;
        let hit = self.findings_in(pane.scan).find(|finding| finding.distance_mm.is_some_and(badge));
        if let (Some(finding), Gesture::Click(_)) = (hit, gesture) {
            return self.select(finding.id.clone());
        }
        let (view, movie) = self.here();
        let before_mm = view.flight.path_spot(movie).distance_mm;
        view.free = None;
        view.flight.stand_on(view.flight.route.place_at(movie, scale.distance_mm(at.x)).round());
        let after_mm = view.flight.path_spot(movie).distance_mm;
        let passed = before_mm.min(after_mm)..before_mm.max(after_mm);
        let crossed =
            |node: &usize| view.flight.route.nodes().contains(node) && passed.contains(&movie.nodes[*node].distance_mm);
        match movie.gaps.iter().filter(|gap| crossed(&gap.after_node)).copied().collect::<Vec<_>>()[..] {
            [] => {}
            [gap] => self.announce(&gap),
            ref gaps => self.say(Tone::Warning, format!("Crossed {} gaps, whose wall is not shown", gaps.len())),
        }
    }
}

fn sketch_ruler(sketch: &mut Sketch, scale: &Scale) {
    let roomy = |step_mm: &f32| step_mm / scale.length_mm * scale.width > 52.0;
    let step_mm = [10.0, 20.0, 50.0, 100.0, 200.0, 500.0].into_iter().find(roomy).unwrap_or(1000.0);
    sketch.line([vec2(scale.x(0.0), scale.base + 0.5), vec2(scale.x(scale.length_mm), scale.base + 0.5)], 1.0, RULE);
    for distance_mm in (0..=((scale.length_mm / step_mm) as usize).min(200)).map(|tick| tick as f32 * step_mm) {
        let at = vec2(scale.x(distance_mm), scale.base);
        sketch.line([at, at + Vec2::Y * 3.0], 1.0, RULE);
        let text = if distance_mm == 0.0 { "0 cm".into() } else { format!("{:.0}", distance_mm / 10.0) };
        sketch.words(at + Vec2::Y * 3.0, vec2(if distance_mm == 0.0 { 0.15 } else { 0.5 }, 0.0), text, ink::QUIET);
    }
}

fn sketch_segments(sketch: &mut Sketch, scale: &Scale, movie: &Movie) {
    for segment in movie.segments.iter().flatten() {
        let (left, right) = (scale.x(segment.from_mm), scale.x(segment.to_mm));
        let readable = matches!(segment.distension, Distension::Good | Distension::Fair);
        let name = capitalised(segment.name.as_str());
        let rated = if segment.distension == Distension::Good {
            name.clone()
        } else {
            format!("{name} · {}", segment.distension)
        };
        let short: String = name.chars().take(3).collect();
        sketch.block(vec2(left + 1.0, 1.0), vec2((right - 1.0).max(left + 1.0), 15.0), [32, 38, 48, 255]);
        if let Some(text) =
            [rated, name, short].into_iter().find(|text| text.chars().count() as f32 * LETTER < right - left)
        {
            sketch.words(
                vec2(left.midpoint(right), 8.0),
                MIDDLE,
                text,
                if readable { ink::QUIET } else { ink::WARNING },
            );
        }
    }
}

/// The diameter as a graph, bright where the reader has been, and each gap hatched.
fn sketch_lumen(sketch: &mut Sketch, scale: &Scale, movie: &Movie, nodes: &[&Node], visited: &[bool]) {
    // For each step: whether it has been flown, or `None` for a gap.
    let kind = |pair: &[&Node]| {
        movie
            .gap_between(pair[0].id, pair[1].id)
            .is_none()
            .then(|| pair.iter().all(|node| visited.get(node.id) == Some(&true)))
    };
    let steps: Vec<_> = nodes.windows(2).map(|pair| (kind(pair), pair)).collect();
    for run in steps.chunk_by(|a, b| a.0 == b.0) {
        let ends = std::iter::once(run[0].1[0]).chain(run.iter().map(|step| step.1[1]));
        let points: Vec<_> = ends.map(|node| scale.summit(node)).collect();
        if let Some(flown) = run[0].0 {
            let colour = if flown { VISITED } else { UNVISITED };
            sketch.figures.push(Figure::Graph { points: points.clone(), base_y: scale.base, colour });
            sketch.line(points, 1.0, if flown { ink::CAMERA } else { [96, 110, 130, 255] });
            continue;
        }
        let (left, right) = (points[0].x, points[points.len() - 1].x.max(points[0].x + 2.0));
        sketch.block(vec2(left, scale.top), vec2(right, scale.base), ink::faded(ink::WARNING, 46));
        for x in [left, right] {
            sketch.line([vec2(x, scale.top), vec2(x, scale.base)], 1.0, ink::WARNING);
        }
        if right - left > 4.0 * LETTER {
            sketch.words(vec2(left.midpoint(right), scale.top.midpoint(scale.base)), MIDDLE, "Gap", ink::WARNING);
        }
    }
}
