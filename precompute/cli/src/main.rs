//! `endorama`: turns a CT or MR scan into a panorama movie that opens anywhere.
//!
//! The build itself is `endorama-pipeline`. This program adds the arguments, the progress bar and the batch.

#[macro_use]
mod console;

mod args;
mod batch;
mod commands;
mod error;
mod hints;
mod logging;
mod options;
mod preview;
mod progress;
mod settings;
mod settings_file;
mod summary;
mod threads;
mod values;

use std::process::ExitCode;

use error::Error;

fn main() -> ExitCode {
    let args = endorama_assets::parse_or_write_manual::<args::Args>();
    logging::start(args.verbose);
    match args.command.run() {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever read our results has had enough, as `head` does.
        Err(Error::StdoutClosed) => ExitCode::SUCCESS,
        Err(error) => {
            tell!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
