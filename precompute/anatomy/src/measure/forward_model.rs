//! The forward model of a bump: a quadric head on a cubic wall, convolved with the scanner's point spread function.
//!
//! Positions are in the bump's frame, in millimetres from its top, with z down its axis.

use std::f32::consts::TAU;

use glam::{Mat3, Quat, Vec2, Vec3};

use super::bump::Bump;
use super::fit::median;

/// A model's numbers. Each is scaled so that a change of 1 moves the surface by about a millimetre.
pub(super) type Parameters = [f32; COUNT];

// Where each group of numbers starts.
const APEX: usize = 0;
const TILT: usize = 3;
const CURVATURE: usize = 5;
const PSF: usize = 9;
const VALUES: usize = 10;
const WALL: usize = 12;
pub(super) const COUNT: usize = 22;

/// What is known of a model beforehand.
pub(super) struct Setting {
    /// The voxels' axes in the bump's frame.
    pub(super) axes: Mat3,
    pub(super) spacing_mm: Vec3,
    /// The bump's rough size, by which the parameters are scaled.
    pub(super) radius_mm: f32,
}

impl Setting {
    /// A first guess: half an ellipsoid over the bump's outline, on value wall, under a usual blur.
    pub(super) fn guess(&self, bump: &Bump) -> Parameters {
        let height_mm = 1.1 * median(bump.profiles.iter().map(|profile| profile.widest.y)).max(1.0);
        let (Vec2 { x, y }, bend) = (bump.outline.long, height_mm / bump.outline.radii_mm.powf(2.0));
        let [xx, yy] = [Vec2::new(x * x, y * y), Vec2::new(y * y, x * x)].map(|fractions| bend.dot(fractions));
        let curvature = [xx, yy, (bend.x - bend.y) * x * y, 1.0 / height_mm];
        let mut guess = [0.0; COUNT];
        guess[APEX..TILT].copy_from_slice(&bump.outline.centre.extend(0.0).to_array());
        guess[CURVATURE..PSF].copy_from_slice(&curvature.map(|term| term * self.radius_mm.powi(2)));
        (guess[PSF], guess[VALUES + 1], guess[WALL]) = (0.6, 1.0, bump.height_mm(0.5));
        guess
    }

    pub(super) fn model(&self, parameters: &Parameters) -> ForwardModel {
        let tilt = Vec3::new(parameters[TILT], parameters[TILT + 1], 0.0) / self.radius_mm;
        let variance_mm2 = parameters[PSF].powi(2) + self.spacing_mm.powf(2.0) / 12.0;
        ForwardModel {
            apex: Vec3::from_slice(&parameters[APEX..]),
            head_from_frame: Mat3::from_quat(Quat::from_scaled_axis(tilt)),
            curvature: std::array::from_fn(|term| parameters[CURVATURE + term] / self.radius_mm.powi(2)),
            wall: std::array::from_fn(|term| parameters[WALL + term]),
            radius_mm: self.radius_mm,
            values: [parameters[VALUES], parameters[VALUES + 1]],
            psf_mm: self.axes * Mat3::from_diagonal((variance_mm2 / 2.0).powf(0.5)),
        }
    }
}

/// A bump with given parameters, as a scanner would see it.
pub(super) struct ForwardModel {
    apex: Vec3,
    head_from_frame: Mat3,
    /// The head is where xx x² + yy y² + 2 xy x y + zz z² is under 2 z: an ellipsoid, or for a zz of 0 a paraboloid.
    curvature: [f32; 4],
    /// The wall's depth, as a polynomial in x and y over the radius.
    wall: [f32; 10],
    radius_mm: f32,
    /// In the lumen and in tissue.
    values: [f32; 2],
    /// The point spread function along each voxel axis, over √2: half its variance is sampled, half is a smooth step.
    psf_mm: Mat3,
}

impl ForwardModel {
    /// A function that is positive in the head, and its gradient.
    fn head(&self, at: Vec3) -> (f32, Vec3) {
        let (from_apex, [xx, yy, xy, zz]) = (self.head_from_frame * (at - self.apex), self.curvature);
        let Vec3 { x, y, z } = from_apex;
        let bent = Vec3::new(xx * x + xy * y, xy * x + yy * y, zz * z);
        (2.0 * z - bent.dot(from_apex), self.head_from_frame.transpose() * (2.0 * (Vec3::Z - bent)))
    }

    /// The same for the wall.
    fn wall(&self, at: Vec3) -> (f32, Vec3) {
        let (Vec2 { x, y }, [c, cx, cy, xx, xy, yy, xxx, xxy, xyy, yyy]) = (at.truncate() / self.radius_mm, self.wall);
        let depth = c + x * (cx + x * (xx + x * xxx + y * xxy) + y * xy) + y * (cy + y * (yy + y * yyy + x * xyy));
        let along_x = cx + x * (2.0 * xx + 3.0 * x * xxx + 2.0 * y * xxy) + y * (xy + y * xyy);
        let along_y = cy + y * (2.0 * yy + 3.0 * y * yyy + 2.0 * x * xyy) + x * (xy + x * xxy);
        (at.z - depth, (-Vec2::new(along_x, along_y) / self.radius_mm).extend(1.0))
    }

    /// What the scanner would record at a point.
    pub(super) fn value(&self, at: Vec3) -> f32 {
        let corner = |bits: u8| Vec3::from([1, 2, 4].map(|bit| if bits & bit == 0 { -1.0 } else { 1.0 }));
        let tissue = (0..8).map(|bits| self.tissue_fraction(at + self.psf_mm * corner(bits))).sum::<f32>();
        self.values[0] + (self.values[1] - self.values[0]) * tissue / 8.0
    }

    /// The fraction of tissue at a point, under half of the point spread function's variance.
    fn tissue_fraction(&self, at: Vec3) -> f32 {
        let in_sigmas =
            |(value, gradient): (f32, Vec3)| value / (self.psf_mm.transpose() * gradient).length().max(1e-6);
        // This cubic step is within 0.02 of the normal distribution.
        let inside = (in_sigmas(self.head(at)).max(in_sigmas(self.wall(at))) / 2.1).clamp(-1.0, 1.0);
        0.5 + inside * (0.75 - 0.25 * inside * inside)
    }

    /// The ends of the largest diameter of the part of the head that stands clear of the wall, with no blur.
    pub(super) fn ends(&self) -> Option<[Vec3; 2]> {
        const SIDES: u8 = 64;
        let ways = (0..SIDES).map(|side| Vec2::from_angle(TAU * f32::from(side) / f32::from(SIDES)));
        let rim: Vec<Vec3> = ways.map(|way| self.rim_towards(way)).collect::<Option<_>>()?;
        let pairs = rim.iter().flat_map(|&one| rim.iter().map(move |&other| [one, other]));
        pairs.max_by(|a, b| a[0].distance_squared(a[1]).total_cmp(&b[0].distance_squared(b[1])))
    }

    /// Where the head's flank in one direction meets the wall, or is widest.
    fn rim_towards(&self, way: Vec2) -> Option<Vec3> {
        let [xx, yy, xy, zz] = self.curvature;
        let bend = xx * way.x * way.x + yy * way.y * way.y + 2.0 * xy * way.x * way.y;
        let depths = (1..600u16).map(|step| f32::from(step) / 250.0 * self.radius_mm).take_while(|z| z * zz < 1.0);
        let flank = depths.map(|z| (way * (z * (2.0 - zz * z) / bend).sqrt()).extend(z));
        let flank = flank.map(|at| self.apex + self.head_from_frame.transpose() * at);
        flank.take_while(|&at| self.wall(at).0 < 0.0).last()
    }
}
