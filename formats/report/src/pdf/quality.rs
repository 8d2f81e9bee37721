//! The map, and how well the scans show the organ.

use endorama_model::{Anatomy, Distension, Modality, Movie, SegmentName, WarningKind};
use glam::vec2;

use super::block::{Block, Pen, Style};
use super::look::*;
use crate::contents::Report;
use crate::words;

const MAP_SIDE: f32 = 160.0;
const GAP: f32 = 14.0;
const NAME_WIDTH: f32 = 84.0;

/// What a row says of one scan.
type Cell<'a> = &'a dyn Fn(usize, &Movie) -> String;

/// The maps, and beside them the distension of each segment.
pub(super) fn map(pen: &mut Pen, report: &Report) -> Block {
    let count = report.maps.len().max(1) as f32;
    let is_colon = report.study.anatomy == Anatomy::Colon;
    let width = if is_colon { 2.0 * MAP_SIDE } else { WIDTH };
    let column = width / count;
    let mut maps = Block::default();
    for (scan, (picture, movie)) in report.maps.iter().zip(&report.study.scans).enumerate() {
        let name = pen.words(&words::scan(report.study, scan), Style { size: 8.0, ..STRONG });
        let side = (column - 6.0).min(1.2 * MAP_SIDE);
        let style = if movie.is_incomplete() { SMALL.coloured(CAUTION.strong) } else { SMALL.coloured(INK) };
        let seen = pen.field(&coverage(report, movie), style, column - 4.0, 4);
        let map = Block::default().beside((column - side) / 2.0, Block::picture(picture, side));
        let map = map.beside(0.0, name).above(2.0, seen);
        maps = maps.beside(scan as f32 * column, map);
    }
    let legend = "From the front. Blue: the path flown. Dashed: a stretch not shown. Numbers: findings.";
    let title = format!("Map of the {}", report.study.anatomy);
    let mut row = pen.title(&title, width).above(0.0, maps);
    row = row.above(2.0, pen.field(legend, SMALL, width, 2));
    if is_colon {
        row = row.beside(width + GAP, distension(pen, report, WIDTH - width - GAP));
    }
    Block::space(12.0).above(0.0, row).opening(Block::default())
}

fn distension(pen: &mut Pen, report: &Report, width: f32) -> Block {
    let (title, scans) = (pen.title("Distension", width), &report.study.scans);
    if scans.iter().all(|movie| movie.segments.is_none()) {
        return title.above(0.0, pen.field("Not graded: the segments are not named.", BODY.coloured(GREY), width, 2));
    }
    let left = |scan: usize| 62.0 + (width - 62.0) * scan as f32 / scans.len() as f32;
    let mut head = Block::default();
    for scan in 0..scans.len() {
        head = head.beside(left(scan) + 5.0, pen.field(&words::scan(report.study, scan), SMALL, left(1) - left(0), 2));
    }
    let mut table = title.above(0.0, ruled(head, width));
    for &name in SegmentName::ALL {
        let mut row = pen.words(&words::capital(name), BODY);
        for (scan, movie) in scans.iter().enumerate() {
            let (word, tone) = grade(movie, name);
            row = row.with(vec2(left(scan), 0.4), pen.pill(&word, tone, 7.0));
        }
        table = table.above(0.0, ruled(Block::space(4.0).above(0.0, row).above(0.0, Block::space(4.0)), width));
    }
    table
}

fn grade(movie: &Movie, name: SegmentName) -> (String, Tone) {
    let Some(segments) = &movie.segments else { return ("Not graded".into(), NEUTRAL) };
    let named = || segments.iter().filter(|segment| segment.name == name);
    // What was scanned of a segment may be well opened while part of it is missing.
    let has_gap = movie.gaps.iter().any(|gap| {
        let from_mm = movie.nodes.get(gap.after_node).map_or(0.0, |node| node.distance_mm);
        named().any(|segment| from_mm < segment.to_mm && from_mm + gap.length_mm > segment.from_mm + 1.0)
    });
    let Some(grade) = named().map(|segment| segment.distension).max() else { return ("Not seen".into(), GRAVE) };
    let impairment = movie.impairments.iter().find(|impairment| named().any(|segment| impairment.touches(segment)));
    let remark = match impairment.map(|impairment| impairment.kind) {
        _ if grade == Distension::Collapsed => "",
        _ if has_gap => ", gap",
        Some(WarningKind::Metal) => ", metal",
        Some(WarningKind::Stricture) => ", stricture",
        Some(_) => ", cut off",
        None => "",
    };
    let tone = match grade {
        Distension::Good if remark.is_empty() => GOOD,
        Distension::Good | Distension::Fair => CAUTION,
        _ => GRAVE,
    };
    (words::capital(grade) + remark, tone)
}

/// The table of technique and coverage, then the warnings.
pub(super) fn technique(pen: &mut Pen, report: &Report) -> Vec<Block> {
    let study = report.study;
    let width = (WIDTH - NAME_WIDTH) / study.scans.len().max(1) as f32;
    let viewed = |scan: usize| match report.reading.viewed_share.get(scan) {
        Some(&fraction) if fraction > 0.0 => format!("{}% of the imaged wall", (fraction * 100.0).floor()),
        _ => "None recorded".into(),
    };
    let rows: [(&str, Cell); 5] = [
        ("Scan", &|_, movie| acquisition(movie)),
        ("Lumen", &|_, movie| {
            format!("{:.0} ml; {} of path shown", movie.lumen_ml, words::centimetres(movie.path_mm()))
        }),
        ("Coverage", &|_, movie| coverage(report, movie)),
        ("Detection", &|scan, movie| candidates(report, scan, movie)),
        ("Viewed in 3D", &|scan, _| viewed(scan)),
    ];
    let row = |pen: &mut Pen, name: &str, cell: Cell, style: Style| {
        let cells: Vec<_> = study.scans.iter().enumerate().map(|(scan, movie)| cell(scan, movie)).collect();
        let mut row = pen.words(name, BODY.coloured(GREY));
        for (scan, text) in cells.iter().enumerate() {
            row = row.beside(NAME_WIDTH + scan as f32 * width, pen.field(text, style, width - 10.0, 6));
        }
        cells.iter().any(|text| !text.is_empty()).then(|| ruled(row, WIDTH))
    };
    let head = row(pen, "Position", &|scan, _| words::scan(study, scan), STRONG).unwrap_or_default();
    let mut blocks = vec![pen.heading_over("Technique and quality", &head)];
    blocks.extend(rows.into_iter().filter_map(|(name, cell)| row(pen, name, cell, BODY)));
    if !study.warnings.is_empty() {
        blocks.push(pen.heading("Warnings"));
    }
    for warning in &study.warnings {
        let scan = warning.scan.filter(|_| study.scans.len() > 1).map(|scan| format!("{}: ", words::scan(study, scan)));
        blocks.extend(caution(pen, &(scan.unwrap_or_default() + &warning.message)));
    }
    blocks
}

/// A sentence behind an exclamation mark.
pub(super) fn caution(pen: &mut Pen, text: &str) -> Vec<Block> {
    const INDENT: f32 = 16.0;
    let sign = pen.words("!", Style { size: 7.0, bold: true, colour: WHITE });
    let mut sign = Some(sign.on(CAUTION.strong, 5.0, vec2(0.0, 0.0), vec2(10.0, 10.0)));
    let lines = pen.flow(text, Style { size: 8.5, ..BODY }, WIDTH - INDENT).into_iter();
    let lines =
        lines.map(|line| Block::default().with(vec2(0.0, 1.0), sign.take().unwrap_or_default()).beside(INDENT, line));
    std::iter::once(Block::space(3.0)).chain(lines).collect()
}

/// The coverage with the gaps, on two lines where the scans share the width.
fn coverage(report: &Report, movie: &Movie) -> String {
    let text = words::capital(movie.coverage_text());
    if report.study.scans.len() > 1 { text.replace("; ", ";\n") } else { text }
}

fn acquisition(movie: &Movie) -> String {
    let (series, [x, y, z]) = (&movie.series, movie.grid.spacing_mm.to_array());
    let modality = Some(movie.modality).filter(|&modality| modality != Modality::Other);
    let scanner = Some(series.scanner.trim().to_owned()).filter(|scanner| !scanner.is_empty());
    let machine =
        [modality.map(|modality| modality.to_string()), scanner, series.kvp.map(|kvp| format!("{kvp:.0} kV"))];
    let slices = series.slice_thickness_mm.map(|mm| format!("; slices of {} mm", (mm * 100.0).round() / 100.0));
    let machine = machine.into_iter().flatten().collect::<Vec<_>>().join(", ");
    format!("{machine}\nVoxels of {x:.2} × {y:.2} × {z:.2} mm{}", slices.unwrap_or_default())
}

/// What the program flagged, and what became of it. Nothing, if it did not look.
fn candidates(report: &Report, scan: usize, movie: &Movie) -> String {
    let dismissed = report.reading.dismissed.iter().filter(|[of_scan, _]| *of_scan == scan).count();
    let at_valve = match movie.candidates.iter().flatten().filter(|mark| mark.is_valve).count() {
        0 => String::new(),
        count => format!(" ({count} probably the ileocaecal valve)"),
    };
    match movie.candidates.as_ref().map(Vec::len) {
        None => String::new(),
        Some(0) => "Nothing flagged as suspicious".into(),
        Some(count) => format!("{count} flagged as suspicious{at_valve}, {dismissed} dismissed"),
    }
}
