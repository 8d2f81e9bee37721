//! Lays loops of small bowel in the room that the colon leaves: a self-avoiding random walk that backtracks.

use glam::{Vec3, vec3};

use crate::bead::Bead;
use crate::body::Build;
use crate::colon::Colon;
use crate::layer::{Tissue, WALL_MM};
use crate::random::Random;
use crate::solid::Solid;

/// The distance between a loop's beads.
pub(crate) const STEP_MM: f32 = 6.0;
/// The most that a step turns, as a tangent, which makes the tightest bend about as wide as the widest loop.
const TURN: f32 = 0.42;
/// Between the lumens of two loops lie both their walls.
const GAP_MM: f32 = 2.0 * WALL_MM;
/// More room than this makes no difference.
const AMPLE_MM: f32 = 24.0;
/// A loop cannot bend back onto its last so many beads.
const NECK: usize = 8;
/// The most that the radius grows from one bead to the next.
const WIDENING_MM: f32 = 1.0;
/// The directions that are tried at each step.
const TRIES: usize = 8;

/// The room in an abdomen.
pub(crate) struct Space<'a> {
    build: &'a Build,
    colon: &'a Colon,
    organs: Vec<Solid>,
    /// The loops that have been laid.
    pub(crate) taken: Vec<Bead>,
}

impl<'a> Space<'a> {
    /// The room that the colon, the solid organs and the stomach leave.
    pub(crate) fn new(build: &'a Build, colon: &'a Colon, stomach: Solid) -> Self {
        let organs = build.organs().into_iter().filter(|layer| matches!(layer.tissue, Tissue::Liver | Tissue::Soft));
        Self {
            build,
            colon,
            organs: organs.flat_map(|layer| layer.solids).chain([stomach]).collect(),
            taken: Vec::new(),
        }
    }

    /// The widest radius that a loop could have at a point.
    pub(crate) fn room_mm(&self, point: Vec3) -> f32 {
        self.room_beside_mm(point, None)
    }

    /// The first two beads of a loop at a random place that has room to spare, if one is found.
    pub(crate) fn free_start(&self, radius_mm: f32, rng: &mut Random) -> Option<Vec<Bead>> {
        (0..500).find_map(|_| {
            let centre = vec3(rng.within(130.0), rng.between(-90.0, 30.0), rng.between(80.0, 310.0)) * self.build.scale;
            let ends = [(centre, 0.0), (centre + rng.direction() * STEP_MM, STEP_MM)];
            let fits = ends.iter().all(|end| self.room_mm(end.0) > radius_mm + 2.0);
            fits.then(|| ends.map(|(centre, tissue_mm)| Bead { centre, radius_mm, tissue_mm }).into())
        })
    }

    /// The room at a point, were it not for the colon within 50 mm of the station at `place`.
    pub(crate) fn room_beside_mm(&self, point: Vec3, place: Option<usize>) -> f32 {
        // Small bowel hangs in front of the retroperitoneum, below the stomach and above the pelvic floor.
        let at = point / self.build.scale;
        let mut room_mm = self.build.room_mm(point, AMPLE_MM).min(42.0 - at.y).min(325.0 - at.z).min(at.z - 66.0);
        for (other, station) in self.colon.stations.iter().enumerate().step_by(3) {
            if place.is_none_or(|place| place.abs_diff(other) > 25) {
                room_mm = room_mm.min(station.centre.distance(point) - station.widest_mm().max(4.0));
            }
        }
        let room_mm = self.organs.iter().map(|organ| organ.distance_mm(point)).fold(room_mm, f32::min);
        (room_mm - GAP_MM).min(room_among_mm(&self.taken, point))
    }
}

/// The widest radius that a loop could have at a point beside some beads.
fn room_among_mm(beads: &[Bead], point: Vec3) -> f32 {
    beads.iter().map(|bead| bead.centre.distance(point) - bead.radius_mm - GAP_MM).fold(AMPLE_MM, f32::min)
}

/// A loop that is to be laid.
pub(crate) struct Coil<'a> {
    /// Its radius, and the point that it is drawn to, at each length from its start.
    pub(crate) radius_mm: &'a dyn Fn(f32) -> f32,
    pub(crate) aim: &'a dyn Fn(f32) -> Vec3,
    /// Where room is short, its radius gives way down to this.
    pub(crate) least_mm: f32,
    pub(crate) is_done: &'a dyn Fn(&[Bead]) -> bool,
    /// The steps, backwards ones included, after which it gives up.
    pub(crate) patience: usize,
}

impl Coil<'_> {
    /// Continues at least two beads until the loop is done, or else gives the longest that it found room for.
    pub(crate) fn lay(&self, mut beads: Vec<Bead>, space: &Space, rng: &mut Random) -> Vec<Bead> {
        let (given, mut longest, mut dead_ends) = (beads.len(), beads.clone(), 0);
        for _ in 0..self.patience {
            if (self.is_done)(&beads) {
                return beads;
            }
            if let Some(next) = self.next(&beads, space, dead_ends, rng) {
                beads.push(next);
            } else {
                // The longer it has been stuck, the further back it tries again.
                dead_ends += 1;
                beads.truncate(beads.len().saturating_sub(2 + rng.below(2 + dead_ends / 2)).max(given));
            }
            if beads.len() > longest.len() {
                (longest, dead_ends) = (beads.clone(), 0);
            }
        }
        longest
    }

    /// The best of a few random steps that have room, or that at least gain room where the loop starts with too little.
    fn next(&self, beads: &[Bead], space: &Space, dead_ends: usize, rng: &mut Random) -> Option<Bead> {
        let [before, last] = *beads.last_chunk()?;
        let (heading, tissue_mm) = ((last.centre - before.centre).normalize_or(Vec3::X), last.tissue_mm + STEP_MM);
        let wanted_mm = (self.radius_mm)(tissue_mm).min(last.radius_mm + WIDENING_MM);
        let trail = &beads[..beads.len().saturating_sub(NECK)];
        let room_mm = |point: Vec3| space.room_mm(point).min(room_among_mm(trail, point));
        let needed_mm = (room_mm(last.centre) + 0.5).min(self.least_mm);
        // The aim may be what leads it into a dead end.
        let (aim, pull) = ((self.aim)(tissue_mm), 1.0 / (1.0 + 0.3 * dead_ends as f32));
        let steps = (0..TRIES).filter_map(|_| {
            let step = (heading + rng.direction().reject_from_normalized(heading) * TURN).normalize() * STEP_MM;
            let centre = last.centre + step;
            let here_mm = Some(room_mm(centre)).filter(|&here_mm| here_mm >= needed_mm)?;
            let merit = room_mm(centre + 2.0 * step).min(wanted_mm) - pull * centre.distance(aim) + rng.within(1.0);
            Some((merit, Bead { centre, radius_mm: here_mm.min(wanted_mm).max(self.least_mm), tissue_mm }))
        });
        steps.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, bead)| bead)
    }
}
