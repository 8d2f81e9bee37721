//! A cube panorama, and picking in it.

use glam::Vec3;

use crate::{Face, Lens, Point, Pose};

/// A picture of the wall with its depth, row by row from the top.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FaceImage {
    /// Brightness; a colour ramp makes it mucosa. 0 where no wall was met.
    pub shade: Vec<u8>,
    /// Distance from the eye along each pixel's ray; infinite where the ray leaves the scanned data.
    pub depth_mm: Vec<f32>,
}

impl FaceImage {
    /// A picture from its two planes.
    pub fn new(shade: Vec<u8>, depth_mm: Vec<f32>) -> Self {
        Self { shade, depth_mm }
    }
}

/// Six 90° pictures from one eye.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cube {
    /// The front face's camera.
    pub pose: Pose,
    /// The side of each face.
    pub face_px: usize,
    /// The faces, in the order of [`Face::ALL`].
    pub faces: [FaceImage; 6],
}

impl Cube {
    /// A cube from its faces.
    pub fn new(pose: Pose, face_px: usize, faces: [FaceImage; 6]) -> Self {
        Self { pose, face_px, faces }
    }

    /// One face.
    #[inline]
    pub fn face(&self, face: Face) -> &FaceImage {
        &self.faces[face as usize]
    }

    /// The point of the wall that a pixel shows; `None` outside the face and where there is no wall.
    pub fn pick(&self, face: Face, col: usize, row: usize) -> Option<Point> {
        let inside = col < self.face_px && row < self.face_px;
        let depth_mm = *self.face(face).depth_mm.get(inside.then(|| row * self.face_px + col)?)?;
        let ray = self.pose.face(face).rotation * Lens::face(self.face_px).pixel_ray(col, row);
        depth_mm.is_finite().then(|| self.pose.eye + ray * depth_mm)
    }

    /// The face, column and row that show a direction in the patient.
    #[inline]
    pub fn pixel_towards(&self, direction: Vec3) -> (Face, usize, usize) {
        let (face, at) = Face::locate(self.pose.rotation.inverse() * direction);
        let pixel = |fraction: f32| ((fraction * self.face_px as f32) as usize).min(self.face_px.saturating_sub(1));
        (face, pixel(at.x), pixel(at.y))
    }

    /// The distance to the wall along a direction in the patient; infinite where there is none.
    pub fn depth_towards_mm(&self, direction: Vec3) -> f32 {
        let (face, col, row) = self.pixel_towards(direction);
        self.face(face).depth_mm.get(row * self.face_px + col).copied().unwrap_or(f32::INFINITY)
    }
}
