//! The log that `--verbose` adds to standard error.

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt;
use tracing_subscriber::prelude::*;

/// Starts the log. `verbosity` is the number of times that `--verbose` was given; at 0 there is no log.
pub(crate) fn start(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::INFO,
        _ => Level::DEBUG,
    };
    // Other crates stay silent: the DICOM library may quote a file's values, and so a patient's name.
    let our_crates = Targets::new().with_target("endorama", level);
    let lines = fmt::layer().with_timer(fmt::time::uptime()).with_target(false).with_writer(std::io::stderr);
    let subscriber = tracing_subscriber::registry().with(lines.log_internal_errors(false)).with(our_crates);
    // This fails only if a log has been started before.
    let _ = tracing::subscriber::set_global_default(subscriber);
}
