//! The connected bodies of a set of voxels, found by joining the runs of neighbouring rows.

use rayon::prelude::*;

use super::{Bits, Run, Voxel};

/// Disjoint groups of numbers. A group goes by its lowest member, so the order of joining does not matter.
pub(crate) struct Groups(Vec<u32>);

impl Groups {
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
pub(crate) struct Body {
    /// In memory order.
    pub(crate) runs: Vec<Run>,
    pub(crate) count: usize,
}

impl Body {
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
    /// The bodies of at least so many voxels, in the order of their first voxels.
    pub(crate) fn bodies(&self, least: usize) -> Vec<Body> {
        let [_, ny, nz] = self.size;
        let runs: Vec<Run> = (0..nz).into_par_iter().flat_map_iter(|k| self.slice(k)).collect();
        let mut groups = Groups::new(runs.len());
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
                    groups.join(index, other);
                }
            }
        }
        let mut counts = vec![0; runs.len()];
        runs.iter().enumerate().for_each(|(index, run)| counts[groups.of(index)] += run.len());
        let (mut bodies, mut places) = (Vec::new(), vec![0u32; runs.len()]);
        for (index, &run) in runs.iter().enumerate() {
            let group = groups.of(index);
            if counts[group] < least {
                continue;
            }
            if group == index {
                places[group] = bodies.len() as u32;
                bodies.push(Body { runs: Vec::new(), count: counts[group] });
            }
            bodies[places[group] as usize].runs.push(run);
        }
        bodies
    }

    pub(crate) fn from_bodies<'a>(size: [usize; 3], bodies: impl IntoIterator<Item = &'a Body>) -> Self {
        Self::from_runs(size, bodies.into_iter().flat_map(|body| body.runs.iter().copied()))
    }
}
