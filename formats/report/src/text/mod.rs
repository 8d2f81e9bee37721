//! Text in any script, as lines of positioned glyphs.
//!
//! A paragraph is split into runs of one direction (UAX #9), script and font, broken into lines (UAX #14),
//! and each line is shaped again on its own, so that no ligature or joined letter spans a break.

mod fonts;

use std::ops::Range;

use krilla::text::{Font, KrillaGlyph};
use unicode_bidi::{Level, ParagraphBidiInfo};
use unicode_script::{Script, UnicodeScript};

pub(crate) use fonts::Fonts;

/// Glyphs of one font, from left to right. Their lengths are in ems.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub font: Font,
    pub text: String,
    pub glyphs: Vec<KrillaGlyph>,
}

impl Run {
    pub(crate) fn width_em(&self) -> f32 {
        self.glyphs.iter().map(|glyph| glyph.x_advance).sum()
    }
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
}

/// A stretch of a paragraph that is shaped in one piece.
#[derive(Clone)]
struct Item {
    bytes: Range<usize>,
    font: usize,
    level: Level,
    script: Script,
}

impl Fonts {
    /// Breaks a text into lines of at most `width_em`. There is always a line, if only an empty one.
    pub(crate) fn lines(&mut self, text: &str, bold: bool, width_em: f32) -> Vec<Line> {
        let text = text.trim().replace("\r\n", "\n");
        let paragraphs = text.split(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}']);
        paragraphs.flat_map(|paragraph| self.paragraph(paragraph, bold, width_em)).collect()
    }

    fn paragraph(&mut self, text: &str, bold: bool, width_em: f32) -> Vec<Line> {
        let text = self.printable(text, bold);
        let bidi = ParagraphBidiInfo::new(&text, None);
        let items = self.items(&text, &bidi.levels, bold);
        let language = han_language(&text);
        let shape = |item: &Item| self.shape(item.font, &text[item.bytes.clone()], item.level.is_rtl(), language);
        // Each cluster's width stands at its first byte.
        let mut widths_em = vec![None; text.len()];
        for item in &items {
            for glyph in shape(item).glyphs {
                *widths_em[item.bytes.start + glyph.text_range.start].get_or_insert(0.0) += glyph.x_advance;
            }
        }
        let line = |bytes: Range<usize>| {
            let end = bytes.start + text[bytes.clone()].trim_end_matches(is_blank).len();
            let clip =
                |item: &Item| Item { bytes: item.bytes.start.max(bytes.start)..item.bytes.end.min(end), ..*item };
            let items: Vec<_> = items.iter().map(clip).filter(|item| !item.bytes.is_empty()).collect();
            let levels: Vec<_> = items.iter().map(|item| item.level).collect();
            let runs = ParagraphBidiInfo::reorder_visual(&levels).into_iter().map(|at| shape(&items[at])).collect();
            Line { runs, right_to_left: bidi.paragraph_level.is_rtl() }
        };
        breaks(&text, &widths_em, width_em).into_iter().map(line).collect()
    }

    /// The text with its control characters as spaces, and the code of each letter that no font has.
    fn printable(&mut self, text: &str, bold: bool) -> String {
        let mut printable = String::new();
        for letter in text.chars() {
            if letter.is_control() {
                printable.push(' ');
            } else if is_invisible(letter) || self.having(letter, bold).is_some() {
                printable.push(letter);
            } else {
                self.missing.insert(letter);
                printable += &format!("[U+{:04X}]", u32::from(letter));
            }
        }
        printable
    }

    fn items(&mut self, text: &str, levels: &[Level], bold: bool) -> Vec<Item> {
        let mut items: Vec<Item> = Vec::new();
        for (at, letter) in text.char_indices() {
            let (bytes, level, script) = (at..at + letter.len_utf8(), levels[at], letter.script());
            let font = self.having(letter, bold).unwrap_or(usize::from(bold));
            let neutral = |script| matches!(script, Script::Common | Script::Inherited);
            let continues = |last: &&mut Item| {
                let same_script = neutral(script) || neutral(last.script) || script == last.script;
                // An accent or a vowel sign belongs in the font of its letter.
                let clings = script == Script::Inherited || script == last.script && last.font >= fonts::OWN;
                let same_font = font == last.font || clings && self.has(last.font, letter);
                is_invisible(letter) || last.level == level && same_script && same_font
            };
            match items.last_mut().filter(continues) {
                Some(last) => {
                    last.bytes.end = bytes.end;
                    last.script = if neutral(script) { last.script } else { script };
                }
                None => items.push(Item { bytes, font, level, script }),
            }
        }
        items
    }
}

/// The bytes of each line. A word that is longer than a line is broken between its clusters.
fn breaks(text: &str, widths_em: &[Option<f32>], width_em: f32) -> Vec<Range<usize>> {
    let mut allowed = unicode_linebreak::linebreaks(text).map(|(at, _)| at).peekable();
    let (mut lines, mut start, mut chance, mut used_em) = (Vec::new(), 0, 0, 0.0);
    for (at, letter) in text.char_indices() {
        let may_break = allowed.next_if_eq(&at).is_some();
        let Some(cluster_em) = widths_em[at] else { continue };
        if may_break && !is_unit(text, at) {
            chance = at;
        }
        while used_em + cluster_em > width_em && !letter.is_whitespace() && at > start {
            let end = if chance > start { chance } else { at };
            lines.push(start..end);
            (start, used_em) = (end, widths_em[end..at].iter().flatten().sum());
        }
        used_em += cluster_em;
    }
    lines.push(start..text.len());
    lines
}

/// Whether a number's unit starts here, which stays on the number's line.
fn is_unit(text: &str, at: usize) -> bool {
    let word = text[at..].split(|letter: char| !letter.is_ascii_alphabetic()).next();
    matches!(word, Some("mm" | "cm" | "ml" | "HU" | "kV")) && text[..at].trim_end().ends_with(char::is_numeric)
}

/// Spaces and direction marks, which do nothing at a line's end.
fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Joiners, direction marks and variation selectors: they steer the shaping and need no glyph.
fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{AD}' | '\u{34F}' | '\u{61C}' | '\u{180B}'..='\u{180F}' | '\u{200B}'..='\u{200F}')
        || matches!(letter, '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{206F}' | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}')
        || matches!(letter, '\u{E0100}'..='\u{E01EF}')
}

/// Japanese and Korean draw some Han characters in their own way, and their other letters give them away.
fn han_language(text: &str) -> Option<&'static str> {
    text.chars().find_map(|letter| match letter.script() {
        Script::Hiragana | Script::Katakana => Some("ja"),
        Script::Hangul => Some("ko"),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(lines: &[Line]) -> Vec<String> {
        lines.iter().map(|line| line.runs.iter().map(|run| &*run.text).collect()).collect()
    }

    #[test]
    fn lines_fit_their_width_and_lose_no_letter() {
        let mut fonts = Fonts::own().unwrap();
        let mut random = fastrand::Rng::with_seed(5);
        let pieces =
            ["polyp", " ", " ", "-", "Ж", "e\u{301}", "\n", "\t", "WWWWWWWWWWWWWWWWWWWW", "\u{202E}", "12", "/"];
        for _ in 0..40 {
            let text: String = (0..random.usize(..40)).filter_map(|_| random.choice(pieces)).collect();
            let width_em = 3.0 + 20.0 * random.f32();
            let lines = fonts.lines(&text, random.bool(), width_em);
            // Kerning across a break is lost.
            assert!(lines.iter().all(|line| line.width_em() <= width_em + 0.2), "{text:?}");
            let letters = |text: &str| text.chars().filter(|letter| letter.is_alphanumeric()).count();
            assert_eq!(letters(&texts(&lines).concat()), letters(&text), "{text:?}");
        }
    }

    #[test]
    fn a_line_breaks_between_words() {
        let lines = Fonts::own().unwrap().lines("sessile polyp of the sigmoid", false, 7.0);
        assert_eq!(texts(&lines), ["sessile polyp", "of the sigmoid"]);
        assert_eq!(texts(&Fonts::own().unwrap().lines("polyp of 12 mm", false, 6.0)), ["polyp of", "12 mm"]);
    }

    #[test]
    fn a_letter_without_a_font_is_printed_as_its_code() {
        let mut fonts = Fonts::own().unwrap();
        assert_eq!(texts(&fonts.lines("Mr 山", false, 40.0)), ["Mr [U+5C71]"]);
        assert_eq!(Vec::from_iter(fonts.missing), ['山']);
    }

    #[test]
    fn arabic_is_joined_and_runs_from_right_to_left() {
        let mut fonts = Fonts::with_system().unwrap();
        let line = fonts.lines("ببب 12 حسن", false, 40.0).remove(0);
        if !fonts.missing.is_empty() {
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
}
