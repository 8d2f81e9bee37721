//! Following a build, and cancelling it.

use std::fs;
use std::sync::Mutex;

use endorama_pipeline::{Error, Observer, Output, Progress, Stage, build, survey};

use crate::support::{SMALL, files_in, inputs, quick_plan};

/// Keeps every report, and cancels once one of them satisfies `enough`.
struct Recorder<F> {
    reports: Mutex<Vec<Progress>>,
    enough: F,
}

impl<F: Fn(&Progress) -> bool + Sync> Recorder<F> {
    fn until(enough: F) -> Self {
        Self { reports: Mutex::default(), enough }
    }

    fn last(&self) -> Progress {
        *self.reports.lock().unwrap().last().unwrap()
    }
}

impl<F: Fn(&Progress) -> bool + Sync> Observer for Recorder<F> {
    fn report(&self, progress: &Progress) {
        self.reports.lock().unwrap().push(*progress);
    }

    fn is_cancelled(&self) -> bool {
        self.reports.lock().unwrap().iter().any(&self.enough)
    }
}

#[test]
fn a_pair_reports_its_stages_in_order_and_every_cube() {
    use Stage::*;
    let (folder, recorder) = (tempfile::tempdir().unwrap(), Recorder::until(|_| false));
    let output = Output::new(folder.path().join("pair.endo"));
    let study = build(inputs(&SMALL.scan, 2), &quick_plan(), &output, &recorder).unwrap();

    let reports = recorder.reports.into_inner().unwrap();
    let starts = reports.iter().filter(|report| report.steps_done == 0).map(|report| (report.scan, report.stage));
    let of_scan =
        |scan| [Read, Segment, Centerline, Coverage, Candidates, Store, Cubes].map(|stage| (Some(scan), stage));
    assert_eq!(starts.collect::<Vec<_>>(), [&of_scan(0)[..], &of_scan(1), &[(None, Registration)]].concat());
    let cubes = reports.iter().filter(|report| (report.scan, report.stage) == (Some(1), Cubes));
    assert!(cubes.map(|report| report.steps_done).eq(0..=study.scans[1].nodes.len()));
    assert!(reports.is_sorted_by_key(|report| report.fraction));
    assert_eq!([reports[0].fraction, reports[reports.len() - 1].fraction], [0.0, 1.0]);
    let keys: Vec<_> = study.timings_s.keys().map(String::as_str).collect();
    assert_eq!(keys.join(" "), "candidates centerline coverage encode match prepare read render segment store total");
}

#[test]
fn cancelling_among_the_cubes_ends_within_a_cube_a_thread_and_leaves_no_file() {
    const THREADS: usize = 2;
    let (folder, recorder) = (tempfile::tempdir().unwrap(), Recorder::until(|report| report.steps_done == 3));
    let output = Output::new(folder.path().join("out.endo"));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(THREADS).build().unwrap();
    let result = pool.install(|| build(inputs(&SMALL.scan, 1), &quick_plan(), &output, &recorder));
    assert!(matches!(result, Err(Error::Cancelled)));
    let Progress { steps_done, steps, .. } = recorder.last();
    assert!(steps > 30 && steps_done < 3 + THREADS, "{steps_done} of {steps}");
    assert_eq!(files_in(folder.path()), 0);
}

#[test]
fn cancelling_first_or_last_keeps_the_file_that_was_to_be_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let output = Output::new(folder.path().join("out.endo")).replacing(true);
    fs::write(&output.path, "the earlier one").unwrap();
    for (fraction, stage) in [(0.0, Stage::Read), (0.1, Stage::Centerline), (1.0, Stage::Cubes)] {
        let recorder = Recorder::until(|report| report.fraction >= fraction);
        assert!(matches!(build(inputs(&SMALL.scan, 1), &quick_plan(), &output, &recorder), Err(Error::Cancelled)));
        assert_eq!(recorder.last().stage, stage);
        assert_eq!((files_in(folder.path()), &*fs::read_to_string(&output.path).unwrap()), (1, "the earlier one"));
    }
}

#[test]
fn a_survey_can_be_cancelled_between_its_scans() {
    let recorder = Recorder::until(|report| report.scan == Some(1));
    assert!(matches!(survey(inputs(&SMALL.scan, 2), &quick_plan(), &recorder), Err(Error::Cancelled)));
    assert_eq!((recorder.last().stage, recorder.last().fraction), (Stage::Read, 0.5));
}
