//! What a search or a comparison finds.

use dendrex_measures::{Decimal, Match, TooLarge};
use dendrex_trees::{Span, Viewed};

/// Everything found for one query.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answer {
    /// Best first in a search; otherwise by target.
    pub hits: Vec<Hit>,
    /// Targets that may be hits but could not be scored. The user must be told.
    pub refused: Vec<Refusal>,
}

/// One target, or one place in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Hit {
    /// The record's number among the targets.
    pub target: u32,
    /// The distance, or the score if the costs are scores.
    pub value: Decimal,
    /// For distances: `1 - distance / normalizer`, and at least 0. See [`Setup::normalizer`](dendrex_measures::Setup::normalizer).
    pub similarity: Option<f64>,
    /// For local measures: how many hits this good chance alone would give.
    pub evalue: Option<f64>,
    /// Only if it was asked for, or if several places of a target were.
    pub detail: Option<Box<Detail>>,
}

/// How the query lies in the target.
#[derive(Clone, Debug, PartialEq)]
pub struct Detail {
    /// The tree that the query was compared as.
    pub query: Viewed,
    /// The same for the target; under `unrooted`, with its best root.
    pub target: Viewed,
    /// The mapping and the regions, in the nodes of those two trees.
    pub found: Match,
    /// The positions of the query that take part, in rising order. Empty if nothing matches.
    pub query_spans: Vec<Span>,
    /// The same for the target.
    pub target_spans: Vec<Span>,
    /// The positions of the target that were cut or pruned away.
    pub cut_spans: Vec<Span>,
    /// Under `homology`: the nucleotides of the query and of the target that are aligned, from 0 and rising.
    pub columns: Vec<(u32, u32)>,
    /// Under `unrooted`, for plain trees: the preorder position of the target's node that became its root.
    pub root: Option<u32>,
    /// Under `unrooted`, for RNA: how many nucleotides move from the target's start to its end.
    pub rotation: Option<u32>,
}

/// A target whose comparison needs more memory than the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// The record's number among the targets.
    pub target: u32,
    /// The sizes.
    pub cause: TooLarge,
}

impl Answer {
    /// Roughly its memory, in plain hits.
    pub(crate) fn weight(&self) -> usize {
        let nodes = |hit: &Hit| {
            hit.detail.as_ref().map_or(0, |detail| detail.query.tree.len() + detail.target.tree.len())
        };
        self.hits.iter().map(|hit| 1 + nodes(hit) / 4).sum()
    }
}
