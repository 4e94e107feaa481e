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
const MOST_RETRIES: usize = 2_000;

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

/// A cluster of one part for a smaller one of another, or for none.
struct Exchange {
    from: usize,
    to: usize,
    given_size: i64,
    /// 0 for none.
    taken_size: i64,
}

/// Deals the clusters into parts, as near to `shares` as it can. The same seed gives the same deal.
pub fn split(clusters: &Clusters, shares: &[f64], seed: u64) -> Result<Split> {
    check_shares(shares)?;
    let records = clusters.representative.len();
    let mut sizes = vec![0; records];
    for &cluster in &clusters.representative {
        sizes[cluster as usize] += 1;
    }
    let sized_clusters: Vec<(i64, u32)> = sizes.into_iter().zip(0..).filter(|&(size, _)| size > 0).collect();
    let largest_component = sized_clusters.iter().map(|&(size, _)| size as usize).max().unwrap_or(0);
    let wanted = wanted_sizes(shares, records);
    let best = best_deal(sized_clusters, &wanted, seed);

    let mut part_of = vec![0; records];
    for (part, by_size) in (0..).zip(&best.clusters) {
        for &cluster in by_size.values().flatten() {
            part_of[cluster as usize] = part;
        }
    }
    let is_close = |(&wanted, &excess): (&i64, &i64)| {
        let is_needlessly_empty = wanted > 0 && wanted + excess == 0;
        excess.unsigned_abs() as usize <= records / 100 && !is_needlessly_empty
    };
    Ok(Split {
        part: clusters.representative.iter().map(|&cluster| part_of[cluster as usize]).collect(),
        sizes: wanted.iter().zip(&best.excess).map(|(wanted, excess)| (wanted + excess) as usize).collect(),
        largest_component,
        reachable: wanted.iter().zip(&best.excess).all(is_close),
    })
}

fn check_shares(shares: &[f64]) -> Result<()> {
    if shares.iter().any(|share| share.is_nan() || *share <= 0.0) {
        return Err(Error::Usage("every part's share must be above 0".to_owned()));
    }
    let sum: f64 = shares.iter().sum();
    if (sum - 1.0).abs() > SHARE_TOLERANCE {
        let shown = (sum * 1e9).round() / 1e9;
        return Err(Error::Usage(format!("the parts' shares must add up to 1, but add up to {shown}")));
    }
    Ok(())
}

/// The best of many random deals of `clusters`, each given as its size and its representative.
fn best_deal(mut clusters: Vec<(i64, u32)>, wanted: &[i64], seed: u64) -> Deal {
    let retries = (EFFORT / clusters.len().max(1)).min(MOST_RETRIES);
    let mut rng = Rng::with_seed(seed);
    let mut deal = || {
        rng.shuffle(&mut clusters);
        clusters.sort_by_key(|&(size, _)| std::cmp::Reverse(size));
        Deal::random(&clusters, wanted, &mut rng).improved()
    };
    let mut best = deal();
    for _ in 0..retries {
        if best.error() == 0 {
            break;
        }
        best = std::cmp::min_by_key(best, deal(), Deal::error);
    }
    best
}

/// Whole sizes that add up to `records`, by largest remainders.
fn wanted_sizes(shares: &[f64], records: usize) -> Vec<i64> {
    let sum: f64 = shares.iter().sum();
    let exact: Vec<f64> = shares.iter().map(|share| share / sum * records as f64).collect();
    let mut sizes: Vec<i64> = exact.iter().map(|&size| size as i64).collect();
    let mut by_remainder: Vec<usize> = (0..shares.len()).collect();
    by_remainder.sort_by(|&a, &b| exact[b].fract().total_cmp(&exact[a].fract()));
    let missing = records.saturating_sub(sizes.iter().sum::<i64>() as usize);
    for part in by_remainder.into_iter().take(missing) {
        sizes[part] += 1;
    }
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
        while let Some(Exchange { from, to, given_size, taken_size }) = self.better_exchange() {
            self.shift(from, to, given_size);
            self.shift(to, from, taken_size);
        }
        self
    }

    /// An exchange lowers the error if it moves some records, but fewer than the two parts' excesses differ by.
    fn better_exchange(&self) -> Option<Exchange> {
        for from in 0..self.excess.len() {
            for to in 0..self.excess.len() {
                let gap = self.excess[from] - self.excess[to];
                if gap <= 1 {
                    continue;
                }
                for &given_size in self.clusters[from].keys().rev() {
                    if given_size < gap {
                        return Some(Exchange { from, to, given_size, taken_size: 0 });
                    }
                    if let Some((&taken_size, _)) =
                        self.clusters[to].range(given_size - gap + 1..given_size).next()
                    {
                        return Some(Exchange { from, to, given_size, taken_size });
                    }
                }
            }
        }
        None
    }
}
