//! The list of findings, and that of the suspicious regions.

use egui::{Align, Align2, Color32, Layout, Response, Sense, Ui, vec2};
use endorama_model::{Finding, FindingKind};
use endorama_review::picture::ink;
use endorama_review::{Action, Review, Switch, Verdict};

use super::editor;
use crate::icons::Icon;
use crate::workstation::Desk;
use crate::{theme, widgets};

pub(super) fn show(ui: &mut Ui, desk: &mut Desk) {
    let review = desk.review;
    ui.horizontal(|ui| {
        desk.bind(ui.button("Add finding"), "Make the marked spot a finding", Action::AddFinding);
        desk.bind(ui.button("Add label"), "Name the marked spot, for teaching", Action::AddLabel);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let [undo, redo] = review.can_undo_and_redo();
            ui.spacing_mut().item_spacing.x = 0.0;
            for (enabled, icon, name, action) in
                [(redo, Icon::Redo, "Redo", Action::Redo), (undo, Icon::Undo, "Undo", Action::Undo)]
            {
                ui.add_enabled_ui(enabled, |ui| desk.bind(widgets::icon_button(ui, icon, name, false), name, action));
            }
        });
    });
    if review.reading().findings.is_empty() {
        ui.add_space(4.0);
        ui.label(theme::quiet(
            "No findings yet. Take the Measure tool (M) and click a polyp, or click any spot and press F.",
        ));
    }
    for finding in &review.reading().findings {
        let chosen = review.selected().is_some_and(|selected| selected.id == finding.id);
        let tag = review.number(finding).map(|number| number.to_string()).unwrap_or_default();
        if row(ui, (&tag, theme::opaque(ink::FINDING)), [&title(finding), &place(review, finding)], chosen).clicked() {
            desk.order(Action::Select(finding.id.clone()));
        }
        if chosen {
            widgets::card().show(ui, |ui| ui.push_id(&finding.id, |ui| editor::show(ui, desk, finding)));
        }
    }
    if review.settings().is_on(Switch::Candidates) {
        candidates(ui, desk);
    }
}

pub(super) fn kind_name(kind: FindingKind) -> String {
    if kind == FindingKind::Extracolonic {
        "Outside the colon".into()
    } else {
        endorama_review::capitalised(kind.as_str())
    }
}

pub(super) fn title(finding: &Finding) -> String {
    match (finding.kind, finding.size_mm()) {
        (FindingKind::Label, _) => finding.name.lines().next().unwrap_or("Label").into(),
        (kind, Some(size_mm)) => format!("{}, {size_mm:.1} mm", kind_name(kind)),
        (kind, None) => format!("{}, not measured", kind_name(kind)),
    }
}

fn place(review: &Review, finding: &Finding) -> String {
    let position = (review.study().scans.len() > 1).then(|| review.scan_name(finding.scan));
    let segment = finding.segment.map(|segment| endorama_review::capitalised(segment.as_str()));
    let distance = finding.distance_mm.map(|distance_mm| format!("{:.0} cm", distance_mm / 10.0));
    [position, segment, distance].into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

/// A number on a disc, and two lines beside it.
fn row(ui: &mut Ui, (tag, colour): (&str, Color32), [title, below]: [&str; 2], chosen: bool) -> Response {
    let response = ui.allocate_response(vec2(ui.available_width(), 42.0), Sense::click());
    response.widget_info(|| egui::WidgetInfo::selected(egui::Role::Button, true, chosen, title));
    let (rect, painter) = (response.rect, ui.painter_at(response.rect));
    painter.rect_filled(
        rect,
        6.0,
        if chosen {
            theme::CHOSEN
        } else if response.hovered() {
            theme::CONTROL
        } else {
            theme::RAISED
        },
    );
    let disc = rect.left_center() + vec2(20.0, 0.0);
    painter.circle_filled(disc, if tag.is_empty() { 4.0 } else { 10.0 }, colour);
    painter.text(disc, Align2::CENTER_CENTER, tag, theme::bold(11.5), Color32::BLACK);
    painter.text(disc + vec2(20.0, 0.0), Align2::LEFT_BOTTOM, title, theme::bold(12.5), theme::TEXT);
    painter.text(
        disc + vec2(20.0, 1.0),
        Align2::LEFT_TOP,
        below,
        theme::regular(11.5),
        if chosen { theme::TEXT } else { theme::QUIET },
    );
    response
}

fn candidates(ui: &mut Ui, desk: &mut Desk) {
    let review = desk.review;
    widgets::section(ui, "Suspicious regions");
    ui.label(theme::quiet(
        "The program ranks shapes that look like polyps. It misses some, and marks some that are none.",
    ));
    for (rank, (candidate, verdict)) in review.candidates(review.active_scan()).into_iter().enumerate() {
        let (state, colour) = match verdict {
            Verdict::Accepted => ("Accepted as a finding", theme::QUIET),
            Verdict::Dismissed => ("Dismissed", theme::QUIET),
            _ => ("Not yet judged", theme::opaque(ink::CANDIDATE)),
        };
        let (title, chosen) =
            (format!("Region of {:.0} mm", candidate.diameter_mm), review.candidate_at_hand() == Some(rank));
        if row(ui, (&(rank + 1).to_string(), colour), [&title, state], chosen).clicked() {
            desk.order(Action::ShowCandidate(rank));
        }
        if chosen && verdict != Verdict::Accepted {
            ui.horizontal(|ui| {
                desk.bind(ui.button("Accept"), "Make it a finding", Action::AcceptCandidate);
                desk.bind(ui.button("Dismiss"), "It is no polyp", Action::DismissCandidate);
            });
        }
    }
}
