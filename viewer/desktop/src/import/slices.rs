//! The pane in which a series is read before it has an archive.

use std::sync::Arc;

use egui::{Align, Align2, Color32, CursorIcon, Key, Layout, Modifiers, Rect, Response, Role, Sense, Ui, pos2};
use endorama_model::{Modality, Point};
use endorama_review::picture::{Plane, Stack, Window};
use endorama_review::{Task, Workers};
use endorama_scan::Source;
use image::RgbaImage;

use super::refusal::Refusal;
use crate::blit::Blitter;
use crate::{pane, theme};

const PLANES: [(&str, Plane); 3] =
    [("Axial", Plane::Axial), ("Coronal", Plane::Coronal), ("Sagittal", Plane::Sagittal)];
/// A touchpad's travel that turns one slice.
const POINTS_PER_SLICE: f32 = 12.0;
/// A drag of this length doubles the window's width, or moves its centre by one width.
const POINTS_PER_WINDOW: f32 = 300.0;

/// All that a picture depends on: the plane, the slice, the window, the pane's size and the screen's scale.
type View = (Plane, usize, Window, glam::Vec2, f32);

/// One series is in memory at a time, as the build needs the rest.
#[derive(Default)]
pub(super) struct Slices {
    /// The catalogue's row that is to be shown.
    pub row: Option<usize>,
    loading: Task<(usize, Result<Stack, Refusal>)>,
    loaded: Option<(usize, Result<Stack, Refusal>)>,
    /// The middle slice alone, which stands in until the series has been read: a CD takes minutes.
    previewing: Task<Option<(usize, Stack)>>,
    is_preview: bool,
    drawn: Option<(View, Arc<RgbaImage>)>,
    texture: Option<egui::TextureHandle>,
    /// The part of a slice that the wheel has turned.
    wheel: f32,
}

impl Slices {
    /// Takes in a series that has been read, and starts on the wanted one, whose scan is `source`.
    pub(super) fn advance(&mut self, source: Option<&Source>, workers: &Workers) {
        if let Some((row, stack)) = self.previewing.take().flatten().filter(|_| self.is_loading()) {
            tracing::info!("read a series' middle slice");
            (self.loaded, self.drawn, self.is_preview) = (Some((row, Ok(stack))), None, true);
        }
        if let Some(loaded) = self.loading.take() {
            tracing::info!(readable = loaded.1.is_ok(), "read a series' slices");
            (self.loaded, self.drawn, self.is_preview) = (Some(loaded), None, false);
        }
        self.loaded.take_if(|(row, _)| Some(*row) != self.row);
        if let Some((row, source)) = self.row.zip(source).filter(|_| self.loaded.is_none() && !self.is_loading()) {
            let (source, same) = (source.clone(), source.clone());
            self.previewing = workers.wait_for(move || Some((row, Stack::new(same.preview()?))));
            self.loading = workers.start(move || {
                (row, source.load().map(|scan| Stack::new(scan.volume)).map_err(|error| Refusal::of_scan(&error)))
            });
        }
    }

    pub(super) fn is_loading(&self) -> bool {
        self.loading.is_running()
    }

    pub(super) fn take_keys(&mut self, context: &egui::Context) {
        let Some((_, Ok(stack))) = self.loaded.as_mut().filter(|_| !context.text_edit_focused()) else { return };
        let presses = |key| context.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
        for (key, slices) in [(Key::ArrowUp, -1), (Key::ArrowDown, 1), (Key::PageUp, -10), (Key::PageDown, 10)] {
            page(stack, slices * presses(key) as isize);
        }
        if presses(Key::W) > 0 && stack.volume().modality == Modality::Ct {
            let now = Window::PRESETS.iter().position(|preset| preset.1 == stack.window);
            stack.window = Window::PRESETS[now.map_or(0, |now| (now + 1) % Window::PRESETS.len())].1;
        }
    }

    /// Returns the point that was clicked, if `wants_seed`.
    pub(super) fn show(&mut self, ui: &mut Ui, title: &str, seed: Option<Point>, wants_seed: bool) -> Option<Point> {
        let area = ui.available_rect_before_wrap();
        let stack = match &mut self.loaded {
            Some((row, Ok(stack))) if Some(*row) == self.row => stack,
            other => {
                let text = match (other, self.row) {
                    (Some((_, Err(refusal))), _) => format!("{}. {}", refusal.title, refusal.advice),
                    (_, Some(_)) => "Reading the slices…".into(),
                    (_, None) => "The slices of the series that you tick appear here.".into(),
                };
                ui.painter().rect_filled(area, 0.0, Color32::BLACK);
                ui.put(area.shrink(40.0), egui::Label::new(theme::quiet(text).size(14.0)));
                return None;
            }
        };
        let bar = |rect| egui::UiBuilder::new().max_rect(rect).layout(Layout::right_to_left(Align::Center));
        let (top, foot) = (bar(area.with_max_y(area.top() + 28.0)), bar(area.with_min_y(area.bottom() - 28.0)));
        if self.is_preview {
            ui.scope_builder(top.disabled(), |ui| choices(ui, stack, title));
            ui.scope_builder(foot, |ui| ui.label(theme::quiet("Reading the other slices…")));
        } else {
            ui.scope_builder(top, |ui| choices(ui, stack, title));
            ui.scope_builder(foot, |ui| slider(ui, stack));
        }

        let rect = area.shrink2(egui::vec2(0.0, 34.0));
        let response = ui.interact(rect, egui::Id::unique("slices"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| egui::WidgetInfo::labeled(Role::Canvas, true, "Slices"));
        steer(ui, &response, stack, &mut self.wheel);

        let size = glam::vec2(rect.width(), rect.height());
        let view = (stack.plane, stack.index(), stack.window, size, ui.pixels_per_point());
        if self.drawn.as_ref().is_none_or(|drawn| drawn.0 != view) {
            (self.drawn, self.texture) = (Some((view, Arc::new(stack.picture(size, ui.pixels_per_point())))), None);
        }
        let painter = ui.painter_at(rect);
        if let Some((_, picture)) = &self.drawn {
            paint_picture(&painter, &response, picture, &mut self.texture);
        }
        pane::paint(&painter, rect.min, &stack.sketch(size, seed.as_slice()));

        let pointed = response.hover_pos().or(response.interact_pointer_pos());
        let pointed = pointed.map(|at| stack.point_at(size, glam::vec2(at.x - rect.left(), at.y - rect.top())));
        let words = painter.layout_no_wrap(figures(stack, pointed), theme::regular(11.5), theme::TEXT);
        let corner = Align2::RIGHT_TOP.anchor_size(rect.right_top() + egui::vec2(-10.0, 6.0), words.size());
        painter.rect_filled(corner.expand2(egui::vec2(5.0, 2.0)), 4.0, Color32::from_black_alpha(200));
        painter.galley(corner.min, words, theme::TEXT);
        pointed.filter(|_| wants_seed && response.on_hover_cursor(CursorIcon::Crosshair).clicked())
    }
}

fn paint_picture(
    painter: &egui::Painter,
    pane: &Response,
    picture: &Arc<RgbaImage>,
    texture: &mut Option<egui::TextureHandle>,
) {
    if let Some(blitter) = Blitter::of(painter.ctx()) {
        painter.add(blitter.shape(pane.id, pane.rect, picture.clone()));
    } else {
        let load = || painter.ctx().load_texture("slices", pane::colour_image(picture), egui::TextureOptions::LINEAR);
        let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
        painter.image(texture.get_or_insert_with(load).id(), pane.rect, whole, Color32::WHITE);
    }
}

fn page(stack: &mut Stack, slices: isize) {
    stack.go_to(stack.index().saturating_add_signed(slices));
}

/// The wheel pages, and a drag sets the window.
fn steer(ui: &Ui, response: &Response, stack: &mut Stack, wheel: &mut f32) {
    if response.hovered() {
        let turn = |event: &egui::Event| match event {
            egui::Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => delta.y / POINTS_PER_SLICE,
            egui::Event::MouseWheel { delta, .. } => delta.y,
            _ => 0.0,
        };
        *wheel -= ui.input(|input| input.events.iter().map(turn).sum::<f32>());
        page(stack, *wheel as isize);
        *wheel = wheel.fract();
    }
    if response.dragged() {
        let (drag, window) = (response.drag_delta() / POINTS_PER_WINDOW, &mut stack.window);
        window.level += drag.y * window.width;
        window.width = (window.width * drag.x.exp2()).clamp(1e-3, 1e6);
    }
}

/// The series' title, the planes and the window presets, laid out from the right.
fn choices(ui: &mut Ui, stack: &mut Stack, title: &str) {
    ui.spacing_mut().item_spacing.x = 2.0;
    if stack.volume().modality == Modality::Ct {
        for (name, window) in Window::PRESETS.into_iter().rev() {
            ui.selectable_value(&mut stack.window, window, name);
        }
        ui.add(egui::Separator::default().shrink(5.0).spacing(14.0));
    }
    for (name, plane) in PLANES.into_iter().rev() {
        ui.selectable_value(&mut stack.plane, plane, name);
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(egui::Label::new(theme::strong(title)).truncate())
    });
}

fn slider(ui: &mut Ui, stack: &mut Stack) {
    let (mut index, count) = (stack.index(), stack.count());
    ui.add_sized([116.0, 24.0], egui::Label::new(theme::quiet(format!("Slice {} of {count}", index + 1))));
    ui.spacing_mut().slider_width = ui.available_width();
    if ui.add(egui::Slider::new(&mut index, 0..=count.saturating_sub(1)).show_value(false)).changed() {
        stack.go_to(index);
    }
}

/// The window, and the value under the pointer.
fn figures(stack: &Stack, pointed: Option<Point>) -> String {
    let unit = if stack.volume().modality == Modality::Ct { " HU" } else { "" };
    let value = pointed.and_then(|point| stack.volume().value_at(point)).map(|value| format!("{value:.0}{unit}    "));
    format!("{}W {:.0}  L {:.0}", value.unwrap_or_default(), stack.window.width, stack.window.level).replace('-', "−")
}
