//! The categories, the conclusion and the signature.

use egui::Ui;
use endorama_model::{Anatomy, Category, Edit, Extracolonic};
use endorama_review::Action;

use crate::command::{Command, Document};
use crate::desk::Desk;
use crate::{theme, widgets};

pub(super) fn show(ui: &mut Ui, desk: &mut Desk) {
    if desk.review.study().anatomy == Anatomy::Colon {
        categories(ui, desk);
    }
    let reading = desk.review.reading();
    text(ui, desk, ("Conclusion", 4), &reading.conclusion, Edit::Conclusion);
    text(ui, desk, ("Reader", 1), &reading.reader, Edit::Reader);
    ui.add_space(6.0);
    let missing = desk.review.missing_for_signing();
    ui.horizontal(|ui| {
        if reading.signature.is_some() {
            desk.bind(ui.button("Withdraw"), "Make the report a draft again", Action::Edit(Edit::Sign(None)));
        } else {
            desk.bind(ui.add_enabled(missing.is_none(), widgets::main_button("Sign")), "Sign the report", Action::Sign);
        }
        desk.bind(ui.button("PDF report…"), "Write the report as it stands", Command::Make(Document::Report));
    });
    ui.label(match &reading.signature {
        Some(signature) => {
            let time: String = signature.time.replacen('T', " at ", 1).chars().take(19).collect();
            theme::quiet(format!("Signed by {} on {time}. Any change makes it a draft again.", signature.name))
                .color(theme::GOOD)
        }
        None => theme::quiet(format!(
            "{}Every document is a draft until it is signed.",
            missing.map(|it| format!("{it}. ")).unwrap_or_default()
        )),
    });
}

fn categories(ui: &mut Ui, desk: &mut Desk) {
    let reading = desk.review.reading();
    let suggestion = reading.suggestion(desk.review.study());
    widgets::section(ui, "Colon, C-RADS 2023");
    widgets::card().show(ui, |ui| {
        ui.set_width(ui.available_width());
        let title = suggestion.category.map_or("No suggestion yet".into(), |category| format!("Suggested: {category}"));
        let open = suggestion.category.filter(|&category| Some(category) != reading.category);
        egui::Sides::new().show(
            ui,
            |ui| ui.label(theme::strong(title)),
            |ui| {
                open.map(|category| {
                    desk.bind(ui.button("Confirm"), category.meaning(), Action::Edit(Edit::Category(Some(category))))
                })
            },
        );
        ui.label(theme::quiet(&suggestion.reason));
    });
    choose(ui, desk, Category::ALL, reading.category, Category::meaning, Edit::Category);
    if reading.category.zip(suggestion.category).is_some_and(|(chosen, suggested)| chosen != suggested) {
        ui.label(theme::quiet("Your category differs from the suggestion.").color(theme::WARNING));
    }
    widgets::section(ui, "Outside the colon");
    choose(ui, desk, Extracolonic::ALL, reading.extracolonic, Extracolonic::meaning, Edit::Extracolonic);
}

/// A row of categories. A click on the chosen one clears it.
fn choose<T: Copy + PartialEq + ToString>(
    ui: &mut Ui,
    desk: &mut Desk,
    all: &[T],
    chosen: Option<T>,
    meaning: fn(T) -> &'static str,
    edit: fn(Option<T>) -> Edit,
) {
    ui.scope(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (3.0, 2.0);
        ui.columns(all.len(), |columns| {
            for (ui, &category) in columns.iter_mut().zip(all) {
                let is_chosen = chosen == Some(category);
                let button = ui.add_sized(
                    [ui.available_width(), 26.0],
                    egui::Button::new(category.to_string()).selected(is_chosen),
                );
                desk.bind(button, meaning(category), Action::Edit(edit((!is_chosen).then_some(category))));
            }
        });
    });
    ui.label(theme::quiet(chosen.map_or("Not set", meaning)));
}

fn text(ui: &mut Ui, desk: &mut Desk, (name, lines): (&str, usize), now: &str, edit: fn(String) -> Edit) {
    let label = widgets::section(ui, name);
    let mut text = now.to_owned();
    if ui.add(widgets::text_field(&mut text, lines).id_salt(name)).labelled_by(label).changed() {
        desk.order(Action::Edit(edit(text)));
    }
}
