//! Whether some best mapping pairs leaves only with leaves, which is what the run kernel assumes.

use crate::kernel::{Operand, Recurrence, Weights};

/// The gains of one target symbol against the query's leaves and inner nodes. A gain below zero counts as zero.
#[derive(Clone, Copy)]
struct Extremes {
    least_with_leaves: i64,
    most_with_leaves: i64,
    most_with_inner: i64,
}

/// What is known of a target whose leaves need only be paired with leaves.
#[derive(Clone, Copy)]
pub(super) struct TargetGains {
    /// No pair of nodes gains more.
    pub most: i64,
    /// The most that a target leaf gains with a query leaf.
    pub most_of_leaves: i64,
    /// The number of distinct symbols of its leaves, plus that of its inner nodes.
    pub symbols: usize,
}

/// The test for one query, which remembers what it has found out about each target symbol.
pub(super) struct LeafSeparation {
    /// The distinct symbols of the query's leaves, then those of its inner nodes.
    query_symbols: Vec<u32>,
    /// How many of those belong to leaves.
    leaf_symbols: usize,
    /// By target symbol.
    extremes: Vec<Option<Extremes>>,
    distinct: DistinctSymbols,
}

/// Finds the distinct symbols of one tree after another, without clearing anything in between.
#[derive(Default)]
struct DistinctSymbols {
    /// For each symbol, the number of the last tree that had it on an inner node, and on a leaf.
    last_seen: Vec<[u64; 2]>,
    trees: u64,
}

impl LeafSeparation {
    pub fn new(query: Operand<'_>) -> LeafSeparation {
        let mut distinct = DistinctSymbols::default();
        let mut leaves = Vec::new();
        let mut inner = Vec::new();
        distinct
            .visit(query, |symbol, is_leaf| if is_leaf { leaves.push(symbol) } else { inner.push(symbol) });
        LeafSeparation {
            leaf_symbols: leaves.len(),
            query_symbols: [leaves, inner].concat(),
            extremes: Vec::new(),
            distinct,
        }
    }

    /// `None` if every best mapping might pair some leaf with an inner node.
    ///
    /// No descendant of such an inner node is paired. When gaps are free, the pair can therefore move down to a leaf,
    /// which loses nothing if no mixed pair gains more than any pair of leaves. When gaps are paid, that move has a
    /// cost and the pair can only be dropped, which loses nothing if mixed pairs gain nothing.
    pub fn check(
        &mut self,
        target: Operand<'_>,
        weights: &dyn Weights,
        recurrence: Recurrence,
    ) -> Option<TargetGains> {
        let mut gains = TargetGains { most: 0, most_of_leaves: 0, symbols: 0 };
        let mut least_of_leaves = i64::MAX;
        let mut most_of_mixed = 0;
        self.distinct.visit(target, |symbol, is_leaf| {
            self.extremes.resize(self.extremes.len().max(symbol as usize + 1), None);
            let extremes = *self.extremes[symbol as usize]
                .get_or_insert_with(|| Extremes::of(symbol, &self.query_symbols, self.leaf_symbols, weights));
            gains.symbols += 1;
            gains.most = gains.most.max(extremes.most_with_leaves).max(extremes.most_with_inner);
            if is_leaf {
                gains.most_of_leaves = gains.most_of_leaves.max(extremes.most_with_leaves);
                least_of_leaves = least_of_leaves.min(extremes.least_with_leaves);
                most_of_mixed = most_of_mixed.max(extremes.most_with_inner);
            } else {
                most_of_mixed = most_of_mixed.max(extremes.most_with_leaves);
            }
        });
        let is_separated = match recurrence {
            Recurrence::Plain => most_of_mixed <= least_of_leaves,
            Recurrence::Dropping => most_of_mixed == 0,
            Recurrence::Pruning => false,
        };
        is_separated.then_some(gains)
    }
}

impl Extremes {
    fn of(symbol: u32, query_symbols: &[u32], leaf_symbols: usize, weights: &dyn Weights) -> Extremes {
        let mut gains = Vec::with_capacity(query_symbols.len());
        weights.gains(symbol, query_symbols, &mut gains);
        let (leaves, inner) = gains.split_at(leaf_symbols);
        Extremes {
            least_with_leaves: leaves.iter().copied().fold(i64::MAX, i64::min).max(0),
            most_with_leaves: leaves.iter().copied().fold(0, i64::max),
            most_with_inner: inner.iter().copied().fold(0, i64::max),
        }
    }
}

impl DistinctSymbols {
    /// Calls `visit(symbol, is_leaf)` once for each symbol of the tree's leaves, and once for each of its inner nodes.
    #[inline(always)]
    fn visit(&mut self, tree: Operand<'_>, mut visit: impl FnMut(u32, bool)) {
        self.trees += 1;
        let this_tree = self.trees;
        let symbols = tree.symbols.iter().copied().fold(0, u32::max) as usize + 1;
        self.last_seen.resize(self.last_seen.len().max(symbols), [0; 2]);
        let last_seen = &mut self.last_seen[..];
        for (node, (&symbol, &first)) in tree.symbols.iter().zip(tree.shape.leftmost_leaves()).enumerate() {
            let is_leaf = first as usize == node;
            let last = &mut last_seen[symbol as usize][usize::from(is_leaf)];
            if *last != this_tree {
                *last = this_tree;
                visit(symbol, is_leaf);
            }
        }
    }
}
