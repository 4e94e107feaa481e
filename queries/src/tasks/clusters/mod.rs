//! Groups of near-duplicates. Two records are near if the distance in either direction is within the threshold.
//!
//! Copies of a tree are handled together, so a huge group of them costs no more than one.

mod components;
mod representatives;

use std::ops::ControlFlow;

use dendrex_index::Collection;
use dendrex_measures::Decimal;

use super::join::{Directions, Join, Neighbour, Selection};
use crate::runtime::in_order;
use crate::{Method, Nearness, Result, Stats, Watch};

/// The most records that each thread searches in one batch.
const MOST_A_THREAD: usize = 64;

/// What makes a cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    /// In order, a record joins the first representative that is near it, or else becomes one.
    Representatives {
        /// Whether each member's distance is wanted. Proving it near is quicker than that.
        distances: bool,
    },
    /// Records that a chain of near pairs connects. The earliest represents them.
    Components,
}

/// Every record's cluster.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clusters {
    /// For each record, its representative, which is never a later record. A representative is its own.
    pub representative: Vec<u32>,
    /// For each record, its distance and similarity from its representative, or to it if only that is near.
    /// `None` for representatives, and throughout unless the linkage asks for distances.
    pub distance: Vec<Option<(Decimal, f64)>>,
}

/// Clusters `records`.
pub fn cluster(
    records: &Collection,
    method: &Method,
    nearness: Nearness,
    linkage: Linkage,
    watch: &dyn Watch,
) -> Result<(Clusters, Stats)> {
    let mut join = Join::new(records, records, method, nearness, Directions::Either, watch)?;
    join.takes_any_cost = linkage != Linkage::Representatives { distances: true };
    let (clusters, stats) = match linkage {
        Linkage::Representatives { .. } => representatives::choose(&join, watch)?,
        Linkage::Components => components::connect(&join, watch)?,
    };
    Ok((clusters, join.targets.with_preparation(stats)))
}

/// For each of `records`, the first record of `other` that it is near.
pub fn near_any(
    records: &Collection,
    other: &Collection,
    method: &Method,
    nearness: Nearness,
    watch: &dyn Watch,
) -> Result<(Vec<Option<u32>>, Stats)> {
    let mut join = Join::new(records, other, method, nearness, Directions::Either, watch)?;
    join.takes_any_cost = true;
    let ends = join.targets.record_ends()?;
    let first_near = |record: usize, _: &dyn Watch, stats: &mut Stats| {
        let mut firsts = Vec::new();
        let every_tree = Selection::from_record(0, &ends);
        for Neighbour { table, tree, verified } in join.neighbours(record as u32, every_tree, stats)? {
            if let Some(target) = join.targets.records(table, tree)?.next() {
                firsts.push((target, verified));
            }
        }
        match firsts.into_iter().min_by_key(|&(target, _)| target) {
            Some((target, Ok(_))) => Ok(Some(target)),
            Some((target, Err(cause))) => Err(join.refusal(record as u32, target, cause)),
            None => Ok(None),
        }
    };
    let mut found = Vec::with_capacity(records.len());
    let keep = |_, first| {
        found.push(first);
        ControlFlow::Continue(())
    };
    let stats = in_order(records.len(), watch, first_near, |_| 0, keep)?;
    Ok((found, join.targets.with_preparation(stats)))
}

/// How many records to search at once. Each is searched against the state before its batch, so those that the
/// batch itself settles are wasted; the batch grows while most are not.
struct BatchSize(usize);

impl BatchSize {
    fn new() -> BatchSize {
        BatchSize(rayon::current_num_threads())
    }

    fn get(&self) -> usize {
        self.0
    }

    fn adapt(&mut self, wasted: usize) {
        let threads = rayon::current_num_threads();
        let wanted = if wasted * 3 > self.0 { self.0 / 2 } else { self.0 + self.0.div_ceil(4) };
        let most = if threads == 1 { 1 } else { MOST_A_THREAD * threads };
        self.0 = wanted.clamp(threads, most);
    }
}

/// The outcome of one task of a batch, and what it took.
fn counted<T>(work: impl FnOnce(&mut Stats) -> T) -> (T, Stats) {
    let mut stats = Stats::default();
    let outcome = work(&mut stats);
    (outcome, stats)
}
