//! The status of a C-STORE response (PS3.7 C and PS3.4 B.2.3).

use std::fmt;

/// How much of a peer's comment is shown: all that the standard's Error Comment may hold.
const COMMENT_CHARACTERS: usize = 64;

/// A peer's verdict on one object. Any that is neither success nor a warning is a failure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The Status (0000,0900).
    pub code: u16,
    /// The Error Comment (0000,0902).
    pub comment: Option<String>,
}

impl Status {
    pub(crate) fn is_success(&self) -> bool {
        self.code == 0
    }

    /// Whether the object was stored all the same.
    pub(crate) fn is_warning(&self) -> bool {
        matches!(self.code, 0x0001 | 0x0107 | 0x0116 | 0xB000..=0xBFFF)
    }

    fn meaning(&self) -> Option<&'static str> {
        Some(match self.code {
            0x0122 => "SOP class not supported",
            0x0124 => "not authorised",
            0xA700..=0xA7FF => "out of resources",
            0xA900..=0xA9FF | 0xB007 => "data set does not match its SOP class",
            0xB000 => "elements were changed",
            0xB006 => "elements were discarded",
            0xC000..=0xCFFF => "cannot understand",
            _ => return None,
        })
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:04X}", self.code)?;
        if let Some(meaning) = self.meaning() {
            write!(out, ", {meaning}")?;
        }
        if let Some(comment) = &self.comment {
            write!(out, ", {:?}", comment.chars().take(COMMENT_CHARACTERS).collect::<String>())?;
        }
        Ok(())
    }
}
