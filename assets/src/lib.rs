//! Endorama's icon, colour ramps and fonts, and the manuals that its packages install.

mod font;
#[cfg(feature = "manual")]
mod manual;
mod ramp;

pub use font::{FONT_BOLD, FONT_REGULAR};
#[cfg(feature = "manual")]
pub use manual::parse_or_write_manual;
pub use ramp::mucosa;

/// The icon, as a PNG of 256 × 256 pixels.
pub const ICON_PNG: &[u8] = include_bytes!("../icon/endorama.png");
/// The icon, as SVG.
pub const ICON_SVG: &str = include_str!("../icon/endorama.svg");
