//! Everything that a key, a button or a menu can do.

use std::sync::Arc;

use endorama_model::{Edit, Point};
use glam::{Vec2, Vec3};

use crate::free::FreeFlight;
use crate::marking::Wanted;
use crate::picture::Window;
use crate::{PaneKind, Projection, Review, Switch, Tone, Tool};

/// Something that the reader does. It acts on the active scan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// Starts or stops the flight.
    PlayOrPause,
    /// Flies backwards, or forwards again, without turning.
    Reverse,
    /// Turns by 180°.
    TurnRound,
    /// Goes some nodes ahead, or back.
    Step(i32),
    /// Jumps to the rectum or root.
    ToStart,
    /// Jumps to the far end.
    ToEnd,
    /// Looks along the path again.
    LookAhead,
    /// Turns the gaze to the right and upwards, in radians.
    Turn(Vec2),
    /// Sets the field of view, in degrees.
    Fov(f32),
    /// Sets the speed, in mm a second.
    Speed(f32),
    /// Marks a point, and goes to the node that sees it best.
    Show(Point),
    /// Sets the slices' grey scale; `None` takes it from the histogram.
    Window(Option<Window>),
    /// Takes the next of the grey scale's presets.
    NextWindow,
    /// Gives the slices and the overview their first zoom and direction.
    ResetPanes,
    /// Makes a pane the large one.
    Enlarge(PaneKind),
    /// Chooses how the endoscope shows the wall. Choosing the same again returns to the plain view.
    Project(Projection),
    /// Chooses what a click does. Choosing the same again returns to pointing.
    Use(Tool),
    /// Switches something on or off.
    Toggle(Switch),
    /// Goes to the nearest wall that has not been on screen.
    NextUnseen,
    /// Makes a scan the active one.
    Activate(usize),
    /// Jumps to the same spot in the other position.
    OtherPosition,
    /// Leaves the nodes, or snaps back to the path.
    FreeFlight,
    /// Steers in free flight, in the camera's frame, until the next such action.
    Thrust(Vec3),
    /// Circles the marked point.
    Orbit,
    /// Makes the marked point a finding, measured if it can be.
    AddFinding,
    /// Makes the marked point a label.
    AddLabel,
    /// Goes to the finding with this id.
    Select(String),
    /// Goes to a later or an earlier finding.
    NextFinding(i32),
    /// Keeps the endoscope's view as a key picture of the finding at hand.
    AddKeyPicture,
    /// Shows one of that finding's key pictures.
    ShowKeyPicture(usize),
    /// Links that finding to one of the other scan, or to none.
    Link(Option<String>),
    /// Removes that finding.
    RemoveFinding,
    /// Changes the reading.
    Edit(Edit),
    /// Signs the reading in the reader's name.
    Sign,
    /// Takes the last edit back.
    Undo,
    /// Makes it again.
    Redo,
    /// Puts the findings into the archive itself.
    SaveIntoArchive,
    /// Goes to a later or an earlier suspicious region.
    NextCandidate(i32),
    /// Goes to the suspicious region of this rank.
    ShowCandidate(usize),
    /// Makes the suspicious region at hand a finding.
    AcceptCandidate,
    /// Dismisses it.
    DismissCandidate,
    /// Drops the tool, the calipers, the mark and the selection.
    Cancel,
    /// Tells the reader something.
    Say(Tone, String),
}

impl Review {
    /// Does something.
    pub fn act(&mut self, action: Action) {
        let scan = self.active;
        match action {
            Action::PlayOrPause | Action::Reverse | Action::TurnRound | Action::LookAhead => self.steer(&action),
            Action::Step(_) | Action::ToStart | Action::ToEnd | Action::Turn(_) | Action::Thrust(_) => {
                self.steer(&action)
            }
            Action::Fov(fov_deg) => self.settings.set_fov(fov_deg),
            Action::Speed(mm_per_s) => self.settings.set_speed(mm_per_s),
            Action::Show(point) => self.show_point(scan, point),
            Action::Window(window) => self.set_window(window),
            Action::NextWindow => self.next_window(),
            Action::ResetPanes => self.views.iter_mut().for_each(|view| view.panes.reset(view.focus)),
            Action::Enlarge(kind) => self.settings.large = kind,
            Action::Project(new) => {
                self.settings.projection = if self.settings.projection == new { Projection::Plain } else { new };
            }
            Action::Use(tool) => self.settings.tool = if self.settings.tool == tool { Tool::Point } else { tool },
            Action::Toggle(switch) => self.toggle(switch),
            Action::NextUnseen => self.next_unseen(),
            Action::Activate(scan) => self.activate(scan),
            Action::OtherPosition => self.jump_to_other_position(),
            Action::FreeFlight => self.leave_or_rejoin_path(),
            Action::Orbit => self.orbit(),
            Action::AddFinding => self.add_at_mark(Wanted::Finding),
            Action::AddLabel => self.add_at_mark(Wanted::Label),
            Action::Select(id) => self.select(id),
            Action::NextFinding(by) => self.next_finding(by),
            Action::AddKeyPicture => self.add_key_picture(),
            Action::ShowKeyPicture(which) => self.show_key_picture(which),
            Action::Link(other) => self.link(other),
            Action::RemoveFinding => self.remove_finding(),
            Action::Edit(edit) => self.notebook.edit([edit]),
            Action::Sign => self.sign(),
            Action::Undo => self.notebook.undo(),
            Action::Redo => self.notebook.redo(),
            Action::SaveIntoArchive => {
                self.record_viewed();
                self.notebook.save_into_archive();
            }
            Action::NextCandidate(by) => self.next_candidate(by),
            Action::ShowCandidate(rank) => self.show_candidate(rank),
            Action::AcceptCandidate => self.accept_candidate(),
            Action::DismissCandidate => self.dismiss_candidate(),
            Action::Cancel => {
                (self.settings.tool, self.selected, self.candidate) = (Tool::Point, None, None);
                self.views.iter_mut().for_each(|view| (view.mark, view.calipers) = (None, None));
            }
            Action::Say(tone, text) => self.say(tone, text),
        }
    }

    fn steer(&mut self, action: &Action) {
        let (view, movie) = self.here();
        let along_path = view.flight.spot(movie).pose;
        match (action, &mut view.free) {
            (Action::Thrust(thrust), Some(free)) => free.thrust = *thrust,
            (Action::Turn(by_rad), Some(free)) => free.turn(*by_rad, view.live.get().map(Arc::as_ref)),
            (Action::Turn(by_rad), None) => view.flight.gaze = view.flight.gaze.turned(*by_rad),
            (Action::PlayOrPause, Some(FreeFlight { orbit: Some(orbit), .. })) => orbit.circling = !orbit.circling,
            (Action::PlayOrPause, Some(free)) => free.cruising = !free.cruising,
            (Action::PlayOrPause, None) => view.flight.play(!view.flight.is_playing()),
            (Action::Reverse, _) => view.flight.reversed = !view.flight.reversed,
            (Action::TurnRound, Some(free)) => {
                free.orbit = None;
                free.turn(Vec2::X * std::f32::consts::PI, None);
            }
            (Action::TurnRound, None) => view.flight.turn_round(),
            (Action::LookAhead, Some(free)) => (free.orbit, free.camera.rotation) = (None, along_path.rotation),
            (Action::LookAhead, None) => view.flight.look_ahead(),
            (Action::Step(nodes), None) => view.flight.step(movie, *nodes),
            (Action::Step(_), Some(_)) => view.free = None,
            (Action::ToStart | Action::ToEnd, _) => {
                view.free = None;
                view.flight.stand_on(if *action == Action::ToEnd { view.flight.route.end() } else { 0.0 });
            }
            _ => {}
        }
    }

    pub(crate) fn set_window(&mut self, window: Option<Window>) {
        let modality = self.movie().modality;
        let alike =
            self.views.iter_mut().zip(&self.archive.study().scans).filter(|(_, movie)| movie.modality == modality);
        alike.for_each(|(view, _)| view.window = window);
    }

    fn next_window(&mut self) {
        let now = Window::PRESETS.iter().position(|preset| Some(preset.1) == self.views[self.active].window);
        let next = Window::PRESETS[now.map_or(0, |now| (now + 1) % Window::PRESETS.len())].1;
        self.set_window((self.movie().modality == endorama_model::Modality::Ct).then_some(next));
    }

    fn toggle(&mut self, switch: Switch) {
        let on = !self.settings.is_on(switch);
        match switch {
            Switch::Compare if self.views.len() < 2 => {
                return self.say(Tone::Plain, "This study has only one position");
            }
            Switch::Compare if on => self.active = self.active.min(1),
            Switch::Candidates if on => self.tell_candidates(),
            Switch::FlatMap if self.settings.large == PaneKind::FlatMap => self.settings.large = PaneKind::Endoscope,
            _ => {}
        }
        self.settings.set(switch, on);
        if switch == Switch::Compare && on {
            self.start_comparing();
        }
    }

    fn next_unseen(&mut self) {
        let (view, movie) = self.here();
        let eye = view.camera(movie).eye;
        match view.seen.get_mut().map(|seen| seen.next_patch(eye)) {
            Some(Some((point, area_mm2))) => {
                self.settings.set(Switch::Unseen, true);
                self.show_point(self.active, point);
                let area =
                    if area_mm2 < 1e3 { format!("{area_mm2:.0} mm²") } else { format!("{:.0} cm²", area_mm2 / 1e2) };
                self.say(Tone::Plain, format!("A patch of {area} that had not been on screen"));
            }
            Some(None) => self.say(Tone::Plain, format!("No unseen patch is left: {}", self.viewed_text(self.active))),
            None => self.say(Tone::Warning, "What has been viewed is not known without the overview"),
        }
    }

    fn leave_or_rejoin_path(&mut self) {
        let (view, movie) = self.here();
        if let Some(free) = view.free.take() {
            view.flight
                .look_at(movie, free.orbit.map_or(free.camera.eye + free.camera.ahead() * 1e3, |orbit| orbit.centre));
            return;
        }
        let free = FreeFlight::new(view.camera(movie));
        self.fly_freely(free, "Free flight: drag to steer, arrow keys to move, G to return to the path");
    }

    fn orbit(&mut self) {
        let (view, movie) = self.here();
        let Some(centre) = view.mark else { return self.say(Tone::Plain, "Click the spot to circle first") };
        let free = FreeFlight::around(centre, view.camera(movie));
        self.fly_freely(free, "Orbit: drag to move round the spot, G to return to the path");
    }

    fn fly_freely(&mut self, free: FreeFlight, hint: &str) {
        let (archive, scan) = (self.archive.clone(), self.active);
        if let Some(cause) = self.views[scan].live.failure() {
            return self.say(Tone::Failure, format!("No free flight: {cause}"));
        }
        // One scan's volume at a time keeps the memory within bounds.
        for other in (0..self.views.len()).filter(|&other| other != scan) {
            (self.views[other].live, self.views[other].free) = Default::default();
        }
        self.views[scan].live.want(&self.workers, move || {
            archive
                .lumen(scan)
                .map(|lumen| Arc::new(endorama_raycast::Caster::new(&lumen)))
                .map_err(|error| error.to_string())
        });
        self.views[scan].free = Some(free);
        self.say(Tone::Plain, hint);
    }
}
