//! The last stage before the measure: bounds on the unpacked trees, under their real labels and costs.

use dendrex_measures::bounds::{TreeBound, is_affordable};

use super::{Candidate, Cascade, Cutoff};
use crate::{Result, Stage, Stats};

impl Cascade<'_> {
    /// Raises the bounds of `candidates`, and drops those that are then over the cutoff.
    pub fn by_trees(
        &self,
        bound: &mut dyn TreeBound,
        cutoff: &Cutoff,
        candidates: &mut Vec<Candidate>,
        stats: &mut Stats,
    ) -> Result<()> {
        let table = &self.table.trees;
        // The table is in order of size, so the trees that are too large come last.
        candidates.sort_unstable_by_key(|candidate| candidate.tree);
        let affordable = candidates.partition_point(|it| is_affordable(self.nodes, table.size(it.tree)));
        let mut trees = Vec::with_capacity(affordable);
        for candidate in &candidates[..affordable] {
            trees.push(table.tree(candidate.tree)?);
        }
        let Some(largest) = trees.last() else { return Ok(()) };
        let least_costs = bound.least_costs(&trees, cutoff.limit(self.most_normalizer(largest.len())));

        let before = candidates.len();
        let mut bounded = trees.iter().zip(least_costs);
        candidates.retain_mut(|candidate| {
            let Some((tree, least)) = bounded.next() else { return true };
            let most_normalizer = self.most_normalizer(tree.len());
            candidate.known.least = candidate.known.least.max(least);
            candidate.rank_bound = cutoff.rank_bound(candidate.known.least, most_normalizer);
            candidate.known.least <= cutoff.limit(most_normalizer)
        });
        stats.remove(Stage::Strings, before - candidates.len());
        Ok(())
    }
}
