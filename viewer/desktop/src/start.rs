//! The start screen.

use egui::{RichText, Ui, vec2};
use endorama_review::Preferences;

use crate::command::Command;
use crate::{theme, widgets};

const WIDTH: f32 = 460.0;

pub(crate) fn show(
    ui: &mut Ui,
    preferences: &Preferences,
    opening: bool,
    refusal: Option<&str>,
    commands: &mut Vec<Command>,
) {
    let area = ui.max_rect();
    let foot = area.center_bottom() - vec2(0.0, 16.0);
    ui.painter().text(
        foot,
        egui::Align2::CENTER_BOTTOM,
        endorama_model::DISCLAIMER,
        theme::regular(11.5),
        theme::QUIET,
    );
    let column = egui::Rect::from_center_size(area.center(), vec2(WIDTH, area.height()));
    ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
        ui.vertical_centered(|ui| {
            ui.add_space((area.height() - 400.0 - 30.0 * preferences.recent.len() as f32).max(30.0) * 0.45);
            widgets::logo(ui, 96.0);
            ui.add_space(6.0);
            ui.label(RichText::new("Endorama").font(theme::bold(30.0)));
            ui.label(theme::quiet("Virtual colonoscopy").size(14.0));
            ui.add_space(22.0);
            if opening {
                ui.label("Opening the archive…");
                return;
            }
            if ui.add(widgets::main_button("Open an archive…").min_size(vec2(190.0, 36.0))).clicked() {
                commands.push(Command::Choose);
            }
            ui.label(theme::quiet("or drop an .endo file on this window"));
            if let Some(refusal) = refusal {
                ui.add_space(10.0);
                widgets::card().show(ui, |ui| ui.colored_label(theme::FAILURE, refusal));
            }
            ui.add_space(14.0);
        });
        if !opening {
            recent(ui, preferences, commands);
            making(ui);
        }
    });
}

/// A recent archive's file name, or only its place while the identity is hidden.
pub(crate) fn recent_name(preferences: &Preferences, place: usize) -> String {
    let name = preferences.recent.get(place).and_then(|path| path.file_name()).filter(|_| !preferences.hide_identity);
    name.map_or_else(|| format!("Recent study {}", place + 1), |name| name.to_string_lossy().into_owned())
}

fn recent(ui: &mut Ui, preferences: &Preferences, commands: &mut Vec<Command>) {
    if !preferences.recent.is_empty() {
        widgets::section(ui, "Recent");
    }
    for (place, path) in preferences.recent.iter().enumerate() {
        let folder = path.parent().and_then(|folder| folder.file_name()).filter(|_| !preferences.hide_identity);
        let folder = theme::quiet(folder.unwrap_or_default().to_string_lossy());
        let button = egui::Button::new(recent_name(preferences, place)).right_text(folder).truncate();
        if ui.add(button.min_size(vec2(WIDTH, 26.0))).clicked() {
            commands.push(Command::Open(path.clone()));
        }
    }
}

fn making(ui: &mut Ui) {
    widgets::section(ui, "To make an archive");
    widgets::card().show(ui, |ui| {
        ui.set_width(ui.available_width());
        egui::Grid::new("making").spacing([20.0, 2.0]).show(ui, |ui| {
            for (command, result) in
                [("endorama build SCAN -o OUT.endo", "from a CT or MR scan"), ("endorama demo", "a synthetic patient")]
            {
                ui.label(RichText::new(command).monospace().size(12.0));
                ui.label(theme::quiet(result));
                ui.end_row();
            }
        });
    });
}
