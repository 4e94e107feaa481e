//! How costly a target may be and still be a hit.
//!
//! A similarity is `1 - cost / normalizer`, so under a threshold or a ranking by similarity the limit on the cost
//! depends on the pair's [normalizer](dendrex_measures::Setup::normalizer).

use std::cmp::Ordering;

use dendrex_measures::bounds::Known;
use dendrex_measures::{Costs, Decimal};

use crate::{Rank, SearchOptions};

/// The thresholds, and the hit that a new one must beat once there are enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cutoff {
    most_cost: i64,
    least_similarity: Option<Decimal>,
    by_similarity: bool,
    to_beat: Option<RankKey>,
}

/// Orders hits, best first: by the exact fraction `cost / divisor`, then by record.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RankKey {
    cost: i64,
    divisor: i64,
    pub record: u32,
}

impl Cutoff {
    pub fn new(options: &SearchOptions, costs: &Costs) -> Cutoff {
        let threshold = options.max_distance.or(options.min_score);
        Cutoff {
            most_cost: threshold.map_or(Known::NO_LIMIT, |value| costs.limit(value)),
            least_similarity: options.least_similarity(),
            by_similarity: options.rank == Rank::Similarity,
            to_beat: None,
        }
    }

    /// The greatest cost of a hit, whatever the sizes.
    pub fn most_cost(&self) -> i64 {
        self.most_cost
    }

    /// From here on, a hit must rank before `key`.
    pub fn tighten(&mut self, key: RankKey) {
        self.to_beat = Some(key);
    }

    /// Whether [`limit`](Self::limit) depends on the normalizer.
    pub fn is_relative(&self) -> bool {
        self.by_similarity || self.least_similarity.is_some()
    }

    /// The greatest cost of a hit. It never falls as `normalizer` rises.
    #[inline]
    pub fn limit(&self, normalizer: i64) -> i64 {
        self.limit_for(normalizer, 0)
    }

    /// The same for a target that is record `record` or a later one, and so may lose a tie.
    #[inline]
    pub fn limit_for(&self, normalizer: i64, record: u32) -> i64 {
        let mut limit = self.most_cost;
        if let Some(least) = self.least_similarity {
            limit = limit.min(normalizer + (-least).times_floor(normalizer));
        }
        if let Some(to_beat) = self.to_beat {
            limit = limit.min(self.most_to_beat(to_beat, normalizer, record));
        }
        limit
    }

    /// The greatest cost at which `record` ranks before `other`.
    #[inline]
    fn most_to_beat(&self, other: RankKey, normalizer: i64, record: u32) -> i64 {
        let loses_tie = record > other.record;
        if !self.by_similarity {
            return other.cost - i64::from(loses_tie);
        }
        if other.cost == other.divisor && !loses_tie {
            // Any cost ties with a similarity of 0.
            return i64::MAX;
        }
        let scaled = i128::from(other.cost) * i128::from(normalizer.max(1)) - i128::from(loses_tie);
        scaled.div_euclid(other.divisor.into()).min(i64::MAX.into()) as i64
    }

    #[inline]
    pub fn rank_key(&self, cost: i64, normalizer: i64, record: u32) -> RankKey {
        if !self.by_similarity {
            return RankKey { cost, divisor: 1, record };
        }
        // No similarity is below 0, so all costs from the normalizer on tie.
        let divisor = normalizer.max(1);
        RankKey { cost: cost.min(divisor), divisor, record }
    }

    /// A lower bound on the fraction that ranks a hit, from one on its cost. Work with a lower one is done first.
    #[inline]
    pub fn rank_bound(&self, least_cost: i64, most_normalizer: i64) -> f64 {
        self.rank_key(least_cost, most_normalizer, 0).fraction()
    }

    /// A tree whose rank bound is above this is sure to lose to the hits so far. The margin covers rounding.
    pub fn most_rank_bound(&self) -> f64 {
        let to_beat = self.to_beat.map_or(f64::INFINITY, RankKey::fraction);
        to_beat + to_beat.abs() * 1e-12
    }
}

impl RankKey {
    fn fraction(self) -> f64 {
        self.cost as f64 / self.divisor as f64
    }
}

impl Ord for RankKey {
    fn cmp(&self, other: &RankKey) -> Ordering {
        let own = i128::from(self.cost) * i128::from(other.divisor);
        let others = i128::from(other.cost) * i128::from(self.divisor);
        own.cmp(&others).then(self.record.cmp(&other.record))
    }
}

impl PartialOrd for RankKey {
    fn partial_cmp(&self, other: &RankKey) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RankKey {
    fn eq(&self, other: &RankKey) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for RankKey {}
