//! What the reader found and concluded.

use serde::{Deserialize, Serialize};

use crate::{NodeId, Point, Pose, SegmentName};

words! {
    /// What a finding is.
    #[derive(Default)]
    FindingKind {
        /// A polyp.
        #[default]
        Polyp = "polyp",
        /// A mass.
        Mass = "mass",
        /// A lipoma.
        Lipoma = "lipoma",
        /// Residual stool.
        Stool = "stool",
        /// A mass-like, likely benign diverticular stretch.
        DiverticularNarrowing = "diverticular-narrowing",
        /// Something outside the colon.
        Extracolonic = "extracolonic",
        /// A plain named label, for teaching.
        Label = "label",
    }
}

words! {
    /// How a polyp sits on the wall.
    Shape {
        /// On a broad base.
        Sessile = "sessile",
        /// On a stalk.
        Pedunculated = "pedunculated",
        /// Raised by 3 mm at most.
        Flat = "flat",
    }
}

words! {
    /// The colonic category of C-RADS 2023.
    Category {
        /// Inadequate study.
        C0 = "C0",
        /// No polyp of 6 mm or more.
        C1 = "C1",
        /// One or two polyps of 6 to 9 mm.
        C2a = "C2a",
        /// A mass-like, likely benign diverticular stretch.
        C2b = "C2b",
        /// A polyp of 10 mm or more, or three or more of 6 to 9 mm.
        C3 = "C3",
        /// A mass of 30 mm or more.
        C4 = "C4",
    }
}

words! {
    /// The extracolonic category of C-RADS 2023.
    Extracolonic {
        /// Limited examination.
        E0 = "E0",
        /// Nothing of clinical importance.
        E1E2 = "E1/E2",
        /// Likely unimportant, but not fully characterised.
        E3 = "E3",
        /// Likely important.
        E4 = "E4",
    }
}

/// An endoscopic view that the reader kept. It is drawn again from the archive wherever it is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KeyPicture {
    /// The nearest node.
    pub node: NodeId,
    /// The camera.
    pub pose: Pose,
    /// Its field of view.
    pub fov_deg: f32,
}

/// A spot that the reader marked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Finding {
    /// A random word that names it for good, so that two readers' findings never collide.
    pub id: String,
    /// The scan in which it was marked.
    pub scan: usize,
    /// Where.
    #[serde(rename = "position_mm")]
    pub position: Point,
    /// What it is.
    pub kind: FindingKind,
    /// A label's text.
    pub name: String,
    /// The diameter that one click measured.
    pub measured_mm: Option<f32>,
    /// The ends of the reader's calipers, which override that diameter.
    #[serde(rename = "calipers_mm")]
    pub calipers: Option<[Point; 2]>,
    /// How it sits on the wall.
    pub shape: Option<Shape>,
    /// The segment that holds it.
    pub segment: Option<SegmentName>,
    /// Its distance from the rectum along the path.
    pub distance_mm: Option<f32>,
    /// Its mean original value: Hounsfield units in CT.
    pub mean_value: Option<f32>,
    /// The reader's words.
    pub note: String,
    /// The views that show it.
    pub key_pictures: Vec<KeyPicture>,
    /// The id of the same lesion in the other scan. Either side's link makes the two a pair.
    pub linked: Option<String>,
}

impl Finding {
    /// Its size: the calipers' if there are any, else the measured diameter.
    pub fn size_mm(&self) -> Option<f32> {
        self.calipers.map(|[from, to]| from.distance_mm(to)).or(self.measured_mm)
    }
}

/// The reader's signature.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Signature {
    /// Who signed.
    pub name: String,
    /// When, in RFC 3339.
    pub time: String,
}

/// A reader's findings and conclusion for one study.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reading {
    /// The findings and labels, in the order of marking.
    pub findings: Vec<Finding>,
    /// The CAD marks that the reader dismissed, as scan and rank.
    pub dismissed: Vec<[usize; 2]>,
    /// For each scan, the fraction of the imaged wall that has been on screen.
    pub viewed_share: Vec<f32>,
    /// The colonic category that the reader confirmed.
    pub category: Option<Category>,
    /// The extracolonic category that the reader set.
    pub extracolonic: Option<Extracolonic>,
    /// The reader's name.
    pub reader: String,
    /// The reader's conclusion.
    pub conclusion: String,
    /// Present once signed; until then every document is a draft.
    pub signature: Option<Signature>,
}
