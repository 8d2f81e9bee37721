//! What a physician reads first: the patient, the category and the conclusion.

use endorama_model::{Anatomy, Category, Extracolonic, Identity};
use glam::{Vec2, vec2};

use super::block::{Block, Pen, Style};
use super::look::*;
use crate::contents::Report;
use crate::words;

const GAP: f32 = 8.0;
const PADDING: f32 = 9.0;

pub(super) fn blocks(pen: &mut Pen, report: &Report) -> Vec<Block> {
    let mut blocks = vec![patient(pen, report)];
    if report.study.anatomy == Anatomy::Colon {
        blocks.extend([Block::space(10.0), categories(pen, report)]);
    }
    if report.study.has_blind_stretch() {
        let seen = if report.study.scans.len() > 1 { "may be seen in neither position" } else { "is not seen" };
        let text = format!(
            "Incomplete: a stretch of the {} {seen}. See Technique and quality, and the warnings.",
            report.study.anatomy
        );
        let alert = pen.words(&text, STRONG.coloured(CAUTION.strong)).widened(WIDTH - 2.0 * PADDING);
        blocks.extend([Block::space(6.0), alert.on(CAUTION.pale, 4.0, vec2(PADDING, 4.0), Vec2::ZERO)]);
    }
    blocks.push(pen.heading("Conclusion"));
    blocks.extend(match report.reading.conclusion.trim() {
        "" => pen.flow("The reader has written no conclusion.", PROSE.coloured(GREY), WIDTH),
        conclusion => pen.flow(conclusion, PROSE, WIDTH),
    });
    blocks.extend([Block::space(4.0), pen.field(&signing(report), BODY.coloured(GREY), WIDTH, 4)]);
    blocks
}

/// The patient's name, or why there is none.
pub(super) fn patient_name(report: &Report) -> String {
    match report.study.identity.display_name() {
        _ if report.anonymized => "Anonymized patient".into(),
        name if name.is_empty() => "Patient not named in the scan".into(),
        name => name,
    }
}

fn patient(pen: &mut Pen, report: &Report) -> Block {
    let who = &report.study.identity;
    let name = pen.field(&patient_name(report), Style { size: 14.0, ..STRONG }, WIDTH - 20.0, 5);
    let sex = match &*who.sex {
        "F" => "Female",
        "M" => "Male",
        "O" => "Other",
        other => other,
    };
    let mut referrer = Identity::default();
    referrer.name.clone_from(&who.referring_physician);
    let facts = [
        ("Patient ID", who.id.clone()),
        ("Born", Identity::display_date(&who.birth_date)),
        ("Sex", sex.into()),
        ("Study date", Identity::display_date(&who.study_date)),
        ("Accession", who.accession.clone()),
        ("Referred by", referrer.display_name()),
    ];
    // The facts share the spare width evenly, and take a second row where they must.
    let facts = facts.map(|(label, value)| pen.fact(label, &value, WIDTH / 2.0));
    let spare = WIDTH - facts.iter().map(|fact| fact.size.x).sum::<f32>();
    let gap = (spare / facts.len() as f32).max(2.0 * GAP);
    let mut rows = vec![Block::default()];
    for fact in facts {
        let row = rows.pop().unwrap_or_default();
        let left = if row.marks.is_empty() { 0.0 } else { row.size.x + gap };
        rows.extend(if left + fact.size.x <= WIDTH { vec![row.beside(left, fact)] } else { vec![row, fact] });
    }
    rows.into_iter().fold(name, |all, row| all.above(3.0, row))
}

/// A category's card, before it is set.
struct Card<'a> {
    scale: &'a str,
    code: &'a str,
    meaning: &'a str,
    remark: String,
    tone: Tone,
    /// Only a category that the reader chose is filled with its colour.
    confirmed: bool,
}

fn categories(pen: &mut Pen, report: &Report) -> Block {
    let widths = [0.67 * WIDTH, 0.33 * WIDTH - GAP];
    let cards = [(colonic(report), widths[0]), (extracolonic(report), widths[1])];
    let set = cards.map(|(card, width)| (card.set(pen, width - 2.0 * PADDING), card.tone.pale, width));
    let height = set[0].0.size.y.max(set[1].0.size.y) + 2.0 * PADDING;
    let [colonic, extracolonic] =
        set.map(|(inside, pale, width)| Block::fill(vec2(width, height), 5.0, pale).with(Vec2::splat(PADDING), inside));
    colonic.ending(WIDTH, extracolonic)
}

impl Card<'_> {
    fn set(&self, pen: &mut Pen, width: f32) -> Block {
        const SIDE: f32 = 44.0;
        let (ink, ground) = if self.confirmed { (WHITE, self.tone.strong) } else { (self.tone.strong, WHITE) };
        let size = if self.code.len() > 3 { 12.0 } else { 18.0 };
        let code = pen.words(self.code, Style { size, bold: true, colour: ink });
        let (left, width) = (SIDE + PADDING, width - SIDE - PADDING);
        let mut text =
            pen.words(self.scale, SMALL).above(0.0, pen.field(self.meaning, Style { size: 10.0, ..STRONG }, width, 4));
        if !self.remark.is_empty() {
            text = text.above(1.0, pen.field(&self.remark, Style { size: 8.0, ..BODY }, width, 12));
        }
        code.on(ground, 4.0, Vec2::ZERO, Vec2::splat(SIDE)).beside(left, text)
    }
}

fn colonic<'a>(report: &Report) -> Card<'a> {
    let suggestion = report.reading.suggestion(report.study);
    let (confirmed, reason) = (report.reading.category, &suggestion.reason);
    let remark = match (confirmed, suggestion.category) {
        (Some(chosen), Some(suggested)) if chosen == suggested => format!("Confirmed by the reader. {reason}"),
        (Some(_), Some(suggested)) => format!("Set by the reader; the program suggests {suggested}. {reason}"),
        (Some(_), None) => format!("Set by the reader. {reason}"),
        (None, Some(_)) => format!("Suggested by the program, not confirmed by the reader. {reason}"),
        (None, None) => format!("This is not a normal result. {reason}"),
    };
    let category = confirmed.or(suggestion.category);
    let tone = match category {
        Some(Category::C1) if confirmed.is_some() => GOOD,
        Some(Category::C1) | None => NEUTRAL,
        Some(Category::C3 | Category::C4) => GRAVE,
        Some(_) => CAUTION,
    };
    let (code, meaning) =
        category.map_or(("–", "Not categorised"), |category| (category.as_str(), category.meaning()));
    let scale = if confirmed.is_none() && category.is_some() { "C-RADS 2023, suggested" } else { "C-RADS 2023" };
    Card { scale, code, meaning, remark, tone, confirmed: confirmed.is_some() }
}

fn extracolonic<'a>(report: &Report) -> Card<'a> {
    let category = report.reading.extracolonic;
    let tone = match category {
        None => NEUTRAL,
        Some(Extracolonic::E1E2) => GOOD,
        Some(Extracolonic::E4) => GRAVE,
        Some(_) => CAUTION,
    };
    let (code, meaning) =
        category.map_or(("–", "Not categorised"), |category| (category.as_str(), category.meaning()));
    Card { scale: "Outside the colon", code, meaning, remark: String::new(), tone, confirmed: category.is_some() }
}

fn signing(report: &Report) -> String {
    // The isolates keep a right-to-left name from reordering the words around it.
    let isolated = |name: &str| format!("\u{2068}{}\u{2069}", name.trim());
    let reader = report.reading.reader.trim();
    match &report.reading.signature {
        Some(_) if report.anonymized => "Signed. The reader's name and the time are withheld.".into(),
        Some(signature) => {
            let signer = if signature.name.trim().is_empty() { reader } else { signature.name.trim() };
            let is_another = !reader.is_empty() && reader != signer;
            let read =
                if is_another { format!("Read by {}. Signed", isolated(reader)) } else { "Read and signed".into() };
            format!("{read} by {} on {}.", isolated(signer), words::signing_time(signature))
        }
        None if reader.is_empty() => "Not signed: this report is a draft.".into(),
        None => format!("Read by {}. Not signed: this report is a draft.", isolated(reader)),
    }
}
