//! Endorama's icon, colour ramps and fonts.

mod font;
mod ramp;

pub use font::{FONT_BOLD, FONT_REGULAR};
pub use ramp::mucosa;
