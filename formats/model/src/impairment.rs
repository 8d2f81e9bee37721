//! Stretches that the path runs through, but whose wall is cut off, streaked or narrowed.

use serde::{Deserialize, Serialize};

use crate::{Point, WarningKind};

/// A stretch of the path with something wrong in it. Unlike a [`Gap`](crate::Gap), it is flown through.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Impairment {
    /// [`WarningKind::Truncated`], [`WarningKind::Metal`] or [`WarningKind::Stricture`].
    pub kind: WarningKind,
    /// Where it starts, as a [`Node::distance_mm`](crate::Node::distance_mm).
    pub from_mm: f32,
    /// Where it ends.
    pub to_mm: f32,
    /// A point in the lumen, at its middle or its narrowest place.
    #[serde(rename = "position_mm")]
    pub position: Point,
    /// For a truncation, the area of the opening in the wall. The wall that is lost has at least this area.
    #[serde(default)]
    pub area_mm2: Option<f32>,
    /// For a stricture, the diameter of the circle with the area of its narrowest cross-section.
    #[serde(default)]
    pub width_mm: Option<f32>,
}

impl Impairment {
    /// An impairment with no figure but its extent.
    pub fn new(kind: WarningKind, [from_mm, to_mm]: [f32; 2], position: Point) -> Self {
        Self { kind, from_mm, to_mm, position, area_mm2: None, width_mm: None }
    }

    /// Whether a polyp could lie there unseen. A kind from a later release is taken to hide one.
    pub fn hides_wall(&self) -> bool {
        self.kind != WarningKind::Stricture
    }

    /// What it is, in a word or two.
    pub fn title(&self) -> &'static str {
        match self.kind {
            WarningKind::Truncated => "wall cut off",
            WarningKind::Metal => "metal streaks",
            WarningKind::Stricture => "stricture",
            _ => "wall not shown",
        }
    }
}
