//! Running the program, and a small patient to run it on.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use assert_cmd::Command;
use endorama_phantom::{Phantom, Recipe};
use serde_json::Value;

/// A short colon that takes a fraction of a second to build.
pub(crate) static SMALL: LazyLock<Phantom> = LazyLock::new(|| endorama_phantom::make(&Recipe::small()));

/// The program, at work in a folder, with the words of `line` as its arguments.
pub(crate) fn endorama(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_endorama"));
    command.current_dir(folder).env("ENDORAMA_DATA", folder.join("data")).args(line.split_whitespace());
    command
}

pub(crate) fn json(folder: &Path, line: &str) -> Value {
    serde_json::from_slice(&endorama(folder, line).assert().success().get_output().stdout).unwrap()
}

pub(crate) fn write_scan(phantom: &Phantom, path: PathBuf) {
    endorama_scan::write_nifti(File::create(path).unwrap(), &phantom.scan.volume, false).unwrap();
}

/// A folder with the small patient as `scan.nii`, and its archive as `small.endo`.
pub(crate) fn built() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write_scan(&SMALL, folder.path().join("scan.nii"));
    endorama(folder.path(), "build scan.nii -o small.endo --face 64").assert().success();
    folder
}
