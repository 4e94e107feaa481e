//! Whole clusters dealt into parts of given shares.
//!
//! The best deal is a partition problem, so it is searched for: seeded random deals, each improved by moving
//! and swapping clusters, until one has the wanted sizes or the effort is spent.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::{Clusters, Error, Result};

/// Shares may miss a sum of 1 by this much, as thirds written to three places do.
const SHARE_TOLERANCE: f64 = 0.001_001;
/// The clusters that all deals together may handle.
const EFFORT: usize = 200_000;

/// Every record's part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Split {
    /// For each record, the number of its share.
    pub part: Vec<u32>,
    /// The records in each part.
    pub sizes: Vec<usize>,
    /// The records in the largest cluster.
    pub largest_component: usize,
    /// Whether every part is within 1% of all records of its wanted size, and none is left empty needlessly.
    pub reachable: bool,
}

/// For each part, its clusters by size, and how many records it has over its wanted size.
struct Deal {
    clusters: Vec<BTreeMap<i64, Vec<u32>>>,
    excess: Vec<i64>,
}

/// Deals the clusters into parts, as near to `shares` as it can. The same seed gives the same deal.
pub fn split(clusters: &Clusters, shares: &[f64], seed: u64) -> Result<Split> {
    let sum: f64 = shares.iter().sum();
    if shares.iter().any(|share| share.is_nan() || *share <= 0.0) {
        return Err(Error::Usage("every part's share must be above 0".to_owned()));
    }
    if (sum - 1.0).abs() > SHARE_TOLERANCE {
        return Err(Error::Usage(format!(
            "the parts' shares must add up to 1, but add up to {}",
            (sum * 1e9).round() / 1e9
        )));
    }
    let records = clusters.representative.len();
    let mut members = vec![0; records];
    clusters.representative.iter().for_each(|&cluster| members[cluster as usize] += 1);
    let mut order: Vec<(i64, u32)> = members.into_iter().zip(0..).filter(|cluster| cluster.0 > 0).collect();
    let wanted = wanted_sizes(shares, records);
    let mut rng = Rng::with_seed(seed);
    let mut deal = || {
        rng.shuffle(&mut order);
        order.sort_by_key(|cluster| std::cmp::Reverse(cluster.0));
        Deal::random(&order, &wanted, &mut rng).improved()
    };
    let mut best = deal();
    let count: usize = best.clusters.iter().flat_map(BTreeMap::values).map(Vec::len).sum();
    for _ in 0..(EFFORT / count.max(1)).min(2_000) {
        if best.error() == 0 {
            break;
        }
        best = std::cmp::min_by_key(best, deal(), Deal::error);
    }
    let mut part_of = vec![0; records];
    for (part, by_size) in (0..).zip(&best.clusters) {
        by_size.values().flatten().for_each(|&cluster| part_of[cluster as usize] = part);
    }
    let close = |(&wanted, &excess): (&i64, &i64)| {
        excess.unsigned_abs() as usize <= records / 100 && (wanted == 0 || excess > -wanted)
    };
    Ok(Split {
        part: clusters.representative.iter().map(|&cluster| part_of[cluster as usize]).collect(),
        sizes: wanted.iter().zip(&best.excess).map(|(wanted, excess)| (wanted + excess) as usize).collect(),
        largest_component: order.first().map_or(0, |cluster| cluster.0 as usize),
        reachable: wanted.iter().zip(&best.excess).all(close),
    })
}

/// Whole sizes that add up to `records`, by largest remainders.
fn wanted_sizes(shares: &[f64], records: usize) -> Vec<i64> {
    let sum: f64 = shares.iter().sum();
    let exact: Vec<f64> = shares.iter().map(|share| share / sum * records as f64).collect();
    let mut sizes: Vec<i64> = exact.iter().map(|&size| size as i64).collect();
    let mut by_remainder: Vec<usize> = (0..shares.len()).collect();
    by_remainder.sort_by(|&a, &b| exact[b].fract().total_cmp(&exact[a].fract()));
    let missing = records.saturating_sub(sizes.iter().sum::<i64>() as usize);
    by_remainder.into_iter().take(missing).for_each(|part| sizes[part] += 1);
    sizes
}

impl Deal {
    /// Each cluster goes to a part that has room for it, with odds by that room, so that large clusters do
    /// not all end in the largest part.
    fn random(largest_first: &[(i64, u32)], wanted: &[i64], rng: &mut Rng) -> Deal {
        let mut deal = Deal {
            clusters: vec![BTreeMap::new(); wanted.len()],
            excess: wanted.iter().map(|size| -size).collect(),
        };
        for &(size, cluster) in largest_first {
            let mut rooms = deal.excess.iter().map(|&excess| if -excess >= size { -excess } else { 0 });
            let mut ticket = rng.i64(0..rooms.clone().sum::<i64>().max(1));
            let drawn = rooms.position(|room| {
                ticket -= room;
                ticket < 0
            });
            let part = drawn.or((0..wanted.len()).min_by_key(|&part| deal.excess[part])).unwrap_or(0);
            deal.put(part, size, cluster);
        }
        deal
    }

    fn error(&self) -> i64 {
        self.excess.iter().map(|excess| excess * excess).sum()
    }

    fn put(&mut self, part: usize, size: i64, cluster: u32) {
        self.clusters[part].entry(size).or_default().push(cluster);
        self.excess[part] += size;
    }

    /// Moves one cluster of this size, unless the size is 0.
    fn shift(&mut self, from: usize, to: usize, size: i64) {
        let Some(cluster) = self.clusters[from].get_mut(&size).and_then(Vec::pop) else { return };
        self.clusters[from].retain(|_, clusters| !clusters.is_empty());
        self.excess[from] -= size;
        self.put(to, size, cluster);
    }

    fn improved(mut self) -> Deal {
        while let Some((from, to, given, taken)) = self.better_exchange() {
            self.shift(from, to, given);
            self.shift(to, from, taken);
        }
        self
    }

    /// Two parts, and the sizes of a cluster of each, or of none from the second, whose exchange evens them.
    fn better_exchange(&self) -> Option<(usize, usize, i64, i64)> {
        let parts = 0..self.excess.len();
        parts.clone().flat_map(|from| parts.clone().map(move |to| (from, to))).find_map(|(from, to)| {
            let gap = Some(self.excess[from] - self.excess[to]).filter(|&gap| gap > 1)?;
            self.clusters[from].keys().rev().find_map(|&given| {
                let swapped =
                    || self.clusters[to].range(given - gap + 1..given).next().map(|(&size, _)| size);
                (given < gap).then_some(0).or_else(swapped).map(|taken| (from, to, given, taken))
            })
        })
    }
}
