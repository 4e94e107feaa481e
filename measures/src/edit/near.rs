//! The steps for trees that the bounds or the limit say are near.
//!
//! A string alignment is first repaired into a mapping. Its cost often meets the lower bound, or shows that the pair is
//! within the limit. Otherwise only better mappings are left to find, and those lie in a narrow corridor.

use dendrex_trees::Tree;

use super::{Edit, FIRST_PROBE, Search};
use crate::TooLarge;
use crate::cost_model::corridor::REPAIR_NANOS;
use crate::kernel::{Operand, Repaired, Route};
use crate::symbols::SymbolCosts;

/// With more than one edit for this many nodes, the strings say too little of the trees.
const NODES_AN_EDIT: usize = 3;
/// Most edits are renames, and gaps on both sides cancel, so a best alignment seldom strays further than this says.
const EDITS_A_SPARE_NODE: usize = 8;
/// How many more edits than its strings a near pair is expected to need.
const LIKELY_SLACK: usize = 8;
/// An alignment that may end the search by itself must be this many times cheaper than the sweep that it saves.
const ALIGNMENT_ADVANTAGE: f64 = 2.0;

impl Edit {
    /// The most edits beyond the difference in size of a mapping that costs at most `cost`.
    fn edits_within(&self, target: &Tree, cost: i64) -> Option<usize> {
        let slack = cost - self.floor.of_sizes(self.query.len(), target.len());
        (slack >= 0).then(|| self.floor.most_edits(slack))
    }

    /// Starts the search from a repaired string alignment, if that is predicted to save time.
    pub(super) fn try_alignment(&mut self, target: &Tree, route: Route, search: &mut Search) {
        let Some(wanted) = self.spare_to_try(target, search) else { return };
        let by_bounds = self.edits_within(target, search.known.least);
        let Some(likely_edits) = by_bounds.or(self.edits_within(target, search.limit())) else { return };
        if likely_edits > self.query.len().min(target.len()) / NODES_AN_EDIT {
            return;
        }
        let spare = wanted.min(likely_edits / EDITS_A_SPARE_NODE + FIRST_PROBE);
        let Some(string_nanos) = route.banded(spare).string_nanos(self.setup.settings.budget) else { return };
        let alignment_nanos = string_nanos + REPAIR_NANOS * target.len() as f64;
        let nanos = if search.takes_any || likely_edits <= FIRST_PROBE {
            ALIGNMENT_ADVANTAGE * alignment_nanos
        } else {
            alignment_nanos + 2.0 * string_nanos + route.corridor_nanos(LIKELY_SLACK)
        };
        if nanos >= self.sweep_nanos(route, wanted, search) {
            return;
        }

        let mut repaired = self.align_strings(target, spare, search);
        let Some(wanted) = self.spare_to_try(target, search) else { return };

        // Far more edits than the bounds have found show that the best alignment leaves the narrow band.
        let expected_edits = likely_edits + self.query.len().abs_diff(target.len()) + LIKELY_SLACK;
        let is_worth_widening =
            |nanos: f64| ALIGNMENT_ADVANTAGE * nanos < self.sweep_nanos(route, wanted, search);
        if spare < wanted
            && repaired.string_edits > expected_edits
            && route.banded(wanted).string_nanos(self.setup.settings.budget).is_some_and(is_worth_widening)
        {
            repaired = self.align_strings(target, wanted, search);
        }
        if self.spare_to_try(target, search).is_some() {
            let operand = Operand { shape: target, symbols: &self.target_symbols, gaps: &[] };
            let refilled = self.kernel.refilled(operand, &repaired.pairs);
            search.best = search.best.min(self.cost_of(target, &refilled));
        }
    }

    /// The predicted time of the faster kernel, in the band of `spare` spare nodes.
    fn sweep_nanos(&self, route: Route, spare: usize, search: &Search) -> f64 {
        route.within(spare).nanos().min(search.runs_nanos.unwrap_or(f64::INFINITY))
    }

    /// Offers the search a repaired alignment with at most `spare` spare nodes.
    fn align_strings(&mut self, target: &Tree, spare: usize, search: &mut Search) -> Repaired {
        let operand = Operand { shape: target, symbols: &self.target_symbols, gaps: &[] };
        let repaired = self.kernel.repaired_alignment(operand, spare);
        search.best = search.best.min(self.cost_of(target, &repaired.pairs));
        search.string_edits = Some(repaired.string_edits);
        repaired
    }

    /// The cost of a mapping to the target whose symbols are loaded.
    fn cost_of(&self, target: &Tree, pairs: &[(u32, u32)]) -> i64 {
        let symbols = pairs.iter().map(|&(query_node, target_node)| {
            (self.query_symbols[query_node as usize], self.target_symbols[target_node as usize])
        });
        let gain = if let Some(costs) = self.setup.costs.as_uniform() {
            let gain_of = |rename: i64| (costs.delete + costs.insert - rename).max(0);
            let kept = symbols.filter(|(from, to)| from == to).count();
            kept as i64 * gain_of(costs.keep) + (pairs.len() - kept) as i64 * gain_of(costs.rename)
        } else {
            let alphabet = &self.alphabet;
            let saving = |(from, to)| alphabet.delete(from) + alphabet.insert(to) - alphabet.rename(from, to);
            symbols.map(saving).map(|saving| saving.max(0)).sum()
        };
        self.all_gaps(target) - gain
    }

    /// All edits of a mapping that would improve on the search, at most.
    fn most_edits(&self, target: &Tree, search: &Search) -> Option<usize> {
        self.edits_within(target, search.limit())?.checked_add(self.query.len().abs_diff(target.len()))
    }

    /// The predicted time of [`sweep_corridor`](Self::sweep_corridor), if the pair has been aligned and fits the budget.
    pub(super) fn corridor_nanos(
        &self,
        target: &Tree,
        route: Route,
        spare: usize,
        search: &Search,
    ) -> Option<f64> {
        let slack = self.most_edits(target, search)?.saturating_sub(search.string_edits?);
        let route = route.banded(spare);
        let string_nanos = route.string_nanos(self.setup.settings.budget)?;
        let fits = self.kernel.fits(route, self.likely_gain(target, search.limit()));
        fits.then(|| 2.0 * string_nanos + route.corridor_nanos(slack))
    }

    /// Ends the search, given that no better mapping has more than `spare` spare nodes.
    pub(super) fn sweep_corridor(
        &mut self,
        target: &Tree,
        route: Route,
        spare: usize,
        search: &mut Search,
    ) -> Result<(), TooLarge> {
        let most_edits = self.most_edits(target, search).expect("the step has been timed");
        let swept = self.with_request(target, route.banded(spare), search.limit(), |kernel, request| {
            kernel.best_in_corridor(request, most_edits)
        });
        match swept {
            Ok(gain) => search.settle(search.best.min(self.all_gaps(target) - gain.unwrap_or(0))),
            Err(refusal) => self.settle_after(refusal, target, search)?,
        }
        Ok(())
    }
}
