//! One target chain against all of the query's chains, one in each lane.
//!
//! Number a chain's nodes from 1 at the bottom, and let 0 stand for the forest below it. The best gain between
//! the subtrees of target node `r` and query node `k` is that of a string alignment:
//!
//! ```text
//! best[r][k] = max(best[r-1][k] - gap(r), best[r][k-1] - gap(k), best[r-1][k-1] + gain(r, k))
//! ```
//!
//! `best[0][0]` comes from the forest tables. Within `best[0][k]`, node `k` can only be paired in a chain further
//! down, so a row goes on from the greatest of the rows of the target's lower chains. Likewise `best[r][0]` is the
//! greatest of the query's lower chains. It is found after the row, so it is kept beside it.

use std::cmp::Reverse;

use fearless_simd::Simd;

use super::Pair;
use super::outline::Outline;
use super::profile::{Placed, Profile};
use super::walk::Chain;
use crate::aligned::Aligned;
use crate::kernel::Lane;
use crate::vector::Vector;

/// A chain and its parent, by their places.
#[derive(Clone, Copy)]
struct Link<L> {
    child: u32,
    parent: u32,
    /// The sum of the child's gaps.
    gap: L,
}

/// Chains lie at *places*, the longest first. Each vector of places is a *bundle*, with a vector of the row for
/// each node of its longest chain. Gaps are paid only if `GAPS`, and gains must then stay within [`Self::BIAS`].
pub(super) struct Chains<L, const GAPS: bool> {
    /// By chain.
    pub places: Vec<u32>,
    /// By place, `best[r][0]`.
    pub below: Vec<L>,
    /// By place, the row at the chain's top.
    pub tops: Vec<L>,
    /// The lanes of each bundle in a row, and their sum.
    bundles: Vec<usize>,
    length: usize,
    /// In postorder.
    links: Vec<Link<L>>,
    gaps: Vec<L>,
    profile: Profile<L>,
    /// For each open target table, the greatest of the rows of its chains.
    rows: Aligned<L>,
}

impl<L: Lane, const GAPS: bool> Chains<L, GAPS> {
    /// Where gaps are paid, a pair may lose as much as it may gain.
    pub const BIAS: i64 = if GAPS { L::TOP / 2 } else { 0 };

    pub fn new(outline: &Outline, lanes: usize) -> Self {
        let chains = &outline.chains;
        let mut by_place: Vec<usize> = (0..chains.len()).collect();
        by_place.sort_unstable_by_key(|&chain| Reverse(chains[chain].nodes.len()));
        let (mut places, mut bundles, mut length) = (vec![0; chains.len()], Vec::new(), 0);
        let (mut nodes, mut gaps) = (Placed::default(), Vec::new());
        for bundle in by_place.chunks(lanes) {
            let bundle_length = chains[bundle[0]].nodes.len() * lanes;
            gaps.resize(length + bundle_length, L::default());
            for (lane, &chain) in bundle.iter().enumerate() {
                places[chain] = (bundles.len() * lanes + lane) as u32;
                for (node, lane) in chains[chain].nodes.clone().zip((length + lane..).step_by(lanes)) {
                    nodes.push(outline.symbols[node], lane, 1);
                    gaps[lane] = L::clamped(outline.gaps.get(node).copied().unwrap_or(0));
                }
            }
            bundles.push(bundle_length);
            length += bundle_length;
        }
        let link = |chain: usize| Link {
            child: places[chain],
            parent: places[chains[chain].parent],
            gap: L::clamped(chains[chain].gap),
        };
        Chains {
            links: (0..chains.len() - 1).map(link).collect(),
            below: vec![L::default(); bundles.len() * lanes],
            tops: vec![L::default(); bundles.len() * lanes],
            profile: Profile::new(nodes, length, Self::BIAS),
            rows: Aligned::default(),
            places,
            bundles,
            length,
            gaps,
        }
    }

    /// The most lanes that the pair takes.
    pub fn needed(&self, pair: &Pair<'_>) -> usize {
        self.profile.needed(pair) + pair.deepest * self.length
    }

    pub fn make_room(&mut self, pair: &Pair<'_>) {
        self.profile.make_room();
        self.rows.renew(pair.deepest * self.length);
    }

    #[inline(always)]
    pub fn open_table(&mut self, table: usize) {
        self.rows[table * self.length..][..self.length].fill(L::default());
    }

    /// From `best[0][0]` in [`below`](Self::below) to the [`tops`](Self::tops) of the chain's last row.
    /// If `GAPS`, gives the greatest gains of a pair of nodes with their children.
    #[inline(always)]
    pub fn meet<S: Simd, V: Vector<S, Element = L>>(&mut self, simd: S, pair: &Pair<'_>, chain: &Chain) -> V {
        let mut peak = V::splat(simd, L::default());
        for node in chain.nodes.clone() {
            if node > chain.nodes.start {
                self.climb();
            }
            peak = self.advance(simd, pair, node, chain.table, peak);
        }
        if chain.closes && chain.table > 0 {
            let (outer, own) = self.rows[(chain.table - 1) * self.length..].split_at_mut(self.length);
            outer.iter_mut().zip(own).for_each(|(outer, own)| *outer = (*own).max(*outer));
        }
        peak
    }

    /// Advances the row of `table` by one target node.
    #[inline(always)]
    fn advance<S: Simd, V: Vector<S, Element = L>>(
        &mut self,
        simd: S,
        pair: &Pair<'_>,
        node: usize,
        table: usize,
        mut peak: V,
    ) -> V {
        let [gains] = self.profile.rows(&pair.target.symbols[node..], pair.weights);
        let less = |value: V, gap: V| if GAPS { value.saturating_sub(gap) } else { value };
        let row_gap = V::splat(simd, L::clamped(if GAPS { pair.target.gaps[node] } else { 0 }));
        let bias = V::splat(simd, L::clamped(Self::BIAS));
        let (row, mut start) = (&mut self.rows[table * self.length..][..self.length], 0);
        let ends = self.below.chunks_exact_mut(V::LEN).zip(self.tops.chunks_exact_mut(V::LEN));
        for (&length, (below, top)) in self.bundles.iter().zip(ends) {
            let mut from_below = V::from_slice(simd, below);
            let (mut diagonal, mut left) = (from_below, less(from_below, row_gap));
            if GAPS {
                left.store_slice(below);
            }
            let query = gains[start..][..length]
                .chunks_exact(V::LEN)
                .zip(self.gaps[start..][..length].chunks_exact(V::LEN));
            for (cell, (gains, gaps)) in row[start..][..length].chunks_exact_mut(V::LEN).zip(query) {
                let gaps = V::from_slice(simd, gaps);
                from_below = less(from_below, gaps);
                let above = V::from_slice(simd, cell).max(from_below);
                let paired = less(diagonal + V::from_slice(simd, gains), bias);
                left = less(left, gaps).max(less(above, row_gap).max(paired));
                (diagonal, peak) = (above, if GAPS { peak.max(paired) } else { peak });
                left.store_slice(cell);
            }
            left.store_slice(top);
            start += length;
        }
        peak
    }

    /// Brings `below` up to the last row.
    #[inline(always)]
    fn climb(&mut self) {
        let (below, tops) = (&mut self.below[..], &self.tops[..]);
        for &Link { child, parent, gap } in &self.links {
            let through = if GAPS { below[child as usize].minus(gap) } else { below[child as usize] };
            below[parent as usize] = below[parent as usize].max(tops[child as usize]).max(through);
        }
    }
}
