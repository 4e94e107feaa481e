//! Trying rootings one by one on the rooted kernel, which beats Klein's algorithm when bounds leave only a few.

use dendrex_trees::Tree;

use super::bounds::UnrootedBounds;
use super::circle::Circle;
use crate::bounds::Known;
use crate::cost_model::unrooted::{TRIAL_NODE_NANOS, TRIAL_SUBPROBLEM_NANOS, TRIAL_TILE_NANOS};
use crate::edit::Edit;
use crate::{Budget, Costs, Machine, Measure, Settings, Setup, TooLarge, Work};

/// The share of the time at hand that tighter bounds may take.
const BOUNDS_SHARE: f64 = 0.25;

/// A query against rootings of targets that have the label of its own root.
pub struct Trials<'a> {
    query: &'a Tree,
    edit: Edit,
}

/// One target, and what is asked of it.
pub struct RootingSearch<'a> {
    /// The target.
    pub target: &'a Circle<'a>,
    /// The codes of its darts.
    pub codes: &'a [u32],
    /// Each rooting that may be within `limit`, after a bound on its cost.
    pub candidates: Vec<(i64, usize)>,
    /// The greatest cost of interest.
    pub limit: i64,
    /// Whether the preferred one of equally good rootings is wanted, rather than any.
    pub breaks_ties: bool,
    /// How long the other way to an answer would take.
    pub nanos: f64,
}

/// How the trials ended.
pub enum TrialsOutcome {
    /// The least cost within the limit and its rooting, if any.
    Settled(Option<(i64, usize)>),
    /// Trials do not apply, or too many rootings are left for them.
    Open,
}

impl<'a> Trials<'a> {
    /// Whether two roots of one label are best paired, and for nothing, so that they do not count.
    pub fn can_use(costs: &Costs) -> bool {
        costs
            .as_uniform()
            .is_some_and(|costs| costs.keep == 0 && costs.rename.min(costs.delete).min(costs.insert) >= 0)
    }

    /// Prepares `query`, under costs that trials [can use](Self::can_use).
    pub fn new(query: &'a Tree, costs: &Costs, budget: Budget) -> Trials<'a> {
        // The work that is counted decides the method, and so the rooting among equals. Threads would change it,
        // and so would the CPU, on which it depends whether a huge pair fits the run kernel.
        let machine = Machine { parallel_from: u64::MAX, runs_handicap: f64::INFINITY, ..Machine::default() };
        let setup =
            Setup { settings: Settings::within(budget), machine, ..Setup::new(Measure::Edit, costs.clone()) };
        Trials { query, edit: Edit::new(query, &setup) }
    }

    /// Tries the candidates by rising bound, for as long as that is predicted to be the faster way.
    pub fn answer(
        &mut self,
        bounds: &UnrootedBounds,
        search: RootingSearch,
    ) -> Result<TrialsOutcome, TooLarge> {
        let RootingSearch { target, codes, mut candidates, limit, breaks_ties, mut nanos } = search;
        let sort = |candidates: &mut Vec<(i64, usize)>| {
            candidates.sort_unstable_by_key(|&(bound, rooting)| {
                std::cmp::Reverse((bound, target.preference(rooting)))
            });
        };
        // The cost that a rooting must reach to be of interest.
        let goal = |best: Option<(i64, usize)>, rooting| {
            best.map_or(limit, |(cost, known)| {
                cost - i64::from(!breaks_ties || target.preference(known) < target.preference(rooting))
            })
        };
        sort(&mut candidates);
        let mut best = None;
        let mut is_tightened = false;
        while let Some((_, rooting)) = candidates.pop() {
            let (tree, _) = target.rooted(rooting, self.query.label(self.query.root()));
            let before = self.edit.work();
            let cost = self.edit.cost(&tree, Known::up_to(goal(best, rooting)))?;
            if let Some(cost) = cost {
                best = Some((cost, rooting));
            }
            let trial_nanos = trial_nanos(&tree, before, self.edit.work());

            candidates.retain(|&(bound, rooting)| bound <= goal(best, rooting));
            if !is_tightened && candidates.len() as f64 * bounds.rooting_nanos(codes) < nanos * BOUNDS_SHARE {
                for (bound, rooting) in &mut candidates {
                    *bound = bounds.by_rooting(codes, *rooting);
                }
                candidates.retain(|&(bound, rooting)| bound <= goal(best, rooting));
                sort(&mut candidates);
                is_tightened = true;
            }
            if candidates.len() as f64 * trial_nanos > nanos.max(0.0) {
                return Ok(TrialsOutcome::Open);
            }
            nanos -= trial_nanos;
        }
        Ok(TrialsOutcome::Settled(best))
    }

    /// The pairs of an optimal mapping between the forests below the roots, which costs at most `limit`.
    pub fn pairs_below_roots(&mut self, target: &Tree, limit: i64) -> Result<Vec<(u32, u32)>, TooLarge> {
        let roots = (self.query.root() as u32, target.root() as u32);
        let solution = self.edit.solve(target, limit)?;
        // At most one pair holds a root, and the two roots together gain no less.
        let pairs = solution.iter().flat_map(|found| found.mapping.pairs());
        Ok(pairs.copied().filter(|pair| pair.0 != roots.0 && pair.1 != roots.1).collect())
    }
}

/// The time of a trial on `tree`, from the work that was counted `before` and `after` it.
pub fn trial_nanos(tree: &Tree, before: Work, after: Work) -> f64 {
    tree.len() as f64 * TRIAL_NODE_NANOS + work_nanos(after) - work_nanos(before)
}

fn work_nanos(work: Work) -> f64 {
    work.tiles as f64 * TRIAL_TILE_NANOS + work.subproblems as f64 * TRIAL_SUBPROBLEM_NANOS
}
