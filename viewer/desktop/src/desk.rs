//! What the bars and panels share: a view of the reading, and a queue for their commands.

use egui::{Response, Ui};
use endorama_review::Review;

use crate::command::Command;
use crate::privacy::without_path;
use crate::{keys, theme};

/// What the bars see of the reading, and where their commands go.
pub(crate) struct Desk<'a> {
    pub review: &'a Review,
    pub hide_identity: bool,
    pub commands: &'a mut Vec<Command>,
}

impl Desk<'_> {
    pub(crate) fn order(&mut self, command: impl Into<Command>) {
        self.commands.push(command.into());
    }

    /// Makes a button give a command, and explain itself with the command's key.
    pub(crate) fn bind(&mut self, button: Response, tip: &str, command: impl Into<Command>) {
        let command = command.into();
        let button = button.on_hover_ui(|ui| {
            ui.horizontal(|ui| (ui.label(tip), ui.label(theme::quiet(keys::key_for(&command)))));
        });
        if button.clicked() {
            self.order(command);
        }
    }

    /// A line of a menu.
    pub(crate) fn item(&mut self, ui: &mut Ui, text: &str, command: impl Into<Command>) {
        let command = command.into();
        if ui.add(egui::Button::new(text).shortcut_text(keys::key_for(&command))).clicked() {
            self.order(command);
        }
    }

    /// A message that may name the archive's file.
    pub(crate) fn discreet(&self, message: &str) -> String {
        if self.hide_identity { without_path(message, self.review.archive().path()) } else { message.into() }
    }
}
