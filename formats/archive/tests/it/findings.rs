use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use endorama_archive::{Archive, Error, Findings};
use endorama_model::{Edit, Finding};

use crate::sample::{self, written};

fn findings(path: &Path) -> Findings {
    Findings::with_data_folder(&Archive::open(path).unwrap(), Some(&path.with_file_name("data")))
}

fn add(id: impl ToString) -> Edit {
    let mut finding = Finding::default();
    finding.id = id.to_string();
    Edit::Add(finding)
}

fn ids(path: &Path) -> Vec<String> {
    findings(path).load().unwrap().findings.into_iter().map(|finding| finding.id).collect()
}

#[test]
fn edits_are_pending_at_once_and_saving_moves_them_into_the_archive() {
    let (folder, path) = written();
    let (_, undo) = findings(&path).apply(add("a")).unwrap();
    findings(&path).apply(add("b")).unwrap();
    findings(&path).apply(undo).unwrap();
    assert!(ids(&path) == ["b"] && findings(&path).has_pending().unwrap());
    findings(&path).save_into_archive().unwrap();
    let moved = folder.path().join("moved.endo");
    fs::rename(&path, &moved).unwrap();
    assert!(ids(&moved) == ["b"] && !findings(&moved).has_pending().unwrap());
    Archive::open(&moved).unwrap().verify().unwrap();
}

#[test]
fn a_findings_file_that_outlives_its_saving_is_not_applied_again() {
    let (_folder, path) = written();
    let pending = path.with_added_extension("findings.json");
    findings(&path).apply(add("a")).unwrap();
    let stale = fs::read(&pending).unwrap();
    findings(&path).apply(Edit::Remove("a".into())).unwrap();
    findings(&path).save_into_archive().unwrap();
    fs::write(&pending, stale).unwrap();
    assert!(ids(&path).is_empty());
}

#[test]
fn two_viewers_that_edit_and_save_at_once_lose_nothing() {
    let (_folder, path) = written();
    std::thread::scope(|scope| {
        for viewer in 0..2 {
            let findings = findings(&path);
            scope.spawn(move || {
                for count in 0..12 {
                    findings.apply(add(format!("{viewer}-{count}"))).unwrap();
                    if count % 5 == viewer {
                        findings.save_into_archive().unwrap();
                    }
                }
            });
        }
    });
    assert_eq!(ids(&path).len(), 24);
}

#[test]
fn edits_go_to_the_data_folder_when_nothing_can_be_written_beside_the_archive() {
    let (folder, path) = written();
    // Permissions do not stop root, but a link into nowhere in the lock's place does.
    let lock = folder.path().join(".sample.endo.findings.lock");
    #[cfg(unix)]
    std::os::unix::fs::symlink("nowhere/lock", &lock).unwrap();
    #[cfg(not(unix))]
    fs::create_dir(&lock).unwrap();
    findings(&path).apply(add("a")).unwrap();
    assert!(ids(&path) == ["a"] && !path.with_added_extension("findings.json").exists());
    assert!(findings(&path).save_into_archive().is_err());
    assert_eq!(ids(&path), ["a"]);
}

#[test]
fn force_never_replaces_an_archive_with_findings_but_viewing_alone_does_not_protect_one() {
    let (_folder, path) = written();
    findings(&path).apply(Edit::Viewed { scan: 0, share: 0.5 }).unwrap();
    sample::write(&path, true, true).unwrap();
    findings(&path).apply(add("a")).unwrap();
    assert!(matches!(sample::write(&path, false, true), Err(Error::HoldsFindings { .. })));
    findings(&path).save_into_archive().unwrap();
    assert!(matches!(sample::write(&path, false, true), Err(Error::HoldsFindings { .. })));
}

#[test]
fn another_archive_s_findings_are_neither_shown_nor_overwritten() {
    let (folder, path) = written();
    findings(&path).apply(add("a")).unwrap();
    let other = folder.path().join("other.endo");
    sample::write(&other, true, false).unwrap();
    fs::rename(other, &path).unwrap();
    assert!(matches!(findings(&path).load(), Err(Error::BadFindings { .. })));
    assert!(matches!(findings(&path).apply(add("b")), Err(Error::BadFindings { .. })));
}

#[test]
fn an_edit_that_could_not_be_read_back_is_refused() {
    let (_folder, path) = written();
    findings(&path).apply(add("a")).unwrap();
    assert!(findings(&path).apply(Edit::Viewed { scan: 0, share: f32::NAN }).is_err());
    assert_eq!(ids(&path), ["a"]);
}

/// The viewer of the two tests below: it edits and saves until it fails, and prints each edit that was confirmed.
#[test]
#[ignore = "runs as a child process"]
fn viewer_process() {
    let Some(path) = std::env::var_os("VIEWER_ARCHIVE") else { return };
    let findings = findings(path.as_ref());
    for count in 0..400 {
        let id = format!("{}-{count}", std::process::id());
        if let Err(error) = findings.apply(add(&id)) {
            return println!("\nrefused {error}");
        }
        println!("\nconfirmed {id}");
        if count % 3 == 2 && findings.save_into_archive().is_err() {
            println!("\nnot saved");
        }
    }
}

const VIEWER_PROCESS: [&str; 4] = ["--ignored", "--nocapture", "--exact", "findings::viewer_process"];

#[test]
fn a_kill_at_any_moment_loses_no_confirmed_edit() {
    let (_folder, path) = written();
    let mut confirmed = Vec::new();
    for round in 0..16 {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let mut viewer =
            command.args(VIEWER_PROCESS).env("VIEWER_ARCHIVE", &path).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(viewer.stdout.take().unwrap()).lines().map_while(Result::ok);
        let mut edits = lines.filter_map(|line| line.strip_prefix("confirmed ").map(String::from));
        confirmed.extend(edits.by_ref().take(1 + round % 4));
        std::thread::sleep(std::time::Duration::from_micros(300 * round as u64));
        viewer.kill().unwrap();
        viewer.wait().unwrap();
        confirmed.extend(edits);
        let kept = ids(&path);
        assert!(confirmed.iter().all(|id| kept.contains(id)), "round {round}");
        Archive::open(&path).unwrap().verify().unwrap();
    }
    assert!(confirmed.len() >= 40);
}

#[cfg(unix)]
#[test]
fn a_full_disk_refuses_the_edit_and_keeps_the_earlier_ones() {
    let (_folder, path) = written();
    // A limit on the size of files makes writes fail part of the way, as a full disk does.
    let mut shell = Command::new("sh");
    shell.args(["-c", "trap '' XFSZ; ulimit -f 4; exec \"$@\"", "sh"]).arg(std::env::current_exe().unwrap());
    let output = shell.args(VIEWER_PROCESS).env("VIEWER_ARCHIVE", &path).output().unwrap();
    let said = String::from_utf8(output.stdout).unwrap();
    let confirmed: Vec<_> = said.lines().filter_map(|line| line.strip_prefix("confirmed ")).collect();
    assert!(said.contains("not saved") && said.contains("refused cannot write"), "{said}");
    assert_eq!(ids(&path), confirmed);
    Archive::open(&path).unwrap().verify().unwrap();
}
