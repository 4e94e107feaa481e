//! What a search or a comparison finds.

use dendrex_measures::{Costs, Decimal, TooLarge};
use dendrex_trees::Span;

use super::Detail;

/// Everything found for one query.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answer {
    /// Best first in a search; otherwise by target.
    pub hits: Vec<Hit>,
    /// Targets that may be hits but could not be scored. The user must be told.
    pub refused: Vec<Refusal>,
    /// With several iterations: for each search, the significant hits that no earlier one had found.
    pub new_hits: Vec<usize>,
}

/// One target, or one place in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Hit {
    /// The record's number among the targets.
    pub target: u32,
    /// The distance, or the score if the costs are scores.
    pub value: Decimal,
    /// For distances: 1 less the distance over its [normalizer](dendrex_measures::Setup::normalizer), and at least 0.
    pub similarity: Option<f64>,
    /// For local measures: how many hits this good chance alone would give.
    pub evalue: Option<f64>,
    /// Only if it was asked for, or if several places of a target were.
    pub detail: Option<Box<Detail>>,
    /// Only in the place of the detail, if they suffice and are quicker to find.
    pub ends: Option<Box<Ends>>,
}

/// The first and the last position of a match in each record; `None` if no position takes part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ends {
    /// In the query.
    pub query: Option<Span>,
    /// In the target.
    pub target: Option<Span>,
}

/// A target whose comparison needs more memory than the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// The record's number among the targets.
    pub target: u32,
    /// The sizes.
    pub cause: TooLarge,
}

/// The cost of a pair and its normalizer, both in the units of the costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PairCost {
    pub cost: i64,
    pub normalizer: i64,
}

impl PairCost {
    pub fn hit(self, target: u32, costs: &Costs) -> Hit {
        let similarity = (!costs.are_scores()).then(|| self.similarity());
        Hit { target, value: costs.value(self.cost), similarity, evalue: None, detail: None, ends: None }
    }

    pub fn similarity(self) -> f64 {
        match self.normalizer {
            0 if self.cost == 0 => 1.0,
            0 => 0.0,
            normalizer => ((normalizer - self.cost) as f64 / normalizer as f64).clamp(0.0, 1.0),
        }
    }
}

impl Hit {
    pub(crate) fn with_detail(self, detail: Detail) -> Hit {
        Hit { detail: Some(Box::new(detail)), ..self }
    }
}

impl Answer {
    /// Adds the hits in one target, or notes that it was refused.
    pub(crate) fn add(&mut self, target: u32, hits: Result<Vec<Hit>, TooLarge>) {
        match hits {
            Ok(hits) => self.hits.extend(hits),
            Err(cause) => self.refused.push(Refusal { target, cause }),
        }
    }

    /// Roughly its memory, in plain hits.
    pub(crate) fn weight(&self) -> usize {
        let nodes = |detail: &Detail| detail.query.tree.len() + detail.target.tree.len();
        self.hits.iter().map(|hit| 1 + hit.detail.as_deref().map_or(0, nodes) / 4).sum()
    }
}
