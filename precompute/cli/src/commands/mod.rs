//! One module a command.

pub(crate) mod batch;
pub(crate) mod build;
pub(crate) mod convert;
pub(crate) mod demo;
pub(crate) mod extract;
pub(crate) mod info;
pub(crate) mod matching;
pub(crate) mod measure;
pub(crate) mod pick;
pub(crate) mod plant;
pub(crate) mod series;
pub(crate) mod verify;

use crate::args::Command;

pub(crate) fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Build(command) => command.run(),
        Command::Demo(command) => command.run(),
        Command::Batch(command) => command.run(),
        Command::BatchWorker(command) => command.run(),
        Command::Series(command) => command.run(),
        Command::Config => say!("{}", crate::settings_file::defaults()),
        Command::Convert(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Extract(command) => command.run(),
        Command::Pick(command) => command.run(),
        Command::Measure(command) => command.run(),
        Command::Match(command) => command.run(),
        Command::Plant(command) => command.run(),
    }
}
