//! An open study: its state, and how time moves it on.

use std::path::Path;
use std::sync::Arc;

use endorama_archive::{Archive, Findings};
use endorama_model::{Edit, Gap, KeyPicture, Movie, Point, Study};

use crate::cache::Part;
use crate::flight::Event;
use crate::home::{Bookmark, Home};
use crate::marking::Marked;
use crate::notebook::Notebook;
use crate::pace::Pace;
use crate::pairing::Pairing;
use crate::picture::outside::Surface;
use crate::seen::Seen;
use crate::store::Store;
use crate::task::{Task, Workers};
use crate::view::View;
use crate::{Notice, Settings, Switch, Tone};

/// How often the place of reading is saved while it changes.
const BOOKMARK_S: f32 = 4.0;
/// After a longer wait, a flight goes on where it was and skips nothing.
const LONGEST_FRAME_S: f32 = 0.1;

/// A study that is being read. Call [`Review::tick`] once a frame, then [`Review::show`] for each pane.
/// No method but [`Review::open`] and dropping it waits for the disk or for decoding.
pub struct Review {
    pub(crate) archive: Arc<Archive>,
    pub(crate) store: Store,
    pub(crate) workers: Workers,
    pub(crate) settings: Settings,
    pub(crate) views: Vec<View>,
    pub(crate) active: usize,
    pub(crate) notebook: Notebook,
    pub(crate) selected: Option<String>,
    /// The rank of the suspicious region at hand.
    pub(crate) candidate: Option<usize>,
    /// For each scan, the search for the node that sees a point best.
    pub(crate) seeking: Vec<Task<KeyPicture>>,
    pub(crate) pairing: Pairing,
    pub(crate) marking: Vec<Task<Marked>>,
    pub(crate) notice: Option<(Notice, f32)>,
    /// Whether a pane of this frame waits for something.
    pub(crate) waiting: bool,
    pub(crate) pace: Pace,
    rehearsing: bool,
    home: Home,
    bookmark: Bookmark,
    bookmark_age_s: f32,
    bookmarking: Task<bool>,
    voxels_foreseen: Option<usize>,
}

impl Review {
    /// Opens an archive where its reading stopped.
    pub fn open(path: &Path, home: Home, workers: Workers) -> endorama_archive::Result<Self> {
        let archive = Arc::new(Archive::open(path)?);
        let (scans, mut bookmark) = (&archive.study().scans, home.bookmark(&archive));
        bookmark.scans.resize_with(scans.len(), Default::default);
        let mut views: Vec<_> =
            scans.iter().zip(&bookmark.scans).map(|(movie, saved)| View::new(movie, saved)).collect();
        let active = bookmark.active.min(scans.len() - 1);
        let store = Store::new(&archive, &workers.wake);
        store.cubes.foresee([(active, views[active].flight.spot(&scans[active]).from)]);
        for (scan, view) in views.iter_mut().enumerate() {
            let (archive, runs) = (archive.clone(), bookmark.scans[scan].seen_runs.clone());
            view.seen.want(&workers, move || {
                archive
                    .overview(scan)
                    .map(|mesh| Seen::new(Surface::new(mesh), &runs))
                    .map_err(|error| error.to_string())
            });
        }
        let mut settings = Settings::default();
        settings.set_fov(bookmark.fov_deg.unwrap_or(settings.fov_deg));
        settings.set_speed(bookmark.mm_per_s.unwrap_or(settings.mm_per_s));
        let findings = Findings::with_data_folder(&archive, home.0.as_deref());
        Ok(Self {
            notebook: Notebook::open(findings, workers.wake.clone()),
            seeking: scans.iter().map(|_| Task::default()).collect(),
            store,
            workers,
            settings,
            views,
            active,
            selected: None,
            candidate: None,
            pairing: Pairing::default(),
            marking: Vec::new(),
            notice: None,
            pace: Pace::default(),
            waiting: false,
            rehearsing: false,
            home,
            bookmark,
            bookmark_age_s: 0.0,
            bookmarking: Task::default(),
            voxels_foreseen: None,
            archive,
        })
    }

    /// The archive.
    pub fn archive(&self) -> &Arc<Archive> {
        &self.archive
    }

    /// The study.
    pub fn study(&self) -> &Study {
        self.archive.study()
    }

    /// The movie of the scan that the keys act on.
    pub fn movie(&self) -> &Movie {
        &self.study().scans[self.active]
    }

    /// The scan that the keys act on, with its movie.
    pub(crate) fn here(&mut self) -> (&mut View, &Movie) {
        self.scan(self.active)
    }

    pub(crate) fn scan(&mut self, scan: usize) -> (&mut View, &Movie) {
        (&mut self.views[scan], &self.archive.study().scans[scan])
    }

    /// The scans on screen, from left to right.
    pub fn shown_scans(&self) -> Vec<usize> {
        if self.settings.is_on(Switch::Compare) { (0..self.views.len().min(2)).collect() } else { vec![self.active] }
    }

    /// Takes in what other threads have finished, and moves the camera on.
    pub fn tick(&mut self, elapsed_s: f32) {
        self.store.cubes.next_frame();
        self.store.bricks.next_frame();
        self.notice = self.notice.take().map(|(notice, left_s)| (notice, left_s - elapsed_s)).filter(|it| it.1 > 0.0);
        self.take_in();
        self.fly(elapsed_s.min(LONGEST_FRAME_S));
        self.keep_together();
        self.pace.tick(self.is_flying(), elapsed_s);
        for scan in self.shown_scans() {
            let fov_deg = self.settings.fov_deg;
            let (view, movie) = self.scan(scan);
            view.settle(movie, fov_deg, elapsed_s);
        }
        self.look_ahead();
        self.waiting = false;
        self.bookmark_age_s += elapsed_s;
        self.bookmarking.take();
        if self.bookmark_age_s > BOOKMARK_S && !self.bookmarking.is_running() && self.update_bookmark() {
            let (home, archive, bookmark) = (self.home.clone(), self.archive.clone(), self.bookmark.clone());
            self.bookmarking = self.workers.wait_for(move || home.keep_bookmark(&archive, &bookmark));
        }
    }

    fn is_flying(&self) -> bool {
        let mut shown = self.shown_scans().into_iter().map(|scan| &self.views[scan]);
        shown.any(|view| view.flight.is_moving() || view.free.as_ref().is_some_and(|free| free.is_moving()))
    }

    /// How soon the next frame is due if nothing wakes the window before.
    pub fn next_frame_in_s(&self) -> f32 {
        if self.is_flying() {
            0.0
        } else if self.shown_scans().into_iter().any(|scan| !self.views[scan].is_resting()) {
            0.08
        } else {
            self.notice.as_ref().map_or(f32::INFINITY, |notice| notice.1).min(BOOKMARK_S + 0.1)
        }
    }

    /// Whether a pane of the last frame still waits for its data.
    pub fn is_waiting(&self) -> bool {
        self.waiting
    }

    /// Whether the panes last shown are final: nothing moves, loads or is being written.
    pub fn is_settled(&self) -> bool {
        let busy = |view: &View| view.seen.is_running() || view.live.is_running();
        let resting = self.shown_scans().into_iter().map(|scan| &self.views[scan]);
        !self.waiting
            && self.marking.is_empty()
            && !self.pairing.is_busy()
            && !self.seeking.iter().any(Task::is_running)
            && !self.views.iter().any(busy)
            && resting.into_iter().all(|view| view.is_resting() && !view.flight.is_moving() && !view.panes.is_busy())
            && self.notebook.saving != crate::Saving::Writing
    }

    pub(crate) fn say(&mut self, tone: Tone, text: impl Into<String>) {
        self.notice = Some((Notice { tone, text: text.into() }, if tone == Tone::Plain { 3.5 } else { 6.0 }));
    }

    /// Marks a point, and goes to the node that sees it best.
    pub(crate) fn show_point(&mut self, scan: usize, point: Point) {
        self.views[scan].mark(point);
        self.seek(scan, point);
    }

    pub(crate) fn seek(&mut self, scan: usize, point: Point) {
        let archive = self.archive.clone();
        self.seeking[scan] = self.workers.start(move || crate::best_view(&archive, scan, point));
    }

    /// Puts the camera at a node, turned as in a picture. The slices stay where they are.
    pub(crate) fn take_view(&mut self, scan: usize, picture: &KeyPicture) {
        let (view, movie) = self.scan(scan);
        view.free = None;
        view.flight.stand_at(movie, picture.node);
        view.flight.look_at(movie, view.flight.spot(movie).pose.eye + picture.pose.ahead() * 100.0);
        view.hold_slices(movie);
        self.lead_without_follower();
    }

    pub(crate) fn announce(&mut self, gap: &Gap) {
        self.say(
            Tone::Warning,
            format!("Crossed a gap: at least {:.0} mm not shown ({})", gap.length_mm, gap.cause.meaning()),
        );
    }

    fn take_in(&mut self) {
        match self.notebook.catch_up() {
            Some(Ok(())) => self.say(Tone::Plain, "The findings are now in the archive"),
            Some(Err(cause)) => self.say(Tone::Failure, cause),
            None => {}
        }
        for scan in 0..self.views.len() {
            self.views[scan].seen.arrived();
            self.views[scan].panes.take_in();
            if self.views[scan].live.arrived()
                && let Some(cause) = self.views[scan].live.failure()
            {
                self.say(Tone::Failure, format!("No free flight: {cause}"));
                self.views[scan].free = None;
            }
            if let Some(picture) = self.seeking[scan].take() {
                self.take_view(scan, &picture);
            }
        }
        let marked: Vec<_> = self.marking.iter_mut().filter_map(Task::take).collect();
        self.marking.retain(Task::is_running);
        marked.into_iter().for_each(|marked| self.take_marked(marked));
    }

    fn fly(&mut self, elapsed_s: f32) {
        let (scan, mm_per_s) = (self.active, self.settings.mm_per_s);
        let (view, movie) = (&mut self.views[scan], &self.archive.study().scans[scan]);
        if let Some(free) = &mut view.free {
            if let Some(live) = view.live.get() {
                free.advance(elapsed_s, mm_per_s, live);
                view.flight.stand_at(
                    movie,
                    crate::viewpoint::nearest_on_path(movie, view.flight.spot(movie).from, free.camera.eye),
                );
            }
            return;
        }
        // A pane that still waits holds the flight, so that no stretch goes by unshown.
        let ready = |node| !matches!(self.store.cubes.get((scan, node)), Part::Coming);
        let held = self.shown_waits();
        let view = &mut self.views[scan];
        match view.flight.advance(movie, (if held { 0.0 } else { elapsed_s }, mm_per_s), ready) {
            Some(Event::Crossed(gap)) => self.announce(&gap),
            Some(Event::ReachedEnd) => {
                self.say(Tone::Plain, "End of the path. Turn round (T) to see the folds from behind")
            }
            None => {}
        }
    }

    fn shown_waits(&self) -> bool {
        self.shown_scans().into_iter().any(|scan| self.views[scan].panes.endoscope.waits)
    }

    /// Decodes what the next frames will need, and once the first picture is up, the whole scan's voxels.
    fn look_ahead(&mut self) {
        let coming = |scan: usize| {
            let (flight, movie) = (&self.views[scan].flight, &self.study().scans[scan]);
            let nodes = std::iter::once(flight.spot(movie).node()).chain(flight.coming_nodes(self.store.cubes_ahead));
            nodes.enumerate().map(move |(urgency, node)| (urgency, scan, node))
        };
        let mut all: Vec<_> = self.shown_scans().into_iter().flat_map(coming).collect();
        all.sort_unstable();
        self.store.cubes.foresee(all.into_iter().map(|(_, scan, node)| (scan, node)));
        let view = &self.views[self.active];
        if self.voxels_foreseen != Some(self.active) && view.panes.endoscope.has_picture() && !self.waiting {
            self.store.foresee_voxels(self.active, &self.movie().grid, view.focus);
            self.voxels_foreseen = Some(self.active);
        }
    }

    /// From now on, what is on screen does not count as read: for benchmarks, which no person watches.
    pub fn rehearse(&mut self) {
        self.rehearsing = true;
    }

    /// Records at once how much wall has been on screen, as the report states it. It is also done every few seconds.
    pub fn record_viewed(&mut self) {
        for scan in (0..self.views.len()).filter(|_| !self.rehearsing) {
            let share = self.views[scan].seen.get().map_or(0.0, Seen::share);
            if share > self.notebook.reading.viewed_share.get(scan).copied().unwrap_or(0.0) + 0.0005 {
                self.notebook.record(Edit::Viewed { scan: scan as u8, share });
            }
        }
    }

    /// Returns whether it changed.
    fn update_bookmark(&mut self) -> bool {
        self.bookmark_age_s = 0.0;
        self.record_viewed();
        let scans = self.views.iter().zip(&self.study().scans).zip(&self.bookmark.scans);
        let now = Bookmark {
            active: self.active,
            fov_deg: Some(self.settings.fov_deg),
            mm_per_s: Some(self.settings.mm_per_s),
            scans: scans.map(|((view, movie), before)| view.bookmark(movie, before)).collect(),
        };
        std::mem::replace(&mut self.bookmark, now) != self.bookmark
    }
}

impl Drop for Review {
    fn drop(&mut self) {
        self.update_bookmark();
        self.home.keep_bookmark(&self.archive, &self.bookmark);
    }
}
