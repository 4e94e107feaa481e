//! The best records so far, and the cutoff that they set.

use std::collections::BinaryHeap;

use crate::bounds::{Cutoff, RankKey};
use crate::scoring::PairCost;

pub(super) struct TopK {
    cutoff: Cutoff,
    k: usize,
    worst_first: BinaryHeap<(RankKey, PairCost)>,
}

impl TopK {
    /// Without `k`, it keeps every record within the cutoff.
    pub fn new(cutoff: Cutoff, k: Option<usize>) -> TopK {
        TopK { cutoff, k: k.unwrap_or(usize::MAX), worst_first: BinaryHeap::new() }
    }

    pub fn cutoff(&self) -> Cutoff {
        self.cutoff
    }

    /// Keeps the record if it is among the best so far, and tells whether it is.
    pub fn offer(&mut self, pair: PairCost, record: u32) -> bool {
        if pair.cost > self.cutoff.limit_for(pair.normalizer, record) {
            return false;
        }
        let key = self.cutoff.rank_key(pair.cost, pair.normalizer, record);
        self.worst_first.push((key, pair));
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
    pub fn into_sorted(self) -> Vec<(u32, PairCost)> {
        self.worst_first.into_sorted_vec().into_iter().map(|(key, pair)| (key.record, pair)).collect()
    }
}
