//! What a client says on its socket, and the form of a message with pictures.

use endorama_model::{Edit, Point, Pose};
use endorama_review::picture::Window;
use glam::Vec3;
use serde::Deserialize;
use serde_json::Value;

/// A client's message. One with an `id` gets an answer that names it.
#[derive(Debug, Deserialize)]
#[serde(tag = "say", rename_all = "kebab-case")]
pub(super) enum Said {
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
        work: Work,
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
pub(super) enum Work {
    Slice {
        pane: SlicePane,
        centre: Point,
        right: Vec3,
        down: Vec3,
        span_mm: f32,
        window: Window,
        size_px: [usize; 2],
        quality: u8,
    },
    /// The view from as near to `pose` as an eye can glide from `from`.
    Flight {
        from: Point,
        pose: Pose,
        fov_deg: f32,
        side_px: usize,
        depth_px: usize,
        quality: u8,
    },
    Biopsy {
        at: Point,
        pose: Pose,
        fov_deg: f32,
        size_px: [usize; 2],
    },
    Measure {
        at: Point,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum SlicePane {
    Axial,
    Coronal,
    Sagittal,
    CrossSection,
}

impl Work {
    /// Whether it makes some earlier work needless.
    pub(super) fn replaces(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Slice { pane, .. }, Self::Slice { pane: earlier, .. }) => pane == earlier,
            _ => std::mem::discriminant(self) == std::mem::discriminant(earlier),
        }
    }
}

/// The length of a JSON head as 32 bits, the head with the parts' lengths added as `parts`, then the parts.
pub(super) fn bundle(mut head: Value, parts: &[Vec<u8>]) -> Vec<u8> {
    head["parts"] = parts.iter().map(Vec::len).collect();
    let head = head.to_string();
    [&(head.len() as u32).to_le_bytes(), head.as_bytes(), &parts.concat()].concat()
}
