//! Colours, type and spacing: dark and quiet, so that the pictures stand out.

use std::sync::Arc;

use egui::{Color32, CornerRadius, FontData, FontFamily, FontId, Margin, RichText, Shadow, Stroke, TextStyle, vec2};
use endorama_review::picture::{Colour, ink};

/// The window's ground. It is the clear colour, which a software renderer fills far faster than a rectangle.
pub(crate) const GROUND: Color32 = Color32::from_rgb(19, 22, 28);
pub(crate) const RAISED: Color32 = Color32::from_rgb(28, 33, 41);
pub(crate) const CONTROL: Color32 = Color32::from_rgb(39, 45, 56);
pub(crate) const HOVERED: Color32 = Color32::from_rgb(51, 59, 73);
pub(crate) const CHOSEN: Color32 = Color32::from_rgb(29, 66, 102);
pub(crate) const RULE: Color32 = Color32::from_rgb(44, 51, 62);
pub(crate) const TEXT: Color32 = opaque(ink::TEXT);
pub(crate) const QUIET: Color32 = opaque(ink::QUIET);
pub(crate) const ACCENT: Color32 = opaque(ink::CAMERA);
pub(crate) const WARNING: Color32 = opaque(ink::WARNING);
pub(crate) const FAILURE: Color32 = opaque(ink::DAMAGE);
pub(crate) const GOOD: Color32 = opaque(ink::MARK);

pub(crate) const fn opaque([red, green, blue, _]: Colour) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub(crate) fn regular(size: f32) -> FontId {
    FontId::proportional(size)
}

pub(crate) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

pub(crate) fn strong(text: impl Into<String>) -> RichText {
    RichText::new(text).font(bold(13.0)).color(TEXT)
}

pub(crate) fn quiet(text: impl Into<String>) -> RichText {
    RichText::new(text).size(12.0).color(QUIET)
}

/// Sets the fonts and the style. The fonts hold from the next frame on.
pub(crate) fn install(context: &egui::Context) {
    let mut fonts = egui::FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let faces = [
        ("Inter", FontFamily::Proportional, endorama_assets::FONT_REGULAR),
        ("Inter SemiBold", bold(1.0).family, endorama_assets::FONT_BOLD),
    ];
    for (name, family, file) in faces {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(file)));
        fonts.families.insert(family, std::iter::once(name.into()).chain(fallbacks.clone()).collect());
    }
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(style);
}

fn style(style: &mut egui::Style) {
    for (kind, size) in [(TextStyle::Body, 13.0), (TextStyle::Button, 13.0), (TextStyle::Small, 11.0)] {
        style.text_styles.insert(kind, regular(size));
    }
    style.text_styles.insert(TextStyle::Heading, bold(17.0));
    style.animation_time = 0.0;
    style.compact_menu_style = false;
    style.interaction.selectable_labels = false;
    let spacing = &mut style.spacing;
    (spacing.item_spacing, spacing.button_padding) = (vec2(8.0, 6.0), vec2(10.0, 4.0));
    (spacing.interact_size.y, spacing.slider_rail_height) = (24.0, 4.0);
    (spacing.window_margin, spacing.menu_margin) = (Margin::same(20), Margin::same(8));
    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill, visuals.faint_bg_color) = (GROUND, RAISED, RAISED);
    visuals.extreme_bg_color = Color32::from_rgb(12, 14, 19);
    (visuals.window_stroke, visuals.weak_text_color) = (Stroke::new(1.0, HOVERED), Some(QUIET));
    (visuals.window_shadow, visuals.popup_shadow) = (Shadow::NONE, Shadow::NONE);
    (visuals.window_corner_radius, visuals.menu_corner_radius) = (CornerRadius::same(8), CornerRadius::same(8));
    (visuals.selection.bg_fill, visuals.selection.stroke) =
        (CHOSEN, Stroke::new(1.0, Color32::from_rgb(190, 226, 255)));
    (visuals.warn_fg_color, visuals.error_fg_color, visuals.slider_trailing_fill) = (WARNING, FAILURE, true);
    visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.45 };
    let widgets = &mut visuals.widgets;
    let states = [
        (&mut widgets.noninteractive, GROUND),
        (&mut widgets.inactive, CONTROL),
        (&mut widgets.hovered, HOVERED),
        (&mut widgets.active, CHOSEN),
        (&mut widgets.open, HOVERED),
    ];
    for (state, fill) in states {
        (state.bg_fill, state.weak_bg_fill, state.expansion) = (fill, fill, 0.0);
        (state.fg_stroke, state.bg_stroke) = (Stroke::new(1.2, TEXT), Stroke::NONE);
        state.corner_radius = CornerRadius::same(5);
    }
    // The ground of a check box and of a slider's rail.
    widgets.inactive.bg_fill = Color32::from_rgb(62, 71, 87);
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, RULE);
}
