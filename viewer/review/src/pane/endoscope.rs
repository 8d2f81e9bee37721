//! The endoscope pane: its picture, and the pointer in it.

use endorama_model::{Point, Pose};
use glam::{Vec2, Vec3, Vec4, vec2};
use image::RgbaImage;

use super::biopsy::Probe;
use super::near::Near;
use super::sight::{Sight, Wall};
use super::{Drawn, Gesture, Pane, Shown, optics};
use crate::cache::Part;
use crate::picture::warp::{Care, Tint};
use crate::picture::{Colour, ink};
use crate::seen::Seen;
use crate::task::{Task, Workers};
use crate::{Action, Projection, Review, Switch, Tone, Tool};

/// The most pixels of a picture at rest.
const RESTING_PX: f32 = 4.0e6;

/// What colours the wall.
#[derive(PartialEq)]
pub(super) struct Dyes {
    pub unseen: bool,
    /// The centre and the radius of each suspicious region.
    suspicious: Vec<(Point, f32)>,
}

impl Dyes {
    fn any(&self) -> bool {
        self.unseen || !self.suspicious.is_empty()
    }

    /// The tint of a point of the wall that faces `eye`.
    pub(super) fn at(&self, point: Point, eye: Point, seen: Option<&Seen>) -> Vec4 {
        let within = |&(centre, radius_mm): &(Point, f32)| (radius_mm - point.distance_mm(centre)).clamp(0.0, 1.0);
        let suspicious = dye(ink::CANDIDATE, 0.85 * self.suspicious.iter().map(within).fold(0.0, f32::max));
        let newness = seen.filter(|_| self.unseen).map_or(0.0, |seen| seen.newness(point, eye));
        suspicious + dye(ink::UNSEEN, 0.85 * (3.0 * newness - 1.0).clamp(0.0, 1.0)) * (1.0 - suspicious.w)
    }
}

/// Everything on which the picture depends.
#[derive(PartialEq)]
struct Key {
    camera: Pose,
    fov_deg: f32,
    projection: Projection,
    size: Vec2,
    px_per_unit: f32,
    care: Care,
    live: bool,
    /// The centre of the voxels from which the near wall is cast.
    near: Option<Point>,
    dyes: Dyes,
}

/// A finished picture, with what it shows.
struct Frame {
    key: Key,
    sight: Sight,
    picture: RgbaImage,
}

impl Frame {
    fn draw(key: Key, mut sight: Sight, size_px: [usize; 2], seen: Option<&Seen>) -> Self {
        let tint = |point| key.dyes.at(point, key.camera.eye, seen);
        let picture = sight.draw(key.projection, size_px, key.care, key.dyes.any().then_some::<Tint>(&tint));
        Self { key, sight, picture }
    }
}

#[derive(Default)]
pub(crate) struct Endoscope {
    /// Whether it waits for a cube, and still shows an earlier place.
    pub waits: bool,
    pub(super) sight: Option<Sight>,
    pub(super) probe: Probe,
    drawn: Drawn<Key>,
    near: Near,
    /// The picture that `painters` draw while the one before goes to the screen.
    ahead: Task<Frame>,
    painters: Option<Workers>,
}

impl Endoscope {
    pub(crate) fn has_picture(&self) -> bool {
        self.sight.is_some()
    }

    pub(super) fn is_busy(&self) -> bool {
        self.probe.is_busy() || self.near.is_busy()
    }
}

impl Review {
    pub(super) fn show_endoscope(&mut self, pane: &Pane) -> Shown {
        let mut shown = Shown::default();
        let wall = self.wall(pane.scan);
        self.views[pane.scan].panes.endoscope.waits = matches!(wall, Err(Part::Coming));
        match wall {
            Ok(wall) => self.draw_endoscope(pane, wall),
            Err(Part::Damaged) => {
                self.views[pane.scan].panes.endoscope = Endoscope::default();
                shown.message(pane, "This node is damaged in the archive, so its wall is not shown", ink::DAMAGE);
                shown.detail = self.place_text(pane.scan, self.whereabouts_in(pane.scan).spot.distance_mm);
                return shown;
            }
            Err(_) => self.waiting = true,
        }
        let endoscope = &self.views[pane.scan].panes.endoscope;
        shown.picture = endoscope.drawn.picture();
        if let Some(sight) = &endoscope.sight {
            self.sketch_endoscope(&mut shown, pane, sight);
        }
        self.show_biopsy(pane, &mut shown);
        shown
    }

    /// Between a sound and a damaged node, the sound one serves for its own half of the way.
    fn wall(&self, scan: usize) -> Result<Wall, Part<()>> {
        let view = &self.views[scan];
        if let Some(live) = view.live.get().filter(|_| view.free.is_some()) {
            return Ok(Wall::Live(live.clone()));
        }
        let spot = view.flight.spot(&self.study().scans[scan]);
        match [spot.from, spot.to].map(|node| self.store.cubes.get((scan, node))) {
            [Part::Coming, _] | [_, Part::Coming] => Err(Part::Coming),
            [Part::Ready(from), Part::Ready(to)] => Ok(Wall::Cubes(from, to, spot.share)),
            [Part::Ready(cube), _] if spot.share <= 0.5 => Ok(Wall::Cubes(cube.clone(), cube, 0.0)),
            [_, Part::Ready(cube)] if spot.share > 0.5 => Ok(Wall::Cubes(cube.clone(), cube, 0.0)),
            _ => Err(Part::Damaged),
        }
    }

    pub(super) fn dyes(&self, scan: usize) -> Dyes {
        let suspicious =
            self.shown_candidates(scan).into_iter().map(|(_, it)| (it.position, 0.55 * it.diameter_mm + 0.8));
        Dyes {
            unseen: self.settings.is_on(Switch::Unseen) && self.views[scan].seen.get().is_some(),
            suspicious: suspicious.collect(),
        }
    }

    fn draw_endoscope(&mut self, pane: &Pane, wall: Wall) {
        let (scan, now, live) = (pane.scan, self.whereabouts_in(pane.scan), matches!(wall, Wall::Live(_)));
        let near = self.views[scan].panes.endoscope.near.around(&now.camera, (&self.archive, scan), &self.workers);
        let (centre, near) = near.filter(|_| !live).unzip();
        let (care, most_px) =
            if self.views[scan].is_resting() { (Care::Fine, RESTING_PX) } else { (Care::Quick, self.pace.moving_px()) };
        let key = Key {
            camera: now.camera,
            fov_deg: self.settings.fov_deg,
            projection: self.settings.projection,
            size: pane.size,
            px_per_unit: pane.scale_within(most_px),
            care,
            live,
            near: centre,
            dyes: self.dyes(scan),
        };
        let view = &mut self.views[scan];
        let endoscope = &mut view.panes.endoscope;
        // A picture that was drawn ahead is always shown, or the last node before a stop could be skipped.
        let mut fresh = endoscope.ahead.wait();
        if !fresh.as_ref().map_or_else(|| endoscope.drawn.shows(&key), |frame| frame.key == key) {
            let ports = optics::ports(key.projection, key.camera, pane.size, key.fov_deg, now.spot.radius_mm);
            let mut sight = Sight::new(wall, now.spot, key.camera, ports, key.px_per_unit);
            sight.near = near;
            let size_px = pane.size_px(key.px_per_unit);
            // The tint of unseen wall depends on the picture before, so it cannot be drawn ahead.
            if self.pace.draws_ahead() && endoscope.has_picture() && !key.dyes.unseen {
                let painters = endoscope.painters.get_or_insert_with(|| self.workers.apart());
                endoscope.ahead = painters.start(move || Frame::draw(key, sight, size_px, None));
            } else if fresh.is_some() {
                self.waiting = true;
                (self.workers.wake)();
            } else {
                fresh = Some(Frame::draw(key, sight, size_px, view.seen.get()));
            }
        }
        if let Some(Frame { key, sight, picture }) = fresh {
            endoscope.sight = Some(sight);
            endoscope.drawn.keep(key, picture);
            view.looked = false;
        }
        let Some(sight) = &endoscope.sight else { return };
        if let Some(seen) = view.seen.get_mut()
            && !std::mem::replace(&mut view.looked, true)
        {
            seen.look(sight.camera.eye, |point| sight.shows(point));
        }
        if let Some(visited) = view.visited.get_mut(sight.spot.node()) {
            *visited = true;
        }
    }

    pub(super) fn gesture_in_endoscope(&mut self, gesture: Gesture) {
        let scan = self.active;
        let Some(sight) = &self.views[scan].panes.endoscope.sight else { return };
        let focal = sight.ports.first().map_or(1.0, |port| port.focal);
        match gesture {
            Gesture::Drag(_, by) | Gesture::Pan(by) => self.act(Action::Turn(vec2(-by.x, by.y) / focal)),
            Gesture::Wheel(notches) => self.settings.set_fov(self.settings.fov_deg * 0.93f32.powf(notches)),
            Gesture::Zoom(_, factor) => self.settings.set_fov(self.settings.fov_deg / factor),
            Gesture::Click(at) | Gesture::DoubleClick(at) => {
                let twice = matches!(gesture, Gesture::DoubleClick(_)) && self.settings.tool == Tool::Point;
                let marker = self.hot_spot_marker_at(scan, sight, at);
                let target = marker.or_else(|| self.hot_spot_at(scan, sight, at).filter(|_| twice));
                match (target, sight.pick(at)) {
                    (Some(target), _) => self.follow_hot_spot(target),
                    (None, Some(point)) => {
                        let (view, movie) = self.here();
                        // The flight stops where it is, so that the slices stay on the mark.
                        view.flight.halt();
                        view.hold_slices(movie);
                        view.mark(point);
                        self.use_tool(scan, point);
                    }
                    (None, None) => self.say(Tone::Plain, "No wall there: the view leaves the scanned data"),
                }
            }
        }
    }

    fn follow_hot_spot(&mut self, target: usize) {
        let (view, movie) = self.here();
        let gap = movie.gap_between(view.flight.spot(movie).node(), target).copied();
        view.flight.follow(movie, target);
        gap.inspect(|gap| self.announce(gap));
    }
}

fn dye([red, green, blue, _]: Colour, opacity: f32) -> Vec4 {
    Vec3::new(red.into(), green.into(), blue.into()).extend(1.0) * opacity
}
