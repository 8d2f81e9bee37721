//! `endorama batch`.

use std::collections::HashMap;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::batch::{Inbox, Outcome, Run, Shard, Worker};
use crate::error::{Error, Result};
use crate::options::Options;

/// A watch rests this many times as long as it took to look, so it stays cheap however full the inbox is.
const REST_PER_LOOK: u32 = 10;
/// The least and the most that it rests otherwise.
const PAUSE: [Duration; 2] = [Duration::from_millis(100), Duration::from_secs(5)];

#[derive(clap::Args)]
pub(crate) struct Batch {
    /// The folder in which each entry is one patient: a folder, a ZIP or a volume file
    inbox: PathBuf,
    /// The folder for the archives, the worklist index.html and summary.json
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Keep running, and take each study once it has stopped growing
    #[arg(long)]
    watch: bool,
    /// How long a study must stay unchanged before --watch takes it
    #[arg(long, value_name = "SECONDS", default_value_t = 30, requires = "watch")]
    settle_s: u32,
    /// Do shard I of N, with I counted from 0
    #[arg(long, value_name = "I/N", default_value = "0/1")]
    shard: Shard,
    /// Give up on a patient after this long
    #[arg(long, value_name = "SECONDS", default_value = "3600")]
    timeout_s: NonZeroU64,
    /// How many threads to use [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    options: Options,
}

impl Batch {
    pub(crate) fn run(self) -> Result<()> {
        let worker = Worker::new(self.options.settings()?, self.threads, Duration::from_secs(self.timeout_s.get()))?;
        let run = Run::start(Inbox::new(&self.inbox, &self.output)?, &self.output, worker)?;
        if self.watch {
            watch(&run, self.shard, Duration::from_secs(self.settle_s.into()))
        } else {
            once(&run, self.shard)
        }
    }
}

/// Attends to each patient who is in the inbox now, and prints the tally.
fn once(run: &Run, shard: Shard) -> Result<()> {
    let patients = run.patients(shard)?;
    tell!(
        "{} in the inbox for this run",
        if patients.len() == 1 { "1 patient".into() } else { format!("{} patients", patients.len()) }
    );
    let mut outcomes: Vec<_> = patients.iter().map(|patient| run.attend(patient, false)).collect();
    // Those that another run held are waited for, so that they are done even if that run is killed.
    for (patient, outcome) in patients.iter().zip(&mut outcomes).filter(|(_, outcome)| **outcome == Outcome::Busy) {
        *outcome = run.attend(patient, true);
    }
    let worklist = run.publish()?;
    let count = |wanted| outcomes.iter().filter(|&&outcome| outcome == wanted).count();
    let [built, unchanged, kept, failed] =
        [Outcome::Built, Outcome::Unchanged, Outcome::Kept, Outcome::Failed].map(count);
    let said = say!(
        "{built} built, {unchanged} already done, {kept} kept as they were, {failed} failed\nWorklist: {}",
        worklist.display()
    );
    if failed > 0 { Err(Error::PatientsFailed { failed, patients: patients.len(), worklist }) } else { said }
}

/// An entry of the inbox as it was last seen.
struct Sighting {
    fingerprint: String,
    since: Instant,
    attended: bool,
}

/// Attends to each patient once their files have not changed for `settle`. It ends only with an error.
fn watch(run: &Run, shard: Shard, settle: Duration) -> Result<()> {
    let pause = (settle / 4).clamp(PAUSE[0], PAUSE[1]);
    tell!("Watching the inbox; a study is taken after {} s without change", settle.as_secs());
    let mut seen = HashMap::<String, Sighting>::new();
    loop {
        let (mut before, mut looking, mut arrivals) = (std::mem::take(&mut seen), Duration::ZERO, false);
        for patient in run.patients(shard)? {
            let started = Instant::now();
            let fingerprint = patient.fingerprint();
            looking += started.elapsed();
            arrivals |= !before.contains_key(&patient.id);
            // The files' own times are no guide: a copy may keep them, and a share has its own clock.
            let sighting = match before.remove(&patient.id).filter(|sighting| sighting.fingerprint == fingerprint) {
                Some(quiet) if !quiet.attended && quiet.since.elapsed() >= settle => {
                    Sighting { attended: run.attend(&patient, false) != Outcome::Busy, ..quiet }
                }
                known => known.unwrap_or(Sighting { fingerprint, since: Instant::now(), attended: false }),
            };
            seen.insert(patient.id, sighting);
        }
        if arrivals || !before.is_empty() {
            run.publish_or_warn();
        }
        std::thread::sleep(pause.max(looking * REST_PER_LOOK));
    }
}
