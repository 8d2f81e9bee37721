//! The endoscope pane: its picture, and the pointer in it.

use endorama_model::{Point, Pose};
use glam::{Vec2, Vec3, Vec4, vec2};

use super::sight::{Sight, Wall};
use super::{Drawn, Gesture, Pane, Shown, optics};
use crate::cache::Part;
use crate::picture::warp::{Care, Tint};
use crate::picture::{Colour, ink};
use crate::{Action, Projection, Review, Switch, Tone, Tool};

/// A picture in motion has at most this many pixels. A cube of 512² holds no more detail than that.
const MOVING_PX: f32 = 1.1e6;
const RESTING_PX: f32 = 4.0e6;
/// What the live caster draws within a frame's time on two cores.
const LIVE_PX: f32 = 0.5e6;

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
    unseen: bool,
    /// The centre and the radius of each region that is coloured.
    suspicious: Vec<(Point, f32)>,
}

#[derive(Default)]
pub(crate) struct Endoscope {
    /// Whether it waits for a cube, and still shows an earlier place.
    pub waits: bool,
    pub(super) sight: Option<Sight>,
    drawn: Drawn<Key>,
}

impl Endoscope {
    pub(crate) fn has_picture(&self) -> bool {
        self.sight.is_some()
    }

    pub(super) fn take_in(&mut self) {}

    pub(super) fn is_busy(&self) -> bool {
        false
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

    fn draw_endoscope(&mut self, pane: &Pane, wall: Wall) {
        let (view, now) = (&self.views[pane.scan], self.whereabouts_in(pane.scan));
        let live = matches!(wall, Wall::Live(_));
        let (care, most_px) = match (view.is_resting(), live) {
            (true, _) => (Care::Fine, RESTING_PX),
            (false, false) => (Care::Quick, MOVING_PX),
            (false, true) => (Care::Quick, LIVE_PX),
        };
        let near =
            self.shown_candidates(pane.scan).into_iter().map(|(_, it)| (it.position, 0.55 * it.diameter_mm + 0.8));
        let key = Key {
            camera: now.camera,
            fov_deg: self.settings.fov_deg,
            projection: self.settings.projection,
            size: pane.size,
            px_per_unit: pane.scale_within(most_px),
            care,
            live,
            unseen: self.settings.is_on(Switch::Unseen) && view.seen.get().is_some(),
            suspicious: near.filter(|(centre, _)| centre.distance_mm(now.camera.eye) < 150.0).collect(),
        };
        let view = &mut self.views[pane.scan];
        if !view.panes.endoscope.drawn.shows(&key) {
            let ports = optics::ports(key.projection, key.camera, pane.size, key.fov_deg, now.spot.radius_mm);
            let mut sight = Sight::new(wall, now.spot, key.camera, ports);
            let seen = view.seen.get().filter(|_| key.unseen);
            let tint = |point: Point| {
                let within =
                    |&(centre, radius_mm): &(Point, f32)| (radius_mm - point.distance_mm(centre)).clamp(0.0, 1.0);
                let suspicious = dye(ink::CANDIDATE, 0.75 * key.suspicious.iter().map(within).fold(0.0, f32::max));
                let unseen = dye(ink::UNSEEN, 0.55 * seen.map_or(0.0, |seen| seen.newness(point, key.camera.eye)));
                suspicious + unseen * (1.0 - suspicious.w)
            };
            let tint = (key.unseen || !key.suspicious.is_empty()).then_some::<Tint>(&tint);
            let picture = sight.draw(key.projection, (pane.size_px(key.px_per_unit), key.px_per_unit), care, tint);
            view.panes.endoscope.sight = Some(sight);
            view.panes.endoscope.drawn.keep(key, picture);
            view.looked = false;
        }
        if let Some((sight, seen)) = view.panes.endoscope.sight.as_ref().zip(view.seen.get_mut())
            && !std::mem::replace(&mut view.looked, true)
        {
            seen.look(sight.camera.eye, |point| sight.shows(point));
        }
        if let Some(visited) = view.visited.get_mut(now.spot.node()) {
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
