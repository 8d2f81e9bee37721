//! `endorama build`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use endorama_model::{DISCLAIMER, Study};
use endorama_scan::{ReadOptions, Selection};

use super::info;
use crate::pipeline::{self, Input};
use crate::settings::{self, Settings};
use crate::{console, preview, resources};

#[derive(clap::Args)]
pub(crate) struct Build {
    /// A DICOM folder or ZIP, or a NIfTI, NRRD or MetaImage file; two for supine and prone
    #[arg(required = true, num_args = 1..=2, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The archive to write
    #[arg(short, long, value_name = "OUT.endo", required_unless_present = "preview")]
    output: Option<PathBuf>,
    /// Build nothing, but draw which bodies would be taken, and print a point in each for --seed and --exclude
    #[arg(long, value_name = "OUT.png")]
    preview: Option<PathBuf>,
    #[command(flatten)]
    options: settings::Options,
    /// How many threads to use [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Replace an existing archive, unless it holds findings
    #[arg(long)]
    force: bool,
}

impl Build {
    pub(crate) fn run(self) -> Result<()> {
        use_threads(self.threads)?;
        let settings = self.options.settings()?;
        let output = self.preview.as_ref().or(self.output.as_ref()).context("give -o OUT.endo")?;
        for input in &self.inputs {
            keep_apart(input, output)?;
        }
        let selection = select(&self.inputs, &settings, output, false)?;
        selection.notes.iter().for_each(|note| tell!("{note}"));
        let inputs = inputs_of(&selection, &self.inputs);
        if self.preview.is_some() {
            return preview::write(inputs, &settings, output, self.force);
        }
        let study = pipeline::build(inputs, &settings, output, self.force)?;
        summarise(&study, output)
    }
}

/// Chooses the scans by their headers, and refuses them if memory or disk will not suffice.
/// With `confined`, no link or header may lead out of an input.
pub(crate) fn select(inputs: &[PathBuf], settings: &Settings, output: &Path, confined: bool) -> Result<Selection> {
    let mut options = ReadOptions::default();
    options.series.clone_from(&settings.series);
    options.confined = confined;
    let selection = endorama_scan::find(inputs, &options)?;
    resources::check(&selection.sources.iter().map(|source| *source.grid()).collect::<Vec<_>>(), settings, output)?;
    Ok(selection)
}

/// The chosen scans, for the pipeline. `paths` are the inputs that they came from.
pub(crate) fn inputs_of<'a>(selection: &'a Selection, paths: &[PathBuf]) -> Vec<Input<'a>> {
    let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    let input = |(index, source): (usize, &'a endorama_scan::Source)| {
        let which = if selection.sources.len() > 1 { format!(" (scan {index})") } else { String::new() };
        Input { name: names.join(" and ") + &which, load: Box::new(|| Ok(source.load()?)) }
    };
    selection.sources.iter().enumerate().map(input).collect()
}

/// Sets the size of the one thread pool that every stage uses.
pub(crate) fn use_threads(threads: Option<NonZeroUsize>) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
    pool.build_global().context("cannot start the threads; pass a smaller --threads")
}

/// Refuses an output that is the input, which `--force` would destroy.
pub(crate) fn keep_apart(input: &Path, output: &Path) -> Result<()> {
    let same = input.canonicalize().is_ok_and(|input| output.canonicalize().is_ok_and(|output| input == output));
    ensure!(!same, "{} is both the input and the output. Choose another name for the output.", output.display());
    Ok(())
}

/// Tells what was built, and how to open it.
pub(crate) fn summarise(study: &Study, archive: &Path) -> Result<()> {
    info::warning_lines(study).for_each(|warning| tell!("warning: {warning}"));
    let seconds = study.timings_s.get("total").copied().unwrap_or_default();
    say!("Wrote {} ({}) in {seconds:.1} s", archive.display(), info::size_text(archive))?;
    info::describe_scans(study)?;
    say!("  Warnings  {}", study.warnings.len())?;
    say!("Open it with: endorama-view {}\n{DISCLAIMER}", console::quoted(archive))
}
