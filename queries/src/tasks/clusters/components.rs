//! Connected components of the near pairs, without scoring pairs that are already connected.

use rayon::prelude::*;

use super::{BatchSize, Clusters, counted};
use crate::tasks::join::{Join, Neighbour, Selection};
use crate::{Result, Stats, Watch};

/// Disjoint sets of records, united by size so that a root is found quickly without writing.
struct UnionFind {
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

struct Components<'a> {
    join: &'a Join<'a>,
    sets: UnionFind,
    /// For each table and tree, one more than its last record.
    ends: Vec<Vec<u32>>,
    /// For each table and tree, whether its records from the present one on are known to be in one set.
    is_united: Vec<Vec<bool>>,
    /// For each record, an earlier one with the same tree.
    earlier_copies: Vec<Option<u32>>,
}

pub(super) fn connect(join: &Join<'_>, watch: &dyn Watch) -> Result<(Clusters, Stats)> {
    let records = join.targets.collection.len() as u32;
    let mut components = Components::new(join)?;
    let mut stats = Stats::default();
    let mut batch_size = BatchSize::new();
    let mut next = 0;
    while next < records {
        watch.check()?;
        let unsettled = (next..records).filter(|&record| !components.is_settled(record));
        let batch: Vec<u32> = unsettled.take(batch_size.get()).collect();
        let search = |&record: &u32| counted(|stats| components.unconnected_neighbours(record, stats));
        let results: Vec<_> = batch.par_iter().with_max_len(1).map(search).collect();
        let mut wasted = 0;
        for (&record, (neighbours, work)) in batch.iter().zip(results) {
            stats += &work;
            wasted += usize::from(components.is_settled(record));
            for neighbour in neighbours? {
                components.link(record, neighbour)?;
            }
        }
        batch_size.adapt(wasted);
        let done = batch.last().map_or(records, |last| last + 1);
        watch.advance(f64::from(done - next));
        next = done;
    }
    let representative = components.sets.earliest_members();
    Ok((Clusters { representative, distance: vec![None; records as usize] }, stats))
}

impl<'a> Components<'a> {
    fn new(join: &'a Join<'a>) -> Result<Components<'a>> {
        let records = join.targets.collection.len();
        let mut earlier_copies = vec![None; records];
        for table in join.targets.own_tables() {
            for tree in 0..table.trees.len() {
                let mut copies = join.targets.records(table, tree)?;
                let first = copies.next();
                for copy in copies {
                    earlier_copies[copy as usize] = first;
                }
            }
        }
        let ends = join.targets.record_ends()?;
        let is_united = ends.iter().map(|ends| vec![false; ends.len()]).collect();
        Ok(Components { join, sets: UnionFind::new(records), ends, is_united, earlier_copies })
    }

    /// A record that is connected to an earlier copy of itself can find nothing that the copy did not.
    fn is_settled(&self, record: u32) -> bool {
        self.earlier_copies[record as usize]
            .is_some_and(|copy| self.sets.root(copy) == self.sets.root(record))
    }

    /// The neighbours of `record` that have a later record, unless all of those are known to be in its set.
    fn unconnected_neighbours(&self, record: u32, stats: &mut Stats) -> Result<Vec<Neighbour<'a>>> {
        let own_root = self.sets.root(record);
        let is_apart = |table: usize, tree: usize| {
            !self.is_united[table][tree] || self.sets.root(self.ends[table][tree] - 1) != own_root
        };
        self.join.neighbours(record, Selection::from_record(record + 1, &self.ends).only(&is_apart), stats)
    }

    /// Connects `record` with the later records of a neighbour. If those are united, the last stands for all.
    fn link(&mut self, record: u32, neighbour: Neighbour<'_>) -> Result<()> {
        let Neighbour { table, tree, verified } = neighbour;
        let join = self.join;
        let was_united = std::mem::replace(&mut self.is_united[table.number][tree], true);
        let mut unite = |other: u32| -> Result<()> {
            if self.sets.root(record) != self.sets.root(other) {
                verified.map_err(|cause| join.refusal(record, other, cause))?;
                self.sets.unite(record, other);
            }
            Ok(())
        };
        if was_united {
            return unite(self.ends[table.number][tree] - 1);
        }
        join.targets.records(table, tree)?.filter(|&other| other > record).try_for_each(unite)
    }
}

impl UnionFind {
    fn new(records: usize) -> UnionFind {
        UnionFind { parents: (0..records as u32).collect(), sizes: vec![1; records] }
    }

    fn root(&self, mut record: u32) -> u32 {
        while self.parents[record as usize] != record {
            record = self.parents[record as usize];
        }
        record
    }

    /// Unites two different sets.
    fn unite(&mut self, first: u32, second: u32) {
        let mut small = self.root(first) as usize;
        let mut large = self.root(second) as usize;
        if self.sizes[small] >= self.sizes[large] {
            std::mem::swap(&mut small, &mut large);
        }
        self.parents[small] = large as u32;
        self.sizes[large] += self.sizes[small];
    }

    /// For each record, the earliest one of its set.
    fn earliest_members(&self) -> Vec<u32> {
        let mut earliest = vec![None; self.parents.len()];
        let records = 0..self.parents.len() as u32;
        records.map(|record| *earliest[self.root(record) as usize].get_or_insert(record)).collect()
    }
}
