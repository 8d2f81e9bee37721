//! One patient's build in a process of its own, so that a crash, a hang or a lack of memory ends only that build.

use std::io::{self, Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::error::{Error, Result};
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
    /// Which series were chosen, and why.
    pub(super) notes: Vec<String>,
    /// The cause for the worklist, if it failed.
    pub(super) failure: Option<String>,
}

impl Worker {
    pub(crate) fn new(settings: Settings, threads: Option<NonZeroUsize>, timeout: Duration) -> Result<Self> {
        let program = std::env::current_exe().map_err(Error::OwnFile)?;
        let settings = serde_json::to_string(&settings).map_err(Error::SettingsNotText)?;
        Ok(Self { program, settings, threads, timeout })
    }

    /// Runs `endorama batch-worker` on one patient, and waits for its end or the timeout.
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

/// Why a build failed, from its exit status and its standard error.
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
