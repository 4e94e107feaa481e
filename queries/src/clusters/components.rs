//! Connected components of the near pairs, without scoring pairs that are already connected.

use rayon::prelude::*;

use super::{Clusters, Speculation, counted};
use crate::join::{Join, Near};
use crate::{Result, Stats, Watch};

/// Disjoint sets of records, joined by size so that a root is found quickly without writing.
struct Sets {
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl Sets {
    fn root(&self, mut record: u32) -> u32 {
        while self.parents[record as usize] != record {
            record = self.parents[record as usize];
        }
        record
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a) as usize, self.root(b) as usize);
        let (small, large) = if self.sizes[a] < self.sizes[b] { (a, b) } else { (b, a) };
        if small != large {
            self.parents[small] = large as u32;
            self.sizes[large] += self.sizes[small];
        }
    }
}

pub(super) fn connect(join: &Join<'_>, watch: &dyn Watch) -> Result<(Clusters, Stats)> {
    let records = join.targets.collection.len() as u32;
    let mut sets = Sets { parents: (0..records).collect(), sizes: vec![1; records as usize] };
    let ends = join.targets.record_ends()?;
    // Whether a tree's records from the present one on are known to be in one set.
    let mut united: Vec<Vec<bool>> = ends.iter().map(|ends| vec![false; ends.len()]).collect();
    let copies = earlier_copies(join)?;
    // A record that is connected to an earlier copy of itself can find nothing that the copy did not.
    let is_settled = |sets: &Sets, record: u32| {
        copies[record as usize].is_some_and(|copy| sets.root(copy) == sets.root(record))
    };
    let (mut stats, mut speculation, mut next) = (Stats::default(), Speculation::new(), 0);
    while next < records {
        watch.check()?;
        let batch: Vec<u32> =
            (next..records).filter(|&record| !is_settled(&sets, record)).take(speculation.batch).collect();
        let search = |&record: &u32| {
            let own = sets.root(record);
            let wanted = |part: usize, tree: usize| {
                let end = ends[part][tree];
                end > record + 1 && !(united[part][tree] && sets.root(end - 1) == own)
            };
            counted(|stats| join.near(record, wanted, stats))
        };
        let results: Vec<_> = batch.par_iter().with_max_len(1).map(search).collect();
        let mut wasted = 0;
        for (&record, (found, work)) in batch.iter().zip(results) {
            stats += &work;
            wasted += usize::from(is_settled(&sets, record));
            for Near { part, tree, verdict } in found? {
                let last = ends[part.number][tree] - 1;
                let known = std::mem::replace(&mut united[part.number][tree], true);
                let later = join.targets.records(part, tree)?.filter(|&other| other > record);
                for other in later.take(if known { 0 } else { usize::MAX }).chain([last]) {
                    if sets.root(record) != sets.root(other) {
                        verdict.map_err(|cause| join.refusal(record, other, cause))?;
                        sets.join(record, other);
                    }
                }
            }
        }
        speculation.adapt(wasted);
        let done = batch.last().map_or(records, |last| last + 1);
        watch.advance(f64::from(done - next));
        next = done;
    }
    let mut earliest = vec![u32::MAX; records as usize];
    let representative = (0..records).map(|record| {
        let first = &mut earliest[sets.root(record) as usize];
        *first = record.min(*first);
        *first
    });
    Ok((Clusters { representative: representative.collect(), distance: vec![None; records as usize] }, stats))
}

/// For each record, an earlier one with the same tree.
fn earlier_copies(join: &Join<'_>) -> Result<Vec<Option<u32>>> {
    let mut copies = vec![None; join.targets.collection.len()];
    for part in join.targets.own_parts() {
        for tree in 0..part.table.len() {
            let mut records = join.targets.records(part, tree)?;
            let first = records.next();
            records.for_each(|record| copies[record as usize] = first);
        }
    }
    Ok(copies)
}
