//! Text in any script, as lines of positioned glyphs.
//!
//! `parley` resolves the directions (UAX #9), shapes, and breaks the lines (UAX #14). What is ours is the choice of
//! a font that a PDF can hold, the code in place of a character that no font has, and keeping a unit with its number.

mod fonts;
mod line;
mod paragraph;
mod typesetter;

pub(crate) use line::Line;
pub(crate) use typesetter::Typesetter;
