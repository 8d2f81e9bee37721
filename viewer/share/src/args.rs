//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use endorama_share::Options;

/// Makes reports, referral pages and videos from Endorama archives, and sends them on.
#[derive(Debug, Parser)]
#[command(name = "endorama-share", version, after_help = endorama_model::DISCLAIMER)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Write the referral page: one HTML file with the movie and the findings, which needs no network
    Page(Document),
}

/// What every command that writes a document takes.
#[derive(Debug, Args)]
pub(crate) struct Document {
    /// The .endo archive; edits that are not yet saved into it are included
    pub archive: PathBuf,
    /// Where to write
    #[arg(short, long, value_name = "PATH")]
    pub output: PathBuf,
    /// Leave out names, IDs, dates, the institution and the original UIDs
    #[arg(long)]
    pub anonymize: bool,
    /// Replace the output if it exists
    #[arg(long)]
    pub force: bool,
}

impl Document {
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        (options.anonymize, options.force) = (self.anonymize, self.force);
        options
    }
}
