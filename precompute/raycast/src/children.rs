//! The up to 4×4×4 children of a node of the tree: their quantised bounding boxes, and their order from front to back.

use glam::{IVec3, Vec3};

use crate::lanes::LANES;

/// Children along each axis of a node.
pub(crate) const SIDE: i32 = 4;
/// Steps across one child in which its box is stored, so that four children fit a byte.
const STEPS: f32 = 63.0;

/// The children of a node that are not empty.
pub(crate) struct Children<T> {
    /// The node's first cell.
    pub(crate) origin: IVec3,
    /// Cells across one child.
    pub(crate) child_cells: i32,
    pub(crate) groups: Vec<Group>,
    pub(crate) items: Vec<T>,
}

/// The boxes of as many children as a vector has lanes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Group {
    pub(crate) low: [[u8; LANES]; 3],
    pub(crate) high: [[u8; LANES]; 3],
    /// Each child's place among the 64, first axis fastest.
    pub(crate) slot: [u8; LANES],
}

/// The position of a slot among its node's children.
#[inline(always)]
pub(crate) const fn place_of(slot: u8) -> IVec3 {
    IVec3::new(slot as i32 & 3, slot as i32 >> 2 & 3, slot as i32 >> 4)
}

impl<T> Children<T> {
    pub(crate) fn new(origin: IVec3, child_cells: i32, capacity: usize) -> Self {
        let groups = Vec::with_capacity(capacity.div_ceil(LANES));
        Self { origin, child_cells, groups, items: Vec::with_capacity(capacity) }
    }

    /// Adds a child with its box, which runs from 0 to 1 across the child.
    #[inline(always)]
    pub(crate) fn push(&mut self, slot: u8, (low, high): (Vec3, Vec3), item: T) {
        let (group, lane) = (self.items.len() / LANES, self.items.len() % LANES);
        self.groups.resize(group + 1, Group::default());
        let (group, start) = (&mut self.groups[group], place_of(slot).as_vec3() * STEPS);
        let (low, high) = (start + (low * STEPS).floor(), start + (high * STEPS).ceil());
        for axis in 0..3 {
            group.low[axis][lane] = low[axis] as u8;
            group.high[axis][lane] = high[axis] as u8;
        }
        group.slot[lane] = slot;
        self.items.push(item);
    }

    /// The length in voxels of one step of the stored boxes.
    #[inline(always)]
    pub(crate) fn step(&self) -> f32 {
        self.child_cells as f32 / STEPS
    }

    /// A child's box in voxels, from the node's origin.
    #[inline(always)]
    pub(crate) fn bounds(&self, child: usize) -> (Vec3, Vec3) {
        let (group, lane) = (&self.groups[child / LANES], child % LANES);
        let corner = |steps: &[[u8; LANES]; 3]| {
            Vec3::new(steps[0][lane].into(), steps[1][lane].into(), steps[2][lane].into()) * self.step()
        };
        (corner(&group.low), corner(&group.high))
    }

    /// The box around all children, from 0 to 1 across the node; `None` if there are none.
    pub(crate) fn hull(&self) -> Option<(Vec3, Vec3)> {
        let lanes = |group: usize| (self.items.len() - group * LANES).min(LANES);
        let (mut low, mut high) = ([u8::MAX; 3], [0; 3]);
        for (index, group) in self.groups.iter().enumerate() {
            for axis in 0..3 {
                low[axis] = group.low[axis][..lanes(index)].iter().copied().fold(low[axis], u8::min);
                high[axis] = group.high[axis].into_iter().fold(high[axis], u8::max);
            }
        }
        let fraction = |steps: [u8; 3]| Vec3::from(steps.map(f32::from)) / (STEPS * SIDE as f32);
        (!self.items.is_empty()).then(|| (fraction(low), fraction(high)))
    }
}

/// For the slot that holds the eye, or is nearest to it: each slot's rank in an order from front to back.
///
/// Along any ray from the eye the distance on each axis only grows, so sorting by those three distances puts
/// every child after all that can hide it.
pub(crate) static RANK: [[u8; 64]; 64] = {
    const fn rank(eye: i32, place: i32) -> i32 {
        if place >= eye { place - eye } else { SIDE - 1 - place }
    }
    let mut table = [[0; 64]; 64];
    let mut pair = 0;
    while pair < 64 * 64 {
        let (eye, place) = (place_of((pair / 64) as u8), place_of((pair % 64) as u8));
        table[pair / 64][pair % 64] =
            (rank(eye.x, place.x) + 4 * rank(eye.y, place.y) + 16 * rank(eye.z, place.z)) as u8;
        pair += 1;
    }
    table
};
