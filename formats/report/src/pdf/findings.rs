//! The findings: a table of them all, then each with its pictures.

use endorama_model::{Finding, FindingKind, Lesion};
use glam::vec2;

use super::block::{Block, Pen};
use super::look::*;
use crate::contents::{Plate, Report};
use crate::picture::Picture;
use crate::words;

const GUTTER: f32 = 5.0;
const VIEW_SIDE: f32 = 172.0;
const SLICE_SIDE: f32 = (WIDTH - VIEW_SIDE - 3.0 * GUTTER) / 3.0;
const INDENT: f32 = 24.0;

pub(super) fn table(pen: &mut Pen, report: &Report) -> Vec<Block> {
    const WIDTHS: [f32; 6] = [128.0, 72.0, 72.0, 62.0, 62.0, 92.0];
    let (study, lesions) = (report.study, report.reading.lesions());
    if lesions.is_empty() {
        let text = if report.reading.signature.is_some() { "None marked." } else { "None marked so far." };
        return vec![pen.heading("Findings"), pen.words(text, BODY)];
    }
    let head =
        pen.row(["Type", "Size", "Segment", "Distance", "Mean value", "Marked in"].into_iter().zip(WIDTHS), SMALL);
    let mut blocks = vec![pen.heading_over("Findings", &ruled(Block::default().beside(INDENT, head), WIDTH))];
    for lesion in &lesions {
        let first = |cell: &dyn Fn(&Finding) -> Option<String>| lesion.findings().find_map(cell).unwrap_or("–".into());
        let (kind, size) =
            (words::kind(lesion), lesion.whole_mm().map_or("Not measured".into(), |mm| format!("{mm} mm")));
        let rest = [
            first(&|finding| finding.segment.map(words::capital)),
            first(&|finding| finding.distance_mm.map(words::centimetres)),
            first(&|finding| words::attenuation(study, finding)),
            lesion.findings().map(|finding| words::scan(study, finding.scan)).collect::<Vec<_>>().join(", "),
        ];
        let lead = pen.row([&*kind, &size].into_iter().zip(WIDTHS), STRONG);
        let rest = pen.row(rest.iter().map(String::as_str).zip(WIDTHS.into_iter().skip(2)), BODY);
        let row = pen.badge(lesion.number, BODY.line_height()).beside(INDENT, lead);
        blocks.push(ruled(row.beside(INDENT + WIDTHS[0] + WIDTHS[1], rest), WIDTH));
    }
    blocks.push(
        Block::space(4.0).above(0.0, Block::default().beside(INDENT, pen.words(&words::distances_note(study), SMALL))),
    );
    blocks
}

/// Each lesion with its pictures and notes, then the labels.
pub(super) fn details(pen: &mut Pen, report: &Report) -> Vec<Block> {
    let mut blocks = Vec::new();
    for lesion in report.reading.lesions() {
        blocks.push(heading(pen, &lesion));
        for finding in lesion.findings() {
            blocks.extend(sighting(pen, report, finding));
        }
    }
    let labels: Vec<_> = report.reading.findings.iter().filter(|one| one.kind == FindingKind::Label).collect();
    blocks.extend((!labels.is_empty()).then(|| pen.heading("Labels, which are not findings")));
    for label in labels {
        let name = if label.name.trim().is_empty() { "Unnamed label" } else { &label.name };
        blocks.push(pen.field(name, LARGE, WIDTH - 20.0, 5).above(0.0, Block::space(4.0)).keeping_next());
        blocks.extend(sighting(pen, report, label));
    }
    blocks
}

fn heading(pen: &mut Pen, lesion: &Lesion) -> Block {
    let segment = lesion.findings().find_map(|finding| finding.segment).map(|segment| format!(", {segment}"));
    let title = words::lesion(lesion) + &segment.unwrap_or_default();
    let mut set = |title: &str| {
        let row = pen.badge(lesion.number, LARGE.line_height()).beside(INDENT, pen.words(title, LARGE));
        Block::space(12.0).above(0.0, row).above(4.0, rule(WIDTH)).above(0.0, Block::space(6.0))
    };
    set(&title).keeping_next().opening(set(&format!("{title} (continued)")))
}

/// One finding in one scan: its first view beside its facts and slices, then its other views and its note.
fn sighting(pen: &mut Pen, report: &Report, finding: &Finding) -> Vec<Block> {
    let place = report.reading.findings.iter().position(|other| std::ptr::eq(other, finding));
    let none = Plate::default();
    let plate = place.and_then(|place| report.plates.get(place)).unwrap_or(&none);
    let (left, side) = match plate.views.first() {
        Some(_) => (VIEW_SIDE + GUTTER, SLICE_SIDE),
        None => (0.0, (WIDTH - 2.0 * GUTTER) / 3.0),
    };
    let mut slices = Block::default();
    for (column, (name, picture)) in plate.slices.iter().enumerate() {
        slices = slices.beside(column as f32 * (side + GUTTER), captioned(pen, picture, side, name));
    }
    let facts = Block::default().beside(if left > 0.0 { 4.0 } else { 0.0 }, facts(pen, report, finding, side + GUTTER));
    let top = if left > 0.0 { VIEW_SIDE - SLICE_SIDE } else { 0.0 }.max(facts.size.y + 4.0);
    let view = plate.views.first().map(|view| captioned(pen, view, VIEW_SIDE, "Endoscopic view")).unwrap_or_default();
    let mut blocks = vec![view.beside(left, facts).with(vec2(left, top), slices)];

    for views in plate.views.get(1..).unwrap_or_default().chunks(3) {
        let side = (WIDTH - 2.0 * GUTTER) / 3.0;
        let row = views.iter().enumerate().fold(Block::default(), |row, (column, view)| {
            row.beside(column as f32 * (side + GUTTER), captioned(pen, view, side, "Key picture"))
        });
        blocks.extend([Block::space(GUTTER), row]);
    }
    let name = Some(&finding.name).filter(|_| finding.kind != FindingKind::Label);
    for text in name.into_iter().chain([&finding.note]).filter(|text| !text.trim().is_empty()) {
        if let Some(pictures) = blocks.last_mut() {
            pictures.keeps_next = true;
        }
        blocks.push(Block::space(4.0).keeping_next());
        blocks.extend(pen.flow(text, BODY, WIDTH));
    }
    blocks.push(Block::space(6.0));
    blocks
}

fn captioned(pen: &mut Pen, picture: &Picture, side: f32, caption: &str) -> Block {
    Block::picture(picture, side).above(1.5, pen.words(caption, SMALL))
}

fn facts(pen: &mut Pen, report: &Report, finding: &Finding, column_width: f32) -> Block {
    let method = if finding.calipers.is_some() { "by calipers" } else { "automatic" };
    let size = finding.whole_mm().map_or("Not measured".into(), |size_mm| format!("{size_mm} mm, {method}"));
    let [x, y, z] = finding.position.0.to_array().map(|mm| mm.round() as i64);
    let facts = [
        ("Scan", words::scan(report.study, finding.scan)),
        ("Segment", finding.segment.map(words::capital).unwrap_or_default()),
        (
            &format!("From {}", words::distance_origin(report.study, finding.scan)),
            finding.distance_mm.map(words::centimetres).unwrap_or_default(),
        ),
        ("Size", if finding.kind == FindingKind::Label { String::new() } else { size }),
        ("Mean value", words::attenuation(report.study, finding).unwrap_or_default()),
        ("Position (LPS, mm)", format!("{x}, {y}, {z}").replace('-', "−")),
    ];
    facts.iter().enumerate().fold(Block::default(), |grid, (place, (name, value))| {
        grid.with(
            vec2((place % 3) as f32 * column_width, (place / 3) as f32 * 28.0),
            pen.fact(name, value, column_width),
        )
    })
}
