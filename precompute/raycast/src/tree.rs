//! A bounding volume hierarchy over the wall's cells: a tree of 4×4×4 children, each with a tight box.
//!
//! Only the top is built at first. A block of 16³ cells is filled in when a ray first needs it, so the skin,
//! the lungs and other bowel cost nothing unless they come into sight.

use std::sync::OnceLock;

use fearless_simd::{Level, dispatch};
use glam::{IVec3, Vec3};

use crate::block::{BLOCK, Blocks, boundary_cells, pack};
use crate::cell::Cell;
use crate::children::{Children, SIDE, place_of};
use crate::normals::Samples;
use crate::surface::Surface;

pub(crate) enum Node {
    Branch(Children<Node>),
    Block(Block),
    Leaf(Children<Cell>),
}

impl Node {
    /// The top of the tree, down to the blocks that may hold wall.
    pub(crate) fn root(blocks: &Blocks) -> Self {
        let mut child_blocks = 1;
        while child_blocks * SIDE < blocks.count.max_element() {
            child_blocks *= SIDE;
        }
        Self::Branch(branch(blocks, IVec3::ZERO, child_blocks))
    }
}

fn branch(blocks: &Blocks, first: IVec3, child_blocks: i32) -> Children<Node> {
    let first_cell = |block: IVec3| block * BLOCK - 1;
    let mut children = Children::new(first_cell(first), child_blocks * BLOCK, 0);
    for slot in 0..64 {
        let block = first + place_of(slot) * child_blocks;
        if block.cmpge(blocks.count).any() {
            continue;
        }
        if child_blocks > 1 {
            let inner = branch(blocks, block, child_blocks / SIDE);
            if let Some(hull) = inner.hull() {
                children.push(slot, hull, Node::Branch(inner));
            }
        } else if blocks.may_hold_wall(block) {
            children.push(slot, (Vec3::ZERO, Vec3::ONE), Node::Block(Block::new(first_cell(block))));
        }
    }
    children
}

/// A block that may hold wall. Its cells are packed when they are first needed.
pub(crate) struct Block {
    first_cell: IVec3,
    filled: OnceLock<Box<Node>>,
}

impl Block {
    pub(crate) fn new(first_cell: IVec3) -> Self {
        Self { first_cell, filled: OnceLock::new() }
    }

    pub(crate) fn filled(&self, level: Level, surface: Surface) -> &Node {
        self.filled.get_or_init(|| Box::new(dispatch!(level, _ => fill(surface, self.first_cell))))
    }
}

/// The two lowest levels of the tree, for the block that starts at a cell.
#[inline(always)]
fn fill(surface: Surface, origin: IVec3) -> Node {
    let samples = Samples::new(surface, origin, BLOCK + 1);
    let rows = boundary_cells(&samples, surface.last() - origin);
    let mut block = Children::new(origin, SIDE, 0);
    for slot in 0..64 {
        let first = place_of(slot) * SIDE;
        let mut slots = 0u64;
        for row in 0..16 {
            let cells = rows[(first.z + row / 4) as usize][(first.y + row % 4) as usize];
            slots |= u64::from(cells >> first.x & 0xF) << (4 * row);
        }
        let mut leaf = Children::new(origin + first, 1, slots.count_ones() as usize);
        while slots != 0 {
            let slot = slots.trailing_zeros() as u8;
            slots &= slots - 1;
            let in_block = first + place_of(slot);
            let (cell, (low, high)) = pack(&samples, in_block);
            let (corner, (start, end)) = ((origin + in_block).as_vec3(), surface.extent());
            leaf.push(slot, (low.max(start - corner), high.min(end - corner)), cell);
        }
        if let Some(hull) = leaf.hull() {
            block.push(slot, hull, Node::Leaf(leaf));
        }
    }
    Node::Branch(block)
}
