//! Notices: a few words for the reader, shown for some seconds.

/// How long a plain notice stays, and how long a warning or a failure does.
const PLAIN_S: f32 = 3.5;
const URGENT_S: f32 = 6.0;

/// How much a notice matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tone {
    /// For information.
    Plain,
    /// Something is not shown.
    Warning,
    /// Something did not work.
    Failure,
}

/// A few words for the reader, shown for some seconds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// How much it matters.
    pub tone: Tone,
    /// The words. Those of a failure may name a file.
    pub text: String,
}

/// The one notice on show. A new one replaces it.
#[derive(Default)]
pub(crate) struct Notices {
    current: Option<Notice>,
    left_s: f32,
}

impl Notices {
    pub(crate) fn say(&mut self, tone: Tone, text: impl Into<String>) {
        self.current = Some(Notice { tone, text: text.into() });
        self.left_s = if tone == Tone::Plain { PLAIN_S } else { URGENT_S };
    }

    pub(crate) fn tick(&mut self, elapsed_s: f32) {
        self.left_s -= elapsed_s;
        self.current = self.current.take().filter(|_| self.left_s > 0.0);
    }

    pub(crate) fn current(&self) -> Option<&Notice> {
        self.current.as_ref()
    }

    /// How long the notice on show has still to stay.
    pub(crate) fn left_s(&self) -> Option<f32> {
        self.current.as_ref().map(|_| self.left_s)
    }
}
