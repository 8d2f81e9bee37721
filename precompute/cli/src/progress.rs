//! Progress by stage with the time left, and each stage's time.

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// A stage of the build.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    /// Its key in `timings_s`.
    pub(crate) key: &'static str,
    label: &'static str,
    /// Its usual share of one scan's build, in thousandths. It only steers the estimate of the time left.
    weight: u64,
}

pub(crate) const READ: Stage = Stage { key: "read", label: "Reading the scan", weight: 30 };
pub(crate) const SEGMENT: Stage = Stage { key: "segment", label: "Finding the lumen", weight: 190 };
pub(crate) const CENTERLINE: Stage = Stage { key: "centerline", label: "Finding the centerline", weight: 20 };
pub(crate) const COVERAGE: Stage = Stage { key: "coverage", label: "Measuring coverage", weight: 25 };
pub(crate) const CANDIDATES: Stage = Stage { key: "candidates", label: "Looking for polyps", weight: 60 };
pub(crate) const VOXELS: Stage = Stage { key: "store", label: "Storing the lumen", weight: 15 };
pub(crate) const CUBES: Stage = Stage { key: "encode", label: "Rendering the cubes", weight: 660 };
pub(crate) const MATCH: Stage = Stage { key: "match", label: "Matching the two positions", weight: 0 };

const SCAN_WEIGHT: u64 = 1000;
/// Before this much is done, the time left would be a wild guess.
const ENOUGH_TO_ESTIMATE: u64 = 40;
/// How many plain lines a counted stage prints.
const LINES: usize = 4;

/// A bar on a terminal, and plain lines anywhere else.
pub(crate) struct Progress {
    bar: Option<ProgressBar>,
    started: Instant,
    scans: u64,
    done: u64,
    timings_s: BTreeMap<String, f32>,
}

impl Progress {
    pub(crate) fn new(scans: usize) -> Self {
        let bar = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{spinner} {prefix:34} {bar:28.cyan/black} {percent:>3}%  {msg}");
            let bar = ProgressBar::new(scans as u64 * SCAN_WEIGHT);
            bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("━╸─"));
            bar.enable_steady_tick(Duration::from_millis(120));
            bar
        });
        Self { bar, started: Instant::now(), scans: scans as u64, done: 0, timings_s: BTreeMap::new() }
    }

    /// Moves on to a scan, counted from 0.
    pub(crate) fn start_scan(&mut self, scan: usize) {
        self.done = scan as u64 * SCAN_WEIGHT;
    }

    /// Runs a stage.
    pub(crate) fn stage<T>(&mut self, stage: Stage, work: impl FnOnce() -> T) -> T {
        self.counted(stage, 0, |_| work())
    }

    /// Runs a stage of `count` steps. It calls its argument after each, from any thread.
    pub(crate) fn counted<T>(&mut self, stage: Stage, count: usize, work: impl FnOnce(&(dyn Fn() + Sync)) -> T) -> T {
        let (started, steps) = (Instant::now(), AtomicUsize::new(0));
        self.show(stage, "", self.done);
        let result = work(&|| {
            let steps = steps.fetch_add(1, Ordering::Relaxed) + 1;
            if self.bar.is_some() || (steps < count && steps.is_multiple_of(count.div_ceil(LINES))) {
                let done = self.done + stage.weight * steps as u64 / count.max(1) as u64;
                self.show(stage, &format!(" {steps}/{count}"), done);
            }
        });
        self.done += stage.weight;
        self.add_time(stage.key, started.elapsed().as_secs_f32());
        result
    }

    pub(crate) fn add_time(&mut self, key: &str, seconds: f32) {
        *self.timings_s.entry(key.into()).or_default() += seconds;
    }

    /// Ends the display, and returns each stage's time.
    pub(crate) fn finish(self) -> BTreeMap<String, f32> {
        let total = ("total".to_owned(), self.started.elapsed().as_secs_f32());
        let timings = self.timings_s.clone().into_iter().chain([total]);
        timings.map(|(key, seconds)| (key, (seconds.max(0.0) * 1000.0).round() / 1000.0)).collect()
    }

    fn show(&self, stage: Stage, count: &str, done: u64) {
        let scan = if self.scans > 1 && stage.key != MATCH.key {
            format!("Scan {}: ", self.done / SCAN_WEIGHT)
        } else {
            String::new()
        };
        let left = (done >= ENOUGH_TO_ESTIMATE).then(|| {
            let rest = (self.scans * SCAN_WEIGHT).saturating_sub(done);
            match (self.started.elapsed().as_secs_f64() * rest as f64 / done as f64).ceil().max(1.0) {
                seconds if seconds < 100.0 => format!("about {seconds} s left"),
                seconds => format!("about {:.0} min left", seconds / 60.0),
            }
        });
        match (&self.bar, left) {
            (Some(bar), left) => {
                bar.set_prefix(format!("{scan}{}{count}", stage.label));
                bar.set_message(left.unwrap_or_default());
                bar.set_position(done);
            }
            (None, Some(left)) => tell!("{scan}{}{count} ({left})", stage.label),
            (None, None) => tell!("{scan}{}{count}", stage.label),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
