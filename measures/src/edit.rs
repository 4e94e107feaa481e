//! `edit` and `global`: the cheapest mapping between two whole trees.
//!
//! Of three methods, the one predicted to be fastest is used. The lane kernel sweeps as narrow a band as can be
//! proved enough, the run kernel is quicker where that band is wide, and a path strategy takes over where nesting
//! is very deep, or when one is asked for.

use dendrex_trees::Tree;

use crate::bounds::{Floor, Known};
use crate::cost_model::PATIENCE_NANOS;
use crate::cost_model::strategy::PLAN_NODE_NANOS;
use crate::kernel::{Kernel, Operand, Recurrence, Request, Route, Start};
use crate::strategy::{Algorithm, Plan};
use crate::symbols::{Alphabet, Gain, Gains, mean_self_gain, true_pairs};
use crate::{Mapping, Setup, Solution, TooLarge, Work};

/// The spare nodes of the first narrow sweep; each further one allows four times as many.
const FIRST_PROBE: usize = 8;
/// A narrow sweep is tried while it is this many times cheaper than the sweep that it may save.
const PROBE_ADVANTAGE: f64 = 10.0;
/// The same where the bounds have found few edits, so that the narrow sweep is likely to settle the pair.
const NEAR_PROBE_ADVANTAGE: f64 = 2.0;
/// Few edits are one for this many nodes.
const NODES_AN_EDIT: usize = 5;
/// The share of the greatest possible gain that unrelated trees reach.
const UNRELATED_GAIN: f64 = 0.7;

pub(crate) struct Edit {
    setup: Setup,
    query: Tree,
    query_symbols: Vec<u32>,
    target_symbols: Vec<u32>,
    alphabet: Alphabet,
    kernel: Kernel,
    floor: Floor,
    delete_all: i64,
    self_gain: f64,
    subproblems: u64,
}

impl Edit {
    pub fn new(query: &Tree, setup: &Setup) -> Edit {
        let (alphabet, query_symbols) = Alphabet::new(query, &setup.costs);
        let operand = Operand { shape: query, symbols: &query_symbols, gaps: &[] };
        Edit {
            kernel: Kernel::new(operand, Recurrence::Plain, setup.budget, setup.machine),
            setup: setup.clone(),
            query: query.clone(),
            target_symbols: Vec::new(),
            floor: Floor::of(&setup.costs),
            delete_all: setup.costs.delete_all(query),
            self_gain: mean_self_gain(query, &setup.costs, Gain::Saving),
            subproblems: 0,
            query_symbols,
            alphabet,
        }
    }

    /// The least cost, or `None` if it is above `known.limit`.
    pub fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        let cost = if self.strategy_is_chosen() {
            let planned = self.plan(target)?.cost_and_subproblems();
            self.counted(planned)
        } else {
            self.cheapest(target, known)?
        };
        Ok((cost <= known.limit).then_some(cost))
    }

    /// A cheapest mapping, or `None` if it costs more than `limit`.
    pub fn solve(&mut self, target: &Tree, limit: i64) -> Result<Option<Solution>, TooLarge> {
        if self.strategy_is_chosen() {
            let plan = self.plan(target)?;
            let solution = plan.solve();
            self.subproblems += plan.subproblems();
            return Ok(Some(solution).filter(|solution| solution.cost <= limit));
        }
        let Some(cost) = self.cost(target, Known::up_to(limit))? else { return Ok(None) };
        Ok(Some(Solution { cost, mapping: self.mapping(target, cost)? }))
    }

    pub fn work(&self) -> Work {
        Work { subproblems: self.subproblems, ..self.kernel.work }
    }

    fn strategy_is_chosen(&self) -> bool {
        self.setup.algorithm != Algorithm::Auto || self.setup.compression.is_some()
    }

    fn plan<'a>(&'a self, target: &'a Tree) -> Result<Plan<'a>, TooLarge> {
        let Setup { costs, algorithm, compression, budget, .. } = &self.setup;
        Plan::new(&self.query, target, costs, *algorithm, *compression, *budget)
    }

    /// A plan that fits the budget and is predicted to take less than `nanos`.
    fn faster_plan<'a>(&'a self, target: &'a Tree, nanos: f64) -> Option<Plan<'a>> {
        let nanos = nanos - PLAN_NODE_NANOS * (self.query.len() + target.len()) as f64;
        let possible = Plan::least_nanos(&self.query, target) < nanos;
        possible.then(|| self.plan(target).ok()).flatten().filter(|plan| plan.predicted_nanos() < nanos)
    }

    /// The cost of pairing each node with the one of its number, if the shapes are equal.
    fn cost_in_place(&self, target: &Tree) -> Option<i64> {
        let labels = self.query.labels().iter().zip(target.labels());
        (self.query.leftmost_leaves() == target.leftmost_leaves())
            .then(|| labels.map(|(&from, &to)| self.setup.costs.rename(from, to)).sum())
    }

    /// The most spare nodes of a mapping that costs at most `limit`; `None` if there is no such mapping.
    fn most_spare(&self, target: &Tree, limit: i64, known: Known) -> Option<usize> {
        let slack = limit - self.floor.of_sizes(self.query.len(), target.len());
        self.floor.most_spare(slack, known.unmatched).filter(|_| limit >= known.least)
    }

    /// Hands `run` the kernel and a request for the target whose symbols are loaded.
    fn with_request<T>(
        &mut self,
        target: &Tree,
        route: Route,
        limit: i64,
        run: impl FnOnce(&mut Kernel, Request<'_>) -> T,
    ) -> T {
        let all_gaps = self.delete_all + self.setup.costs.insert_all(target);
        let unrelated = UNRELATED_GAIN * self.self_gain * self.query.len().min(target.len()) as f64;
        let request = Request {
            target: Operand { shape: target, symbols: &self.target_symbols, gaps: &[] },
            weights: &Gains(&self.alphabet, Gain::Saving),
            likely_gain: (all_gaps - limit).max(unrelated as i64),
            route,
        };
        run(&mut self.kernel, request)
    }

    /// The spare nodes of the first narrow sweep, and how many times cheaper a narrow sweep must be.
    fn probing(&self, target: &Tree, known: Known) -> (usize, f64) {
        let slack = known.least - self.floor.of_sizes(self.query.len(), target.len());
        let few_edits = self.floor.of_edits(self.query.len().min(target.len()) / NODES_AN_EDIT);
        match self.floor.most_spare(slack, known.unmatched).filter(|_| slack < few_edits) {
            Some(spare) => (spare.clamp(1, FIRST_PROBE), NEAR_PROBE_ADVANTAGE),
            None => (FIRST_PROBE, PROBE_ADVANTAGE),
        }
    }

    /// The least cost if that is within the limit; otherwise some greater cost.
    fn cheapest(&mut self, target: &Tree, known: Known) -> Result<i64, TooLarge> {
        let in_place = self.cost_in_place(target);
        let mut best = in_place.unwrap_or(i64::MAX);
        // Every mapping with at most this many spare nodes has been tried.
        let mut tried = in_place.map(|_| 0);
        let (mut whole, mut by_runs) = (None, None);
        let (first_probe, advantage) = self.probing(target, known);
        loop {
            let limit = known.limit.min(best - 1);
            let Some(wanted) = self.most_spare(target, limit, known).filter(|&spare| Some(spare) > tried)
            else {
                return Ok(best);
            };
            let whole = *whole.get_or_insert_with(|| {
                self.alphabet.encode(target, &mut self.target_symbols);
                let route = self.kernel.route(target);
                by_runs = self.kernel.nanos_by_runs(route);
                route
            });
            // A narrow band often holds the best mapping, and otherwise its cost narrows the last band.
            let probe = tried.map_or(0, |spare: usize| spare.saturating_mul(4)).max(first_probe);
            let (narrow, wide) = (whole.within(probe), whole.within(wanted));
            let runs_are_faster = by_runs.filter(|&nanos| nanos < wide.nanos());
            let worth_probing = narrow.nanos() < runs_are_faster.unwrap_or(wide.nanos()) / advantage
                && (narrow.nanos() < PATIENCE_NANOS
                    || tried.is_none_or(|spare| spare == 0)
                    || self.with_request(target, wide, limit, |kernel, request| kernel.fits(request)));
            let (spare, runs) = if worth_probing { (probe, None) } else { (wanted, runs_are_faster) };
            let route = whole.within(spare);
            let all_gaps = self.delete_all + self.setup.costs.insert_all(target);
            if let Some(plan) = self.faster_plan(target, runs.unwrap_or(route.nanos())) {
                let planned = plan.cost_and_subproblems();
                return Ok(self.counted(planned));
            }
            if runs.is_some() {
                match self.with_request(target, route, limit, Kernel::best_by_runs) {
                    Some(gain) => return Ok(all_gaps - gain),
                    None => by_runs = None,
                }
                continue;
            }
            match self.with_request(target, route, limit, Kernel::best) {
                Ok(gain) => (best, tried) = (best.min(all_gaps - gain), Some(spare)),
                Err(refusal) => {
                    let planned =
                        self.plan(target).map_err(|other| refusal.or_smaller(other))?.cost_and_subproblems();
                    return Ok(self.counted(planned));
                }
            }
        }
    }

    fn counted(&mut self, (cost, subproblems): (i64, u64)) -> i64 {
        self.subproblems += subproblems;
        cost
    }

    /// A mapping that has `cost`, which is the least.
    fn mapping(&mut self, target: &Tree, cost: i64) -> Result<Mapping, TooLarge> {
        if self.cost_in_place(target) == Some(cost) {
            return Ok(Mapping::new((0..target.len() as u32).map(|node| (node, node)).collect()));
        }
        let spare = self.most_spare(target, cost, Known::NOTHING).expect("the floor is below every cost");
        let route = self.kernel.route(target).within(spare);
        if let Some(plan) = self.faster_plan(target, route.nanos()) {
            return Ok(plan.solve().mapping);
        }
        self.alphabet.encode(target, &mut self.target_symbols);
        match self.with_request(target, route, cost, |kernel, request| kernel.trace(request, Start::Anywhere))
        {
            Ok(trace) => Ok(Mapping::new(true_pairs(
                &trace.pairs,
                &self.alphabet,
                &self.query_symbols,
                &self.target_symbols,
            ))),
            Err(refusal) => Ok(self.plan(target).map_err(|other| refusal.or_smaller(other))?.solve().mapping),
        }
    }
}
