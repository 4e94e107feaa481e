//! Which node of the query stands for which node of the target.

use std::cmp::Reverse;
use std::ops::Range;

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

    /// Whether this valid mapping is also an alignment, so that blanks can give both trees one shape.
    ///
    /// The pairs in any subtree are a range of all pairs. The common shape exists exactly if no range of the one
    /// tree overlaps one of the other without either holding the other.
    pub fn is_alignment(&self, query: &Tree, target: &Tree) -> bool {
        let mut ranges = ranges_of_pairs(query, self.pairs.iter().map(|pair| pair.0));
        ranges.extend(ranges_of_pairs(target, self.pairs.iter().map(|pair| pair.1)));
        ranges.sort_unstable_by_key(|range| (range.start, Reverse(range.end)));
        let mut open_ends = Vec::new();
        for range in ranges {
            while open_ends.pop_if(|end| *end <= range.start).is_some() {}
            if open_ends.last().is_some_and(|&end| end < range.end) {
                return false;
            }
            open_ends.push(range.end);
        }
        true
    }

    /// The cost of turning the whole query into the whole target along this mapping.
    pub fn cost(&self, query: &Tree, target: &Tree, costs: &Costs) -> i64 {
        let gain = |&(q, t): &(u32, u32)| costs.gain(query.label(q as usize), target.label(t as usize));
        costs.delete_all(query) + costs.insert_all(target) - self.pairs.iter().map(gain).sum::<i64>()
    }
}

/// For each unpaired node with pairs below it, the indexes of those pairs. A paired node has the same range in both
/// trees, and so overlaps none.
fn ranges_of_pairs(tree: &Tree, paired_nodes: impl Iterator<Item = u32>) -> Vec<Range<usize>> {
    let mut paired_nodes = paired_nodes.peekable();
    let mut pairs_before = Vec::with_capacity(tree.len());
    let mut pairs = 0;
    let mut ranges = Vec::new();
    for node in 0..tree.len() {
        pairs_before.push(pairs);
        let below = pairs_before[tree.leftmost(node)]..pairs;
        if paired_nodes.next_if_eq(&(node as u32)).is_some() {
            pairs += 1;
        } else if !below.is_empty() {
            ranges.push(below);
        }
    }
    ranges
}
