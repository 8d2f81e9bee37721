//! A build's progress on standard error, with the time left.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use endorama_pipeline::{Observer, Progress};
use indicatif::{ProgressBar, ProgressStyle};

/// The positions that the bar can take.
const BAR_LENGTH: u64 = 1000;
/// How often the spinner turns.
const TICK: Duration = Duration::from_millis(120);
/// Before this fraction of one scan is done, the time left would be a wild guess.
const ENOUGH_TO_ESTIMATE: f32 = 0.04;
/// How many plain lines a stage prints that counts its steps.
const LINES_PER_STAGE: usize = 4;

/// A bar on a terminal, and plain lines anywhere else. The bar goes when this is dropped.
pub(crate) struct ProgressDisplay {
    bar: Option<ProgressBar>,
    started: Instant,
}

impl ProgressDisplay {
    pub(crate) fn new() -> Self {
        // The log's lines would tear a bar apart.
        let has_room = std::io::stderr().is_terminal() && !tracing::enabled!(tracing::Level::INFO);
        Self { bar: has_room.then(new_bar), started: Instant::now() }
    }

    /// The time left in words, if the work goes on at its pace so far.
    fn time_left(&self, &Progress { fraction, scans, .. }: &Progress) -> Option<String> {
        if fraction * (scans as f32) < ENOUGH_TO_ESTIMATE {
            return None;
        }
        Some(match (self.started.elapsed().as_secs_f32() * (1.0 - fraction) / fraction).ceil().max(1.0) {
            seconds if seconds < 100.0 => format!("about {seconds} s left"),
            seconds => format!("about {:.0} min left", seconds / 60.0),
        })
    }
}

impl Observer for ProgressDisplay {
    fn report(&self, progress: &Progress) {
        let (label, left) = (label(progress), self.time_left(progress));
        match (&self.bar, left) {
            (Some(bar), left) => {
                bar.set_prefix(label);
                bar.set_message(left.unwrap_or_default());
                bar.set_position((progress.fraction * BAR_LENGTH as f32) as u64);
            }
            (None, _) if !deserves_a_line(progress) => {}
            (None, Some(left)) => tell!("{label} ({left})"),
            (None, None) => tell!("{label}"),
        }
    }
}

impl Drop for ProgressDisplay {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {prefix:34} {bar:28.cyan/black} {percent:>3}%  {msg}");
    let bar = ProgressBar::new(BAR_LENGTH);
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("━╸─"));
    bar.enable_steady_tick(TICK);
    bar
}

/// Such as "Scan 1: Rendering the cubes 120/480".
fn label(&Progress { stage, scan, scans, steps_done, steps, .. }: &Progress) -> String {
    let scan = scan.filter(|_| scans > 1).map(|scan| format!("Scan {scan}: ")).unwrap_or_default();
    if steps_done == 0 { format!("{scan}{stage}") } else { format!("{scan}{stage} {steps_done}/{steps}") }
}

/// A stage's start does, and a few of its steps.
fn deserves_a_line(&Progress { steps_done, steps, .. }: &Progress) -> bool {
    steps_done == 0 || (steps_done < steps && steps_done.is_multiple_of(steps.div_ceil(LINES_PER_STAGE)))
}
