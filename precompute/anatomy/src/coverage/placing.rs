//! Chooses where side nodes stand: one after another, each where it sees most of what is still unseen.
//!
//! A place's gain only falls as others are taken, so an old gain is an upper bound and few need counting again
//! (Minoux's lazy greedy method). The winner then climbs to the best place near it.

use std::collections::{BTreeMap, BinaryHeap, HashSet};

use endorama_model::Point;
use glam::{IVec3, Vec3};
use rayon::prelude::*;

use super::sight::{Eye, Sight};
use super::wall::{Piece, area_mm2};

/// A side node is credited with wall up to this distance.
const REACH_MM: f32 = 35.0;
/// The side of the cells that the unseen pieces are sorted into.
const CELL_MM: f32 = 12.0;
/// Places are first tried this far in front of unseen wall, and no closer together than `APART_MM`.
const STAND_OFF_MM: [f32; 2] = [3.0, 8.0];
const APART_MM: f32 = 5.0;
/// The steps by which a winner climbs.
const CLIMB_MM: [f32; 3] = [4.0, 2.5, 1.5];
/// A first, rough gain is counted on about this many pieces.
const ROUGH_PIECES: usize = 48;
/// Places counted side by side. It is fixed, so that the result does not depend on the threads.
const BATCH: usize = 8;
/// An eye nearer to the wall than this gives a poor picture, so its gain counts for less.
const COMFORT_MM: f32 = 3.0;
/// Past the aim, a node is still worth adding if it shows as much as the base of a 5 mm polyp.
const POLYP_MM2: f32 = 20.0;
/// No node is worth less than this.
const LEAST_GAIN_MM2: f32 = 1.0;

/// A chosen place, and the middle of the wall that it brings into sight.
pub(super) struct Lookout {
    pub(super) eye: Eye,
    pub(super) target: Point,
}

pub(super) struct Placing<'a> {
    sight: &'a Sight<'a>,
    unseen: BTreeMap<[i32; 3], Vec<Piece>>,
}

fn cell_of(point: Point, side_mm: f32) -> [i32; 3] {
    (point.0 / side_mm).floor().as_ivec3().to_array()
}

impl<'a> Placing<'a> {
    pub(super) fn new(sight: &'a Sight<'a>, hidden: Vec<Piece>) -> Self {
        let mut unseen = BTreeMap::<_, Vec<_>>::new();
        hidden.into_iter().for_each(|piece| unseen.entry(cell_of(piece.position, CELL_MM)).or_default().push(piece));
        Self { sight, unseen }
    }

    pub(super) fn into_unseen(self) -> Vec<Piece> {
        self.unseen.into_values().flatten().collect()
    }

    /// At most `most` places, which leave no more than `allowed_mm2` unseen if they can.
    pub(super) fn choose(&mut self, most: usize, allowed_mm2: f32) -> Vec<Lookout> {
        let mut unseen_mm2: f32 = self.unseen.values().map(|pieces| area_mm2(pieces)).sum();
        let places = if most == 0 { Vec::new() } else { self.places() };
        // Gains are not negative, so their bits sort as they do. The last part tells when a gain was counted.
        let entry = |place: usize, gain: f32, chosen: Option<usize>| (gain.to_bits(), place, chosen);
        let rough = |(place, eye)| entry(place, self.gain(eye, ROUGH_PIECES), None);
        let mut queue = BinaryHeap::from(places.par_iter().enumerate().map(rough).collect::<Vec<_>>());
        let mut chosen = Vec::new();
        while let Some(&(gain, place, counted)) = queue.peek().filter(|_| chosen.len() < most) {
            if f32::from_bits(gain) < if unseen_mm2 > allowed_mm2 { LEAST_GAIN_MM2 } else { POLYP_MM2 } {
                break;
            }
            let now = Some(chosen.len());
            if counted == now {
                let (lookout, seen_mm2) = self.take(self.climb(places[place], f32::from_bits(gain)));
                chosen.push(lookout);
                unseen_mm2 -= seen_mm2;
                continue;
            }
            let stale: Vec<_> = std::iter::from_fn(|| queue.pop()).take(BATCH).collect();
            let recount = |(gain, place, counted)| {
                if counted == now {
                    (gain, place, now)
                } else {
                    entry(place, self.gain(&places[place], usize::MAX), now)
                }
            };
            queue.extend(stale.into_par_iter().map(recount).collect::<Vec<_>>());
        }
        chosen
    }

    /// Places in front of the unseen wall, short of the wall opposite.
    fn places(&self) -> Vec<Eye> {
        let (mut taken, mut places) = (HashSet::new(), Vec::new());
        for piece in self.unseen.values().flatten() {
            let mut eye = self.sight.eye(piece.position);
            let mut out_mm = 0.0;
            for stand_off_mm in STAND_OFF_MM {
                while out_mm < stand_off_mm {
                    let further = self.sight.eye(piece.position + piece.inwards * (out_mm + 1.0));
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
        let open = |shift: f32| lumen.solidity_at(centre + Vec3::splat(shift)).is_some_and(|solidity| solidity < 0.0);
        let fits = [0.0, -0.1, 0.1].into_iter().all(open) && !self.sight.faces_no_data(centre);
        fits.then(|| self.sight.eye(centre))
    }

    /// The cells of unseen wall within reach of an eye.
    fn near(&self, eye: &Eye) -> impl Iterator<Item = (&[i32; 3], &Vec<Piece>)> {
        let [low, high] = [-REACH_MM, REACH_MM].map(|reach| cell_of(eye.position + Vec3::splat(reach), CELL_MM));
        let rows = (low[0]..=high[0]).flat_map(move |x| self.unseen.range([x, low[1], low[2]]..=[x, high[1], high[2]]));
        rows.filter(move |(cell, _)| {
            let corner = IVec3::from(**cell).as_vec3() * CELL_MM;
            eye.position.0.clamp(corner, corner + CELL_MM).distance_squared(eye.position.0) < REACH_MM * REACH_MM
        })
    }

    #[inline]
    fn shows(sight: &Sight, eye: &Eye, piece: &Piece) -> bool {
        (eye.position - piece.position).length_squared() < REACH_MM * REACH_MM && sight.sees(eye, piece)
    }

    /// The unseen area that an eye shows, estimated from about `samples` pieces, and less if the eye is cramped.
    fn gain(&self, eye: &Eye, samples: usize) -> f32 {
        let cells: Vec<_> = self.near(eye).map(|(_, pieces)| pieces).collect();
        let stride = (cells.iter().map(|pieces| pieces.len()).sum::<usize>() / samples).max(1);
        let shown = cells.into_iter().flatten().step_by(stride).filter(|piece| Self::shows(self.sight, eye, piece));
        let comfort = 0.5 + 0.5 * (eye.room_mm / COMFORT_MM).min(1.0);
        shown.fold(0.0, |sum, piece| sum + piece.area_mm2) * stride as f32 * comfort
    }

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
    fn take(&mut self, eye: Eye) -> (Lookout, f32) {
        let (mut shown, sight) = (Vec::new(), self.sight);
        for cell in self.near(&eye).map(|(cell, _)| *cell).collect::<Vec<_>>() {
            let Some(pieces) = self.unseen.get_mut(&cell) else { continue };
            shown.extend(pieces.extract_if(.., |piece| Self::shows(sight, &eye, piece)));
        }
        (Lookout { eye, target: super::patches::middle(&shown).unwrap_or(eye.position) }, area_mm2(&shown))
    }
}
