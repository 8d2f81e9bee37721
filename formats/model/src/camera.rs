//! Where an eye stands, the six faces around it, and the rays through a picture's pixels.

use glam::{Mat3, Mat4, Quat, Vec2, Vec3};
use serde::{Deserialize, Serialize};

use crate::Point;

/// An eye and the way it is turned. A camera looks along its −z, with +x right and +y up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pose {
    /// The eye.
    #[serde(rename = "eye_mm")]
    pub eye: Point,
    /// Turns a direction in the camera's frame into one in the patient.
    pub rotation: Quat,
}

impl Pose {
    /// A camera that looks along `ahead`, with its top as near to `up` as it can be.
    pub fn looking(eye: Point, ahead: Vec3, up: Vec3) -> Self {
        let ahead = ahead.normalize_or(Vec3::NEG_Z);
        let right = ahead.cross(up).try_normalize().unwrap_or_else(|| ahead.any_orthonormal_vector());
        Self { eye, rotation: Quat::from_mat3(&Mat3::from_cols(right, right.cross(ahead), -ahead)).normalize() }
    }

    /// The direction of view, in the patient.
    pub fn ahead(&self) -> Vec3 {
        self.rotation * Vec3::NEG_Z
    }

    /// The picture's top, in the patient.
    pub fn up(&self) -> Vec3 {
        self.rotation * Vec3::Y
    }

    /// The picture's right, in the patient.
    pub fn right(&self) -> Vec3 {
        self.rotation * Vec3::X
    }

    /// The camera of one face of the cube whose front camera this is.
    pub fn face(&self, face: Face) -> Self {
        Self { eye: self.eye, rotation: (self.rotation * Quat::from_mat3(&face.front_from_face())).normalize() }
    }

    /// The view matrix.
    pub fn patient_from_camera(&self) -> Mat4 {
        Mat4::from_rotation_translation(self.rotation, self.eye.0)
    }

    /// A patient position in the camera's frame.
    pub fn to_camera(&self, point: Point) -> Vec3 {
        self.rotation.inverse() * (point - self.eye)
    }
}

words! {
    /// A face of a cube panorama. `face as usize` is its place in [`Face::ALL`].
    Face {
        /// Along the path.
        Front = "front",
        /// A quarter turn to the right.
        Right = "right",
        /// Back along the path.
        Back = "back",
        /// A quarter turn to the left.
        Left = "left",
        /// Tilted up; its lower edge meets the front face.
        Up = "up",
        /// Tilted down; its upper edge meets the front face.
        Down = "down",
    }
}

impl Face {
    /// Turns a direction in this face's frame into one in the front camera's.
    fn front_from_face(self) -> Mat3 {
        let (right, up) = match self {
            Self::Front => (Vec3::X, Vec3::Y),
            Self::Right => (Vec3::Z, Vec3::Y),
            Self::Back => (Vec3::NEG_X, Vec3::Y),
            Self::Left => (Vec3::NEG_Z, Vec3::Y),
            Self::Up => (Vec3::X, Vec3::Z),
            Self::Down => (Vec3::X, Vec3::NEG_Z),
        };
        Mat3::from_cols(right, up, right.cross(up))
    }

    /// The face that a direction in the front camera's frame passes through, and where:
    /// from (0, 0) at its top left corner to (1, 1) at its bottom right.
    #[inline]
    pub fn locate(direction: Vec3) -> (Self, Vec2) {
        let Vec3 { x, y, z } = direction;
        let size = direction.abs();
        let (face, right, up, ahead) = if size.z >= size.x && size.z >= size.y {
            if z <= 0.0 { (Self::Front, x, y, -z) } else { (Self::Back, -x, y, z) }
        } else if size.x >= size.y {
            if x > 0.0 { (Self::Right, z, y, x) } else { (Self::Left, -z, y, -x) }
        } else if y > 0.0 {
            (Self::Up, x, z, y)
        } else {
            (Self::Down, x, -z, -y)
        };
        (face, Vec2::new(right, -up) * (0.5 / ahead) + 0.5)
    }
}

/// A pinhole picture's size and field of view. Picture positions run from (0, 0) at the top left corner,
/// so the centre of pixel (col, row) is (col + ½, row + ½).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lens {
    /// Width and height.
    pub size_px: [usize; 2],
    /// The distance from the eye to the picture.
    pub focal_px: f32,
}

impl Lens {
    /// A lens whose field of view spans the picture's shorter side.
    pub fn new(size_px: [usize; 2], fov_deg: f32) -> Self {
        Self { size_px, focal_px: size_px[0].min(size_px[1]) as f32 / 2.0 / (fov_deg.to_radians() / 2.0).tan() }
    }

    /// The 90° lens of a cube face.
    pub fn face(face_px: usize) -> Self {
        Self { size_px: [face_px; 2], focal_px: face_px as f32 / 2.0 }
    }

    /// The unit ray through a picture position, in the camera's frame.
    #[inline]
    pub fn ray(&self, at_px: Vec2) -> Vec3 {
        let from_centre = at_px - self.centre_px();
        Vec3::new(from_centre.x, -from_centre.y, -self.focal_px).normalize()
    }

    /// The unit ray through a pixel's centre, in the camera's frame.
    #[inline]
    pub fn pixel_ray(&self, col: usize, row: usize) -> Vec3 {
        self.ray(Vec2::new(col as f32, row as f32) + 0.5)
    }

    /// Where a position in the camera's frame appears, or `None` if it lies behind the eye.
    #[inline]
    pub fn project(&self, in_camera: Vec3) -> Option<Vec2> {
        let scale = self.focal_px / -in_camera.z;
        (in_camera.z < 0.0).then(|| self.centre_px() + Vec2::new(in_camera.x, -in_camera.y) * scale)
    }

    #[inline]
    fn centre_px(&self) -> Vec2 {
        Vec2::new(self.size_px[0] as f32, self.size_px[1] as f32) / 2.0
    }
}
