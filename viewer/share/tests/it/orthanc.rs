//! C-STORE into a real Orthanc.

use std::fs;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::dicom::value;
use crate::sample::{STUDY_UID, Sample};
use crate::tools::{fails, installed, printed, share, succeeds};

/// Orthanc has no setting for the address of its DICOM port, so this is loaded into it to keep it on loopback.
const LOOPBACK_ONLY: &str = "
#include <netinet/in.h>
#include <sys/syscall.h>
#include <unistd.h>
int bind(int socket, const struct sockaddr *address, socklen_t length) {
    if (address->sa_family != AF_INET) return -1;
    struct sockaddr_in local = *(const struct sockaddr_in *)address;
    local.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    return syscall(SYS_bind, socket, &local, sizeof local);
}";

struct Orthanc(Child);

impl Orthanc {
    fn start(program: &str, sample: &Sample, port: u16) -> Self {
        let (source, library, settings) = (sample.path("bind.c"), sample.path("bind.so"), sample.path("orthanc.json"));
        fs::write(&source, LOOPBACK_ONLY).unwrap();
        printed("cc", &[&"-shared", &"-fPIC", &source, &"-o", &library]);
        let json = serde_json::json!({
            "StorageDirectory": sample.path("store"), "IndexDirectory": sample.path("index"), "HttpServerEnabled": false,
            "DicomAet": "ORTHANC", "DicomPort": port, "DicomCheckCalledAet": true,
        });
        fs::write(&settings, json.to_string()).unwrap();
        let child = Command::new(program).arg(settings).env("LD_PRELOAD", library).stderr(Stdio::null()).spawn();
        let orthanc = Self(child.unwrap());
        let listening = format!("0100007F:{port:04X} 00000000:0000 0A");
        let is_up = |_| {
            std::thread::sleep(Duration::from_millis(50));
            fs::read_to_string("/proc/net/tcp").unwrap().contains(&listening)
        };
        assert!((0..1200).any(is_up), "Orthanc does not listen on 127.0.0.1:{port}");
        orthanc
    }
}

impl Drop for Orthanc {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else { return vec![path.into()] };
    entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect()
}

#[test]
fn the_objects_arrive_in_orthanc_once_however_often_they_are_sent() {
    // Debian puts it where only root's PATH looks.
    let program = Some("/usr/sbin/Orthanc").filter(|path| Path::new(path).exists()).unwrap_or("Orthanc");
    if !installed(&[program, "cc", "dcmdump"]) {
        return;
    }
    let (sample, port) = (Sample::read(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
    let _orthanc = Orthanc::start(program, &sample, port);
    let send = |title: &str| share(&[&"send", &sample.archive, &format!("{title}@127.0.0.1:{port}")]);
    assert!(fails(&mut send("ANOTHER")).contains("refused the association"));
    for _ in 0..2 {
        let summary = String::from_utf8(succeeds(&mut send("ORTHANC"))).unwrap();
        assert!(summary.contains("stored a draft report with 2 findings and 5 pictures"), "{summary}");
    }
    let files = files_under(&sample.path("store"));
    assert!(files.iter().all(|file| value(file, "StudyInstanceUID") == STUDY_UID));
    let mut modalities: Vec<_> = files.iter().map(|file| value(file, "Modality")).collect();
    modalities.sort();
    assert_eq!(modalities, ["DOC", "OT", "OT", "OT", "OT", "OT"]);
}
