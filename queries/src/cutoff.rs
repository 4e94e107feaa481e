//! How costly a target may be and still be a hit, and the best hits so far.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use dendrex_measures::bounds::Known;
use dendrex_measures::{Costs, Decimal};

use crate::{Hit, Rank, SearchOptions};

/// The cost of a pair, in units, beside that of deleting the query and inserting the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scored {
    pub cost: i64,
    pub all_gaps: i64,
}

/// A record's place in the ranking: by `cost / divisor`, then by record.
#[derive(Clone, Copy, Debug)]
struct Ranked {
    scored: Scored,
    /// See [`Cutoff::ranked_cost`].
    cost: i64,
    divisor: i64,
    record: u32,
}

/// The thresholds, and the hit that a new one must beat once there are enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cutoff {
    most_cost: i64,
    least_similarity: Option<Decimal>,
    by_similarity: bool,
    worst: Option<Ranked>,
}

/// The best records so far.
pub(crate) struct Leaders {
    cutoff: Cutoff,
    top: usize,
    worst_first: BinaryHeap<Ranked>,
}

impl Scored {
    pub fn hit(self, target: u32, costs: &Costs) -> Hit {
        let similarity = match self.all_gaps {
            0 if self.cost == 0 => 1.0,
            0 => 0.0,
            all_gaps => ((all_gaps - self.cost) as f64 / all_gaps as f64).clamp(0.0, 1.0),
        };
        let similarity = (!costs.are_scores()).then_some(similarity);
        Hit { target, value: costs.value(self.cost), similarity, evalue: None, detail: None }
    }
}

impl Ord for Ranked {
    fn cmp(&self, other: &Ranked) -> Ordering {
        let scaled = |one: &Ranked, by: &Ranked| i128::from(one.cost) * i128::from(by.divisor);
        scaled(self, other).cmp(&scaled(other, self)).then(self.record.cmp(&other.record))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Ranked) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Ranked) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked {}

impl Cutoff {
    pub fn new(options: &SearchOptions, costs: &Costs) -> Cutoff {
        Cutoff {
            most_cost: options
                .max_distance
                .or(options.min_score)
                .map_or(Known::NO_LIMIT, |value| costs.limit(value)),
            least_similarity: options.min_similarity.filter(|&least| least != Decimal::default()),
            by_similarity: options.rank == Rank::Similarity,
            worst: None,
        }
    }

    /// Whether [`limit`](Self::limit) depends on the cost of all gaps.
    pub fn is_relative(&self) -> bool {
        self.by_similarity || self.least_similarity.is_some()
    }

    /// The greatest cost of a hit. It never falls as `all_gaps` rises.
    #[inline]
    pub fn limit(&self, all_gaps: i64) -> i64 {
        self.limit_for(all_gaps, 0)
    }

    /// The same for a target that is record `record` or a later one, and so may lose a tie.
    #[inline]
    pub fn limit_for(&self, all_gaps: i64, record: u32) -> i64 {
        let similar =
            self.least_similarity.map_or(i64::MAX, |least| all_gaps + (-least).times_floor(all_gaps));
        let better = self.worst.map_or(i64::MAX, |worst| {
            let tie_loses = record > worst.record;
            if !self.by_similarity {
                return worst.scored.cost - i64::from(tie_loses);
            }
            if worst.cost == worst.divisor && !tie_loses {
                // Any cost ties with a similarity of 0.
                return i64::MAX;
            }
            let scaled = i128::from(worst.cost) * i128::from(self.divisor(all_gaps)) - i128::from(tie_loses);
            scaled.div_euclid(worst.divisor.into()).min(i64::MAX.into()) as i64
        });
        self.most_cost.min(similar).min(better)
    }

    /// Orders work so that the likeliest hits come first.
    pub fn promise(&self, least_cost: i64, all_gaps: i64) -> f64 {
        self.ranked_cost(least_cost, all_gaps) as f64 / self.divisor(all_gaps) as f64
    }

    /// A promise above this is sure to lose to the hits so far. The margin covers rounding.
    pub fn hopeless_above(&self) -> f64 {
        let worst =
            self.worst.map_or(f64::INFINITY, |worst| self.promise(worst.scored.cost, worst.scored.all_gaps));
        worst + worst.abs() * 1e-12
    }

    /// No similarity is below 0, so under that ranking all greater costs tie.
    fn ranked_cost(&self, cost: i64, all_gaps: i64) -> i64 {
        if self.by_similarity { cost.min(self.divisor(all_gaps)) } else { cost }
    }

    fn divisor(&self, all_gaps: i64) -> i64 {
        if self.by_similarity { all_gaps.max(1) } else { 1 }
    }
}

impl Leaders {
    pub fn new(cutoff: Cutoff, top: Option<usize>) -> Leaders {
        Leaders { cutoff, top: top.unwrap_or(usize::MAX), worst_first: BinaryHeap::new() }
    }

    pub fn cutoff(&self) -> Cutoff {
        self.cutoff
    }

    /// Whether the record is among the best so far.
    pub fn offer(&mut self, scored: Scored, record: u32) -> bool {
        if scored.cost > self.cutoff.limit_for(scored.all_gaps, record) {
            return false;
        }
        let cost = self.cutoff.ranked_cost(scored.cost, scored.all_gaps);
        self.worst_first.push(Ranked { scored, cost, divisor: self.cutoff.divisor(scored.all_gaps), record });
        if self.worst_first.len() > self.top {
            self.worst_first.pop();
        }
        if self.worst_first.len() == self.top {
            self.cutoff.worst = self.worst_first.peek().copied();
        }
        true
    }

    /// The records, best first.
    pub fn ranked(self) -> impl Iterator<Item = (u32, Scored)> {
        self.worst_first.into_sorted_vec().into_iter().map(|ranked| (ranked.record, ranked.scored))
    }
}
