//! The fields of one finding.

use egui::Ui;
use endorama_model::{Edit, Finding, FindingKind, Modality, SegmentName, Shape};
use endorama_review::{Action, capitalised};

use super::names::{kind_name, title};
use crate::desk::Desk;
use crate::{theme, widgets};

pub(super) fn show(ui: &mut Ui, desk: &mut Desk, before: &Finding) {
    let mut after = before.clone();
    ui.set_width(ui.available_width());
    if before.kind == FindingKind::Label {
        let name = ui.label(theme::quiet("Name"));
        ui.add(widgets::text_field(&mut after.name, 1)).labelled_by(name.id);
    }
    egui::Grid::new("fields").num_columns(2).min_col_width(70.0).spacing([6.0, 4.0]).show(ui, |ui| {
        choice(ui, "Type", &mut after.kind, FindingKind::ALL.iter().map(|&kind| (kind, kind_name(kind))));
        if before.kind != FindingKind::Label {
            fields(ui, desk, &mut after);
        }
    });
    ui.add_space(2.0);
    let note = ui.label(theme::quiet("Note"));
    ui.add(widgets::text_field(&mut after.note, 2)).labelled_by(note.id);
    key_pictures(ui, desk, &mut after);
    ui.horizontal(|ui| {
        desk.bind(ui.button("Orbit"), "Circle the marked spot", Action::Orbit);
        desk.bind(ui.button("Remove"), "Remove this finding", Action::RemoveFinding);
    });
    if after != *before {
        desk.order(Action::Edit(Edit::Change { before: Box::new(before.clone()), after: Box::new(after) }));
    }
}

fn fields(ui: &mut Ui, desk: &mut Desk, finding: &mut Finding) {
    let review = desk.review;
    ui.label(theme::quiet("Size"));
    ui.horizontal(|ui| {
        ui.label(finding.size_mm().map_or("Use the calipers (K)".into(), |size_mm| format!("{size_mm:.1} mm")));
        if finding.calipers.is_some() && ui.button(theme::quiet("Drop calipers")).clicked() {
            finding.calipers = None;
        }
    });
    ui.end_row();
    choice(ui, "Shape", &mut finding.shape, optional(Shape::ALL));
    choice(ui, "Segment", &mut finding.segment, optional(SegmentName::ALL));
    if let Some(value) = finding.mean_value {
        let unit = if review.movie().modality == Modality::Ct { " HU" } else { "" };
        ui.label(theme::quiet("Mean value"));
        ui.label(format!("{value:.0}{unit}").replace('-', "−"));
        ui.end_row();
    }
    if review.study().scans.len() > 1 {
        let others = review
            .reading()
            .findings
            .iter()
            .filter(|other| other.scan != finding.scan && other.kind != FindingKind::Label);
        let named = others
            .map(|other| (Some(other.id.clone()), format!("{}: {}", review.number(other).unwrap_or(0), title(other))));
        let mut partner = review.partner(finding).map(|partner| partner.id.clone());
        if choice(ui, "Same as", &mut partner, [(None, "Not linked".into())].into_iter().chain(named)) {
            desk.order(Action::Link(partner));
        }
    }
}

fn key_pictures(ui: &mut Ui, desk: &mut Desk, finding: &mut Finding) {
    ui.label(theme::quiet("Key pictures"));
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for which in 0..finding.key_pictures.len() {
            desk.bind(ui.button((which + 1).to_string()), "Show this view", Action::ShowKeyPicture(which));
        }
        desk.bind(ui.button("Add this view"), "The report shows every key picture", Action::AddKeyPicture);
        if finding.key_pictures.len() > 1 && ui.button("Drop first").clicked() {
            finding.key_pictures.remove(0);
        }
    });
}

fn optional<T: Copy + ToString>(all: &[T]) -> impl Iterator<Item = (Option<T>, String)> {
    [(None, "Not set".into())].into_iter().chain(all.iter().map(|&it| (Some(it), capitalised(&it.to_string()))))
}

/// A row of the grid with a list to choose from. Returns whether the choice changed.
fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    all: impl Iterator<Item = (T, String)>,
) -> bool {
    let (all, before): (Vec<_>, _) = (all.collect(), value.clone());
    let label = ui.label(theme::quiet(name));
    let now = all.iter().find(|(it, _)| it == value).map_or("", |(_, text)| text);
    let list = egui::ComboBox::from_id_salt(name).selected_text(now).width(184.0).height(300.0).truncate();
    let shown =
        list.show_ui(ui, |ui| all.iter().for_each(|(it, text)| drop(ui.selectable_value(value, it.clone(), text))));
    shown.response.labelled_by(label.id);
    ui.end_row();
    *value != before
}
