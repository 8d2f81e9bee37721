//! Where the ileum enters the colon: an ileocaecal valve with two lips, or the anastomosis of a hemicolectomy.

use std::f32::consts::TAU;

use glam::{Mat3, Vec3, vec3};

use crate::bead::Bead;
use crate::coil::{STEP_MM, Space};
use crate::colon::{Colon, Station};
use crate::layer::{Layer, Tissue, WALL_MM};
use crate::random::Random;
use crate::solid::{Solid, wall_along};
use crate::surroundings::Surroundings;

/// The radius of the terminal ileum.
pub(crate) const ILEUM_MM: f32 = 9.0;
/// The radius of an anastomosis, which has no valve to narrow it.
const ANASTOMOSIS_MM: f32 = 6.0;

/// The ileum's way through the colon's wall.
pub(crate) struct Junction {
    station: Station,
    outwards: Vec3,
    /// The point of the wall, folds aside.
    mouth: Vec3,
}

impl Junction {
    /// The junction at a station, on the side that faces most nearly `towards` and has room for the ileum.
    pub(crate) fn new(colon: &Colon, place: usize, towards: Vec3, space: &Space) -> Self {
        let station = colon.stations[place];
        let merit = |outwards: &Vec3| {
            let room_mm = stub(&station, *outwards).map(|bead| space.room_mm(bead.centre + outwards * STEP_MM));
            outwards.dot(towards) + (room_mm[0].min(room_mm[1]) - ILEUM_MM).min(0.0) / 8.0
        };
        let sides = (0..24u8).map(|step| station.outwards(f32::from(step) * TAU / 24.0));
        let outwards = sides.max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(towards);
        let mouth = wall_along(&|point| colon.claim(point).tube_mm() < 0.0, station.centre, outwards);
        Self { station, outwards, mouth: mouth.unwrap_or(station.centre + outwards * station.radius_mm) }
    }

    /// The first beads of the ileum.
    pub(crate) fn stub(&self) -> [Bead; 2] {
        stub(&self.station, self.outwards)
    }

    /// The ileum's wall from the colon's to its first bead.
    pub(crate) fn neck(&self) -> Solid {
        Solid::rod(self.mouth, self.stub()[0].centre, ILEUM_MM)
    }

    /// Adds an upper and a lower lip that lie around the wall like a fold, with a core of fat in half of all patients.
    pub(crate) fn add_valve(&self, is_open: bool, rng: &mut Random, parts: &mut Surroundings) {
        let along = self.station.along;
        let axes = Mat3::from_cols(along.cross(self.outwards), along, self.outwards);
        let radii_mm = vec3(rng.between(12.0, 16.0), rng.between(3.8, 5.0), rng.between(9.0, 13.0));
        let centres = [-0.9, 0.9].map(|side| self.mouth + along * side * radii_mm.y);
        parts.lips.extend(centres.map(|centre| Solid::turned(centre, axes, radii_mm)));
        if rng.chance(0.5) {
            let core = |centre: Vec3| Solid::turned(centre - self.outwards * 0.3 * radii_mm.z, axes, radii_mm * 0.5);
            parts.openings.push(Layer::new(Tissue::Fat, centres.map(core)));
        }
        if is_open {
            parts.openings.push(self.channel(radii_mm.z, rng.between(2.2, 3.2)));
        }
        parts.landmarks.push(("ileocaecal valve", self.mouth));
    }

    /// Adds a wide opening with no lips.
    pub(crate) fn add_anastomosis(&self, parts: &mut Surroundings) {
        parts.openings.push(self.channel(2.0, ANASTOMOSIS_MM));
        parts.landmarks.push(("ileocolic anastomosis", self.mouth));
    }

    /// The lumen from `depth_mm` inside the wall to the ileum.
    fn channel(&self, depth_mm: f32, radius_mm: f32) -> Layer {
        Layer::new(
            Tissue::Filling,
            [Solid::rod(self.mouth - self.outwards * depth_mm, self.stub()[0].centre, radius_mm)],
        )
    }
}

/// Two beads that lead straight away from a station, clear of its haustra.
fn stub(station: &Station, outwards: Vec3) -> [Bead; 2] {
    [0.0, STEP_MM].map(|tissue_mm| {
        let out_mm = station.widest_mm() + WALL_MM + ILEUM_MM + tissue_mm;
        Bead { centre: station.centre + outwards * out_mm, radius_mm: ILEUM_MM, tissue_mm }
    })
}
