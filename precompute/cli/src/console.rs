//! Results on standard output, and everything else on standard error.
//!
//! Unlike `println!`, these do not panic on a closed stream, and text from a scan cannot steer the terminal.

use std::io::{self, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// Prints a line of results.
macro_rules! say {
    ($($text:tt)*) => { $crate::console::result(&format!($($text)*)) };
}

/// Prints a line of progress, a warning or an error.
macro_rules! tell {
    ($($text:tt)*) => { $crate::console::remark(&format!($($text)*)) };
}

/// What `say!` calls.
pub(crate) fn result(text: &str) -> Result<()> {
    writeln!(io::stdout(), "{}", inert(text)).map_err(|cause| match cause.kind() {
        io::ErrorKind::BrokenPipe => Error::StdoutClosed,
        _ => Error::Stdout(cause),
    })
}

/// Prints a result as one line of JSON.
pub(crate) fn json(value: &impl serde::Serialize) -> Result<()> {
    result(&serde_json::to_string(value).map_err(Error::Json)?)
}

/// What `tell!` calls.
pub(crate) fn remark(text: &str) {
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}", inert(text));
}

/// The text without control characters, but for its line breaks.
fn inert(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

/// A path as one word of a shell command.
pub(crate) fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let plain =
        |letter: char| letter.is_alphanumeric() || "/._-+:".contains(letter) || (cfg!(windows) && letter == '\\');
    match () {
        () if text.chars().all(plain) => text.into_owned(),
        () if cfg!(windows) => format!("\"{text}\""),
        () => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
