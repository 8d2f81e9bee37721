//! Finding a font for each letter: our own first, then the system's.

use std::collections::{BTreeSet, HashMap};

use krilla::Data;
use krilla::text::{Font, GlyphId, KrillaGlyph};
use rustybuzz::ttf_parser::{self, Tag};
use rustybuzz::{Direction, Feature, UnicodeBuffer};

use super::Run;
use crate::Error;

/// How many fonts are our own: the regular one, then the bold.
pub(super) const OWN: usize = 2;

/// The starts of the names of plain families on Linux, Windows and macOS, the best first.
const PREFERRED: [&str; 12] = [
    "Noto Sans CJK SC",
    "Noto Sans",
    "Segoe UI",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "Nirmala UI",
    "Leelawadee UI",
    "Hiragino Sans",
    "Apple SD Gothic",
    "Arial",
    "DejaVu Sans",
];

struct Loaded {
    data: Data,
    index: u32,
    font: Font,
    source: Option<fontdb::ID>,
}

impl Loaded {
    fn new(data: Data, index: u32, source: Option<fontdb::ID>) -> Option<Self> {
        Some(Self { font: Font::new(data.clone(), index)?, data, index, source })
    }
}

/// The fonts of one document.
pub(crate) struct Fonts {
    loaded: Vec<Loaded>,
    /// The system's fonts. They are listed only once a letter needs them.
    system: Option<fontdb::Database>,
    chosen: HashMap<(char, bool), Option<usize>>,
    /// The letters that were asked for, and that no font has.
    pub missing: BTreeSet<char>,
}

impl Fonts {
    pub(crate) fn with_system() -> Result<Self, Error> {
        Ok(Self { system: None, ..Self::own()? })
    }

    /// As on a system with no fonts.
    pub(super) fn own() -> Result<Self, Error> {
        let own = [endorama_assets::FONT_REGULAR, endorama_assets::FONT_BOLD];
        let loaded = own.into_iter().map(|data| Loaded::new(data.into(), 0, None)).collect::<Option<_>>();
        let loaded = loaded.ok_or_else(|| Error::Pdf("the built-in font is damaged".into()))?;
        Ok(Self { loaded, system: Some(fontdb::Database::new()), chosen: HashMap::new(), missing: BTreeSet::new() })
    }

    /// The best font that has a letter.
    pub(super) fn having(&mut self, letter: char, bold: bool) -> Option<usize> {
        if let Some(&known) = self.chosen.get(&(letter, bold)) {
            return known;
        }
        let own = Some(usize::from(bold)).filter(|&own| self.has(own, letter));
        let found = own.or_else(|| self.load_for(letter, bold));
        self.chosen.insert((letter, bold), found);
        found
    }

    pub(super) fn has(&self, font: usize, letter: char) -> bool {
        draws(self.loaded[font].data.as_ref(), self.loaded[font].index, letter)
    }

    fn load_for(&mut self, letter: char, bold: bool) -> Option<usize> {
        let system = self.system.get_or_insert_with(|| {
            let mut system = fontdb::Database::new();
            system.load_system_fonts();
            system
        });
        // A last-resort font has a box for every letter.
        let mut faces: Vec<_> = system.faces().filter(|face| !face.post_script_name.contains("LastResort")).collect();
        faces.sort_by_cached_key(|face| {
            let is_named = |start: &&str| face.families.iter().any(|(family, _)| family.starts_with(start));
            let rank = PREFERRED.iter().position(is_named).unwrap_or(PREFERRED.len());
            let odd = (face.style != fontdb::Style::Normal, face.stretch != fontdb::Stretch::Normal);
            (odd, rank, face.weight.0.abs_diff(if bold { 700 } else { 400 }), face.post_script_name.clone())
        });
        faces.into_iter().find_map(|face| {
            system.with_face_data(face.id, |data, index| draws(data, index, letter))?.then_some(())?;
            self.loaded.iter().position(|loaded| loaded.source == Some(face.id)).or_else(|| {
                let load = |data: &[u8], index| Loaded::new(data.to_vec().into(), index, Some(face.id));
                self.loaded.push(system.with_face_data(face.id, load)??);
                Some(self.loaded.len() - 1)
            })
        })
    }

    /// Shapes text of one direction and script.
    pub(super) fn shape(&self, font: usize, text: &str, right_to_left: bool, language: Option<&str>) -> Run {
        let loaded = &self.loaded[font];
        let mut run = Run { font: loaded.font.clone(), text: text.into(), glyphs: Vec::new() };
        let Some(face) = rustybuzz::Face::from_slice(loaded.data.as_ref(), loaded.index) else { return run };
        let mut buffer = UnicodeBuffer::new();
        buffer.push_str(text);
        buffer.set_direction(if right_to_left { Direction::RightToLeft } else { Direction::LeftToRight });
        if let Some(language) = language.and_then(|language| language.parse().ok()) {
            buffer.set_language(language);
        }
        // Our own font would turn a typed `->` into an arrow.
        let literal = (font < OWN).then(|| Feature::new(Tag::from_bytes(b"calt"), 0, ..));
        let shaped = rustybuzz::shape(&face, literal.as_slice(), buffer);
        let starts: BTreeSet<_> = shaped.glyph_infos().iter().map(|info| info.cluster as usize).collect();
        let em = |units: i32| units as f32 / face.units_per_em() as f32;
        run.glyphs.extend(shaped.glyph_infos().iter().zip(shaped.glyph_positions()).map(|(info, place)| {
            let start = info.cluster as usize;
            let bytes = start..starts.range(start + 1..).next().copied().unwrap_or(text.len());
            let id = GlyphId::new(info.glyph_id);
            KrillaGlyph::new(id, em(place.x_advance), em(place.x_offset), em(place.y_offset), 0.0, bytes, None)
        }));
        run
    }
}

/// Whether a font has a letter, in outlines that a PDF can hold.
fn draws(data: &[u8], index: u32, letter: char) -> bool {
    ttf_parser::Face::parse(data, index).is_ok_and(|face| {
        let tables = face.tables();
        let outlined = tables.glyf.is_some() || tables.cff.is_some() || tables.cff2.is_some();
        outlined && face.glyph_index(letter).is_some_and(|glyph| glyph.0 != 0)
    })
}
