//! The man pages and shell completions that a package installs beside a program.

use std::io::{self, Write};
use std::path::Path;

use clap::{Command, Parser};
use clap_complete::Shell;

/// Parses a program's command line.
///
/// If `$ENDORAMA_WRITE_MANUAL` names a folder, it writes the program's man pages and completions there instead, and
/// ends the process. So the packages' manuals come from the very programs that they hold.
pub fn parse_or_write_manual<Args: Parser>() -> Args {
    let Some(folder) = std::env::var_os("ENDORAMA_WRITE_MANUAL") else { return Args::parse() };
    let written = write(Args::command(), folder.as_ref());
    if let Err(cause) = &written {
        let _ = writeln!(io::stderr(), "error: cannot write to {}: {cause}. Name a folder.", folder.display());
    }
    std::process::exit(written.is_err().into())
}

fn write(mut command: Command, folder: &Path) -> io::Result<()> {
    clap_mangen::generate_to(command.clone(), folder)?;
    let name = command.get_name().to_owned();
    for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
        clap_complete::generate_to(shell, &mut command, &name, folder)?;
    }
    Ok(())
}
