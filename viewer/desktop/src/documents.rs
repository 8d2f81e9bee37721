//! The dialog that makes a document or saves a picture, on another thread.

use std::path::{Path, PathBuf};

use egui::{Context, Ui};
use endorama_archive::AtomicFile;
use endorama_documents::Options;
use endorama_review::{Preferences, Saving, Task, Workers};
use image::RgbaImage;

use crate::app::without_path;
use crate::workstation::Workstation;
use crate::{theme, widgets};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Document {
    Report,
    Page,
    Video,
    Dicom,
    Send,
    Picture,
}

impl Document {
    pub(crate) const SHARED: [Self; 5] = [Self::Report, Self::Page, Self::Video, Self::Dicom, Self::Send];

    pub(crate) fn title(self) -> &'static str {
        self.words().0
    }

    /// Its title, what it is, and the ending of its file.
    fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Report => ("PDF report", "Findings, category and conclusion. It is a draft until you sign.", "pdf"),
            Self::Page => ("Web page", "The movie as one file that opens in any browser, with no network.", "html"),
            Self::Video => {
                ("Video", "This position's fly-through as MP4. It needs ffmpeg, and takes a minute or more.", "mp4")
            }
            Self::Dicom => ("DICOM folder", "The report and the key pictures, in the patient's own study.", "dicom"),
            Self::Send => ("Send to PACS", "The report and the key pictures, by DICOM C-STORE.", ""),
            Self::Picture => ("Save the picture", "The large pane with its marks. It holds no name or date.", "png"),
        }
    }
}

/// What was made, in a sentence, and what to know about it; or why it was not.
type Outcome = Result<(String, Vec<String>), String>;

#[derive(Clone)]
struct Request {
    document: Document,
    archive: PathBuf,
    /// A path, or the address of a DICOM node.
    target: String,
    options: Options,
    picture: Option<RgbaImage>,
}

#[derive(Default)]
pub(crate) struct Documents {
    request: Option<Request>,
    /// Whether the dialog is on screen. A long task may go on behind it.
    asking: bool,
    /// Whether the reader has said to go ahead, while edits are still on their way to the disk.
    confirmed: bool,
    browsing: Task<Option<PathBuf>>,
    making: Task<Outcome>,
    outcome: Option<Outcome>,
}

impl Documents {
    pub(crate) fn is_asking(&self) -> bool {
        self.asking
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.confirmed || self.making.is_running()
    }

    pub(crate) fn ask(&mut self, document: Document, workstation: &mut Workstation, preferences: &Preferences) {
        self.asking = true;
        if self.is_busy() {
            return;
        }
        workstation.review.record_viewed();
        let archive = workstation.review.archive().path().to_owned();
        let beside = archive.with_extension(document.words().2).display().to_string();
        let target = if document == Document::Send { preferences.pacs.clone() } else { beside };
        let picture = (document == Document::Picture).then(|| workstation.picture()).flatten();
        let mut options = Options::default();
        options.scan = Some(workstation.review.active_scan());
        (self.request, self.outcome) = (Some(Request { document, archive, target, options, picture }), None);
    }

    pub(crate) fn show(
        &mut self,
        context: &Context,
        workstation: &Workstation,
        preferences: &mut Preferences,
        workers: &Workers,
    ) {
        let Some(mut request) = self.request.take() else { return };
        if let Some(path) = self.browsing.take().flatten() {
            // The system's dialog has asked before choosing a file that exists.
            (request.options.force, request.target) = (path.is_file(), path.display().to_string());
        }
        if let Some(outcome) = self.making.take() {
            (self.outcome, self.asking) = (Some(outcome), true);
        }
        match workstation.review.saving() {
            Saving::Writing => {}
            Saving::Failed(_) if self.confirmed && request.document != Document::Picture => {
                self.confirmed = false;
                self.outcome = Some(Err("Some edits are not on the disk, so the document would lack them.".into()));
            }
            _ if std::mem::take(&mut self.confirmed) => {
                if request.document == Document::Send {
                    preferences.pacs.clone_from(&request.target);
                }
                let request = request.clone();
                self.making = workers.apart().start(move || make(&request));
            }
            _ => {}
        }
        if self.asking {
            let modal = egui::Modal::new(egui::Id::unique("document")).frame(widgets::dialog());
            let shown = modal.show(context, |ui| self.dialog(ui, &mut request, preferences.hide_identity, workers));
            self.asking = !shown.should_close();
        }
        self.request = Some(request);
    }

    fn dialog(&mut self, ui: &mut Ui, request: &mut Request, hide_identity: bool, workers: &Workers) {
        let (title, about, _) = request.document.words();
        ui.set_width(480.0);
        ui.heading(title);
        ui.label(theme::quiet(about));
        let done = matches!(self.outcome, Some(Ok(_)));
        ui.add_enabled_ui(!self.is_busy() && !done, |ui| self.fields(ui, request, hide_identity, workers));
        let discreet = |text: &str| match hide_identity {
            true => without_path(&without_path(text, &request.archive), Path::new(&request.target)),
            false => text.to_owned(),
        };
        ui.add_space(4.0);
        match &self.outcome {
            _ if self.is_busy() => drop(ui.label("Working… You can close this and read on; it comes back when done.")),
            Some(Ok((summary, warnings))) => {
                ui.colored_label(theme::GOOD, discreet(summary));
                warnings.iter().for_each(|warning| drop(ui.colored_label(theme::WARNING, discreet(warning))));
            }
            Some(Err(cause)) => drop(ui.colored_label(theme::FAILURE, discreet(cause))),
            None => {}
        }
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            let verb = if request.document == Document::Send { "Send" } else { "Save" };
            let ready = !self.is_busy() && !request.target.trim().is_empty();
            if !done && ui.add_enabled(ready, widgets::main_button(verb)).clicked() {
                (self.confirmed, self.outcome) = (true, None);
                ui.ctx().request_repaint();
            }
            if ui.add(egui::Button::new("Close").min_size([90.0, 28.0].into())).clicked() {
                ui.close();
            }
        });
    }

    fn fields(&mut self, ui: &mut Ui, request: &mut Request, hide_identity: bool, workers: &Workers) {
        let (document, to_file) = (request.document, request.document != Document::Send);
        let label = widgets::section(ui, if to_file { "Where" } else { "DICOM node, as AE@HOST:PORT" });
        ui.horizontal(|ui| {
            let field = widgets::text_field(&mut request.target, 1).password(hide_identity && to_file);
            ui.add(field.desired_width(ui.available_width() - if to_file { 92.0 } else { 0.0 })).labelled_by(label);
            if to_file && ui.add_enabled(!self.browsing.is_running(), egui::Button::new("Browse…")).clicked() {
                let path = PathBuf::from(&request.target);
                self.browsing = workers.wait_for(move || browse(document, &path));
            }
        });
        if document != Document::Picture {
            ui.checkbox(&mut request.options.anonymize, "Leave out the patient's identity");
        }
        if document == Document::Report {
            ui.checkbox(&mut request.options.attach, "Attach the movie as a web page");
        }
        if to_file {
            ui.checkbox(&mut request.options.force, "Replace it if it exists");
        }
    }
}

fn browse(document: Document, path: &Path) -> Option<PathBuf> {
    let dialog = rfd::FileDialog::new().set_directory(path.parent()?);
    dialog.set_title(document.title()).set_file_name(path.file_name()?.to_string_lossy()).save_file()
}

fn make(Request { document, archive, target, options, picture }: &Request) -> Outcome {
    let output = Path::new(target.trim());
    if *document != Document::Send && output.exists() && !options.force {
        return Err(format!("{target} exists. Choose another name, or tick “Replace it if it exists”."));
    }
    if output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("endo")) {
        return Err("That is the name of an archive. Choose another.".into());
    }
    let made = match document {
        Document::Picture => {
            return save_picture(picture.as_ref().ok_or("There is no picture yet.")?, output, options.force);
        }
        Document::Report => endorama_documents::report(archive, output, options),
        Document::Page => endorama_documents::page(archive, output, options),
        Document::Video => endorama_documents::video(archive, output, options),
        Document::Dicom => endorama_documents::dicom(archive, output, options),
        Document::Send => {
            let peer = target.trim().parse::<endorama_pacs::Peer>().map_err(|cause| cause.to_string())?;
            let sent = endorama_pacs::send(archive, &peer, options);
            return sent.map(|sent| (sent.summary, sent.warnings)).map_err(|error| error.to_string());
        }
    };
    made.map(|made| (made.summary, made.warnings)).map_err(|error| error.to_string())
}

fn save_picture(picture: &RgbaImage, output: &Path, force: bool) -> Outcome {
    let encode = |file: &mut AtomicFile| {
        picture.write_with_encoder(image::codecs::png::PngEncoder::new(file)).map_err(std::io::Error::other)
    };
    AtomicFile::write_with(output, force, encode).map_err(|error| error.to_string())?;
    Ok((format!("Wrote {}.", output.display()), Vec::new()))
}
