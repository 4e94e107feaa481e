//! One target chain against all of the query's chains, one in each lane.
//!
//! Number a chain's nodes from 1 at the bottom, and let 0 stand for the forest below it. The best gain between
//! the subtrees of target node `r` and query node `k` is that of a string alignment:
//!
//! ```text
//! best[r][k] = max(best[r-1][k], best[r][k-1], best[r-1][k-1] + gain(r, k))
//! ```
//!
//! `best[0][0]` comes from the forest tables. Within `best[0][k]`, node `k` can only be paired in a chain further
//! down, so a row goes on from the greatest of the rows of the target's lower chains. Likewise `best[r][0]` is the
//! greatest of the query's lower chains. It is kept beside the row, which leaves it out.

use std::cmp::Reverse;

use fearless_simd::Simd;

use super::outline::Outline;
use super::profile::Profile;
use crate::kernel::{Lane, Weights};
use crate::vector::Vector;

/// Chains lie at *places*, the longest first. Each vector of places is a *bundle*, with a vector of the row for
/// each node of its longest chain.
pub(super) struct Chains<L> {
    /// By chain.
    pub places: Vec<u32>,
    /// By place, `best[r][0]`.
    pub below: Vec<L>,
    /// By place, the row at the chain's top.
    pub tops: Vec<L>,
    /// The lanes of one row.
    pub length: usize,
    bundles: Vec<usize>,
    /// The places of each chain and of its parent, in postorder.
    links: Vec<[u32; 2]>,
    pub profile: Profile<L>,
}

impl<L: Lane> Chains<L> {
    pub fn new(outline: &Outline, lanes: usize) -> Chains<L> {
        let chains = &outline.chains;
        let mut by_place: Vec<usize> = (0..chains.len()).collect();
        by_place.sort_unstable_by_key(|&chain| Reverse(chains[chain].nodes.len()));
        let (mut places, mut bundles) = (vec![0; chains.len()], Vec::new());
        let (mut symbols, mut cells, mut length) = (Vec::new(), Vec::new(), 0);
        for bundle in by_place.chunks(lanes) {
            for (lane, &chain) in bundle.iter().enumerate() {
                places[chain] = (bundles.len() * lanes + lane) as u32;
                symbols.extend(&outline.symbols[chains[chain].nodes.clone()]);
                cells
                    .extend((0..chains[chain].nodes.len()).map(|node| (length + node * lanes + lane) as u32));
            }
            bundles.push(chains[bundle[0]].nodes.len() * lanes);
            length += bundles[bundles.len() - 1];
        }
        let link = |chain: usize| [places[chain], places[chains[chain].parent]];
        Chains {
            links: (0..chains.len() - 1).map(link).collect(),
            below: vec![L::default(); bundles.len() * lanes],
            tops: vec![L::default(); bundles.len() * lanes],
            profile: Profile::new(symbols, cells, 1, length),
            places,
            length,
            bundles,
        }
    }

    /// Advances `row` by one node of a target chain.
    #[inline(always)]
    pub fn advance<S: Simd, V: Vector<S, Element = L>>(
        &mut self,
        simd: S,
        row: &mut [L],
        symbol: u32,
        weights: &dyn Weights,
    ) {
        let start = self.profile.start(symbol, weights);
        let mut cells = row.chunks_exact_mut(V::LEN).zip(self.profile.rows()[start..].chunks_exact(V::LEN));
        let ends = self.below.chunks_exact(V::LEN).zip(self.tops.chunks_exact_mut(V::LEN));
        for (&length, (below, top)) in self.bundles.iter().zip(ends) {
            let below = V::from_slice(simd, below);
            let (mut diagonal, mut left) = (below, below);
            for (cell, gains) in cells.by_ref().take(length / V::LEN) {
                let above = V::from_slice(simd, cell);
                left = left.max(above.max(diagonal + V::from_slice(simd, gains)));
                diagonal = above.max(below);
                left.store_slice(cell);
            }
            left.store_slice(top);
        }
    }

    /// Brings `below` up to the last row.
    #[inline(always)]
    pub fn climb(&mut self) {
        let (below, tops) = (&mut self.below[..], &self.tops[..]);
        for &[child, parent] in &self.links {
            let best = below[child as usize].max(tops[child as usize]);
            below[parent as usize] = below[parent as usize].max(best);
        }
    }

    /// The best gain of the whole query, after the target's root.
    pub fn best(&self) -> L {
        self.tops.iter().copied().max().unwrap_or_default()
    }
}
