//! What the referral page holds. `viewer/web/tests` runs it in a browser.

use std::io::{Cursor, Read};

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::sample::{MARKUP, Sample, assert_anonymous};
use crate::tools::{fails, share, succeeds};

/// The page without its archive, and the archive.
fn split(page: &str) -> (String, Vec<u8>) {
    let (head, rest) = page.split_once("id=\"archive\">").unwrap();
    let (archive, tail) = rest.split_once('<').unwrap();
    (format!("{head}{tail}"), BASE64_STANDARD.decode(archive).unwrap())
}

fn entry(archive: &[u8], name: &str) -> String {
    let mut text = String::new();
    zip::ZipArchive::new(Cursor::new(archive)).unwrap().by_name(name).unwrap().read_to_string(&mut text).unwrap();
    text
}

#[test]
fn the_page_has_the_pending_edits_and_anonymized_names_nobody() {
    let sample = Sample::read();
    let output = sample.path("page.html");
    succeeds(&mut share(&[&"page", &sample.archive, &"-o", &output]));
    let (document, archive) = split(&std::fs::read_to_string(&output).unwrap());
    let findings: serde_json::Value = serde_json::from_str(&entry(&archive, "findings.json")).unwrap();
    assert_eq!(findings["reading"]["findings"][0]["note"], MARKUP);
    assert!(entry(&archive, "manifest.ron").contains("Quillfeather") && !document.contains("bold</b>"));

    assert!(fails(&mut share(&[&"page", &sample.archive, &"-o", &output])).contains("--force"));
    succeeds(&mut share(&[&"page", &sample.archive, &"-o", &output, &"--anonymize", &"--force"]));
    let (document, archive) = split(&std::fs::read_to_string(&output).unwrap());
    assert_anonymous("the document", document.as_bytes());
    assert_anonymous("its archive", &archive);
    assert!(entry(&archive, "findings.json").contains("was told"));
}
