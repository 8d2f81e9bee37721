//! Font fallback: our own font first, then the system's.
//!
//! `fontdb` lists the system's fonts. `parley` could, but on Linux only through fontconfig's library, which a server
//! may lack, and it would also choose colour bitmap fonts.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use endorama_assets::{FONT_BOLD, FONT_REGULAR};
use fontdb::{Database, FaceInfo, Source};
use krilla::text::{Font, Tag};
use parley::FontContext;
use parley::fontique::{Blob, Collection, CollectionOptions, FontInfoOverride};
use skrifa::{FontRef, MetadataProvider};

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

/// The name of a font family that the layout knows.
pub(super) type Family = Rc<str>;

/// The family of our own font. It is no name that a system's font has.
pub(super) fn own_family(bold: bool) -> &'static str {
    if bold { "Endorama Bold" } else { "Endorama Regular" }
}

pub(super) fn weight(bold: bool) -> u16 {
    if bold { 700 } else { 400 }
}

fn own_data(bold: bool) -> &'static [u8] {
    if bold { FONT_BOLD } else { FONT_REGULAR }
}

/// The fonts of one document.
pub(super) struct Fonts {
    /// Our own fonts, and those of the system's that were needed so far.
    pub context: FontContext,
    /// The characters that were asked for, and that no font has.
    pub missing: BTreeSet<char>,
    /// The system's fonts. They are listed only once a character needs them.
    system: Option<Database>,
    /// The family of each face whose file was loaded.
    loaded: HashMap<fontdb::ID, Family>,
    /// By the characters, and whether they are bold.
    chosen: HashMap<(String, bool), Option<Family>>,
    /// By the file, the face in it, and its variation coordinates.
    embedded: HashMap<(u64, u32, Vec<i16>), Option<Font>>,
}

impl Fonts {
    /// Without a database, the system's is read when it is first needed.
    pub(super) fn new(system: Option<Database>) -> Self {
        let mut collection = Collection::new(CollectionOptions { shared: false, system_fonts: false });
        for bold in [false, true] {
            let name = FontInfoOverride { family_name: Some(own_family(bold)), ..FontInfoOverride::default() };
            collection.register_fonts(Blob::new(Arc::new(own_data(bold))), Some(name));
        }
        let context = FontContext { collection, source_cache: Default::default() };
        let (loaded, chosen, embedded) = Default::default();
        Self { context, missing: BTreeSet::new(), system, loaded, chosen, embedded }
    }

    pub(super) fn own_font_has(&self, letters: &str, bold: bool) -> bool {
        draws(own_data(bold), 0, letters)
    }

    /// The best of the system's families that has all of some characters.
    pub(super) fn fallback_for(&mut self, letters: &str, bold: bool) -> Option<Family> {
        let key = (letters.to_owned(), bold);
        if let Some(known) = self.chosen.get(&key) {
            return known.clone();
        }
        let system = self.system.take().unwrap_or_else(system_fonts);
        let has_them = |face: &&FaceInfo| {
            system.with_face_data(face.id, |data, index| draws(data, index, letters)).unwrap_or(false)
        };
        let found = by_preference(&system, bold).into_iter().filter(has_them).find_map(|face| self.load(&system, face));
        self.system = Some(system);
        self.chosen.insert(key, found.clone());
        found
    }

    /// Gives a face's file to the layout, unless it has it, and returns the face's family.
    fn load(&mut self, system: &Database, face: &FaceInfo) -> Option<Family> {
        if !self.loaded.contains_key(&face.id) {
            let data = system.with_face_data(face.id, |data, _| Arc::new(data.to_vec()))?;
            // A font that the PDF cannot hold would be laid out, and then not drawn.
            Font::new(data.clone().into(), face.index)?;
            let collection = &mut self.context.collection;
            for (family, fonts) in collection.register_fonts(Blob::new(data), None) {
                let name: Family = collection.family_name(family)?.into();
                let is_member = |other: &&FaceInfo| fonts.iter().any(|font| font.index() == other.index);
                let members = system.faces().filter(|other| is_same_file(other, face)).filter(is_member);
                self.loaded.extend(members.map(|member| (member.id, name.clone())));
            }
        }
        self.loaded.get(&face.id).cloned()
    }

    /// A run's font, as the PDF embeds it.
    pub(super) fn embedded(&mut self, run: &parley::Run<'_, ()>) -> Option<Font> {
        let (face, synthesis) = (run.font(), run.synthesis());
        let coordinates = run.normalized_coords().iter().map(|coordinate| coordinate.to_bits()).collect();
        match self.embedded.entry((face.data.id(), face.index, coordinates)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => {
                let axes = synthesis.variation_settings().iter().map(|(tag, at)| (Tag::new(&tag.to_be_bytes()), *at));
                let (data, _) = face.data.clone().into_raw_parts();
                new.insert(Font::new_variable(data.into(), face.index, &axes.collect::<Vec<_>>())).clone()
            }
        }
    }
}

fn system_fonts() -> Database {
    let mut system = Database::new();
    system.load_system_fonts();
    system
}

/// Upright faces of normal width first, then the preferred families, then the nearest weight.
fn by_preference(system: &Database, bold: bool) -> Vec<&FaceInfo> {
    // A last-resort font has a box for every character.
    let mut faces: Vec<_> = system.faces().filter(|face| !face.post_script_name.contains("LastResort")).collect();
    faces.sort_by_cached_key(|face| {
        let is_named = |start: &&str| face.families.iter().any(|(family, _)| family.starts_with(start));
        let rank = PREFERRED.iter().position(is_named).unwrap_or(PREFERRED.len());
        let odd = (face.style != fontdb::Style::Normal, face.stretch != fontdb::Stretch::Normal);
        (odd, rank, face.weight.0.abs_diff(weight(bold)), face.post_script_name.clone())
    });
    faces
}

fn is_same_file(one: &FaceInfo, other: &FaceInfo) -> bool {
    one.id == other.id
        || matches!((&one.source, &other.source), (Source::File(one), Source::File(other)) if one == other)
}

/// Whether a font has all of some characters, in outlines that a PDF can hold.
fn draws(data: &[u8], index: u32, letters: &str) -> bool {
    FontRef::from_index(data, index).is_ok_and(|font| {
        let is_outlined =
            [b"glyf", b"CFF ", b"CFF2"].iter().any(|tag| font.table_data(skrifa::Tag::new(tag)).is_some());
        let map = font.charmap();
        is_outlined && letters.chars().all(|letter| map.map(letter).is_some_and(|glyph| glyph.to_u32() != 0))
    })
}
