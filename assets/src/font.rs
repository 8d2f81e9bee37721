//! The typeface of the window, the pictures and the documents: Inter, under the SIL Open Font License 1.1
//! (`fonts/LICENSE.txt`). It covers Latin, Greek and Cyrillic; other scripts need a font of the system.

/// The regular weight, as an OpenType file.
pub static FONT_REGULAR: &[u8] = include_bytes!("../fonts/Inter-Regular.otf");

/// The weight for headings and emphasis, as an OpenType file.
pub static FONT_BOLD: &[u8] = include_bytes!("../fonts/Inter-SemiBold.otf");
