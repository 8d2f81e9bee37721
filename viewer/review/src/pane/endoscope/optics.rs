//! How the endoscope pane maps directions to positions: through one camera, through two, or through six.

use endorama_model::{Face, Lens, Point, Pose};
use glam::{Vec2, Vec3, vec2};

use crate::settings::Projection;

/// The eyes stand this fraction of the lumen's radius apart, and converge at `CONVERGENCE` radii. The near wall then
/// stands out from the screen by as much as the far end lies behind it, in a bronchus as in the caecum.
const EYE_BASE: f32 = 0.09;
const CONVERGENCE: f32 = 2.0;

/// A pinhole camera that fills a rectangle of the pane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Viewport {
    pub pose: Pose,
    pub origin: Vec2,
    pub size: Vec2,
    pub focal: f32,
    /// How far the camera's axis lies to the right of the rectangle's middle.
    pub shift: f32,
}

impl Viewport {
    fn axis(&self) -> Vec2 {
        self.origin + self.size / 2.0 + vec2(self.shift, 0.0)
    }

    pub(super) fn holds(&self, at: Vec2) -> bool {
        at.cmpge(self.origin).all() && at.cmple(self.origin + self.size).all()
    }

    pub(super) fn ray(&self, at: Vec2) -> Vec3 {
        let from_axis = at - self.axis();
        (self.pose.rotation * Vec3::new(from_axis.x, -from_axis.y, -self.focal)).normalize()
    }

    /// Where a point appears, and how many units a millimetre is there.
    #[inline]
    pub(super) fn project(&self, point: Point) -> Option<(Vec2, f32)> {
        let Vec3 { x, y, z } = self.pose.to_camera(point);
        let scale = self.focal / -z;
        Some((self.axis() + vec2(x, -y) * scale, scale)).filter(|&(at, _)| z < -0.01 && self.holds(at))
    }

    /// A centred lens that covers the rectangle, and where in the pane its picture starts, in pixels.
    pub(super) fn lens(&self, px_per_unit: f32) -> (Lens, [i64; 2]) {
        let (low, high) = ((self.origin * px_per_unit).round(), ((self.origin + self.size) * px_per_unit).round());
        let shift_px = (self.shift * px_per_unit).round();
        let mut lens = Lens::face(1);
        lens.size_px =
            (high - low + vec2(2.0 * shift_px.abs(), 0.0)).max(Vec2::ONE).to_array().map(|side| side as usize);
        lens.focal_px = self.focal * px_per_unit;
        (lens, [(low.x + 2.0 * shift_px.min(0.0)) as i64, low.y as i64])
    }
}

/// The cameras of a pane of `size`. For stereo, the left eye's comes first.
pub(super) fn viewports(
    projection: Projection,
    camera: Pose,
    size: Vec2,
    fov_deg: f32,
    radius_mm: f32,
) -> Vec<Viewport> {
    let whole = |size: Vec2| {
        let focal = size.min_element() / 2.0 / (fov_deg.to_radians() / 2.0).tan();
        Viewport { pose: camera, origin: Vec2::ZERO, size, focal, shift: 0.0 }
    };
    let eye = |viewport: Viewport, side: f32| Viewport {
        pose: Pose { eye: camera.eye + camera.right() * side * EYE_BASE * radius_mm / 2.0, ..camera },
        shift: side * viewport.focal * EYE_BASE / 2.0 / CONVERGENCE,
        ..viewport
    };
    match projection {
        Projection::Plain => vec![whole(size)],
        Projection::Anaglyph => vec![eye(whole(size), -1.0), eye(whole(size), 1.0)],
        Projection::SideBySide => {
            let half = whole(size * vec2(0.5, 1.0));
            vec![eye(half, -1.0), eye(Viewport { origin: vec2(half.size.x, 0.0), ..half }, 1.0)]
        }
        Projection::Unfolded => {
            let side = (size.x / 4.0).min(size.y / 3.0).floor();
            let corner = ((size - vec2(4.0, 3.0) * side) / 2.0).floor();
            let cells = [[1.0, 1.0], [2.0, 1.0], [3.0, 1.0], [0.0, 1.0], [1.0, 0.0], [1.0, 2.0]];
            let viewport = |(&face, cell): (&Face, [f32; 2])| Viewport {
                pose: camera.face(face),
                origin: corner + Vec2::from(cell) * side,
                size: Vec2::splat(side),
                focal: side / 2.0,
                shift: 0.0,
            };
            Face::ALL.iter().zip(cells).map(viewport).collect()
        }
    }
}
