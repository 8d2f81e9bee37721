//! A cell that holds a piece of the wall, packed into one cache line.

use glam::{Vec3, Vec4};

/// The terms 1, x, y, xy, z, xz, yz and xyz of four trilinear polynomials in the position within the cell:
/// the level-set value and the three parts of its smoothed gradient.
///
/// Neither a root nor a direction changes with scale, so each is scaled to fill 16 bits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub(crate) struct Cell([[i16; 4]; 8]);

/// A cell's terms, ready for use.
pub(crate) type Terms = [[f32; 4]; 8];

impl Cell {
    /// A cell with no data. It is solid throughout, so it stops every ray, but it is not drawn.
    pub(crate) const VOID: Self = {
        let mut terms = [[0; 4]; 8];
        terms[0][0] = i16::MAX;
        Self(terms)
    };

    /// A cell from the level-set value and the gradient at each corner.
    #[inline(always)]
    pub(crate) fn new(corners: [Vec4; 8]) -> Self {
        let mut terms = corners;
        for step in [1, 2, 4] {
            for term in 0..8 {
                if term & step != 0 {
                    terms[term] -= terms[term ^ step];
                }
            }
        }
        let largest = terms.iter().fold(Vec4::splat(1e-20), |largest, term| largest.max(term.abs()));
        let gradient = largest.y.max(largest.z).max(largest.w);
        let scale = f32::from(i16::MAX) / Vec4::new(largest.x, gradient, gradient, gradient);
        // Adding 1.5 × 2²³ leaves the nearest whole number, signed, in a float's lowest bits.
        Self(terms.map(|term| (term * scale + 12_582_912.0).to_array().map(|part| part.to_bits() as i16)))
    }

    #[inline(always)]
    pub(crate) fn terms(&self) -> Terms {
        let mut terms = Terms::default();
        for (term, &packed) in terms.as_flattened_mut().iter_mut().zip(self.0.as_flattened()) {
            *term = f32::from(packed);
        }
        terms
    }

    #[inline(always)]
    pub(crate) fn is_void(&self) -> bool {
        self.0[0] == Self::VOID.0[0] && self.0[1..].iter().all(|term| *term == [0; 4])
    }
}

/// The smallest box around a cell's piece of wall, from 0 to 1 along each axis.
///
/// It is the box of the places where the wall crosses the cell's edges: a part of the cell that lies beyond
/// all of them has corners of one sign, and a trilinear function lies between its corners.
#[inline(always)]
pub(crate) fn wall_bounds(level_set: [f32; 8]) -> (Vec3, Vec3) {
    let (mut low, mut high) = (Vec4::ONE, Vec4::ZERO);
    let mut bounds = [(low, high); 3];
    let (first, second) = (Vec4::new(0.0, 1.0, 0.0, 1.0), Vec4::new(0.0, 0.0, 1.0, 1.0));
    for (axis, starts) in [[0, 2, 4, 6], [0, 1, 4, 5], [0, 1, 2, 3]].into_iter().enumerate() {
        let from = Vec4::from(starts.map(|corner| level_set[corner]));
        let to = Vec4::from(starts.map(|corner| level_set[corner + (1 << axis)]));
        let crosses = from.cmplt(Vec4::ZERO) ^ to.cmplt(Vec4::ZERO);
        let along = from / (from - to);
        let places = [[along, first, second], [first, along, second], [first, second, along]][axis];
        for (bound, place) in bounds.iter_mut().zip(places) {
            (low, high) = *bound;
            *bound = (Vec4::select(crosses, low.min(place), low), Vec4::select(crosses, high.max(place), high));
        }
    }
    (bounds.map(|(low, _)| low.min_element()).into(), bounds.map(|(_, high)| high.max_element()).into())
}
