//! The best records so far, and the cutoff that they set.

use std::collections::BinaryHeap;

use crate::bounds::{Cutoff, RankKey};
use crate::scoring::PairCost;

pub(super) struct TopK {
    cutoff: Cutoff,
    k: usize,
    worst_first: BinaryHeap<(RankKey, Scored)>,
}

/// A record and its cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Scored {
    pub record: u32,
    pub pair: PairCost,
    /// The first selected record with the same tree. It wins the tie, so it is a hit whenever this one is.
    pub first_of_tree: u32,
}

impl TopK {
    /// Without `k`, it keeps every record within the cutoff.
    pub fn new(cutoff: Cutoff, k: Option<usize>) -> TopK {
        TopK { cutoff, k: k.unwrap_or(usize::MAX), worst_first: BinaryHeap::new() }
    }

    pub fn cutoff(&self) -> Cutoff {
        self.cutoff
    }

    /// Keeps those `records` of one tree that are among the best so far, and tells whether any is.
    pub fn offer_all(&mut self, pair: PairCost, records: impl Iterator<Item = u32>) -> bool {
        let mut records = records.peekable();
        let Some(&first_of_tree) = records.peek() else { return false };
        // Later records lose ties, so once one fails the rest would too.
        records.take_while(|&record| self.offer(Scored { record, pair, first_of_tree })).count() > 0
    }

    fn offer(&mut self, scored: Scored) -> bool {
        let Scored { record, pair, .. } = scored;
        if pair.cost > self.cutoff.limit_for(pair.normalizer, record) {
            return false;
        }
        let key = self.cutoff.rank_key(pair.cost, pair.normalizer, record);
        self.worst_first.push((key, scored));
        if self.worst_first.len() > self.k {
            self.worst_first.pop();
        }
        if self.worst_first.len() == self.k
            && let Some(&(worst, _)) = self.worst_first.peek()
        {
            self.cutoff.tighten(worst);
        }
        true
    }

    /// The records, best first.
    pub fn into_sorted(self) -> Vec<Scored> {
        self.worst_first.into_sorted_vec().into_iter().map(|(_, scored)| scored).collect()
    }
}
