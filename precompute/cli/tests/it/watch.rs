//! `batch --watch`, fed by DCMTK's `storescp` as the units in scripts/systemd run it.

use std::net::TcpListener;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::batch::{Running, inbox, rows, verified};
use crate::inputs::write_dicom;
use crate::support::SMALL;

/// Sends files in one association. As under systemd, `storescp` is handed a connection, here one on loopback.
fn send(files: &[PathBuf], inbox: &Path) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (port, inbox) = (listener.local_addr().unwrap().port().to_string(), inbox.to_owned());
    let receiver = std::thread::spawn(move || {
        let connection = OwnedFd::from(listener.accept().unwrap().0);
        let mut storescp = Command::new("storescp");
        storescp.args(["--inetd", "--accept-all", "--sort-on-study-uid", "study", "--output-directory"]).arg(inbox);
        storescp.env("TCP_NODELAY", "1").stdin(connection).status().unwrap()
    });
    let sent =
        Command::new("storescu").env("TCP_NODELAY", "1").args(["127.0.0.1", &port]).args(files).status().unwrap();
    assert!(sent.success() && receiver.join().unwrap().success());
}

#[test]
fn a_study_is_taken_once_it_has_stopped_growing() {
    if Command::new("storescp").arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "CI must install DCMTK");
        return eprintln!("skipped: DCMTK is not installed");
    }
    let folder = inbox(&[]);
    let (folder, scanner) = (folder.path(), folder.path().join("scanner"));
    write_dicom(&scanner, &SMALL.scan.volume, "Phantom^Sent", 1, "FFS");
    let files: Vec<_> = std::fs::read_dir(&scanner).unwrap().map(|entry| entry.unwrap().path()).collect();

    let mut watch = Running::batch(folder, "--watch --settle-s 3");
    watch.until(&["Watching"]).unwrap();
    // The sending lasts longer than the watch waits, but never pauses that long.
    for part in files.chunks(files.len().div_ceil(10)) {
        send(part, &folder.join("in"));
        std::thread::sleep(Duration::from_millis(350));
    }
    assert!(watch.until(&["done", "failed"]).unwrap().contains("done"));
    let rows = rows(folder);
    assert_eq!((verified(folder), rows.len(), &rows[0]["patient"]["name"]), (1, 1, &"Phantom, Sent".into()));
    let archive = endorama_archive::Archive::open(folder.join("out/study_2.25.1.endo")).unwrap();
    assert!(archive.volume(0).unwrap().levels.values() == SMALL.scan.volume.levels.values());
}
