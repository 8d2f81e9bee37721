//! The anatomical landmarks of a colon, and the words for where its distances are counted from.

use serde::{Deserialize, Serialize};

use crate::Point;

/// The places that bound a colon. One that was not found, or that the patient no longer has, is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct AnatomicalLandmarks {
    /// Where the anal canal opens into the rectum. Where it is known, the path starts there.
    #[serde(rename = "anorectal_junction_mm")]
    pub anorectal_junction: Option<Point>,
    /// Where the ileum opens into the colon.
    #[serde(rename = "ileocaecal_valve_mm")]
    pub ileocaecal_valve: Option<Point>,
}

impl AnatomicalLandmarks {
    /// The landmarks that are known, from the anus inwards.
    pub fn points(&self) -> impl Iterator<Item = Point> + use<> {
        [self.anorectal_junction, self.ileocaecal_valve].into_iter().flatten()
    }

    /// Whether none is known.
    pub fn is_empty(&self) -> bool {
        self.points().next().is_none()
    }

    /// What a distance along the path is counted from, in words that follow "from".
    pub fn distance_origin(&self) -> &'static str {
        if self.anorectal_junction.is_some() { "the anorectal junction" } else { "the start of the path" }
    }
}
