//! The diagonal band that a cheap mapping cannot leave.

use std::ops::Range;

/// The most deletions and insertions that a mapping may have.
///
/// Such a mapping pairs only nodes whose postorder numbers, and whose numbers of nodes to the left, differ
/// by no more than this: the d-relevant pairs of Jansson and Lingas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Band {
    /// Query nodes outside the mapping.
    deletions: usize,
    /// Target nodes outside the mapping.
    insertions: usize,
}

impl Band {
    /// The band with `spare` deletions and insertions beyond those that the sizes force.
    pub fn with_spare(spare: usize, query_nodes: usize, target_nodes: usize) -> Band {
        let common = query_nodes.min(target_nodes);
        let paired = common - spare.min(common);
        Band { deletions: query_nodes - paired, insertions: target_nodes - paired }
    }

    /// The number of query positions that one row may use.
    pub(super) fn width(self) -> usize {
        self.deletions + self.insertions + 1
    }

    /// How far the band reaches to the left of the main diagonal.
    pub(super) fn insertions(self) -> usize {
        self.insertions
    }

    /// The query positions that go with `rows` target nodes, before clipping to the query's length.
    #[inline]
    pub(super) fn positions(self, rows: usize) -> Range<usize> {
        rows.saturating_sub(self.insertions)..rows + self.deletions + 1
    }

    /// The share of all pairs of nodes that lie in the band.
    pub(super) fn share(self, query_nodes: usize, target_nodes: usize) -> f64 {
        let corner = (query_nodes - self.deletions) as f64;
        1.0 - corner * corner / (query_nodes as f64 * target_nodes as f64)
    }
}
