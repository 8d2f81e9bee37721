//! The log of `--verbose`.

use crate::sample::{Sample, assert_anonymous};
use crate::tools::{Words, share};

#[test]
fn the_steps_are_logged_only_on_request_and_name_nobody() {
    let sample = Sample::read();
    let log = |flags: &Words| {
        let run = share(&[&"page", &sample.archive, &"-o", &sample.path("Quillfeather.html")]).args(flags).output();
        let run = run.unwrap();
        assert!(run.status.success());
        String::from_utf8(run.stderr).unwrap()
    };
    assert_eq!(log(&[]), "");
    let verbose = log(&[&"--force", &"-vv"]);
    assert!(verbose.contains("opened the archive scans=2 findings=3") && verbose.contains("packed"), "{verbose}");
    assert_anonymous("the log", verbose.as_bytes());
}
