//! Everything around the organ: table, fat, muscle, bone, lungs and the solid organs.

use std::f32::consts::PI;

use glam::{Mat3, Vec3, vec3};

use crate::layer::{Layer, Tissue};
use crate::pelvis::Pelvis;
use crate::random::Random;
use crate::recipe::Recipe;
use crate::solid::Solid;

const FAT_MM: f32 = 14.0;
const MUSCLE_MM: f32 = 8.0;

/// A patient's size. The trunk's axis is the z axis, and the scan starts at z = 0.
pub(crate) struct Build {
    /// From the textbook's coordinates to this patient's.
    pub(crate) scale: Vec3,
    /// Half the trunk's width and depth, and the scanned length.
    pub(crate) size_mm: Vec3,
    /// A true-to-life pelvis, if the recipe has a variant. It then confines the gut.
    pub(crate) pelvis: Option<Pelvis>,
    short: bool,
    gravity: Vec3,
}

impl Build {
    pub(crate) fn new(recipe: &Recipe) -> Self {
        let mut rng = Random::new(recipe.seed, "build");
        let scale = 1.0 + vec3(rng.within(0.06), rng.within(0.06), rng.within(0.05)) * recipe.variety;
        let size_mm = if recipe.short { vec3(76.0, 62.0, 258.0) } else { vec3(168.0, 120.0, 440.0) } * scale;
        let pelvis = recipe.drawn_variant().map(|variant| Pelvis::new(scale, variant.metal_hips));
        Self { scale, size_mm, pelvis, short: recipe.short, gravity: crate::recipe::gravity(recipe.position) }
    }

    /// The corners of the scanned box, with room for the table.
    pub(crate) fn field(&self) -> [Vec3; 2] {
        let table = self.gravity * if self.short { 0.0 } else { 22.0 };
        let half = (self.size_mm + 6.0).with_z(0.0);
        [-half + table.min(Vec3::ZERO), half.with_z(self.size_mm.z) + table.max(Vec3::ZERO)]
    }

    /// The trunk, without its outer `depth_mm`.
    fn trunk(&self, depth_mm: f32) -> Solid {
        let stretch_mm = (self.size_mm * vec3(0.3, 0.12, 0.0)).with_z(0.0);
        Solid::stretched(
            Vec3::Z * 0.5 * self.size_mm.z,
            (self.size_mm - stretch_mm - depth_mm).with_z(1500.0),
            stretch_mm,
        )
    }

    /// The shift that brings a ball inside the abdominal wall and clear of the spine and the pelvis.
    pub(crate) fn push_into_abdomen(&self, centre: Vec3, radius_mm: f32) -> Vec3 {
        let outside_mm = self.trunk(FAT_MM + MUSCLE_MM).distance_mm(centre) + radius_mm;
        let inwards = -(centre / (self.size_mm * self.size_mm)).with_z(0.0).normalize_or_zero() * outside_mm.max(0.0);
        let from_spine = centre - self.spine(centre.z / self.scale.z);
        let spine_mm = if self.short || centre.z < 160.0 { 0.0 } else { radius_mm + 24.0 - from_spine.length() };
        let shift = inwards + from_spine.normalize_or_zero() * spine_mm.max(0.0);
        self.pelvis.as_ref().map_or(shift, |pelvis| shift + pelvis.push(centre, radius_mm))
    }

    /// How far a point lies inside the abdominal wall, and from the spine and the pelvis, up to `ample_mm`.
    pub(crate) fn room_mm(&self, point: Vec3, ample_mm: f32) -> f32 {
        let to_spine_mm = point.distance(self.spine((point.z / self.scale.z).max(182.0))) - 22.0;
        let room_mm = ample_mm.min(-self.trunk(FAT_MM + MUSCLE_MM).distance_mm(point)).min(to_spine_mm);
        self.pelvis.as_ref().map_or(room_mm, |pelvis| pelvis.room_mm(point, room_mm))
    }

    /// The point of the skin in front of a point in the trunk.
    pub(crate) fn skin_before(&self, point: Vec3) -> Vec3 {
        let ahead = (0..300u16).map(|mm| point - Vec3::Y * f32::from(mm));
        ahead.take_while(|&point| self.trunk(0.0).distance_mm(point) < 0.0).last().unwrap_or(point)
    }

    /// The centre of the vertebra at a textbook height.
    fn spine(&self, z: f32) -> Vec3 {
        vec3(0.0, 52.0 - 10.0 * ((z - 150.0) / 220.0 * PI).sin(), z) * self.scale
    }

    fn organ(&self, centre: [f32; 3], radii_mm: [f32; 3]) -> Solid {
        Solid::ellipsoid(Vec3::from(centre) * self.scale, Vec3::from(radii_mm) * self.scale)
    }

    /// Where the bead on the patient's left lies.
    pub(crate) fn left_marker(&self) -> Vec3 {
        vec3(self.size_mm.x - 7.0, 0.0, 0.5 * self.size_mm.z)
    }

    /// A point in the hollow of the table.
    pub(crate) fn table(&self) -> Vec3 {
        self.gravity * (self.size_mm.dot(self.gravity.abs()) + 13.0) + Vec3::Z * 0.5 * self.size_mm.z
    }

    /// The table and the trunk's wall, around a cavity full of fat.
    pub(crate) fn shell(&self) -> Vec<Layer> {
        let across = Vec3::ONE.with_z(0.0) - self.gravity.abs();
        let table =
            |half_mm: f32| Solid::stretched(self.table(), Vec3::splat(half_mm), across * 140.0 + Vec3::Z * 900.0);
        let mut layers = vec![
            Layer::new(Tissue::Soft, [self.trunk(0.0)]),
            Layer::new(Tissue::Fat, [self.trunk(1.8)]),
            Layer::new(Tissue::Muscle, [self.trunk(FAT_MM)]),
            Layer::new(Tissue::Fat, [self.trunk(FAT_MM + MUSCLE_MM)]),
            Layer::new(Tissue::Marker, [Solid::ball(self.left_marker(), 4.0)]),
        ];
        if !self.short {
            layers.extend([Layer::new(Tissue::Plastic, [table(11.0)]), Layer::new(Tissue::Foam, [table(8.5)])]);
        }
        layers
    }

    /// A point in the left (1) or right (−1) lung's base.
    pub(crate) fn lung(&self, side: f32) -> Vec3 {
        vec3(62.0 * side, 52.0, 430.0) * self.scale
    }

    /// The lungs' bases and the abdomen's solid organs.
    pub(crate) fn organs(&self) -> Vec<Layer> {
        let both = |x: f32, y: f32, z: f32, radii_mm| [x, -x].map(|x| self.organ([x, y, z], radii_mm));
        let rod = |from: [f32; 3], to: [f32; 3], radius_mm| {
            Solid::rod(Vec3::from(from) * self.scale, Vec3::from(to) * self.scale, radius_mm)
        };
        let vessels = [
            rod([14., 22., 460.], [6., 10., 200.], 10.0),
            rod([-20., 14., 400.], [-16., 12., 200.], 10.0),
            rod([6., 10., 200.], [52., 14., 110.], 6.0),
            rod([-4., 10., 200.], [-52., 14., 110.], 6.0),
        ];
        vec![
            Layer::new(Tissue::Lung, both(68., 12., 470., [72., 82., 125.])),
            Layer::new(Tissue::Muscle, both(62., -2., 345., [80., 84., 66.])),
            Layer::new(Tissue::Fat, both(62., -2., 338., [78., 82., 69.])),
            Layer::new(
                Tissue::Liver,
                [self.organ([-66., 4., 358.], [74., 78., 52.]), self.organ([-8., -44., 368.], [58., 34., 30.])],
            ),
            Layer::new(
                Tissue::Soft,
                [self.organ([22., -26., 452.], [56., 46., 44.]), self.organ([78., 58., 358.], [36., 22., 42.])],
            ),
            Layer::new(Tissue::Soft, both(62., 48., 272., [25., 24., 52.])),
            Layer::new(Tissue::Fat, both(50., 41., 272., [14., 8., 22.])),
            Layer::new(Tissue::Soft, vessels),
            Layer::new(Tissue::Muscle, both(37., 40., 185., [16., 18., 105.])),
            Layer::new(Tissue::Muscle, both(78., 62., 60., [56., 34., 85.])),
            Layer::new(Tissue::Muscle, both(86., -8., 10., [46., 58., 70.])),
            Layer::new(Tissue::Soft, [self.organ([0., -14., 56.], [32., 28., 24.])]),
            Layer::new(Tissue::Water, [self.organ([0., -14., 56.], [29., 25., 21.])]),
        ]
    }

    /// The spine with its muscles from a textbook height upwards, and ribs from another.
    pub(crate) fn spine_and_ribs(&self, from_z: f32, ribs_from_z: f32) -> Vec<Layer> {
        let (mut bone, mut marrow, mut canal) = (Vec::new(), Vec::new(), Vec::new());
        for z in (0..16).map(|level| from_z + 33.0 * level as f32) {
            let centre = self.spine(z);
            bone.push(Solid::stretched(centre, vec3(21.0, 16.0, 4.0), Vec3::Z * 9.5));
            marrow.push(Solid::stretched(centre, vec3(19.0, 14.0, 3.0), Vec3::Z * 9.0));
            bone.push(Solid::ellipsoid(centre + Vec3::Y * 24.0, vec3(15.0, 14.0, 9.0)));
            bone.push(Solid::rod(centre + Vec3::Y * 36.0, centre + vec3(0.0, 50.0, -8.0), 3.5));
            bone.push(Solid::rod(centre + vec3(-32.0, 27.0, 0.0), centre + vec3(32.0, 27.0, 0.0), 3.5));
            canal.push(Solid::rod(centre + Vec3::Y * 24.0, self.spine(z + 33.0) + Vec3::Y * 24.0, 8.0));
            for side in [-1.0, 1.0].into_iter().filter(|_| z > ribs_from_z) {
                let on_rib = |step: u8| self.on_rib(centre, side, step, 5.0);
                bone.extend(Solid::chain(&(0..13).map(on_rib).collect::<Vec<_>>(), 4.2));
            }
        }
        let erector = |x: f32| {
            Solid::stretched(vec3(x, 84.0, from_z + 240.0) * self.scale, vec3(26.0, 19.0, 60.0), Vec3::Z * 200.0)
        };
        vec![
            Layer::new(Tissue::Muscle, [erector(-28.0), erector(28.0)]),
            Layer::new(Tissue::Bone, bone),
            Layer::new(Tissue::Marrow, marrow),
            Layer::new(Tissue::Water, canal),
        ]
    }

    /// A point of a rib in the trunk's wall, some steps from the spine, at each of which it falls by `fall_mm`.
    fn on_rib(&self, vertebra: Vec3, side: f32, step: u8, fall_mm: f32) -> Vec3 {
        let (sin, cos) = (0.2 + 0.16 * f32::from(step)).sin_cos();
        let boxy = |fraction: f32| fraction.signum() * fraction.abs().powf(0.82);
        let half = self.size_mm - FAT_MM - MUSCLE_MM / 2.0 - 1.0;
        vec3(side * half.x * boxy(sin), half.y * boxy(cos), vertebra.z - fall_mm * f32::from(step))
    }

    /// The abdomen's bones, true to life if it has such a pelvis.
    pub(crate) fn skeleton(&self) -> Vec<Layer> {
        let (mut layers, rest) = match &self.pelvis {
            Some(pelvis) => {
                (self.spine_and_ribs(182.0, f32::MAX), [self.lower_ribs()].into_iter().chain(pelvis.layers()).collect())
            }
            None => (self.spine_and_ribs(182.0, 330.0), self.plain_pelvis()),
        };
        layers.extend(rest);
        layers
    }

    /// The twelfth to the seventh ribs, each from its vertebra. The lowest two float, so they are short.
    fn lower_ribs(&self) -> Layer {
        let mut bones = Vec::new();
        for (level, steps) in (0u8..).zip([5, 9, 12, 13, 14, 14]) {
            let vertebra = self.spine(347.0 + 33.0 * f32::from(level));
            for side in [-1.0, 1.0] {
                let head = vertebra + vec3(side * 19.0, 12.0, 4.0);
                let arc = (1..steps).map(|step| self.on_rib(vertebra, side, step, 9.0));
                bones.extend(Solid::chain(&[head].into_iter().chain(arc).collect::<Vec<_>>(), 4.2));
            }
        }
        Layer::new(Tissue::Bone, bones)
    }

    /// The sacrum, the wings of the pelvis, the hips and the pubis, as one ellipsoid each.
    fn plain_pelvis(&self) -> Vec<Layer> {
        let bones = |inset_mm: f32| {
            let part =
                |centre: Vec3, axes, radii_mm: Vec3| Solid::turned(centre * self.scale, axes, radii_mm - inset_mm);
            let mut parts = vec![part(vec3(0.0, 82.0, 128.0), Mat3::from_rotation_x(0.5), vec3(40.0, 12.0, 46.0))];
            for side in [-1.0, 1.0] {
                let wing = Mat3::from_rotation_z(side * 0.85) * Mat3::from_rotation_y(side * 0.3);
                parts.push(part(vec3(side * 88.0, 50.0, 126.0), wing, vec3(7.0, 62.0, 52.0)));
                parts.push(part(vec3(side * 90.0, 6.0, 36.0), Mat3::IDENTITY, Vec3::splat(23.0)));
                parts.push(part(vec3(side * 80.0, 24.0, 66.0), Mat3::IDENTITY, vec3(13.0, 26.0, 34.0)));
                parts.push(part(
                    vec3(side * 34.0, -46.0, 22.0),
                    Mat3::from_rotation_z(side * 0.6),
                    vec3(40.0, 8.0, 11.0),
                ));
            }
            parts
        };
        vec![Layer::new(Tissue::Bone, bones(0.0)), Layer::new(Tissue::Marrow, bones(2.2))]
    }
}
