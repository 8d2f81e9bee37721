//! Connected-component labelling of a set of voxels, by union-find over the runs of neighbouring rows.

use rayon::prelude::*;

use super::bits::{Bits, Run};
use super::indices::Voxel;

/// Union-find (disjoint sets) over numbers. A set goes by its lowest member, so the order of joining does not matter.
pub(crate) struct UnionFind(Vec<u32>);

impl UnionFind {
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub(crate) fn of(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub(crate) fn join(&mut self, one: usize, other: usize) -> usize {
        let (one, other) = (self.of(one), self.of(other));
        self.0[one.max(other)] = one.min(other) as u32;
        one.min(other)
    }
}

/// Voxels that are joined face to face.
#[derive(Clone, Debug, Default)]
pub(crate) struct Component {
    /// In memory order.
    pub(crate) runs: Vec<Run>,
    pub(crate) count: usize,
}

impl Component {
    pub(crate) fn voxels(&self) -> impl Iterator<Item = Voxel> {
        self.runs.iter().flat_map(|run| run.voxels())
    }

    /// About so many voxels, spread evenly.
    pub(crate) fn samples(&self, count: usize) -> impl Iterator<Item = Voxel> {
        self.voxels().step_by((self.count / count).max(1))
    }

    pub(crate) fn has(&self, [i, j, k]: Voxel) -> bool {
        let after = self.runs.partition_point(|run| (run.k, run.j, run.to) <= (k, j, i));
        self.runs.get(after).is_some_and(|run| (run.k, run.j) == (k, j) && run.from <= i)
    }
}

impl Bits {
    /// The components of at least so many voxels, in the order of their first voxels.
    pub(crate) fn components(&self, least: usize) -> Vec<Component> {
        let [_, ny, nz] = self.size;
        let runs: Vec<Run> = (0..nz).into_par_iter().flat_map_iter(|k| self.slice(k)).collect();
        let mut labels = UnionFind::new(runs.len());
        // Two cursors trail the run at hand: in the row before it, and in the slice before it.
        let mut cursors = [0, 0];
        for (index, run) in runs.iter().enumerate() {
            let row = run.k * ny + run.j;
            for (cursor, (exists, back)) in cursors.iter_mut().zip([(run.j > 0, 1), (run.k > 0, ny)]) {
                if !exists {
                    continue;
                }
                let row_of = |other: &Run| other.k * ny + other.j;
                while (row_of(&runs[*cursor]), runs[*cursor].to) <= (row - back, run.from) {
                    *cursor += 1;
                }
                for other in (*cursor..index).take_while(|&o| row_of(&runs[o]) == row - back && runs[o].from < run.to) {
                    labels.join(index, other);
                }
            }
        }
        let mut counts = vec![0; runs.len()];
        runs.iter().enumerate().for_each(|(index, run)| counts[labels.of(index)] += run.len());
        let (mut components, mut places) = (Vec::new(), vec![0u32; runs.len()]);
        for (index, &run) in runs.iter().enumerate() {
            let group = labels.of(index);
            if counts[group] < least {
                continue;
            }
            if group == index {
                places[group] = components.len() as u32;
                components.push(Component { runs: Vec::new(), count: counts[group] });
            }
            components[places[group] as usize].runs.push(run);
        }
        components
    }

    pub(crate) fn from_components<'a>(size: [usize; 3], components: impl IntoIterator<Item = &'a Component>) -> Self {
        Self::from_runs(size, components.into_iter().flat_map(|component| component.runs.iter().copied()))
    }
}
