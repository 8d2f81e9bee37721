//! A survey's connected components as a table, which is both printed and drawn.

use endorama_pipeline::{Survey, Verdict};

/// One connected component, in words.
pub(super) struct Row {
    /// Those taken are numbered in the path's order, and the others lettered.
    pub(super) label: String,
    pub(super) verdict: &'static str,
    pub(super) volume: String,
    /// A point inside it, as `--seed` and `--exclude` take one.
    pub(super) point: String,
}

/// A row for each component, in the survey's order.
pub(super) fn rows(survey: &Survey) -> Vec<Row> {
    let (mut rows, mut letters) = (Vec::new(), 'A'..='Z');
    for (index, component) in survey.bodies.iter().enumerate() {
        let label = match component.verdict {
            Verdict::Taken => (index + 1).to_string(),
            _ => letters.next().unwrap_or('?').into(),
        };
        let (ml, mm) = (component.ml, component.inside.0);
        rows.push(Row {
            label,
            verdict: verdict_text(component.verdict),
            volume: if ml < 10.0 { format!("{ml:.1} ml") } else { format!("{ml:.0} ml") },
            point: format!("{:.1},{:.1},{:.1}", mm.x, mm.y, mm.z),
        });
    }
    rows
}

fn verdict_text(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Taken => "taken",
        Verdict::CutOff => "cut off",
        Verdict::Lung => "lung",
        Verdict::Excluded => "excluded",
        _ => "left out",
    }
}
