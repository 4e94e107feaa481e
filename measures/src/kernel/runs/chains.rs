//! One target chain against all of the query's chains, one in each lane.
//!
//! Number a chain's nodes from 1 at the bottom, and let 0 stand for the forest below it. The best gain between
//! the subtrees of target node `r` and query node `k` is that of a string alignment:
//!
//! ```text
//! best[r][k] = max(best[r-1][k] - gap(r), best[r][k-1] - gap(k), best[r-1][k-1] + gain(r, k))
//! ```
//!
//! The borders of this table are not zero:
//!
//! - `best[0][0]` comes from the forest tables.
//! - In `best[0][k]`, node `k` can only be paired in a target chain further down. So it is the greater of
//!   `best[0][k-1] - gap(k)` and entry `k` in the last rows of those chains. One row for each open target table
//!   holds the greatest of them, and the next chain simply goes on in that row.
//! - Likewise in `best[r][0]`, node `r` can only be paired in a query chain further down. Those are other lanes of the
//!   same row, so this border is known only after the row. It is kept beside the row and joins it one row later.
//!   What the last row misses in this way pairs nothing in the query's chain, and the forest tables find that.

use std::cmp::Reverse;
use std::slice::ChunksExact;

use fearless_simd::Simd;

use super::RunPair;
use super::outline::Outline;
use super::profile::{LaneMap, RunProfile};
use super::walk::WalkedChain;
use crate::aligned::Aligned;
use crate::kernel::Lane;
use crate::vector::Vector;

/// A chain and its parent, by their ranks.
#[derive(Clone, Copy)]
struct Link<L> {
    child: u32,
    parent: u32,
    /// The sum of the child's gaps.
    gap: L,
}

/// An inner query node, by its number in the operand, and its lane in a row.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct NodeLane {
    pub node: u32,
    pub lane: u32,
}

/// The query's chains, one in each lane.
///
/// A chain's *rank* is its index when they are sorted, the longest first, so that a vector holds chains of similar
/// length. Such a vector of chains is a *bundle*, and a row has one vector for each node of a bundle's longest chain.
/// Past the top of a shorter chain gains and gaps are zero, so its result is carried along unchanged.
///
/// Gaps are paid only if `GAPS`, and the gain of any mapping must then be at most [`Self::BIAS`].
pub(super) struct Chains<L, const GAPS: bool> {
    /// By chain.
    ranks: Vec<u32>,
    /// By rank, `best[r][0]`.
    below: Vec<L>,
    /// By rank, the entry of the last row at the chain's top.
    tops: Vec<L>,
    /// The lanes that each bundle takes in a row.
    bundles: Vec<usize>,
    /// The lanes of a row.
    length: usize,
    /// In postorder, so that a chain comes after all below it.
    links: Vec<Link<L>>,
    /// The gaps of the query's nodes, laid out as a row.
    gaps: Vec<L>,
    profile: RunProfile<L>,
    /// For each open target table, the greatest of the last rows of the chains in it.
    rows: Aligned<L>,
    node_lanes: Vec<NodeLane>,
    /// If `GAPS`, the match gains: a row for each inner target node if the pair keeps them, or else only the last.
    matches: Aligned<L>,
    /// Where the next row of `matches` starts.
    next_match: usize,
}

impl<L: Lane, const GAPS: bool> Chains<L, GAPS> {
    /// What is added to each gain in the profile. Where gaps are paid, a pair may lose as much as it may gain.
    pub const BIAS: i64 = if GAPS { L::TOP / 2 } else { 0 };

    pub fn new(outline: &Outline, lanes: usize) -> Self {
        let chains = &outline.chains;
        let mut by_rank: Vec<usize> = (0..chains.len()).collect();
        by_rank.sort_unstable_by_key(|&chain| Reverse(chains[chain].nodes.len()));

        let mut ranks = vec![0; chains.len()];
        let mut bundles = Vec::new();
        let mut length = 0;
        let mut nodes = LaneMap::default();
        let mut gaps = Vec::new();
        let mut node_lanes = Vec::new();
        for bundle in by_rank.chunks(lanes) {
            let bundle_length = chains[bundle[0]].nodes.len() * lanes;
            gaps.resize(length + bundle_length, L::default());
            for (lane, &chain) in bundle.iter().enumerate() {
                ranks[chain] = (bundles.len() * lanes + lane) as u32;
                for (height, node) in chains[chain].nodes.clone().enumerate() {
                    let lane_in_row = length + height * lanes + lane;
                    nodes.push(outline.symbols[node], lane_in_row, 1);
                    node_lanes.push(NodeLane { node: outline.origins[node], lane: lane_in_row as u32 });
                    gaps[lane_in_row] = L::clamped(outline.gaps.get(node).copied().unwrap_or(0));
                }
            }
            bundles.push(bundle_length);
            length += bundle_length;
        }

        let link = |chain: usize| Link {
            child: ranks[chain],
            parent: ranks[chains[chain].parent],
            gap: L::clamped(chains[chain].gap),
        };
        Chains {
            // The last chain is the root's.
            links: (0..chains.len() - 1).map(link).collect(),
            below: vec![L::default(); bundles.len() * lanes],
            tops: vec![L::default(); bundles.len() * lanes],
            profile: RunProfile::new(nodes, length, Self::BIAS),
            rows: Aligned::default(),
            matches: Aligned::default(),
            next_match: 0,
            node_lanes,
            ranks,
            bundles,
            length,
            gaps,
        }
    }

    /// The rank of each chain.
    pub fn ranks(&self) -> &[u32] {
        &self.ranks
    }

    /// By rank, where the caller puts `best[0][0]` before it calls [`compare`](Self::compare).
    #[inline(always)]
    pub fn below_mut(&mut self) -> &mut [L] {
        &mut self.below
    }

    /// By rank, the gain of each query chain's subtree against that of the target chain compared last.
    #[inline(always)]
    pub fn tops(&self) -> &[L] {
        &self.tops
    }

    pub fn node_lanes(&self) -> &[NodeLane] {
        &self.node_lanes
    }

    /// The rows of match gains that the last pair has kept, one for each inner target node in the order of the sweep.
    pub fn kept_matches(&self) -> ChunksExact<'_, L> {
        self.matches[..self.next_match].chunks_exact(self.length)
    }

    /// The most lanes that the pair takes.
    pub fn needed(&self, pair: &RunPair<'_>) -> usize {
        self.profile.needed(pair) + (pair.deepest + Self::match_rows(pair)) * self.length
    }

    fn match_rows(pair: &RunPair<'_>) -> usize {
        if !pair.keeps_matches {
            return usize::from(GAPS);
        }
        (0..pair.target.len()).filter(|&node| !pair.target.is_leaf(node)).count()
    }

    pub fn make_room(&mut self, pair: &RunPair<'_>) {
        self.profile.make_room();
        self.rows.renew(pair.deepest * self.length);
        self.matches.renew(Self::match_rows(pair) * self.length);
        self.next_match = 0;
    }

    /// Starts the target table of this depth, in which no chain has been compared yet.
    #[inline(always)]
    pub fn open_table(&mut self, table: usize) {
        self.rows[table * self.length..][..self.length].fill(L::default());
    }

    /// Compares one target chain with all query chains, from [`below_mut`](Self::below_mut) to [`tops`](Self::tops).
    /// If `GAPS`, gives the greatest gains of a pair of nodes with their children.
    #[inline(always)]
    pub fn compare<S: Simd, V: Vector<S, Element = L>>(
        &mut self,
        simd: S,
        pair: &RunPair<'_>,
        chain: &WalkedChain,
    ) -> V {
        let mut peak = V::splat(simd, L::default());
        for node in chain.nodes.clone() {
            if node > chain.nodes.start {
                self.raise_below();
            }
            peak = self.advance(simd, pair, node, chain.table, peak);
        }
        // The chains of a table that closes lie below the next chain of the table around it.
        if chain.closes && chain.table > 0 {
            let (outer, own) = self.rows[(chain.table - 1) * self.length..].split_at_mut(self.length);
            for (outer, own) in outer.iter_mut().zip(own) {
                *outer = (*own).max(*outer);
            }
        }
        peak
    }

    /// Advances the row of `table` by one target node.
    #[inline(always)]
    fn advance<S: Simd, V: Vector<S, Element = L>>(
        &mut self,
        simd: S,
        pair: &RunPair<'_>,
        node: usize,
        table: usize,
        mut peak: V,
    ) -> V {
        let [gains] = self.profile.rows(&pair.target.symbols[node..], pair.weights);
        let less = |value: V, amount: V| if GAPS { value.saturating_sub(amount) } else { value };
        let target_gap = V::splat(simd, L::clamped(if GAPS { pair.target.gaps[node] } else { 0 }));
        let bias = V::splat(simd, L::clamped(Self::BIAS));
        let row = &mut self.rows[table * self.length..][..self.length];
        let matches = if GAPS { &mut self.matches[self.next_match..][..self.length] } else { &mut [] };
        let mut matches = matches.chunks_exact_mut(V::LEN);
        let ends = self.below.chunks_exact_mut(V::LEN).zip(self.tops.chunks_exact_mut(V::LEN));
        let mut start = 0;
        for (&length, (below, top)) in self.bundles.iter().zip(ends) {
            // `best[r-1][0]`, less the gaps of the query nodes passed since. The stored row lacks this term.
            let mut from_below = V::from_slice(simd, below);
            let mut diagonal = from_below;
            let mut left = less(from_below, target_gap);
            if GAPS {
                left.store_slice(below);
            }
            let cells = row[start..][..length].chunks_exact_mut(V::LEN);
            let gains = gains[start..][..length].chunks_exact(V::LEN);
            let query_gaps = self.gaps[start..][..length].chunks_exact(V::LEN);
            for (cell, (gain, query_gap)) in cells.zip(gains.zip(query_gaps)) {
                let query_gap = V::from_slice(simd, query_gap);
                from_below = less(from_below, query_gap);
                let above = V::from_slice(simd, cell).max(from_below);
                let paired = less(diagonal + V::from_slice(simd, gain), bias);
                left = less(left, query_gap).max(less(above, target_gap).max(paired));
                left.store_slice(cell);
                diagonal = above;
                if GAPS && let Some(kept) = matches.next() {
                    paired.store_slice(kept);
                    peak = peak.max(paired);
                }
            }
            left.store_slice(top);
            start += length;
        }
        if pair.keeps_matches {
            self.next_match += self.length;
        }
        peak
    }

    /// Completes `best[r][0]` of each chain from the last row of the chains below it.
    #[inline(always)]
    fn raise_below(&mut self) {
        let below = &mut self.below[..];
        let tops = &self.tops[..];
        for &Link { child, parent, gap } in &self.links {
            let through_child = if GAPS { below[child as usize].minus(gap) } else { below[child as usize] };
            below[parent as usize] = below[parent as usize].max(tops[child as usize]).max(through_child);
        }
    }
}
