//! A true-to-life bony pelvis: sacrum and coccyx, iliac wings, pubis, ischium, hips and the tops of the femurs.
//!
//! Places are left, back and head coordinates in the textbook patient, whose anorectal junction is at (0, 34, 37).

use glam::{Vec3, vec3};

use crate::layer::{Layer, Tissue};
use crate::solid::Solid;

/// The thickness of a bone's cortex.
const CORTEX_MM: f32 = 2.0;
/// The centre of the left hip. Prostheses lie further back, so that the line between them meets the rectum.
const HIP: Vec3 = vec3(86.0, 8.0, 64.0);
const METAL_HIP: Vec3 = vec3(86.0, 22.0, 64.0);
/// The radius of a femoral head, and of a prosthesis with its cup.
const HEAD_MM: f32 = 23.0;
pub(crate) const IMPLANT_MM: f32 = 26.0;

/// From the first sacral vertebra to the tip of the coccyx: back and head coordinates, half thickness and half width.
const SACRUM: [[f32; 4]; 8] = [
    [56., 151., 14., 50.],
    [76., 134., 11., 44.],
    [91., 114., 8., 37.],
    [97., 94., 6.5, 30.],
    [96., 76., 5., 19.],
    [91., 62., 4.5, 10.],
    [84., 51., 4., 6.],
    [76., 44., 3., 3.],
];
/// The left iliac wing is spanned between three curves, each from front to back: the crest between the superior
/// spines, the floor of the iliac fossa, and the pelvic brim as far as the sacroiliac joint.
#[rustfmt::skip]
const WING: [[[f32; 3]; 6]; 3] = [
    [[118., -48., 132.], [133., -16., 168.], [128., 22., 189.], [102., 58., 197.], [66., 84., 183.], [42., 97., 154.]],
    [[101., -27., 108.], [107., -4., 128.], [102., 24., 144.], [82., 50., 156.], [58., 70., 154.], [46., 89., 138.]],
    [[80., -16., 90.], [73., 2., 95.], [68., 22., 102.], [60., 42., 116.], [54., 60., 128.], [48., 78., 122.]],
];

/// The pelvis of one patient.
pub(crate) struct Pelvis {
    /// From the textbook's coordinates to this patient's.
    scale: Vec3,
    /// Each bone, and the corners of its box.
    bones: Vec<(Solid, [Vec3; 2])>,
    /// They lie outside the cavity.
    femurs: Vec<Solid>,
    has_metal_hips: bool,
}

impl Pelvis {
    pub(crate) fn new(scale: Vec3, has_metal_hips: bool) -> Self {
        let (mut bones, mut femurs) = (sacrum(scale), Vec::new());
        for side in [-1.0, 1.0] {
            let side = Side { scale: scale * vec3(side, 1.0, 1.0), hip: if has_metal_hips { METAL_HIP } else { HIP } };
            bones.extend(side.wing().into_iter().chain(side.ring()));
            femurs.extend(side.femur());
        }
        Self { scale, bones: bones.into_iter().map(|bone| (bone, bone.bounds())).collect(), femurs, has_metal_hips }
    }

    /// The centres of the right and the left hip.
    pub(crate) fn hips(&self) -> [Vec3; 2] {
        [-1.0, 1.0].map(|side| if self.has_metal_hips { METAL_HIP } else { HIP } * self.scale * vec3(side, 1.0, 1.0))
    }

    /// The bones and their marrow, the hips' joint spaces, the femurs, and any prostheses.
    pub(crate) fn layers(&self) -> Vec<Layer> {
        let bones = || self.bones.iter().map(|bone| bone.0);
        let implants = self.hips().into_iter().filter(|_| self.has_metal_hips).flat_map(|hip| {
            let [neck, shaft] = Side::femur_axis(hip);
            [Solid::ball(hip, IMPLANT_MM), Solid::rod(hip, neck, 7.0), Solid::rod(neck, shaft, 7.0)]
        });
        vec![
            Layer::new(Tissue::Bone, bones()),
            Layer::new(Tissue::Marrow, bones().filter_map(|bone| bone.core(CORTEX_MM))),
            Layer::new(
                Tissue::Bone,
                self.hips().map(|hip| Solid::ball(hip + vec3(-0.02 * hip.x, 0.0, 2.0), HEAD_MM + 2.0)),
            ),
            Layer::new(Tissue::Soft, self.hips().map(|hip| Solid::ball(hip, HEAD_MM + 2.5))),
            Layer::new(Tissue::Bone, self.femurs.clone()),
            Layer::new(Tissue::Marrow, self.femurs.iter().filter_map(|bone| bone.core(CORTEX_MM))),
            Layer::new(Tissue::Metal, implants),
        ]
    }

    /// How far a point lies inside the pelvic cavity and from any bone, up to `ample_mm`.
    pub(crate) fn room_mm(&self, point: Vec3, ample_mm: f32) -> f32 {
        // The cavity is a funnel, closed by muscle where there is no bone: at the groins, and above the pubis.
        let at = point / self.scale;
        let to_side_mm = (62.0 + 0.85 * (at.z - 64.0).max(-10.0) - at.x.abs()) * 0.76;
        let to_front_mm = (50.0 + 0.9 * (at.z - 50.0) + at.y) * 0.74;
        self.bones.iter().fold(ample_mm.min(to_side_mm).min(to_front_mm), |room_mm, (bone, [low, high])| {
            let is_near = point.clamp(*low, *high).distance(point) <= room_mm.max(0.0);
            if is_near { room_mm.min(bone.distance_mm(point)) } else { room_mm }
        })
    }

    /// The shift that brings a ball into the cavity.
    pub(crate) fn push(&self, centre: Vec3, radius_mm: f32) -> Vec3 {
        let room_mm = |point| self.room_mm(point, radius_mm + 2.0);
        let here_mm = room_mm(centre);
        if here_mm >= radius_mm {
            return Vec3::ZERO;
        }
        let gradient = Vec3::from(Vec3::AXES.map(|axis| room_mm(centre + axis) - room_mm(centre - axis)));
        gradient.normalize_or_zero() * (radius_mm - here_mm)
    }
}

/// The sacrum and coccyx, as bars from side to side, close enough to fuse into a curved wedge.
fn sacrum(scale: Vec3) -> Vec<Solid> {
    const BARS: u8 = 4;
    let bar = |from: [f32; 4], to: [f32; 4], fraction: f32| {
        let [y, z, half_thickness_mm, half_width_mm] = glam::Vec4::from(from).lerp(to.into(), fraction).to_array();
        let [right, left] = [-1.0, 1.0].map(|side| vec3(side * (half_width_mm - half_thickness_mm), y, z) * scale);
        Solid::rod(right, left, half_thickness_mm)
    };
    let bars =
        SACRUM.windows(2).flat_map(|pair| (0..BARS).map(|n| bar(pair[0], pair[1], f32::from(n) / f32::from(BARS))));
    bars.collect()
}

/// The bones of one side, which are given for the left.
struct Side {
    scale: Vec3,
    hip: Vec3,
}

impl Side {
    fn chain(&self, points: &[[f32; 3]], radius_mm: f32) -> Vec<Solid> {
        let points: Vec<_> = points.iter().map(|&point| Vec3::from(point) * self.scale).collect();
        Solid::chain(&points, radius_mm).collect()
    }

    /// The iliac wing, which is thin between its crest and the brim.
    fn wing(&self) -> Vec<Solid> {
        let mut bones = [self.chain(&WING[0], 6.0), self.chain(&WING[2], 9.0)].concat();
        for (curve, place) in (0..2).flat_map(|curve| (0..5).map(move |place| (curve, place))) {
            let [a, b, c, d] = [(0, 0), (0, 1), (1, 1), (1, 0)]
                .map(|(down, back)| Vec3::from(WING[curve + down][place + back]) * self.scale);
            let half_thickness_mm = [3.0, 5.0][curve];
            bones.extend([[a, b, c], [a, c, d]].map(|corners| Solid::Plate { corners, half_thickness_mm }));
        }
        bones
    }

    /// The acetabulum, and the ring of pubis and ischium around the obturator foramen.
    fn ring(&self) -> Vec<Solid> {
        let socket = (self.hip + vec3(-6.0, 0.0, 6.0)) * self.scale;
        let back = self.hip.y + 22.0;
        [
            vec![Solid::ellipsoid(socket, vec3(25.0, 31.0, 29.0))],
            self.chain(&[[72., -14., 72.], [46., -38., 56.], [22., -50., 50.], [10., -51., 48.]], 7.5),
            self.chain(&[[10., -51., 48.], [10., -42., 32.], [12., -31., 18.]], 7.5),
            self.chain(&[[12., -31., 18.], [30., -2., 2.], [52., 34., -2.]], 5.5),
            self.chain(&[[68., 24., 100.], [68., back, 62.], [62., back + 8.0, 30.], [56., 40., 2.]], 11.0),
        ]
        .concat()
    }

    /// Where the neck meets the shaft, and a point of the shaft below the scan.
    fn femur_axis(hip: Vec3) -> [Vec3; 2] {
        [vec3(38.0, 8.0, -34.0), vec3(34.0, 6.0, -110.0)].map(|offset| hip + offset * vec3(hip.x.signum(), 1.0, 1.0))
    }

    /// The femoral head, neck, greater trochanter and shaft.
    fn femur(&self) -> Vec<Solid> {
        let hip = self.hip * self.scale;
        let [neck, shaft] = Self::femur_axis(hip);
        let trochanter = neck + vec3(12.0 * hip.x.signum(), 4.0, 20.0);
        vec![
            Solid::ball(hip, HEAD_MM),
            Solid::rod(hip, neck, 14.0),
            Solid::rod(neck, trochanter, 13.0),
            Solid::Rod { ends: [neck, shaft], radii_mm: [19.0, 14.0] },
        ]
    }
}
