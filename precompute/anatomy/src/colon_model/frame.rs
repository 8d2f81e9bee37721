//! The body frame, in which every patient's colon lies in about the same place.

use endorama_model::Point;
use glam::{Mat3, Vec3};

/// A position in the body frame, in the millimetres of an average adult: to the left of the midline, in front of the
/// lumbar vertebrae, and above the iliac crest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct BodyPoint(pub(super) Vec3);

/// How one patient lies in the patient coordinates of a scan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BodyFrame {
    /// The middle of the lumbar spine, at the height of the iliac crest.
    pub(super) origin: Point,
    /// Turns and scales a displacement.
    pub(super) body_from_patient: Mat3,
}

impl BodyFrame {
    /// The frame of a patient whose front is towards `front`, and who is `size` times as wide and deep as the average.
    pub(crate) fn new(origin: Point, front: Vec3, size: [f32; 2]) -> Self {
        let rows = Mat3::from_cols(Vec3::Z.cross(front) / size[0], front / size[1], Vec3::Z);
        Self { origin, body_from_patient: rows.transpose() }
    }

    /// The same frame with left and right exchanged.
    pub(super) fn mirrored(self) -> Self {
        Self { body_from_patient: Mat3::from_diagonal(Vec3::new(-1.0, 1.0, 1.0)) * self.body_from_patient, ..self }
    }

    /// The unit direction towards the patient's front.
    pub(crate) fn front(&self) -> Vec3 {
        self.body_from_patient.row(1).normalize_or_zero()
    }

    pub(super) fn place(&self, point: Point) -> BodyPoint {
        BodyPoint(self.body_from_patient * (point - self.origin))
    }

    pub(super) fn direction(&self, direction: Vec3) -> Vec3 {
        (self.body_from_patient * direction).normalize_or_zero()
    }
}

/// A frame that may be the patient's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hypothesis {
    /// `None` for a specimen or a test object, in which no place means anything.
    pub(crate) frame: Option<BodyFrame>,
    /// The organs lie as in a mirror: situs inversus, or a file with left and right exchanged.
    pub(crate) is_mirrored: bool,
}

impl Hypothesis {
    pub(crate) const NO_ABDOMEN: Self = Self { frame: None, is_mirrored: false };

    /// A frame as it is, and mirrored.
    pub(crate) fn both_ways(frame: BodyFrame) -> [Self; 2] {
        [Self { frame: Some(frame), is_mirrored: false }, Self { frame: Some(frame.mirrored()), is_mirrored: true }]
    }
}
