//! `edit` and `global`: the cheapest mapping between two whole trees.
//!
//! The lane kernel does nearly all the work, in as narrow a band as can be proved enough. A path strategy
//! takes over where nesting is so deep that it is predicted to be faster, or when one is asked for.

use dendrex_trees::Tree;

use super::symbols::{Alphabet, Gain, Gains, mean_self_gain, true_pairs};
use super::{Engine, Match, Places, Work};
use crate::bounds::{Floor, Known};
use crate::kernel::{Kernel, Operand, Recurrence, Request, Route, Start};
use crate::strategy::{Algorithm, Plan};
use crate::{Mapping, Setup, TooLarge};

/// The spare nodes of the first narrow sweep; each further one allows four times as many.
const FIRST_PROBE: usize = 8;
/// A narrow sweep is tried while it is this many times cheaper than the sweep that it may save.
const PROBE_ADVANTAGE: u64 = 12;
/// A pair that would be refused in the end is not probed with further sweeps as long as this.
const PATIENCE_NANOS: f64 = 3e8;
/// The share of the greatest possible gain that unrelated trees reach.
const UNRELATED_GAIN: f64 = 0.7;

pub(super) struct Edit {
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

    fn strategy_is_chosen(&self) -> bool {
        self.setup.algorithm != Algorithm::Auto || self.setup.compression.is_some()
    }

    fn plan<'a>(&'a self, target: &'a Tree) -> Result<Plan<'a>, TooLarge> {
        let Setup { costs, algorithm, compression, budget, .. } = &self.setup;
        Plan::new(&self.query, target, costs, *algorithm, *compression, *budget)
    }

    /// A plan that fits the budget and is predicted to beat the kernel on `route`.
    fn faster_plan<'a>(&'a self, target: &'a Tree, route: Route) -> Option<Plan<'a>> {
        let possible = Plan::least_nanos(&self.query, target) < route.nanos();
        possible
            .then(|| self.plan(target).ok())
            .flatten()
            .filter(|plan| plan.predicted_nanos() < route.nanos())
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

    /// The least cost if that is within the limit; otherwise some greater cost.
    fn cheapest(&mut self, target: &Tree, known: Known) -> Result<i64, TooLarge> {
        let in_place = self.cost_in_place(target);
        let mut best = in_place.unwrap_or(i64::MAX);
        // Every mapping with at most this many spare nodes has been tried.
        let mut tried = in_place.map(|_| 0);
        let mut whole = None;
        loop {
            let limit = known.limit.min(best - 1);
            let Some(wanted) = self.most_spare(target, limit, known).filter(|&spare| Some(spare) > tried)
            else {
                return Ok(best);
            };
            let whole = *whole.get_or_insert_with(|| {
                self.alphabet.encode(target, &mut self.target_symbols);
                self.kernel.route(target)
            });
            // A narrow band often holds the best mapping, and otherwise its cost narrows the last band.
            let probe = tried.map_or(0, |spare: usize| spare.saturating_mul(4)).max(FIRST_PROBE);
            let (narrow, wide) = (whole.within(probe), whole.within(wanted));
            let worth_probing = narrow.tiles() < wide.tiles() / PROBE_ADVANTAGE
                && (narrow.nanos() < PATIENCE_NANOS
                    || tried.is_none_or(|spare| spare == 0)
                    || self.with_request(target, wide, limit, |kernel, request| kernel.fits(request)));
            let spare = if worth_probing { probe } else { wanted };
            let route = whole.within(spare);
            let (cost, subproblems) = match self.faster_plan(target, route) {
                Some(plan) => plan.cost_and_subproblems(),
                None => match self.with_request(target, route, limit, |kernel, request| kernel.best(request))
                {
                    Ok(gain) => {
                        best = best.min(self.delete_all + self.setup.costs.insert_all(target) - gain);
                        tried = Some(spare);
                        continue;
                    }
                    Err(refusal) => {
                        self.plan(target).map_err(|other| refusal.or_smaller(other))?.cost_and_subproblems()
                    }
                },
            };
            self.subproblems += subproblems;
            return Ok(cost);
        }
    }

    /// A mapping that has `cost`, which is the least.
    fn mapping(&mut self, target: &Tree, cost: i64) -> Result<Mapping, TooLarge> {
        if self.cost_in_place(target) == Some(cost) {
            return Ok(Mapping::new((0..target.len() as u32).map(|node| (node, node)).collect()));
        }
        let spare = self.most_spare(target, cost, Known::NOTHING).expect("the floor is below every cost");
        let route = self.kernel.route(target).within(spare);
        if let Some(plan) = self.faster_plan(target, route) {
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

impl Engine for Edit {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        let cost = if self.strategy_is_chosen() {
            let (cost, subproblems) = self.plan(target)?.cost_and_subproblems();
            self.subproblems += subproblems;
            cost
        } else {
            self.cheapest(target, known)?
        };
        Ok((cost <= known.limit).then_some(cost))
    }

    fn explain(&mut self, target: &Tree, limit: i64, _: Places) -> Result<Vec<Match>, TooLarge> {
        let found = if self.strategy_is_chosen() {
            let plan = self.plan(target)?;
            let solution = plan.solve();
            self.subproblems += plan.subproblems();
            (solution.cost <= limit).then(|| Match::whole(solution.cost, solution.mapping))
        } else {
            let cost = self.cheapest(target, Known::up_to(limit))?;
            (cost <= limit)
                .then(|| self.mapping(target, cost))
                .transpose()?
                .map(|mapping| Match::whole(cost, mapping))
        };
        Ok(found.into_iter().collect())
    }

    fn work(&self) -> Work {
        Work { tiles: self.kernel.tiles, subproblems: self.subproblems }
    }
}
