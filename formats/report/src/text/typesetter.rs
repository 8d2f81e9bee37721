//! Laying a text out in lines.

use std::collections::BTreeSet;

use parley::{FontFamily, FontWeight, Layout, LayoutContext, OverflowWrap, StyleProperty, TextWrapMode};

use super::fonts::{Fonts, own_family, weight};
use super::line::{Line, Run};
use super::paragraph::Paragraph;

/// The layout's units in an em. Its tolerances are made for pixels, so an em must be many of them.
const EM: f32 = 100.0;

/// Sets the texts of one document.
pub(crate) struct Typesetter {
    fonts: Fonts,
    layouts: LayoutContext<()>,
}

impl Typesetter {
    pub(crate) fn new() -> Self {
        Self { fonts: Fonts::new(None), layouts: LayoutContext::new() }
    }

    /// The characters that were printed as their codes so far.
    pub(crate) fn missing(&self) -> &BTreeSet<char> {
        &self.fonts.missing
    }

    /// Breaks a text into lines of at most `width_em`. There is always a line, if only an empty one.
    pub(crate) fn lines(&mut self, text: &str, bold: bool, width_em: f32) -> Vec<Line> {
        let mut lines = Vec::new();
        // Each paragraph has a direction of its own, and a layout has only one.
        for text in text.trim().replace("\r\n", "\n").split(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}']) {
            let paragraph = Paragraph::new(text, bold, &mut self.fonts);
            let mut layout = self.shape(&paragraph, bold);
            layout.break_all_lines(width_em.is_finite().then_some(width_em.max(0.0) * EM));
            for line in layout.lines() {
                let end = paragraph.visible_end(line.text_range());
                let runs =
                    line.runs().filter_map(|run| Run::of(&run, self.fonts.embedded(&run)?, &paragraph.text, end));
                lines.push(Line { runs: runs.collect(), right_to_left: layout.is_rtl() });
            }
        }
        lines
    }

    fn shape(&mut self, paragraph: &Paragraph, bold: bool) -> Layout<()> {
        let mut builder = self.layouts.ranged_builder(&mut self.fonts.context, &paragraph.text, 1.0, false);
        builder.push_default(StyleProperty::FontFamily(FontFamily::named(own_family(bold))));
        builder.push_default(StyleProperty::FontSize(EM));
        builder.push_default(StyleProperty::FontWeight(FontWeight::new(weight(bold).into())));
        builder.push_default(StyleProperty::Locale(paragraph.han_language()));
        builder.push_default(StyleProperty::OverflowWrap(OverflowWrap::BreakWord));
        // With contextual alternates our own font would turn a typed `<-` into an arrow. Other scripts need them.
        builder.push_default(StyleProperty::FontFeatures("'calt' off".into()));
        for (bytes, family) in &paragraph.fallbacks {
            builder.push(StyleProperty::FontFamily(FontFamily::named(family)), bytes.clone());
            builder.push(StyleProperty::FontFeatures(parley::FontFeatures::empty()), bytes.clone());
        }
        for spaces in paragraph.spaces_before_units() {
            builder.push(StyleProperty::TextWrapMode(TextWrapMode::NoWrap), spaces);
        }
        builder.build(&paragraph.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn without_system_fonts() -> Typesetter {
        Typesetter { fonts: Fonts::new(Some(fontdb::Database::new())), layouts: LayoutContext::new() }
    }

    fn texts(lines: &[Line]) -> Vec<String> {
        lines.iter().map(|line| line.runs.iter().map(|run| &*run.text).collect()).collect()
    }

    #[test]
    fn lines_fit_their_width_and_lose_no_letter() {
        let mut typesetter = without_system_fonts();
        let mut random = fastrand::Rng::with_seed(5);
        let pieces =
            ["polyp", " ", " ", "-", "Ж", "e\u{301}", "\n", "\t", "WWWWWWWWWWWWWWWWWWWW", "\u{202E}", "12", "/"];
        for _ in 0..40 {
            let text: String = (0..random.usize(..40)).filter_map(|_| random.choice(pieces)).collect();
            let width_em = 3.0 + 20.0 * random.f32();
            let lines = typesetter.lines(&text, random.bool(), width_em);
            // Kerning across a break is lost.
            assert!(lines.iter().all(|line| line.width_em() <= width_em + 0.2), "{text:?}");
            let letters = |text: &str| text.chars().filter(|letter| letter.is_alphanumeric()).count();
            assert_eq!(letters(&texts(&lines).concat()), letters(&text), "{text:?}");
        }
    }

    #[test]
    fn a_line_breaks_between_words() {
        let lines = without_system_fonts().lines("sessile polyp of the sigmoid", false, 7.0);
        assert_eq!(texts(&lines), ["sessile polyp", "of the sigmoid"]);
        assert_eq!(texts(&without_system_fonts().lines("polyp of 12 mm", false, 6.0)), ["polyp of", "12 mm"]);
    }

    #[test]
    fn a_letter_without_a_font_is_printed_as_its_code() {
        let mut typesetter = without_system_fonts();
        assert_eq!(texts(&typesetter.lines("Mr 山", false, 40.0)), ["Mr [U+5C71]"]);
        assert_eq!(Vec::from_iter(typesetter.missing().clone()), ['山']);
    }

    #[test]
    fn arabic_is_joined_and_runs_from_right_to_left() {
        let mut typesetter = Typesetter::new();
        let line = typesetter.lines("ببب 12 حسن", false, 40.0).remove(0);
        if !typesetter.missing().is_empty() {
            assert!(std::env::var_os("CI").is_none(), "CI must install a font for Arabic");
            return eprintln!("skipped: no font for Arabic is installed");
        }
        let words: Vec<_> = line.runs.iter().filter(|run| !run.text.trim().is_empty()).collect();
        assert!(line.right_to_left);
        assert_eq!(words.iter().map(|run| run.text.trim()).collect::<Vec<_>>(), ["حسن", "12", "ببب"]);
        let mut forms: Vec<_> = words[2].glyphs.iter().filter(|glyph| glyph.x_advance > 0.0).collect();
        forms.dedup_by_key(|glyph| glyph.glyph_id);
        assert_eq!(forms.len(), 3, "a letter has a first, a middle and a last form");
    }

    #[test]
    fn a_typed_arrow_stays_two_signs() {
        let line = Typesetter::new().lines("山 <-200 HU", false, 40.0).remove(0);
        let signs = line.runs.iter().find(|run| run.text.contains("<-")).unwrap();
        assert_eq!(signs.glyphs.len(), signs.text.chars().count());
    }

    #[test]
    fn mixed_scripts_fit_their_lines_and_every_character_has_a_glyph() {
        let (mut typesetter, mut random) = (Typesetter::new(), fastrand::Rng::with_seed(7));
        let many_marks = format!("a{}", "\u{301}".repeat(300));
        let pieces = [
            "office",
            " ",
            " ",
            "لا",
            "مُحَمَّد",
            "שָׁלוֹם",
            "क्षत्रिय",
            "สมชาย",
            "山田",
            "たろう",
            "홍길동",
            "(",
            ")",
            "12 mm",
            "\u{200D}",
            "\u{2067}",
            "\u{2069}",
            "\u{301}",
            "\u{94D}",
            "👩\u{200D}⚕\u{FE0F}",
            "\u{AD}",
            "\u{10FFFF}",
            &many_marks,
        ];
        for _ in 0..300 {
            let text: String = (0..random.usize(..60)).filter_map(|_| random.choice(pieces)).collect();
            let (width_em, bold) = (6.0 + 20.0 * random.f32(), random.bool());
            let printable = Paragraph::new(&text, bold, &mut typesetter.fonts).text;
            let lines = typesetter.lines(&text, bold, width_em);
            assert!(lines.iter().all(|line| line.width_em() <= width_em + 0.2), "{text:?}");
            let mut drawn = String::new();
            for run in lines.iter().flat_map(|line| &line.runs) {
                assert!(run.glyphs.iter().all(|glyph| glyph.glyph_id.to_u32() != 0), "{:?}", run.text);
                let mut clusters: Vec<_> = run.glyphs.iter().map(|glyph| glyph.text_range.clone()).collect();
                clusters.dedup();
                drawn.extend(clusters.into_iter().map(|bytes| &run.text[bytes]));
            }
            let letters = |text: &str| text.chars().filter(|letter| letter.is_alphanumeric()).count();
            assert_eq!(letters(&drawn), letters(&printable), "{text:?}");
        }
    }
}
