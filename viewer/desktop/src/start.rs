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
    disclaimer(ui);
    let column = egui::Rect::from_center_size(area.center(), vec2(WIDTH, area.height()));
    ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
        ui.vertical_centered(|ui| {
            ui.add_space((area.height() - 380.0 - 30.0 * preferences.recent.len() as f32).max(30.0) * 0.45);
            widgets::logo(ui, 96.0);
            ui.add_space(6.0);
            ui.label(RichText::new("Endorama").font(theme::bold(30.0)));
            ui.label(theme::quiet("Virtual colonoscopy").size(14.0));
            ui.add_space(22.0);
            if opening {
                ui.label("Opening…");
                return;
            }
            ways_in(ui, preferences, commands);
            if let Some(refusal) = refusal {
                ui.add_space(10.0);
                widgets::card().show(ui, |ui| ui.colored_label(theme::FAILURE, refusal));
            }
            ui.add_space(14.0);
        });
        if !opening {
            recent(ui, preferences, commands);
        }
    });
}

/// Says at the foot of the window that this is research software.
pub(crate) fn disclaimer(ui: &Ui) {
    let foot = ui.max_rect().center_bottom() - vec2(0.0, 10.0);
    let text = endorama_model::DISCLAIMER;
    let rect = ui.painter().text(foot, egui::Align2::CENTER_BOTTOM, text, theme::regular(11.5), theme::QUIET);
    let response = ui.interact(rect, egui::Id::unique("disclaimer"), egui::Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, text));
}

/// Opens the last worklist, or asks for one.
pub(crate) fn worklist_command(preferences: &Preferences) -> Command {
    preferences.worklist.clone().map_or(Command::ChooseWorklist, Command::OpenWorklist)
}

fn ways_in(ui: &mut Ui, preferences: &Preferences, commands: &mut Vec<Command>) {
    let rows = [
        [
            (widgets::main_button("Open a CD or folder…"), Command::ChooseFolder),
            (egui::Button::new("Open an archive or a scan file…"), Command::Choose),
        ],
        [
            (egui::Button::new("Worklist of a batch"), worklist_command(preferences)),
            (egui::Button::new("Demo patient"), Command::OpenDemo),
        ],
    ];
    let size = vec2((WIDTH - ui.spacing().item_spacing.x) / 2.0, 36.0);
    for row in rows {
        ui.horizontal(|ui| {
            for (button, command) in row {
                if ui.add_sized(size, button).clicked() {
                    commands.push(command);
                }
            }
        });
    }
    ui.add_space(2.0);
    ui.label(theme::quiet("or drop a DICOM folder, a ZIP file, volume files or an archive on this window"));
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
            commands.push(Command::Open(vec![path.clone()]));
        }
    }
}
