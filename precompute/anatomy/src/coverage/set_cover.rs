//! Chooses where side nodes stand by greedy set cover: each where it sees most of what is still unseen.
//!
//! A place's marginal gain only falls as others are taken, so an old gain is an upper bound and few need counting again
//! (the lazy greedy method of Minoux, 1978). Unlike there, the places are no fixed set: the winner climbs to the best
//! one near it.

use std::collections::{BTreeMap, BinaryHeap, HashSet};

use endorama_model::Point;
use glam::{IVec3, Vec3};
use rayon::prelude::*;

use super::visibility::{Eye, Sight};
use super::wall::{Surfel, area_mm2};

/// A side node is credited with wall up to this distance.
const REACH_MM: f32 = 35.0;
/// The side of the cells that the unseen surfels are sorted into.
const CELL_MM: f32 = 12.0;
/// Places are first tried this far in front of unseen wall, and no closer together than `APART_MM`.
const STAND_OFF_MM: [f32; 2] = [3.0, 8.0];
const APART_MM: f32 = 5.0;
/// The steps by which a winner climbs.
const CLIMB_MM: [f32; 3] = [4.0, 2.5, 1.5];
/// A first, rough gain is counted on about this many surfels.
const ROUGH_SURFELS: usize = 48;
/// Places counted side by side. It is fixed, so that the result does not depend on the threads.
const BATCH: usize = 8;
/// An eye nearer to the wall than this gives a poor picture, so its gain counts for less.
const COMFORT_MM: f32 = 3.0;
/// Past the aim, a node is still worth adding if it shows as much as the base of a 5 mm polyp.
const POLYP_MM2: f32 = 20.0;
/// No node is worth less than this.
const LEAST_GAIN_MM2: f32 = 1.0;

/// A chosen place, and the middle of the wall that it brings into sight.
pub(super) struct Viewpoint {
    pub(super) eye: Eye,
    pub(super) target: Point,
}

/// A place's marginal gain, as it was last counted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bid {
    /// Gains are not negative, so their bits sort as they do.
    gain_bits: u32,
    place: usize,
    /// How many places had been chosen then; `None` for the first, rough count.
    round: Option<usize>,
}

impl Bid {
    fn new(gain: f32, place: usize, round: Option<usize>) -> Self {
        Self { gain_bits: gain.to_bits(), place, round }
    }

    fn gain(self) -> f32 {
        f32::from_bits(self.gain_bits)
    }
}

/// The wall that is still unseen, sorted into the cells of a grid.
pub(super) struct SetCover<'a> {
    sight: &'a Sight<'a>,
    unseen: BTreeMap<[i32; 3], Vec<Surfel>>,
}

fn cell_of(point: Point, side_mm: f32) -> [i32; 3] {
    (point.0 / side_mm).floor().as_ivec3().to_array()
}

impl<'a> SetCover<'a> {
    pub(super) fn new(sight: &'a Sight<'a>, hidden: Vec<Surfel>) -> Self {
        let mut unseen = BTreeMap::<_, Vec<_>>::new();
        hidden.into_iter().for_each(|surfel| unseen.entry(cell_of(surfel.position, CELL_MM)).or_default().push(surfel));
        Self { sight, unseen }
    }

    pub(super) fn into_unseen(self) -> Vec<Surfel> {
        self.unseen.into_values().flatten().collect()
    }

    /// At most `most` places, which leave no more than `allowed_mm2` unseen if they can.
    pub(super) fn choose(&mut self, most: usize, allowed_mm2: f32) -> Vec<Viewpoint> {
        let mut unseen_mm2: f32 = self.unseen.values().map(|surfels| area_mm2(surfels)).sum();
        let places = if most == 0 { Vec::new() } else { self.places() };
        let rough = |(place, eye)| Bid::new(self.gain(eye, ROUGH_SURFELS), place, None);
        let mut queue = BinaryHeap::from(places.par_iter().enumerate().map(rough).collect::<Vec<_>>());
        let mut chosen = Vec::new();
        while let Some(&best) = queue.peek().filter(|_| chosen.len() < most) {
            if best.gain() < if unseen_mm2 > allowed_mm2 { LEAST_GAIN_MM2 } else { POLYP_MM2 } {
                break;
            }
            if best.round == Some(chosen.len()) {
                let (viewpoint, seen_mm2) = self.take(self.climb(places[best.place], best.gain()));
                chosen.push(viewpoint);
                unseen_mm2 -= seen_mm2;
            } else {
                self.recount_best(&mut queue, &places, chosen.len());
            }
        }
        chosen
    }

    /// Brings the highest few bids up to date.
    fn recount_best(&self, queue: &mut BinaryHeap<Bid>, places: &[Eye], round: usize) {
        let best: Vec<_> = std::iter::from_fn(|| queue.pop()).take(BATCH).collect();
        let recount = |bid: Bid| {
            if bid.round == Some(round) {
                bid
            } else {
                Bid::new(self.gain(&places[bid.place], usize::MAX), bid.place, Some(round))
            }
        };
        queue.extend(best.into_par_iter().map(recount).collect::<Vec<_>>());
    }

    /// Places in front of the unseen wall, short of the wall opposite.
    fn places(&self) -> Vec<Eye> {
        let (mut taken, mut places) = (HashSet::new(), Vec::new());
        for surfel in self.unseen.values().flatten() {
            let mut eye = self.sight.eye(surfel.position);
            let mut out_mm = 0.0;
            for stand_off_mm in STAND_OFF_MM {
                while out_mm < stand_off_mm {
                    let further = self.sight.eye(surfel.position + surfel.inwards * (out_mm + 1.0));
                    if further.room_mm < eye.room_mm {
                        break;
                    }
                    (eye, out_mm) = (further, out_mm + 1.0);
                }
                // A place in a tight pocket does not stand in for one outside it.
                let key = (cell_of(eye.position, APART_MM), eye.room_mm < 0.6 * COMFORT_MM);
                if !taken.contains(&key) {
                    places.extend(self.stand(eye.position).inspect(|_| _ = taken.insert(key)));
                }
            }
        }
        places
    }

    /// The eye at the centre of a point's voxel, if that is open lumen for the mask and for the ray caster, and if
    /// every face of its cube would show some wall.
    fn stand(&self, point: Point) -> Option<Eye> {
        let (lumen, grid) = (self.sight.lumen, self.sight.lumen.mask.grid());
        let centre = grid.to_patient(grid.nearest(point).filter(|&voxel| lumen.mask[voxel] != 0)?);
        let open =
            |shift: f32| lumen.level_set_at(centre + Vec3::splat(shift)).is_some_and(|level_set| level_set < 0.0);
        let fits = [0.0, -0.1, 0.1].into_iter().all(open) && !self.sight.faces_no_data(centre);
        fits.then(|| self.sight.eye(centre))
    }

    /// The cells of unseen wall within reach of an eye.
    fn near(&self, eye: &Eye) -> impl Iterator<Item = (&[i32; 3], &Vec<Surfel>)> {
        let [low, high] = [-REACH_MM, REACH_MM].map(|reach| cell_of(eye.position + Vec3::splat(reach), CELL_MM));
        let rows = (low[0]..=high[0]).flat_map(move |x| self.unseen.range([x, low[1], low[2]]..=[x, high[1], high[2]]));
        rows.filter(move |(cell, _)| {
            let corner = IVec3::from(**cell).as_vec3() * CELL_MM;
            eye.position.0.clamp(corner, corner + CELL_MM).distance_squared(eye.position.0) < REACH_MM * REACH_MM
        })
    }

    #[inline]
    fn shows(sight: &Sight, eye: &Eye, surfel: &Surfel) -> bool {
        (eye.position - surfel.position).length_squared() < REACH_MM * REACH_MM && sight.sees(eye, surfel)
    }

    /// The unseen area that an eye shows, estimated from about `samples` surfels, and less if the eye is cramped.
    fn gain(&self, eye: &Eye, samples: usize) -> f32 {
        let cells: Vec<_> = self.near(eye).map(|(_, surfels)| surfels).collect();
        let stride = (cells.iter().map(|surfels| surfels.len()).sum::<usize>() / samples).max(1);
        let shown = cells.into_iter().flatten().step_by(stride).filter(|surfel| Self::shows(self.sight, eye, surfel));
        let comfort = 0.5 + 0.5 * (eye.room_mm / COMFORT_MM).min(1.0);
        shown.fold(0.0, |sum, surfel| sum + surfel.area_mm2) * stride as f32 * comfort
    }

    /// Hill climbing, in ever shorter steps, to where an eye gains most.
    fn climb(&self, mut eye: Eye, mut gain: f32) -> Eye {
        for step_mm in CLIMB_MM {
            let steps = [Vec3::X, Vec3::Y, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Y, Vec3::NEG_Z];
            let tried = steps.par_iter().filter_map(|&step| self.stand(eye.position + step * step_mm));
            for (other, its_gain) in tried.map(|other| (other, self.gain(&other, usize::MAX))).collect::<Vec<_>>() {
                if its_gain > gain {
                    (eye, gain) = (other, its_gain);
                }
            }
        }
        eye
    }

    /// Strikes off what an eye shows, and gives its area.
    fn take(&mut self, eye: Eye) -> (Viewpoint, f32) {
        let (mut shown, sight) = (Vec::new(), self.sight);
        for cell in self.near(&eye).map(|(cell, _)| *cell).collect::<Vec<_>>() {
            let Some(surfels) = self.unseen.get_mut(&cell) else { continue };
            shown.extend(surfels.extract_if(.., |surfel| Self::shows(sight, &eye, surfel)));
        }
        (Viewpoint { eye, target: super::patches::middle(&shown).unwrap_or(eye.position) }, area_mm2(&shown))
    }
}
