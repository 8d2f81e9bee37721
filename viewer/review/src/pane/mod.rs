//! The panes: what each shows at a size, and what the pointer does in it.

mod biopsy;
mod endoscope;
mod endoscope_marks;
mod flat;
mod near;
mod optics;
mod overview;
mod sight;
mod slice;
mod timeline;

use std::sync::Arc;

use endorama_model::{Finding, Point};
use glam::{Vec2, vec2};
use image::RgbaImage;

use crate::picture::sketch::MIDDLE;
use crate::picture::{Colour, Sketch, ink};
use crate::{Review, Tool};

/// What a pane shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PaneKind {
    /// The wall from inside.
    Endoscope,
    /// The slice across the patient.
    Axial,
    /// The slice from side to side.
    Coronal,
    /// The slice from front to back.
    Sagittal,
    /// The slice at right angles to the path.
    CrossSection,
    /// The organ from outside.
    Overview,
    /// The wall, unrolled along the path.
    FlatMap,
    /// The whole path as a strip.
    Timeline,
}

impl PaneKind {
    /// The four slices.
    pub const SLICES: [Self; 4] = [Self::Axial, Self::Coronal, Self::Sagittal, Self::CrossSection];

    /// Its heading.
    pub fn title(self) -> &'static str {
        match self {
            Self::Endoscope => "Endoscope",
            Self::Axial => "Axial",
            Self::Coronal => "Coronal",
            Self::Sagittal => "Sagittal",
            Self::CrossSection => "Cross-section",
            Self::Overview => "Overview",
            Self::FlatMap => "Flat map",
            Self::Timeline => "Timeline",
        }
    }

    /// What the mouse does in it.
    pub fn hint(self) -> &'static str {
        match self {
            Self::Endoscope => "Drag to look · wheel to zoom · click the wall to mark it · double-click to move",
            Self::Overview => "Drag to turn · wheel to zoom · click to go there",
            Self::FlatMap => "Drag to move along · wheel to zoom · click to go there",
            Self::Timeline => "Click or drag to go there",
            _ => "Wheel to scroll · Ctrl+wheel to zoom · drag to window · right-drag to pan · click to go there",
        }
    }
}

/// One pane of one scan, at its size on screen. Positions within it run from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pane {
    /// The scan.
    pub scan: usize,
    /// What it shows.
    pub kind: PaneKind,
    /// Its size, in the units of its sketch.
    pub size: Vec2,
    /// The screen's pixels to each unit.
    pub px_per_unit: f32,
    /// The pointer, if it is over the pane.
    pub pointer: Option<Vec2>,
}

impl Pane {
    /// A pane of one pixel a unit, with the pointer elsewhere.
    pub fn new(scan: usize, kind: PaneKind, size: Vec2) -> Self {
        Self { scan, kind, size, px_per_unit: 1.0, pointer: None }
    }

    fn size_px(&self, px_per_unit: f32) -> [usize; 2] {
        (self.size * px_per_unit).round().max(Vec2::ONE).to_array().map(|side| side as usize)
    }

    /// The screen's scale, or less if the picture would have more than `most_px` pixels.
    fn scale_within(&self, most_px: f32) -> f32 {
        self.px_per_unit.min((most_px / self.size.element_product()).sqrt())
    }

    fn is_large(&self) -> bool {
        self.size.min_element() > 330.0
    }
}

/// What a pane shows now.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shown {
    /// The picture, to be stretched over the pane. It is the same `Arc` for as long as it is the same picture.
    pub picture: Option<Arc<RgbaImage>>,
    /// What is drawn over it.
    pub sketch: Sketch,
    /// A few figures for the pane's heading.
    pub detail: String,
    /// Whether a click at the pointer follows a hot spot.
    pub over_hot_spot: bool,
}

impl Shown {
    /// Picture and sketch as one picture, for saving or copying. It never holds the patient's identity.
    pub fn flattened(&self, pane: &Pane) -> RgbaImage {
        let [width, height] = pane.size_px(pane.px_per_unit).map(|side| side as u32);
        let mut whole = match &self.picture {
            Some(picture) => image::imageops::resize(&**picture, width, height, image::imageops::FilterType::Triangle),
            None => RgbaImage::from_pixel(width, height, [0, 0, 0, 255].into()),
        };
        self.sketch.paint(&mut whole, pane.px_per_unit);
        whole
    }

    fn message(&mut self, pane: &Pane, text: &str, colour: Colour) {
        self.sketch.label(pane.size / 2.0, MIDDLE, text, colour);
    }
}

/// What the pointer does in a pane.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Gesture {
    /// A click here.
    Click(Vec2),
    /// The second click of a double click.
    DoubleClick(Vec2),
    /// A drag with the main button: where it is now, and by how much it has moved.
    Drag(Vec2, Vec2),
    /// A drag with another button, by this much.
    Pan(Vec2),
    /// Notches of the wheel, away from the reader.
    Wheel(f32),
    /// Zooming about a position, by a factor.
    Zoom(Vec2, f32),
}

/// A picture that is drawn again only when what it shows has changed.
struct Drawn<K, P = RgbaImage>(Option<(K, Arc<P>)>);

impl<K, P> Default for Drawn<K, P> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, P> Drawn<K, P> {
    fn shows(&self, key: &K) -> bool {
        self.key() == Some(key)
    }

    fn key(&self) -> Option<&K> {
        self.0.as_ref().map(|(key, _)| key)
    }

    fn picture(&self) -> Option<Arc<P>> {
        self.0.as_ref().map(|(_, picture)| picture.clone())
    }

    fn keep(&mut self, key: K, picture: P) {
        self.0 = Some((key, Arc::new(picture)));
    }
}

/// The state of one scan's panes.
#[derive(Default)]
pub(crate) struct Panes {
    pub endoscope: endoscope::Endoscope,
    slices: [slice::Slice; 4],
    overview: overview::Overview,
    flat: flat::Flat,
}

impl Panes {
    pub(crate) fn new(centre: Point) -> Self {
        let mut panes = Self::default();
        panes.reset(centre);
        panes
    }

    pub(crate) fn centre_on(&mut self, point: Point) {
        self.slices.iter_mut().for_each(|slice| slice.centre_on(point));
    }

    pub(crate) fn reset(&mut self, centre: Point) {
        self.slices.iter_mut().for_each(|slice| slice.zoom = 1.0);
        self.centre_on(centre);
        self.overview.reset();
        self.flat.reset();
    }

    pub(crate) fn take_in(&mut self) {
        self.flat.take_in();
        self.endoscope.probe.take_in();
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.flat.is_busy() || self.endoscope.is_busy()
    }
}

impl Review {
    fn can_show(&self, pane: &Pane) -> bool {
        let size_px = pane.size * pane.px_per_unit;
        pane.scan < self.views.len()
            && pane.size.cmpge(Vec2::splat(8.0)).all()
            && size_px.cmplt(Vec2::splat(16e3)).all()
    }

    /// What a pane shows now. While its data are being decoded it keeps its last picture.
    pub fn show(&mut self, pane: &Pane) -> Shown {
        match pane.kind {
            _ if !self.can_show(pane) => Shown::default(),
            PaneKind::Endoscope => self.show_endoscope(pane),
            PaneKind::Overview => self.show_overview(pane),
            PaneKind::FlatMap => self.show_flat_map(pane),
            PaneKind::Timeline => self.show_timeline(pane),
            _ => self.show_slice(pane),
        }
    }

    /// Takes what the pointer does in a pane. That pane's scan becomes the active one.
    pub fn gesture(&mut self, pane: &Pane, gesture: Gesture) {
        if !self.can_show(pane) {
            return;
        }
        self.activate(pane.scan);
        match pane.kind {
            PaneKind::Endoscope => self.gesture_in_endoscope(gesture),
            PaneKind::Overview => self.gesture_in_overview(pane, gesture),
            PaneKind::FlatMap => self.gesture_in_flat_map(pane, gesture),
            PaneKind::Timeline => self.gesture_in_timeline(pane, gesture),
            _ => self.gesture_in_slice(pane, gesture),
        }
    }

    /// A click on a point of the patient, anywhere but in the endoscope.
    fn click_point(&mut self, scan: usize, point: Point) {
        if self.settings.tool != Tool::Calipers {
            self.show_point(scan, point);
        }
        self.use_tool(scan, point);
    }

    /// A finding's number, or a label's name.
    fn sketch_tag(&self, sketch: &mut Sketch, at: Vec2, finding: &Finding) {
        let chosen = self.selected.as_ref() == Some(&finding.id);
        match self.number(finding) {
            Some(number) => sketch.badge(at, number.to_string(), if chosen { [255; 4] } else { ink::FINDING }),
            None => {
                let name = finding.name.lines().next().unwrap_or("Label");
                sketch.label(at, vec2(0.0, 0.5), name, if chosen { ink::TEXT } else { ink::FINDING });
            }
        }
    }

    /// Draws the findings, the suspicious regions, the calipers and the mark. `place` gives where a thing of some
    /// radius appears and how many units a millimetre is there, or `None` if it does not appear.
    fn sketch_marks(
        &self,
        sketch: &mut Sketch,
        (scan, pointed): (usize, Option<Point>),
        place: impl Fn(Point, f32) -> Option<(Vec2, f32)>,
    ) {
        let ring = |sketch: &mut Sketch, point, diameter_mm: f32, colour| {
            let (at, scale) = place(point, diameter_mm / 2.0 + 1.0)?;
            let radius = ((0.6 * diameter_mm + 1.2) * scale).clamp(7.0, 400.0);
            sketch.ring(at, radius, colour);
            Some(at + vec2(0.7, -0.7) * (radius + 8.0))
        };
        let calipers = |sketch: &mut Sketch, from: Point, to: Point| {
            if let Some((one, other)) = place(from, 1.5).zip(place(to, 1.5)) {
                sketch.calipers(one.0, other.0, from.distance_mm(to));
            }
        };
        for (_, candidate) in self.shown_candidates(scan) {
            ring(sketch, candidate.position, candidate.diameter_mm, ink::CANDIDATE);
        }
        for finding in self.findings_in(scan) {
            if let Some(beside) = ring(sketch, finding.position, finding.size_mm().unwrap_or(2.0), ink::FINDING) {
                self.sketch_tag(sketch, beside, finding);
            }
            if let Some([from, to]) = finding.calipers {
                calipers(sketch, from, to);
            }
        }
        let view = &self.views[scan];
        match view.calipers {
            Some((from, Some(to))) => calipers(sketch, from, to),
            Some((from, None)) => calipers(sketch, from, pointed.unwrap_or(from)),
            None => {}
        }
        // A ring shows the place already, and a cross within it would hide what the reader wants to see.
        let ringed = self
            .findings_in(scan)
            .map(|it| it.position)
            .chain(self.shown_candidates(scan).into_iter().map(|it| it.1.position));
        let ringed: Vec<_> = ringed.collect();
        let bare =
            |mark: &Point| self.settings.tool == Tool::Point && ringed.iter().all(|it| it.distance_mm(*mark) > 2.0);
        if let Some((at, _)) = view.mark.filter(bare).and_then(|mark| place(mark, 1.5)) {
            sketch.cross(at, ink::MARK);
        }
    }
}
