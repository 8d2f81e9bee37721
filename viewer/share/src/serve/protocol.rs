//! The client's messages on its WebSocket, and the form of a message with pictures.

use endorama_model::{Edit, Point, Pose};
use endorama_review::picture::Window;
use glam::Vec3;
use serde::Deserialize;
use serde_json::Value;

/// A client's message. One with an `id` gets an answer that names it.
#[derive(Debug, Deserialize)]
#[serde(tag = "say", rename_all = "kebab-case")]
pub(super) enum ClientMessage {
    /// The first message, and again when the name changes. `client` stays the same over a reconnection.
    Hello {
        client: String,
        name: String,
        digest: String,
    },
    /// Takes the lead, or lays it down.
    Lead {
        on: bool,
    },
    /// The leader's view and pointer, which the server passes on unread.
    Scene {
        scene: Value,
    },
    Work {
        id: u32,
        scan: usize,
        work: RenderRequest,
    },
    /// An edit is made once, however often its `once` is sent.
    Edit {
        id: u32,
        once: String,
        edit: Box<Edit>,
    },
    Invite {
        id: u32,
        may_write: bool,
        minutes: f32,
    },
    Revoke {
        id: u32,
    },
    Ping {
        id: u32,
    },
}

/// What needs the volume. Positions are in the patient, so they hold for any screen.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(super) enum RenderRequest {
    Slice(SliceRequest),
    Flight(FlightRequest),
    Biopsy { at: Point, pose: Pose, fov_deg: f32, size_px: [usize; 2] },
    Measure { at: Point },
}

/// An MPR plane through `centre`, spanned by the unit vectors `right` and `down`.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(super) struct SliceRequest {
    pub pane: SlicePane,
    pub centre: Point,
    pub right: Vec3,
    pub down: Vec3,
    pub span_mm: f32,
    pub window: Window,
    pub size_px: [usize; 2],
    pub quality: u8,
}

/// The view from as near to `pose` as an eye can glide from `from`.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(super) struct FlightRequest {
    pub from: Point,
    pub pose: Pose,
    pub fov_deg: f32,
    pub side_px: usize,
    pub depth_px: usize,
    pub quality: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum SlicePane {
    Axial,
    Coronal,
    Sagittal,
    CrossSection,
}

impl RenderRequest {
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Slice(_) => "slice",
            Self::Flight(_) => "flight",
            Self::Biopsy { .. } => "biopsy",
            Self::Measure { .. } => "measure",
        }
    }

    /// Whether it makes an earlier request needless.
    pub(super) fn replaces(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Slice(later), Self::Slice(earlier)) => later.pane == earlier.pane,
            _ => self.kind() == earlier.kind(),
        }
    }
}

/// An answer's value and its pictures.
pub(super) type Rendered = (Value, Vec<Vec<u8>>);

/// The length of a JSON head as 32 bits, the head with the parts' lengths added as `parts`, then the parts.
pub(super) fn bundle(mut head: Value, parts: &[Vec<u8>]) -> Vec<u8> {
    head["parts"] = parts.iter().map(Vec::len).collect();
    let head = head.to_string();
    [&(head.len() as u32).to_le_bytes(), head.as_bytes(), &parts.concat()].concat()
}
