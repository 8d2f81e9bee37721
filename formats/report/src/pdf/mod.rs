//! The report's pages: its sections in order, under a header that names the patient on every page.

mod block;
mod findings;
mod look;
mod paint;
mod quality;
mod summary;

use std::collections::BTreeSet;

use endorama_model::{DISCLAIMER, Identity};
use glam::vec2;

use crate::contents::{Pdf, Report};
use crate::error::Error;
use crate::text::Typesetter;
use crate::words;
use block::{Block, Pen, Style, paginate};
use look::*;

const TOP: f32 = 34.0;
/// Where the footer starts.
const FOOT: f32 = PAPER.y - 40.0;
/// How many letters without a font are named.
const NAMED_LETTERS: usize = 8;

impl Report<'_> {
    /// Sets the report on A4 pages.
    pub fn to_pdf(&self) -> Result<Pdf, Error> {
        write(self)
    }
}

fn write(report: &Report) -> Result<Pdf, Error> {
    let pen = &mut Pen(Typesetter::new());
    let (masthead, header) = (masthead(pen, report), header(pen, report));
    let mut blocks = summary::blocks(pen, report);
    let after_summary = blocks.len();
    blocks.push(quality::map(pen, report));
    blocks.extend(findings::table(pen, report));
    blocks.extend(quality::technique(pen, report));
    blocks.extend(findings::details(pen, report));

    let warnings = Vec::from_iter(unprintable(pen.0.missing()));
    let mut notices: Vec<_> = warnings.iter().flat_map(|warning| quality::caution(pen, warning)).collect();
    if report.page.is_some() {
        let text = format!(
            "The movie is attached to this PDF as {}. Save it from the attachments, and open it in a web browser.",
            paint::PAGE_NAME
        );
        notices.extend([Block::space(3.0), pen.field(&text, BODY.coloured(BLUE), WIDTH, 2)]);
    }
    blocks.splice(after_summary..after_summary, notices);

    let room = |head: &Block| FOOT - 9.0 - TOP - head.size.y;
    let bodies = paginate(blocks, room(&masthead), room(&header));
    let count = bodies.len();
    let pages = bodies.into_iter().enumerate().map(|(index, body)| {
        let head = if index == 0 { &masthead } else { &header };
        let page = Block::default().with(vec2(MARGIN, TOP), head.clone().above(0.0, body));
        page.with(vec2(MARGIN, FOOT), footer(pen, index + 1, count))
    });
    Ok(Pdf { bytes: paint::document(pages, report)?, pages: count, warnings })
}

fn masthead(pen: &mut Pen, report: &Report) -> Block {
    let who = &report.study.identity;
    let mut head = pen.words(words::title(report.study), Style { size: 18.0, bold: true, colour: BLUE });
    let about = [&who.institution, &who.study_description].into_iter().filter(|text| !text.trim().is_empty());
    let about: Vec<_> = about.map(|text| format!("\u{2068}{text}\u{2069}")).collect();
    if !about.is_empty() {
        head = head.above(0.0, pen.field(&about.join("  ·  "), BODY.coloured(GREY), WIDTH - 20.0, 3));
    }
    let status = Block::space(4.0).above(0.0, status(pen, report, 10.0));
    head.ending(WIDTH, status).above(6.0, Block::fill(vec2(WIDTH, 1.6), 0.0, BLUE)).above(0.0, Block::space(8.0))
}

fn header(pen: &mut Pen, report: &Report) -> Block {
    let who = &report.study.identity;
    let name = pen.field(&summary::patient_name(report), STRONG, 0.42 * WIDTH, 1);
    let left = name.size.x + 12.0;
    let facts = [("ID", who.id.clone()), ("Study", Identity::display_date(&who.study_date))];
    let facts = facts.iter().filter(|(_, value)| !value.is_empty()).map(|(name, value)| format!("{name} {value}"));
    let facts = pen.field(&facts.collect::<Vec<_>>().join("  ·  "), BODY.coloured(GREY), 0.8 * WIDTH - left, 1);
    let row = name.beside(left, facts).ending(WIDTH, status(pen, report, 7.5));
    row.above(4.0, rule(WIDTH)).above(0.0, Block::space(5.0))
}

fn status(pen: &mut Pen, report: &Report, size: f32) -> Block {
    match report.reading.signature {
        Some(_) => pen.pill("SIGNED", Tone { strong: WHITE, pale: BLUE }, size),
        None => pen.pill("DRAFT, not signed", Tone { strong: WHITE, pale: CAUTION.strong }, size),
    }
}

fn footer(pen: &mut Pen, page: usize, pages: usize) -> Block {
    let maker = pen.words(&format!("Made with Endorama {}. {DISCLAIMER}", env!("CARGO_PKG_VERSION")), SMALL);
    rule(WIDTH).above(4.0, maker.ending(WIDTH, pen.words(&format!("Page {page} of {pages}"), SMALL)))
}

fn unprintable(missing: &BTreeSet<char>) -> Option<String> {
    let codes = missing.iter().take(NAMED_LETTERS).map(|&letter| format!("U+{:04X}", u32::from(letter)));
    let codes = codes.reduce(|all, next| format!("{all}, {next}"))?;
    let more = if missing.len() > NAMED_LETTERS { " and more" } else { "" };
    Some(format!(
        "No installed font has {codes}{more}, so the code is printed in place of the character. \
         Install a font for that script, such as Noto Sans, and make the report again."
    ))
}
