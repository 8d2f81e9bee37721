//! `endorama batch-worker`: one patient's build, in the process that the batch starts for it.
//!
//! The settings come as a line of JSON on standard input, and the notes on the series go to standard output.

use std::io::{self, BufRead};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use endorama_pipeline::Output;

use crate::error::{Error, Result};
use crate::settings::Settings;
use crate::threads;

#[derive(clap::Args)]
pub(crate) struct BatchWorker {
    input: PathBuf,
    output: PathBuf,
    #[arg(long)]
    threads: Option<NonZeroUsize>,
    #[arg(long)]
    force: bool,
}

impl BatchWorker {
    pub(crate) fn run(self) -> Result<()> {
        let settings = read_settings().map_err(Error::NotFromBatch)?;
        end_with_the_batch();
        if cfg!(target_os = "linux") {
            // When memory runs out, the kernel is to end this build and not the batch.
            let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
        }
        threads::start(self.threads)?;
        let inputs = settings.inputs(&[self.input], true)?;
        inputs.notes().iter().try_for_each(|note| say!("{note}"))?;
        endorama_pipeline::build(inputs, &settings.plan(), &Output::new(self.output).replacing(self.force), &())?;
        Ok(())
    }
}

fn read_settings() -> serde_json::Result<Settings> {
    let mut line = String::new();
    io::stdin().lock().read_line(&mut line).map_err(serde_json::Error::io)?;
    serde_json::from_str(&line)
}

/// Ends this process when standard input closes. A killed batch has let go of the patient's lock, so its build
/// must not go on.
fn end_with_the_batch() {
    std::thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(1);
    });
}
