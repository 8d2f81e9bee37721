//! `endorama`: turns a CT or MR scan into a panorama movie that opens anywhere.

#[macro_use]
mod console;

mod args;
mod batch;
mod commands;
mod pipeline;
mod preview;
mod progress;
mod resources;
mod settings;
mod settings_file;

use std::process::ExitCode;

fn main() -> ExitCode {
    match commands::run(endorama_assets::parse_or_write_manual::<args::Args>().command) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever read our results has had enough, as `head` does.
        Err(error) if error.is::<console::Closed>() => ExitCode::SUCCESS,
        Err(error) => {
            tell!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
