//! The morning's worklist: `index.html` for people, and `summary.json` for programs.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use endorama_archive::AtomicFile;
use endorama_model::{DISCLAIMER, Warning};
use jiff::ZonedDateTime;
use serde::Serialize;

use super::inbox::Inbox;
use super::ledger::Ledger;
use super::row::{Row, ScanRow, Status};

const STYLE: &str = include_str!("worklist.css");

#[derive(Serialize)]
struct Summary<'a> {
    format_version: u32,
    written: String,
    patients: &'a [Row],
}

/// Writes both files from the records of all runs, and gives the page's path.
pub(super) fn publish(ledger: &Ledger, inbox: &Inbox) -> Result<PathBuf> {
    // Without the lock, a slower run could put an older list over a newer one.
    let _lock = ledger.lock("worklist", true)?;
    let (patients, mut rows) = (inbox.patients()?, ledger.rows());
    let has_archive = |row: &Row| row.archive.as_ref().is_some_and(|name| ledger.folder.join(name).exists());
    rows.retain(|row| {
        has_archive(row) || (row.status != Status::Done && patients.iter().any(|patient| patient.id == row.id))
    });
    let waiting: Vec<_> = patients.iter().filter(|patient| rows.iter().all(|row| row.id != patient.id)).collect();
    rows.extend(waiting.into_iter().map(|patient| Row::new(patient, Status::Waiting)));
    rows.sort_by(|a, b| (a.status, &a.input).cmp(&(b.status, &b.input)));

    let now = ZonedDateTime::now();
    let summary = Summary { format_version: 1, written: now.timestamp().to_string(), patients: &rows };
    AtomicFile::write_with(ledger.folder.join("summary.json"), true, |file| {
        Ok(serde_json::to_writer_pretty(file, &summary)?)
    })?;
    let path = ledger.folder.join("index.html");
    AtomicFile::write_with(&path, true, |file| file.write_all(page(&rows, &now).as_bytes()))?;
    Ok(path)
}

fn page(rows: &[Row], now: &ZonedDateTime) -> String {
    let count = |group: &[Row]| {
        format!("<li class=\"{}\">{} {}</li>", word(group[0].status), group.len(), word(group[0].status))
    };
    let counts: String = rows.chunk_by(|a, b| a.status == b.status).map(count).collect();
    let list =
        if rows.is_empty() { "<p>The inbox is empty.</p>".to_owned() } else { rows.iter().map(article).collect() };
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src 'self' file:; style-src 'unsafe-inline'">
<title>Endorama worklist</title>
<style>
{STYLE}</style>
<header><h1>Worklist</h1><ul>{counts}</ul><p>As of {}</p></header>
<main>
{list}</main>
<footer>Coverage is the share of the imaged wall in sight of a node. It says nothing of a gap, which is dotted in the pictures. {DISCLAIMER}</footer>
</html>
"#,
        now.strftime("%Y-%m-%d %H:%M %Z")
    )
}

fn word(status: Status) -> &'static str {
    match status {
        Status::Failed => "failed",
        Status::Kept => "kept",
        Status::Unfinished => "unfinished",
        Status::Waiting => "waiting",
        Status::Done => "done",
    }
}

fn article(row: &Row) -> String {
    let person = row.patient.clone().unwrap_or_default();
    let title = if person.name.is_empty() { &row.input } else { &person.name };
    let input = if person.name.is_empty() { "" } else { &row.input };
    let facts = [
        ("ID", &*person.id),
        ("born", &person.birth_date),
        ("scanned", &person.study_date),
        ("input", input),
        ("log ID", &row.id),
    ];
    let facts: String = facts
        .iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| format!("<span>{name} <bdi>{}</bdi></span> ", text(value)))
        .collect();

    let remark = match row.status {
        Status::Waiting => Some("No run has reached this patient yet."),
        Status::Unfinished => Some("The build is running, or was stopped. The next run takes it up."),
        _ => row.cause.as_deref(),
    };
    let mut body = remark.map(|remark| format!("<p class=\"cause\">{}</p>", prose(remark))).unwrap_or_default();
    if let Some(archive) = &row.archive {
        let age = if matches!(row.status, Status::Failed | Status::Unfinished) {
            " is from an earlier input or earlier settings."
        } else {
            ""
        };
        body += &format!("<p><a href=\"{}\">{}</a>{age}</p>", url(archive), text(archive));
    }
    let name_of = |scan: usize| {
        row.scans
            .get(scan)
            .and_then(|scan| scan.position)
            .map_or(format!("scan {scan}"), |position| position.to_string())
    };
    for (index, scan) in row.scans.iter().enumerate() {
        body += &format!(
            "<p class=\"scan\"><b>{}</b> {:.0} mm of path; {}</p>",
            name_of(index),
            scan.path_mm,
            text(&scan.seen)
        );
    }
    let warning = |warning: &Warning| match warning.scan.filter(|_| row.scans.len() > 1) {
        Some(scan) => format!("<li><b>{}</b> {}</li>", name_of(scan), prose(&warning.message)),
        None => format!("<li>{}</li>", prose(&warning.message)),
    };
    if !row.warnings.is_empty() {
        body += &format!(
            "<ul class=\"warnings\" aria-label=\"Warnings\">{}</ul>",
            row.warnings.iter().map(warning).collect::<String>()
        );
    }
    if !row.notes.is_empty() {
        let notes: String = row.notes.iter().map(|note| format!("<li>{}</li>", text(note))).collect();
        body += &format!("<details><summary>What was read</summary><ul>{notes}</ul></details>");
    }
    let figure = |(index, scan): (usize, &ScanRow)| {
        let (source, name) = (url(scan.picture.as_ref()?), name_of(index));
        Some(format!(
            "<figure><img loading=\"lazy\" src=\"{source}\" alt=\"The lumen from the front\">\
             <figcaption>{name}</figcaption></figure>"
        ))
    };
    let (status, figures) = (word(row.status), row.scans.iter().enumerate().filter_map(figure).collect::<String>());
    format!(
        "<article class=\"{status}\"><div><h2><bdi>{}</bdi> <small>{status}</small></h2>\
         <p class=\"facts\">{facts}</p>{body}</div>{figures}</article>\n",
        text(title)
    )
}

/// Text that stays text in HTML.
fn text(raw: &str) -> String {
    raw.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A message, with its `commands` and --options set as code.
fn prose(raw: &str) -> String {
    let word = |word: &str| if word.starts_with("--") { format!("<code>{}</code>", text(word)) } else { text(word) };
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => part.split(' ').map(word).collect::<Vec<_>>().join(" "),
        _ => format!("<code>{}</code>", text(part)),
    };
    raw.split('`').enumerate().map(part).collect()
}

/// A relative path as a URL.
fn url(path: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-_.".contains(&byte);
    path.bytes().map(|byte| if plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }).collect()
}
