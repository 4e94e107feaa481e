//! Which node of the query stands for which node of the target.

use dendrex_trees::Tree;

use crate::Costs;

/// Pairs of a query node and a target node, by postorder number, in rising order.
///
/// Query nodes outside the mapping are deleted, target nodes outside it are inserted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mapping {
    pairs: Vec<(u32, u32)>,
}

/// The least cost of a pair of trees and a mapping that reaches it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// In the units of the [`Costs`].
    pub cost: i64,
    /// One optimal mapping.
    pub mapping: Mapping,
}

impl Mapping {
    /// The mapping of these pairs, given in any order.
    pub fn new(mut pairs: Vec<(u32, u32)>) -> Mapping {
        pairs.sort_unstable();
        Mapping { pairs }
    }

    /// The pairs, by rising query node.
    pub fn pairs(&self) -> &[(u32, u32)] {
        &self.pairs
    }

    /// Whether the mapping is one to one and keeps both ancestry and the order of siblings.
    pub fn is_valid(&self, query: &Tree, target: &Tree) -> bool {
        // Keeping postorder, it keeps ancestry when both nodes of each pair hold equally many pairs.
        let pairs = &self.pairs;
        pairs.is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1)
            && pairs.iter().all(|&(q, t)| {
                pairs.partition_point(|pair| (pair.0 as usize) < query.leftmost(q as usize))
                    == pairs.partition_point(|pair| (pair.1 as usize) < target.leftmost(t as usize))
            })
    }

    /// The cost of turning the whole query into the whole target along this mapping.
    pub fn cost(&self, query: &Tree, target: &Tree, costs: &Costs) -> i64 {
        let gain = |&(q, t): &(u32, u32)| costs.gain(query.label(q as usize), target.label(t as usize));
        costs.delete_all(query) + costs.insert_all(target) - self.pairs.iter().map(gain).sum::<i64>()
    }
}
