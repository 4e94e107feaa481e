//! Whether leaves and inner nodes can be kept apart.

use crate::kernel::{Operand, Recurrence, Weights};

/// The gains of one target symbol against the query's leaves and inner nodes.
#[derive(Clone, Copy)]
struct Extremes {
    least_with_leaves: i64,
    most_with_leaves: i64,
    most_with_inner: i64,
}

/// What is known of a target whose leaves need only be paired with leaves.
#[derive(Clone, Copy)]
pub(super) struct Apart {
    /// No pair of nodes gains more.
    pub most_gain: i64,
    /// The most that a target leaf gains with a query leaf.
    pub most_of_leaves: i64,
    /// The distinct symbols of its leaves, and those of its inner nodes.
    pub symbols: usize,
}

pub(super) struct Kinds {
    /// The distinct symbols of the query's leaves, then those of its inner nodes.
    symbols: Vec<u32>,
    leaves: usize,
    extremes: Vec<Option<Extremes>>,
    /// For each symbol, the last target that had it on an inner node, and on a leaf.
    met: Vec<[u64; 2]>,
    targets: u64,
}

impl Kinds {
    pub fn new(query: Operand<'_>) -> Kinds {
        let mut kinds =
            Kinds { symbols: Vec::new(), leaves: 0, extremes: Vec::new(), met: Vec::new(), targets: 0 };
        let (mut leaves, mut inner) = (Vec::new(), Vec::new());
        for_distinct(query, &mut kinds.met, u64::MAX, |symbol, is_leaf| {
            if is_leaf { leaves.push(symbol) } else { inner.push(symbol) }
        });
        Kinds { leaves: leaves.len(), symbols: [leaves, inner].concat(), ..kinds }
    }

    /// `None` if some leaf gains more with an inner node than it can do without.
    ///
    /// When gaps are free, such a pair can move down from the inner node to a leaf below it, none of which is
    /// paired. Otherwise that move has a price, and the pair can only be dropped.
    pub fn apart(
        &mut self,
        target: Operand<'_>,
        weights: &dyn Weights,
        recurrence: Recurrence,
    ) -> Option<Apart> {
        let mut apart = Apart { most_gain: 0, most_of_leaves: 0, symbols: 0 };
        let (mut least_of_leaves, mut most_across) = (i64::MAX, 0);
        self.targets += 1;
        for_distinct(target, &mut self.met, self.targets, |symbol, is_leaf| {
            self.extremes.resize(self.extremes.len().max(symbol as usize + 1), None);
            let extremes = *self.extremes[symbol as usize]
                .get_or_insert_with(|| Extremes::of(symbol, &self.symbols, self.leaves, weights));
            apart.symbols += 1;
            apart.most_gain = apart.most_gain.max(extremes.most_with_leaves).max(extremes.most_with_inner);
            if is_leaf {
                apart.most_of_leaves = apart.most_of_leaves.max(extremes.most_with_leaves);
                least_of_leaves = least_of_leaves.min(extremes.least_with_leaves);
            }
            most_across =
                most_across.max(if is_leaf { extremes.most_with_inner } else { extremes.most_with_leaves });
        });
        match recurrence {
            Recurrence::Plain => most_across <= least_of_leaves,
            Recurrence::Dropping => most_across == 0,
            Recurrence::Pruning => false,
        }
        .then_some(apart)
    }
}

impl Extremes {
    fn of(symbol: u32, query_symbols: &[u32], leaves: usize, weights: &dyn Weights) -> Extremes {
        let mut gains = Vec::with_capacity(query_symbols.len());
        weights.gains(symbol, query_symbols, &mut gains);
        let (leaves, inner) = gains.split_at(leaves);
        Extremes {
            least_with_leaves: leaves.iter().copied().fold(i64::MAX, i64::min).max(0),
            most_with_leaves: leaves.iter().copied().fold(0, i64::max),
            most_with_inner: inner.iter().copied().fold(0, i64::max),
        }
    }
}

/// Visits each symbol of the tree's leaves once, and each of its inner nodes. `stamp` must be new to `met`.
#[inline(always)]
fn for_distinct(tree: Operand<'_>, met: &mut Vec<[u64; 2]>, stamp: u64, mut visit: impl FnMut(u32, bool)) {
    let symbols = tree.symbols.iter().copied().fold(0, u32::max) as usize + 1;
    met.resize(met.len().max(symbols), [0; 2]);
    let met = &mut met[..];
    for (node, (&symbol, &first)) in tree.symbols.iter().zip(tree.shape.leftmost_leaves()).enumerate() {
        let is_leaf = first as usize == node;
        let last = &mut met[symbol as usize][usize::from(is_leaf)];
        if *last != stamp {
            *last = stamp;
            visit(symbol, is_leaf);
        }
    }
}
