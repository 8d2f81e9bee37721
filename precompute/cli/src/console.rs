//! Results on standard output, and everything else on standard error.
//!
//! Unlike `println!`, these do not panic on a closed stream, and text from a scan cannot steer the terminal.

use std::fmt;
use std::io::{self, Write};

/// Prints a line of results.
macro_rules! say {
    ($($text:tt)*) => { $crate::console::result(&format!($($text)*)) };
}

/// Prints a line of progress, a warning or an error.
macro_rules! tell {
    ($($text:tt)*) => { $crate::console::remark(&format!($($text)*)) };
}

/// Standard output was closed by its reader.
#[derive(Debug)]
pub(crate) struct Closed;

impl fmt::Display for Closed {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("standard output is closed")
    }
}

impl std::error::Error for Closed {}

pub(crate) fn result(text: &str) -> anyhow::Result<()> {
    writeln!(io::stdout(), "{}", inert(text)).map_err(|cause| match cause.kind() {
        io::ErrorKind::BrokenPipe => Closed.into(),
        _ => anyhow::anyhow!("cannot write to standard output: {cause}"),
    })
}

pub(crate) fn remark(text: &str) {
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}", inert(text));
}

fn inert(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

/// A path as one word of a shell command.
pub(crate) fn quoted(path: &std::path::Path) -> String {
    let text = path.to_string_lossy();
    let plain =
        |letter: char| letter.is_alphanumeric() || "/._-+:".contains(letter) || (cfg!(windows) && letter == '\\');
    match () {
        () if text.chars().all(plain) => text.into_owned(),
        () if cfg!(windows) => format!("\"{text}\""),
        () => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
