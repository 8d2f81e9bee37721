//! The log on standard error. No event names a patient or a file, or holds a key.

use std::fmt;

use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

/// Writes Endorama's `tracing` events to standard error, unless the program has a subscriber already.
///
/// At `verbosity` 0 these are the server's access log and any warning. At 1 the steps of each document and
/// transfer are added, and from 2 on every request and picture.
pub fn log_to_stderr(verbosity: u8) {
    // Other crates stay silent: their events may quote a request's address, which holds its key.
    let targets = match verbosity {
        0 => Targets::new().with_target("endorama", Level::WARN).with_target("endorama_share", Level::INFO),
        1 => Targets::new().with_target("endorama", Level::DEBUG),
        _ => Targets::new().with_target("endorama", Level::TRACE),
    };
    let lines = tracing_subscriber::fmt::layer().event_format(TimedLine).with_writer(std::io::stderr);
    let subscriber = tracing_subscriber::registry().with(lines.log_internal_errors(false)).with(targets);
    let _ = tracing::subscriber::set_global_default(subscriber);
}

/// An event as its time in UTC, its message and its fields.
struct TimedLine;

impl<S, N> FormatEvent<S, N> for TimedLine
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(&self, context: &FmtContext<'_, S, N>, mut line: Writer<'_>, event: &Event<'_>) -> fmt::Result {
        write!(line, "{:.0} ", jiff::Timestamp::now())?;
        context.format_fields(line.by_ref(), event)?;
        writeln!(line)
    }
}
