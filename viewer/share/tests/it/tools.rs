//! Running `endorama-share` and the outside programs that check it.

use std::ffi::OsStr;
use std::process::{Command, Output, Stdio};

/// Whether all these programs are installed. A test skips without them, except in CI, where it fails.
pub(crate) fn installed(programs: &[&str]) -> bool {
    let start = |program: &str| Command::new(program).arg("--version").stdin(Stdio::null()).output();
    let absent: Vec<_> = programs.iter().filter(|program| start(program).is_err()).collect();
    if !absent.is_empty() {
        assert!(std::env::var_os("CI").is_none(), "CI must install {absent:?}");
        eprintln!("skipped: {absent:?} not installed");
    }
    absent.is_empty()
}

/// Any mix of words and paths as arguments.
pub(crate) type Words<'a> = [&'a dyn AsRef<OsStr>];

/// `endorama-share` with these arguments.
pub(crate) fn share(words: &Words) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO_BIN_EXE_endorama-share").unwrap());
    command.args(words);
    command
}

/// Runs a command that must succeed, and gives its standard output.
pub(crate) fn succeeds(command: &mut Command) -> Vec<u8> {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{command:?}: {}", String::from_utf8_lossy(&stderr));
    stdout
}

/// Runs a command that must fail with status 1, and gives its message.
pub(crate) fn fails(command: &mut Command) -> String {
    let Output { status, stderr, .. } = command.output().unwrap();
    let message = String::from_utf8(stderr).unwrap();
    assert_eq!(status.code(), Some(1), "{command:?}: {message}");
    message
}

/// What an outside program prints.
pub(crate) fn printed(program: &str, words: &Words) -> String {
    String::from_utf8_lossy(&succeeds(Command::new(program).args(words))).into_owned()
}
