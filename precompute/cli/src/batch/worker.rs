//! One patient's build in a process of its own, so that a crash, a hang or a lack of memory ends only that build.

use std::io::{self, BufRead, Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::commands::build;
use crate::pipeline;
use crate::settings::Settings;

/// How the batch starts its builds.
pub(crate) struct Worker {
    /// Looked up once, as the file may be replaced while a watch runs.
    program: PathBuf,
    /// As one line of JSON.
    pub(super) settings: String,
    threads: Option<NonZeroUsize>,
    timeout: Duration,
}

/// How a build ended.
pub(super) struct Report {
    pub(super) notes: Vec<String>,
    pub(super) failure: Option<String>,
}

impl Worker {
    pub(crate) fn new(settings: Settings, threads: Option<NonZeroUsize>, timeout: Duration) -> Result<Self> {
        let program = std::env::current_exe().context("cannot find this program's own file")?;
        Ok(Self { program, settings: serde_json::to_string(&settings)?, threads, timeout })
    }

    pub(super) fn build(&self, input: &Path, output: &Path, replace: bool) -> Report {
        let failed =
            |cause| Report { notes: Vec::new(), failure: Some(format!("The build could not be started: {cause}")) };
        self.run(input, output, replace).unwrap_or_else(failed)
    }

    fn run(&self, input: &Path, output: &Path, replace: bool) -> io::Result<Report> {
        let mut command = Command::new(&self.program);
        command.arg("batch-worker").args(self.threads.map(|threads| format!("--threads={threads}")));
        command.args(replace.then_some("--force")).arg("--").args([input, output]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        // The pipe stays open while this process lives. If the child has already died, its status tells why.
        let mut lifeline = child.stdin.take();
        let _ = lifeline.as_mut().map(|pipe| writeln!(pipe, "{}", self.settings));

        let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
        let (ended, end) = mpsc::channel::<()>();
        let notes = thread::spawn(|| text_of(stdout));
        let remarks = thread::spawn(|| (text_of(stderr), drop(ended)).0);
        let late = end.recv_timeout(self.timeout) == Err(mpsc::RecvTimeoutError::Timeout);
        if late {
            child.kill()?;
        }
        let status = child.wait()?;
        let [notes, remarks] = [notes, remarks].map(|reader| reader.join().unwrap_or_default());
        let failure = match (status.success(), late) {
            (true, _) => None,
            (false, true) => {
                Some(format!("The build was stopped after {} s. Raise --timeout-s.", self.timeout.as_secs()))
            }
            (false, false) => Some(cause(status, &remarks)),
        };
        Ok(Report { notes: notes.lines().map(String::from).collect(), failure })
    }
}

fn text_of(pipe: Option<impl Read>) -> String {
    let mut bytes = Vec::new();
    let _ = pipe.map(|mut pipe| pipe.read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

fn cause(status: ExitStatus, remarks: &str) -> String {
    let error = format!("\n{remarks}").split_once("\nerror: ").map(|(_, error)| error.trim().to_owned());
    let panic = remarks.lines().skip_while(|line| !line.contains("panicked at")).take(2).collect::<Vec<_>>().join(" ");
    match error {
        Some(error) if status.code() == Some(1) => error,
        _ if remarks.contains("memory allocation of") => {
            "The build ran out of memory. Free some, or use a larger machine.".into()
        }
        _ if !panic.is_empty() => format!("The build crashed ({panic}). Please report this."),
        _ => format!("The build was killed or crashed ({status}), most often for lack of memory. Run the batch again."),
    }
}

/// The child's side. Its settings come as a line of JSON on standard input.
#[derive(clap::Args)]
pub(crate) struct Job {
    input: PathBuf,
    output: PathBuf,
    #[arg(long)]
    threads: Option<NonZeroUsize>,
    #[arg(long)]
    force: bool,
}

impl Job {
    pub(crate) fn run(self) -> Result<()> {
        let mut line = String::new();
        io::stdin().lock().read_line(&mut line)?;
        let settings: Settings = serde_json::from_str(&line).context("this command is for `endorama batch` alone")?;
        // A killed batch has let go of the patient's lock, so its build must not go on.
        thread::spawn(|| {
            let _ = io::copy(&mut io::stdin(), &mut io::sink());
            std::process::exit(1);
        });
        if cfg!(target_os = "linux") {
            // When memory runs out, the kernel is to end this build and not the batch.
            let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
        }
        build::use_threads(self.threads)?;
        let inputs = [self.input];
        let selection = build::select(&inputs, &settings, &self.output, true)?;
        selection.notes.iter().try_for_each(|note| say!("{note}"))?;
        pipeline::build(build::inputs_of(&selection, &inputs), &settings, &self.output, self.force).map(drop)
    }
}
