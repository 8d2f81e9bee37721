//! What the study shows and what it does not: warnings, coverage, gaps and distension.

use egui::Ui;
use endorama_model::{Distension, Movie, Warning};
use endorama_review::{Action, Review, capitalised};

use crate::desk::Desk;
use crate::icons::Icon;
use crate::{theme, widgets};

/// How many of the patches that no node sees are listed.
const LISTED_PATCHES: usize = 8;

pub(crate) fn warning_text(review: &Review, warning: &Warning) -> String {
    let scan = warning.scan.filter(|_| review.study().scans.len() > 1);
    let message = sentence(&warning.message);
    scan.map_or_else(|| message.clone(), |scan| format!("{}: {message}", review.scan_name(scan)))
}

fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub(super) fn show(ui: &mut Ui, desk: &mut Desk) {
    let review = desk.review;
    widgets::section(ui, "Warnings");
    if review.study().warnings.is_empty() {
        ui.label(theme::quiet("None."));
    }
    for warning in &review.study().warnings {
        ui.horizontal_top(|ui| {
            widgets::icon(ui, Icon::Warning, 14.0, theme::WARNING);
            ui.add(egui::Label::new(egui::RichText::new(warning_text(review, warning)).size(12.0)).wrap());
        });
    }
    for (scan, movie) in review.study().scans.iter().enumerate() {
        widgets::section(ui, &review.scan_name(scan));
        let [x, y, z] = movie.grid.spacing_mm.to_array();
        let extent = format!(
            "{:.0} cm of path, {:.0} ml; voxels of {x:.2} × {y:.2} × {z:.2} mm",
            movie.path_mm() / 10.0,
            movie.lumen_ml
        );
        for line in [movie.coverage_text(), review.viewed_text(scan), extent] {
            ui.label(theme::quiet(sentence(&line)).color(theme::TEXT));
        }
        ui.push_id(scan, |ui| segments(ui, movie));
        blind_spots(ui, desk, scan, movie);
    }
}

fn segments(ui: &mut Ui, movie: &Movie) {
    let Some(segments) = &movie.segments else { return };
    widgets::card().show(ui, |ui| {
        ui.set_width(ui.available_width());
        egui::Grid::new("segments").spacing([12.0, 3.0]).min_row_height(16.0).show(ui, |ui| {
            for heading in ["Segment", "Distension", "Ø mm", "Fluid"] {
                ui.label(theme::quiet(heading).size(11.0));
            }
            ui.end_row();
            for segment in segments {
                let open = matches!(segment.distension, Distension::Good | Distension::Fair);
                let (diameter, fluid) =
                    (format!("{:.0}", segment.diameter_mm), format!("{:.0}%", segment.fluid_share * 100.0));
                for text in [capitalised(segment.name.as_str()), segment.distension.to_string(), diameter, fluid] {
                    ui.label(theme::quiet(text).color(if open { theme::TEXT } else { theme::WARNING }));
                }
                ui.end_row();
            }
        });
    });
}

/// A button to each gap and impairment, and to the largest patches that no node sees. The slices still show them.
fn blind_spots(ui: &mut Ui, desk: &mut Desk, scan: usize, movie: &Movie) {
    let gaps = movie.gaps.iter().filter_map(|gap| {
        let node = movie.nodes.get(gap.after_node)?;
        let cause = gap.cause.meaning();
        Some((format!("Gap of {:.0} mm at {:.0} cm: {cause}", gap.length_mm, node.distance_mm / 10.0), node.pose.eye))
    });
    let impairments = movie.impairments.iter().map(|impairment| {
        let (title, length_mm) = (sentence(impairment.title()), impairment.to_mm - impairment.from_mm);
        (format!("{title} along {length_mm:.0} mm at {:.0} cm", impairment.from_mm / 10.0), impairment.position)
    });
    let patches = movie
        .coverage
        .iter()
        .flat_map(|coverage| &coverage.unseen)
        .filter(|patch| patch.area_mm2 >= 5.0)
        .take(LISTED_PATCHES);
    for (text, point) in gaps
        .chain(impairments)
        .chain(patches.map(|patch| (format!("{:.0} mm² not seen from any viewpoint", patch.area_mm2), patch.position)))
    {
        let button = egui::Button::new(theme::quiet(text).color(theme::TEXT)).right_text(theme::quiet("Go"));
        if ui.add(button.min_size([ui.available_width(), 24.0].into())).clicked() {
            desk.order(Action::Activate(scan));
            desk.order(Action::Show(point));
        }
    }
}
