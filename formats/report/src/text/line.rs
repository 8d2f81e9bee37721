//! Lines of glyphs as the PDF draws them. Each glyph names the bytes that it stands for, so the text can be copied.

use std::ops::Range;

use krilla::text::{Font, GlyphId, KrillaGlyph};

/// Glyphs of one font, from left to right. Their lengths are in ems.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub font: Font,
    pub text: String,
    pub glyphs: Vec<KrillaGlyph>,
}

impl Run {
    /// The part of a laid-out run of `paragraph` that lies before the byte `end`, if there is any.
    pub(super) fn of(run: &parley::Run<'_, ()>, font: Font, paragraph: &str, end: usize) -> Option<Self> {
        let mut clusters = shaped_clusters(run, end);
        let bytes = clusters.first()?.0.start..clusters.last()?.0.end;
        if run.is_rtl() {
            clusters.reverse();
        }
        let (em, mut glyphs) = (run.font_size(), Vec::new());
        for (cluster, shaped) in clusters {
            let stands_for = cluster.start - bytes.start..cluster.end - bytes.start;
            for parley::Glyph { id, x, y, advance } in shaped {
                // The layout's y points down, and a font's up.
                glyphs.push(KrillaGlyph::new(
                    GlyphId::new(id),
                    advance / em,
                    x / em,
                    -y / em,
                    0.0,
                    stands_for.clone(),
                    None,
                ));
            }
        }
        Some(Self { font, text: paragraph.get(bytes)?.into(), glyphs })
    }

    pub(crate) fn width_em(&self) -> f32 {
        self.glyphs.iter().map(|glyph| glyph.x_advance).sum()
    }
}

/// The bytes and the glyphs of each cluster before `end`, in logical order. A ligature is one cluster.
fn shaped_clusters(run: &parley::Run<'_, ()>, end: usize) -> Vec<(Range<usize>, Vec<parley::Glyph>)> {
    let mut clusters: Vec<(Range<usize>, Vec<_>)> = Vec::new();
    for cluster in run.clusters().take_while(|cluster| cluster.text_range().start < end) {
        match clusters.last_mut() {
            Some((ligature, _)) if cluster.is_ligature_continuation() => ligature.end = cluster.text_range().end,
            _ => clusters.push((cluster.text_range(), cluster.glyphs().collect())),
        }
    }
    clusters
}

/// One line's runs, from left to right.
#[derive(Clone, Debug, Default)]
pub(crate) struct Line {
    pub runs: Vec<Run>,
    pub right_to_left: bool,
}

impl Line {
    pub(crate) fn width_em(&self) -> f32 {
        self.runs.iter().map(Run::width_em).sum()
    }

    /// Adds another line's runs at the side where this one ends.
    pub(crate) fn append(&mut self, other: Self) {
        let end = if self.right_to_left { 0 } else { self.runs.len() };
        self.runs.splice(end..end, other.runs);
    }
}
