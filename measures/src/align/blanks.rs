//! How many blanks an alignment can have, given its cost.
//!
//! Charge each node half of its cheapest rename, so that no pair costs less than its two charges. An alignment
//! then costs at least all charges, plus what each node under a blank pays beyond its charge. With `k` blanks
//! that is no less than for the `k` nodes that pay least, whether gaps are free, uneven or even rewarded.

use dendrex_trees::{Label, Tree};
use rustc_hash::FxHashMap;

use crate::Costs;
use crate::costs::PairCosts;

/// Labels are compared with one another only while that takes this many look-ups a node.
const LOOKUPS_PER_NODE: usize = 16;

/// All sums are doubled, to keep the halves whole.
pub struct BlankBound {
    charges: i64,
    /// For each tree, what the first `k` of its nodes pay beyond their charges, from the one that pays least.
    excesses: [Vec<i64>; 2],
}

impl BlankBound {
    pub fn new(query: &Tree, target: &Tree, costs: &Costs, by_node: &PairCosts) -> BlankBound {
        let [query_charges, target_charges] = cheapest_renames(query, target, costs);
        BlankBound {
            charges: query_charges.iter().chain(&target_charges).sum(),
            excesses: [excesses(&by_node.delete, &query_charges), excesses(&by_node.insert, &target_charges)],
        }
    }

    /// The most blanks in an alignment that costs at most `limit`, or `None` if none can.
    pub fn most_blanks(&self, limit: i64) -> Option<usize> {
        // One pair more is one blank less in each tree.
        let [deleted, inserted] = self.excesses.each_ref().map(|sums| sums.iter().enumerate().rev());
        let mut choices = deleted.zip(inserted);
        let doubled_limit = limit.saturating_mul(2);
        choices.find_map(|((deletions, of_deleted), (insertions, of_inserted))| {
            (self.charges + of_deleted + of_inserted <= doubled_limit).then_some(deletions + insertions)
        })
    }

    /// No set of pairs saves more than this over deleting and inserting its nodes.
    pub fn most_gain(&self) -> i64 {
        let positive = |sums: &Vec<i64>| sums.windows(2).map(|two| (two[1] - two[0]).max(0)).sum::<i64>();
        self.excesses.iter().map(positive).sum::<i64>() / 2
    }
}

fn excesses(gaps: &[i64], charges: &[i64]) -> Vec<i64> {
    let mut sums = vec![0];
    sums.extend(gaps.iter().zip(charges).map(|(gap, charge)| 2 * gap - charge));
    sums[1..].sort_unstable();
    for count in 1..sums.len() {
        sums[count] += sums[count - 1];
    }
    sums
}

/// For each node of each tree, a cost that none of its renames is below.
fn cheapest_renames(query: &Tree, target: &Tree, costs: &Costs) -> [Vec<i64>; 2] {
    let floor = costs.floor().keep.min(costs.floor().rename);
    let trees = [query, target];
    // Only scores by label differ enough from their floor to be worth the look-ups.
    if costs.are_scores() && costs.as_uniform().is_none() {
        let distinct = |tree: &Tree| tree.labels().iter().map(|&label| (label, i64::MAX)).collect();
        let [mut rows, mut columns]: [FxHashMap<Label, i64>; 2] = trees.map(distinct);
        if rows.len() * columns.len() <= LOOKUPS_PER_NODE * (query.len() + target.len()) {
            for (&from, row) in &mut rows {
                for (&to, column) in &mut columns {
                    let rename = costs.rename(from, to);
                    *row = rename.min(*row);
                    *column = rename.min(*column);
                }
            }
            let sides = [(query, rows), (target, columns)];
            return sides.map(|(tree, least)| tree.labels().iter().map(|label| least[label]).collect());
        }
    }
    trees.map(|tree| vec![floor; tree.len()])
}
