//! The morning's worklist: `index.html` for people, and `summary.json` for programs.

use std::io::Write;
use std::path::PathBuf;

use endorama_archive::AtomicFile;
use endorama_model::DISCLAIMER;
use jiff::ZonedDateTime;
use serde::Serialize;

use super::html::{prose, text, url};
use super::inbox::Inbox;
use super::ledger::Ledger;
use super::row::{Row, Status};
use crate::error::Result;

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

/// One patient's card.
fn article(row: &Row) -> String {
    let name = row.patient.as_ref().map(|person| &person.name).filter(|name| !name.is_empty());
    let body = [cause(row), archive_link(row), scans(row), warnings(row), notes(row)].concat();
    format!(
        "<article class=\"{status}\"><div><h2><bdi>{title}</bdi> <small>{status}</small></h2>\
         <p class=\"facts\">{facts}</p>{body}</div>{figures}</article>\n",
        status = word(row.status),
        title = text(name.unwrap_or(&row.input)),
        facts = facts(row),
        figures = figures(row),
    )
}

/// Who the patient is. The entry's name is left out where it is the card's title.
fn facts(row: &Row) -> String {
    let person = row.patient.clone().unwrap_or_default();
    let input = if person.name.is_empty() { "" } else { &row.input };
    let facts = [
        ("ID", &*person.id),
        ("born", &person.birth_date),
        ("scanned", &person.study_date),
        ("input", input),
        ("log ID", &row.id),
    ];
    let known = facts.iter().filter(|(_, value)| !value.is_empty());
    known.map(|(name, value)| format!("<span>{name} <bdi>{}</bdi></span> ", text(value))).collect()
}

/// Why the patient is not done.
fn cause(row: &Row) -> String {
    let cause = match row.status {
        Status::Waiting => Some("No run has reached this patient yet."),
        Status::Unfinished => Some("The build is running, or was stopped. The next run takes it up."),
        _ => row.cause.as_deref(),
    };
    cause.map(|cause| format!("<p class=\"cause\">{}</p>", prose(cause))).unwrap_or_default()
}

fn archive_link(row: &Row) -> String {
    let Some(archive) = &row.archive else { return String::new() };
    let age = match row.status {
        Status::Failed | Status::Unfinished => " is from an earlier input or earlier settings.",
        _ => "",
    };
    format!("<p><a href=\"{}\">{}</a>{age}</p>", url(archive), text(archive))
}

/// Each scan's length, coverage and gaps.
fn scans(row: &Row) -> String {
    let mut html = String::new();
    for (index, scan) in row.scans.iter().enumerate() {
        let (name, seen) = (scan_name(row, index), text(&scan.seen));
        html += &format!("<p class=\"scan\"><b>{name}</b> {:.0} mm of path; {seen}</p>", scan.path_mm);
    }
    html
}

fn warnings(row: &Row) -> String {
    let mut items = String::new();
    for warning in &row.warnings {
        items += &match warning.scan.filter(|_| row.scans.len() > 1) {
            Some(scan) => format!("<li><b>{}</b> {}</li>", scan_name(row, scan), prose(&warning.message)),
            None => format!("<li>{}</li>", prose(&warning.message)),
        };
    }
    if items.is_empty() { items } else { format!("<ul class=\"warnings\" aria-label=\"Warnings\">{items}</ul>") }
}

/// The choice of series, folded away.
fn notes(row: &Row) -> String {
    let items: String = row.notes.iter().map(|note| format!("<li>{}</li>", text(note))).collect();
    if items.is_empty() {
        items
    } else {
        format!("<details><summary>What was read</summary><ul>{items}</ul></details>")
    }
}

/// The picture of each scan that has one.
fn figures(row: &Row) -> String {
    let mut html = String::new();
    for (index, scan) in row.scans.iter().enumerate() {
        let Some(source) = scan.picture.as_deref().map(url) else { continue };
        html += &format!(
            "<figure><img loading=\"lazy\" src=\"{source}\" alt=\"The lumen from the front\">\
             <figcaption>{}</figcaption></figure>",
            scan_name(row, index)
        );
    }
    html
}

/// A scan's position, or else its number.
fn scan_name(row: &Row, scan: usize) -> String {
    let position = row.scans.get(scan).and_then(|scan| scan.position);
    position.map_or(format!("scan {scan}"), |position| position.to_string())
}
