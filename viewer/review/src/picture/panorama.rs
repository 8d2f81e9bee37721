//! The wall as one or two cubes know it, seen from an eye that need not stand on a node.
//!
//! This is image-based rendering with depth. Wan et al. (*3D virtual colonoscopy with real-time volume rendering*, 2000)
//! warp and reuse the images of slabs from frame to frame. Here each ray is followed through the cubes' depth, by
//! marching and then regula falsi in inverse depth, which leaves no holes and needs no volume.

use endorama_model::{Cube, Face, Point};
use glam::{Mat3A, Vec2, Vec3, Vec3A};

/// The angle that a ray may sweep, as a cube sees it, between two looks at the depth.
const STRIDE_RAD: f32 = 0.025;
/// Two depths within this fraction of each other are one surface.
const SAME_SURFACE: f32 = 0.05;

/// One cube, and where the eye stands in its frame.
pub(super) struct Source<'a> {
    pub cube: &'a Cube,
    cube_from_patient: Mat3A,
    eye: Vec3A,
    /// One over the least distance at which a ray from the eye can meet the wall.
    most_inverse_depth: f32,
}

/// Where a ray ends. Inverse depth is one over the distance in mm: 0 where the ray leaves the scanned data.
#[derive(Clone, Copy)]
struct End {
    inverse_depth: f32,
    /// False where the ray passes behind something that the cube sees, so that its end is a guess.
    certain: bool,
    /// The inverse depth at which the ray's shade is looked up.
    shown: f32,
}

impl<'a> Source<'a> {
    fn new(cube: &'a Cube, eye: Point) -> Self {
        let cube_from_patient = Mat3A::from_quat(cube.pose.rotation.inverse());
        let eye = cube_from_patient * Vec3A::from(eye - cube.pose.eye);
        let sparse = cube.faces.iter().flat_map(|face| face.depth_mm.iter().step_by(cube.face_px * 3 + 37));
        let wall_mm = if eye.length() < 1e-3 { 0.0 } else { sparse.fold(50f32, |least, &mm| least.min(mm)) };
        Self { cube, cube_from_patient, eye, most_inverse_depth: (0.9 * wall_mm - eye.length()).max(0.4).recip() }
    }

    /// The inverse depth of the cube's wall behind the point of a ray, on the ray's own scale.
    #[inline]
    fn wall_inverse_depth(&self, ray: Vec3A, inverse_depth: f32) -> f32 {
        let towards = self.eye * inverse_depth + ray;
        let (face, at) = Face::locate(towards.into());
        let side = self.cube.face_px;
        let pixel = |at: f32| ((at * side as f32) as u32 as usize).min(side.saturating_sub(1));
        let depth_mm = self.cube.face(face).depth_mm.get(pixel(at.y) * side + pixel(at.x));
        depth_mm.map_or(0.0, |depth_mm| towards.length() / depth_mm.max(0.01))
    }

    fn follow(&self, direction: Vec3A) -> End {
        let ray = self.cube_from_patient * direction;
        if self.eye.length_squared() < 1e-6 {
            let inverse_depth = self.wall_inverse_depth(ray, 0.0);
            return End { inverse_depth, certain: true, shown: inverse_depth };
        }
        // Each is an inverse depth, and by how much the ray is still in front of the wall there.
        let probe = |inverse_depth: f32| (inverse_depth, inverse_depth - self.wall_inverse_depth(ray, inverse_depth));
        let sweep_rad = self.eye.cross(ray).length() * self.most_inverse_depth;
        let strides = ((sweep_rad / STRIDE_RAD) as u32 + 1).min(14);
        let (mut before, mut behind) = (None, (0.0, 0.0));
        for left in (0..strides).rev() {
            behind = probe(self.most_inverse_depth * left as f32 / strides as f32);
            if behind.1 <= 0.0 {
                break;
            }
            before = Some(behind);
        }
        if behind == (0.0, 0.0) {
            return End { inverse_depth: 0.0, certain: true, shown: 0.0 };
        }
        let mut before = before.unwrap_or_else(|| probe(self.most_inverse_depth));
        for round in 0..6 {
            let weight = if round == 2 || round == 4 { 0.5 } else { before.1 / (before.1 - behind.1).max(1e-9) };
            let next = probe(before.0 + (behind.0 - before.0) * weight.clamp(0.0, 1.0));
            if next.1.abs() <= next.0 * (0.006 + 0.006 * round as f32) {
                return End { inverse_depth: next.0, certain: true, shown: next.0 };
            }
            *(if next.1 > 0.0 { &mut before } else { &mut behind }) = next;
        }
        End { inverse_depth: before.0 - before.1, certain: false, shown: before.0 }
    }

    #[inline]
    fn shows(&self, direction: Vec3A, inverse_depth: f32) -> bool {
        let wall = self.wall_inverse_depth(self.cube_from_patient * direction, inverse_depth);
        (wall - inverse_depth).abs() <= inverse_depth * SAME_SURFACE
    }

    #[inline]
    fn spot(&self, direction: Vec3A, inverse_depth: f32) -> (Face, Vec2) {
        let (face, at) = Face::locate((self.eye * inverse_depth + self.cube_from_patient * direction).into());
        let side = self.cube.face_px as f32;
        (face, (at * side - 0.5).max(Vec2::ZERO).min(Vec2::splat(side - 1.01)))
    }
}

/// What a ray shows.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub inverse_depth: f32,
    /// Where each cube shows it, in pixels.
    pub spots: [(Face, Vec2); 2],
    /// The second cube's part in its shade.
    pub weight: f32,
}

/// The wall around an eye.
pub(crate) struct Panorama<'a> {
    pub(super) eye: Point,
    pub(super) near: Source<'a>,
    pub(super) far: Option<(Source<'a>, f32)>,
}

impl<'a> Panorama<'a> {
    /// From an eye that lies between two cubes; `weight` is the fraction of the way to the second.
    pub(crate) fn new(from: &'a Cube, to: &'a Cube, weight: f32, eye: Point) -> Self {
        let (near, far, weight) = if weight <= 0.5 { (from, to, weight) } else { (to, from, 1.0 - weight) };
        Self { eye, near: Source::new(near, eye), far: (weight > 0.01).then(|| (Source::new(far, eye), weight)) }
    }

    /// The distance to the wall along a unit direction; infinite where there is none.
    pub(crate) fn depth_mm(&self, direction: Vec3) -> f32 {
        self.sample(direction.into()).inverse_depth.recip()
    }

    #[inline]
    pub(super) fn sample(&self, direction: Vec3A) -> Sample {
        let end = self.near.follow(direction);
        let Some((far, weight)) = &self.far else {
            return Sample {
                inverse_depth: end.inverse_depth,
                spots: [self.near.spot(direction, end.shown); 2],
                weight: 0.0,
            };
        };
        let (end, weight) = if end.certain && far.shows(direction, end.inverse_depth) {
            (end, *weight)
        } else {
            let other = far.follow(direction);
            let in_front = other.inverse_depth > end.inverse_depth * (1.0 + SAME_SURFACE);
            if other.certain && (!end.certain || in_front) { (other, 1.0) } else { (end, 0.0) }
        };
        let spots = [self.near.spot(direction, end.shown), far.spot(direction, end.shown)];
        Sample { inverse_depth: end.inverse_depth, spots, weight }
    }
}
