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

use clap::Parser;

fn main() -> ExitCode {
    match commands::run(args::Args::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever read our results has had enough, as `head` does.
        Err(error) if error.is::<console::Closed>() => ExitCode::SUCCESS,
        Err(error) => {
            tell!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
