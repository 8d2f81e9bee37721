//! A batch's worklist, from the `summary.json` in its output folder.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use egui::{Align, Color32, Label, Layout, RichText, Ui, vec2};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::command::Command;
use crate::{start, theme, widgets};

const SUMMARY_FILE: &str = "summary.json";
/// Room for some ten thousand patients.
const MAX_SUMMARY_BYTES: u64 = 64 << 20;
const WIDTH: f32 = 860.0;

#[derive(Debug, thiserror::Error)]
pub(crate) enum WorklistError {
    #[error("{0} holds no worklist that can be read ({kind}). Choose the folder that the batch writes its archives to.", kind = .1.kind())]
    Unreadable(PathBuf, #[source] std::io::Error),
    #[error("The worklist in {0} is damaged. The batch's next run writes it anew.")]
    Damaged(PathBuf, #[source] serde_json::Error),
}

#[derive(Deserialize)]
pub(crate) struct Worklist {
    #[serde(skip)]
    pub folder: PathBuf,
    patients: Vec<Row>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Row {
    input: String,
    status: String,
    cause: Option<String>,
    archive: Option<String>,
    patient: Option<Person>,
    warnings: Vec<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Person {
    name: String,
    id: String,
    birth_date: String,
    study_date: String,
}

impl Worklist {
    pub(crate) fn is_in(folder: &Path) -> bool {
        Self::read(folder).is_ok()
    }

    pub(crate) fn read(folder: &Path) -> Result<Self, WorklistError> {
        let file =
            File::open(folder.join(SUMMARY_FILE)).map_err(|cause| WorklistError::Unreadable(folder.into(), cause))?;
        let list: Self = serde_json::from_reader(BufReader::new(file.take(MAX_SUMMARY_BYTES)))
            .map_err(|cause| WorklistError::Damaged(folder.into(), cause))?;
        Ok(Self { folder: folder.into(), ..list })
    }

    pub(crate) fn show(&self, ui: &mut Ui, hide_identity: bool, refusal: Option<&str>, commands: &mut Vec<Command>) {
        start::disclaimer(ui);
        let area = ui.max_rect();
        let column = egui::Rect::from_center_size(area.center(), vec2(WIDTH, area.height() - 76.0));
        ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
            self.heading(ui, commands);
            ui.add_space(8.0);
            if let Some(refusal) = refusal {
                widgets::card().show(ui, |ui| ui.colored_label(theme::FAILURE, refusal));
            }
            if self.patients.is_empty() {
                ui.label("The batch has had no patients yet.");
            }
            egui::ScrollArea::vertical().show(ui, |ui| {
                for (place, row) in self.patients.iter().enumerate() {
                    widgets::card().show(ui, |ui| commands.extend(row.show(ui, &self.folder, place, hide_identity)));
                }
            });
        });
    }

    fn heading(&self, ui: &mut Ui, commands: &mut Vec<Command>) {
        ui.horizontal(|ui| {
            widgets::logo(ui, 32.0);
            ui.heading("Worklist");
            let ready = self.patients.iter().filter(|row| row.status == "done").count();
            ui.label(theme::quiet(format!("{ready} of {} ready", self.patients.len())));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let buttons = [
                    ("Back", Command::Close),
                    ("Another folder…", Command::ChooseWorklist),
                    ("Refresh", Command::OpenWorklist(self.folder.clone())),
                ];
                commands
                    .extend(buttons.into_iter().filter(|(text, _)| ui.button(*text).clicked()).map(|button| button.1));
            });
        });
    }
}

impl Row {
    fn show(&self, ui: &mut Ui, folder: &Path, place: usize, hide_identity: bool) -> Option<Command> {
        let (name, facts) = if hide_identity { (format!("Patient {}", place + 1), String::new()) } else { self.who() };
        let (state, colour) = self.state();
        let line = ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let (button, command) = match self.archive_in(folder) {
                    Some(path) => (widgets::main_button("Read"), Command::Open(vec![path])),
                    None => (egui::Button::new("Find the scan…"), Command::ChooseFolder),
                };
                let clicked = ui.add_sized(vec2(120.0, 28.0), button).clicked();
                ui.add_space(6.0);
                ui.label(RichText::new(state).size(12.0).color(colour));
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(Label::new(theme::strong(name)).truncate());
                    ui.add(Label::new(theme::quiet(facts)).truncate());
                });
                clicked.then_some(command)
            })
        });
        // A cause names the patient's folder.
        if let Some(cause) = self.cause.as_deref().filter(|_| !hide_identity) {
            ui.label(theme::quiet(without_options(cause)));
        }
        line.inner.inner
    }

    /// Only a plain name counts, so that a worklist cannot lead out of its folder.
    fn archive_in(&self, folder: &Path) -> Option<PathBuf> {
        let name = Path::new(self.archive.as_ref()?);
        (name.file_name() == Some(name.as_os_str())).then(|| folder.join(name))
    }

    fn who(&self) -> (String, String) {
        let Some(person) = &self.patient else { return (widgets::one_line(&self.input), String::new()) };
        let name = if person.name.is_empty() { &self.input } else { &person.name };
        let facts = [("ID ", &*person.id), ("born ", &person.birth_date), ("study of ", &person.study_date)];
        (widgets::one_line(name), widgets::facts(&facts))
    }

    fn state(&self) -> (String, Color32) {
        match (&*self.status, self.warnings.len()) {
            ("done", 0) => ("Ready".into(), theme::GOOD),
            ("done", 1) => ("Ready, 1 warning".into(), theme::WARNING),
            ("done", warnings) => (format!("Ready, {warnings} warnings"), theme::WARNING),
            ("failed", _) => ("Failed".into(), theme::FAILURE),
            ("kept", _) => ("An earlier archive was kept".into(), theme::WARNING),
            ("waiting", _) => ("Waiting".into(), theme::QUIET),
            _ => ("Not finished".into(), theme::QUIET),
        }
    }
}

/// A message of the batch without its sentences on the command line, which a reader has not got.
fn without_options(message: &str) -> String {
    let mut sentences = message.split_inclusive(". ");
    let cause = sentences.next();
    let advice = sentences.filter(|sentence| !sentence.contains("--") && !sentence.contains('`'));
    widgets::one_line(cause.into_iter().chain(advice).collect::<String>().trim_end())
}
