//! `edit` and `global`: the cheapest mapping between two whole trees.
//!
//! Of several methods, the one predicted to be fastest is used. The lane kernel sweeps as narrow a band as can be
//! proved enough, or between [near] trees a corridor around their string alignments. The run kernel is quicker where that band is wide, and a path strategy takes over where nesting
//! is very deep, or when one is asked for.

mod near;

use dendrex_trees::Tree;

use crate::bounds::{Floor, Known};
use crate::cost_model::PATIENCE_NANOS;
use crate::cost_model::strategy::PLAN_NODE_NANOS;
use crate::kernel::{Kernel, Operand, Recurrence, Request, Route, Start, TargetPack};
use crate::strategy::{Algorithm, Plan};
use crate::symbols::{Alphabet, GainKind, Gains, mean_self_gain, true_pairs};
use crate::{Mapping, Settings, Setup, Solution, TooLarge, Work};

/// The spare nodes of the first narrow sweep.
const FIRST_PROBE: usize = 8;
/// Each further narrow sweep allows this many times as many.
const PROBE_GROWTH: usize = 4;
/// A narrow sweep is tried while it is this many times cheaper than the sweep that it may save.
const PROBE_ADVANTAGE: f64 = 10.0;
/// The same where the bounds have found few edits, so that the narrow sweep is likely to settle the pair.
const NEAR_PROBE_ADVANTAGE: f64 = 2.0;
/// Few edits are one for this many nodes.
const NODES_AN_EDIT: usize = 5;
/// The share of the greatest possible gain that unrelated trees reach.
const UNRELATED_GAIN: f64 = 0.7;
/// Shallow trees have fewer tiles than this for a pair of nodes. Ribosomal RNAs have about six.
const SHALLOW_TILES: u64 = 16;

/// One query, ready to meet many targets.
pub(crate) struct Edit {
    setup: Setup,
    query: Tree,
    query_symbols: Vec<u32>,
    target_symbols: Vec<u32>,
    alphabet: Alphabet,
    kernel: Kernel,
    floor: Floor,
    /// The cost of deleting the whole query.
    delete_all: i64,
    /// The mean gain of a query node with its own label.
    self_gain: f64,
    /// The subproblems of all strategies run so far.
    subproblems: u64,
}

/// How far the search for the least cost of one pair has come.
///
/// The *spare* nodes of a mapping are those of the smaller tree that it leaves unpaired. Their number decides how
/// wide a band must be to hold the mapping.
struct Search {
    known: Known,
    /// Whether any mapping within the limit ends the search, though it may not be the cheapest.
    takes_any: bool,
    /// The cost of the best mapping found, or `i64::MAX`.
    best: i64,
    /// Every mapping with at most this many spare nodes has been tried.
    tried: Option<usize>,
    /// The predicted time of the run kernel, while that may take the pair.
    runs_nanos: Option<f64>,
    /// The edits of a best string alignment, once one has been made.
    string_edits: Option<usize>,
}

/// One step of a [`Search`].
enum Step<'a> {
    /// The lane kernel, in the band of so many spare nodes.
    Lanes { spare: usize },
    /// The lane kernel, in the part of that band that the strings leave to mappings within the limit.
    Corridor { spare: usize },
    /// The run kernel, which ends the search unless it declines the pair.
    Runs,
    /// A path strategy, which ends the search.
    Strategy(Box<Plan<'a>>),
}

/// A narrow sweep that may save a wide one.
struct Probe {
    spare: usize,
    /// How many times cheaper than the wide sweep it must be.
    advantage: f64,
}

impl Search {
    /// Between equal shapes, the one mapping without spare nodes is tried already, and costs `in_place`.
    fn new(known: Known, takes_any: bool, in_place: Option<i64>) -> Search {
        let best = in_place.unwrap_or(i64::MAX);
        Search { known, takes_any, best, tried: in_place.map(|_| 0), runs_nanos: None, string_edits: None }
    }

    /// The greatest cost that is still of interest.
    fn limit(&self) -> i64 {
        self.known.limit.min(self.best - 1)
    }

    /// Ends the search with the least cost of all mappings.
    fn settle(&mut self, cost: i64) {
        self.best = cost;
        self.tried = Some(usize::MAX);
    }
}

impl Edit {
    pub fn new(query: &Tree, setup: &Setup) -> Edit {
        let (alphabet, query_symbols) = Alphabet::new(query, &setup.costs);
        let operand = Operand { shape: query, symbols: &query_symbols, gaps: &[] };
        Edit {
            kernel: Kernel::new(operand, Recurrence::Plain, setup.settings.budget, setup.machine),
            setup: setup.clone(),
            query: query.clone(),
            target_symbols: Vec::new(),
            floor: Floor::of(&setup.costs),
            delete_all: setup.costs.delete_all(query),
            self_gain: mean_self_gain(query, &setup.costs, GainKind::Saving),
            subproblems: 0,
            query_symbols,
            alphabet,
        }
    }

    /// The least cost, or `None` if it is above `known.limit`.
    pub fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        let cost = if self.strategy_is_chosen() {
            let (cost, subproblems) = self.plan(target)?.cost_and_subproblems();
            self.subproblems += subproblems;
            cost
        } else {
            self.search(target, Search::new(known, false, self.cost_in_place(target)))?
        };
        Ok((cost <= known.limit).then_some(cost))
    }

    /// The cost of some mapping within `known.limit`, or `None` if there is none.
    pub fn any_cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        if self.strategy_is_chosen() {
            return self.cost(target, known);
        }
        let cost = self.search(target, Search::new(known, true, self.cost_in_place(target)))?;
        Ok((cost <= known.limit).then_some(cost))
    }

    /// Whether [`costs_in_pack`](Self::costs_in_pack) may give an answer.
    pub fn takes_packs(&self) -> bool {
        !self.strategy_is_chosen() && self.setup.costs.as_uniform().is_some()
    }

    /// The least cost for each tree of `pack`, unless they are better compared singly.
    pub fn costs_in_pack(&mut self, pack: &TargetPack) -> Option<Vec<i64>> {
        let costs = self.setup.costs.as_uniform().filter(|_| self.takes_packs())?;
        let gains = self.kernel.best_in_pack(&self.query, pack, costs)?;
        let all_gaps = pack.sizes().map(|nodes| self.delete_all + costs.insert * nodes as i64);
        Some(all_gaps.zip(gains).map(|(all_gaps, gain)| all_gaps - gain).collect())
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

    /// Whether the pair nests so little that the kernels take time in proportion to its pairs of nodes.
    pub fn is_shallow(&mut self, target: &Tree) -> bool {
        let node_pairs = self.query.len() as u64 * target.len() as u64;
        self.kernel.route(target).tiles() / node_pairs < SHALLOW_TILES
    }

    pub fn work(&self) -> Work {
        Work { subproblems: self.subproblems, ..self.kernel.work }
    }

    fn strategy_is_chosen(&self) -> bool {
        self.setup.settings.algorithm != Algorithm::Auto || self.setup.settings.compression.is_some()
    }

    fn plan<'a>(&'a self, target: &'a Tree) -> Result<Plan<'a>, TooLarge> {
        let Settings { algorithm, compression, budget, .. } = self.setup.settings;
        Plan::new(&self.query, target, &self.setup.costs, algorithm, compression, budget)
    }

    /// A plan that fits the budget and is predicted to take less than `nanos`.
    fn faster_plan<'a>(&'a self, target: &'a Tree, nanos: f64) -> Option<Plan<'a>> {
        let nanos = nanos - PLAN_NODE_NANOS * (self.query.len() + target.len()) as f64;
        if Plan::least_nanos(&self.query, target) >= nanos {
            return None;
        }
        self.plan(target).ok().filter(|plan| plan.predicted_nanos() < nanos)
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

    /// The cost of deleting the whole query and inserting the whole target. Any mapping costs this less its gain.
    fn all_gaps(&self, target: &Tree) -> i64 {
        self.delete_all + self.setup.costs.insert_all(target)
    }

    /// A guess at the best gain: enough to be within `limit`, and at least that of unrelated trees.
    fn likely_gain(&self, target: &Tree, limit: i64) -> i64 {
        let unrelated = UNRELATED_GAIN * self.self_gain * self.query.len().min(target.len()) as f64;
        (self.all_gaps(target) - limit).max(unrelated as i64)
    }

    /// Hands `run` the kernel and a request for the target whose symbols are loaded.
    fn with_request<T>(
        &mut self,
        target: &Tree,
        route: Route,
        limit: i64,
        run: impl FnOnce(&mut Kernel, Request<'_>) -> T,
    ) -> T {
        let request = Request {
            target: Operand { shape: target, symbols: &self.target_symbols, gaps: &[] },
            weights: &Gains(&self.alphabet, GainKind::Saving),
            likely_gain: self.likely_gain(target, limit),
            route,
        };
        run(&mut self.kernel, request)
    }

    /// The cost that `search` ends with. It is above the limit only if every mapping's is.
    fn search(&mut self, target: &Tree, mut search: Search) -> Result<i64, TooLarge> {
        if self.spare_to_try(target, &search).is_none() {
            return Ok(search.best);
        }
        self.alphabet.encode(target, &mut self.target_symbols);
        let route = self.kernel.route(target);
        search.runs_nanos = self.kernel.nanos_by_runs(route);
        self.try_alignment(target, route, &mut search);

        while let Some(wanted) = self.spare_to_try(target, &search) {
            match self.choose_step(target, route, wanted, &search) {
                Step::Lanes { spare } => self.sweep_lanes(target, route, spare, &mut search)?,
                Step::Corridor { spare } => self.sweep_corridor(target, route, spare, &mut search)?,
                Step::Runs => self.sweep_runs(target, route, &mut search),
                Step::Strategy(plan) => {
                    let (cost, subproblems) = plan.cost_and_subproblems();
                    self.subproblems += subproblems;
                    search.settle(cost);
                }
            }
        }
        Ok(search.best)
    }

    /// The most spare nodes of a mapping that would improve on the search; `None` if all such have been tried.
    fn spare_to_try(&self, target: &Tree, search: &Search) -> Option<usize> {
        if search.takes_any && search.best <= search.known.limit {
            return None;
        }
        let wanted = self.most_spare(target, search.limit(), search.known)?;
        search.tried.is_none_or(|tried| wanted > tried).then_some(wanted)
    }

    /// The step that is predicted to be fastest, when a band of `wanted` spare nodes would end the search.
    fn choose_step<'a>(&'a self, target: &'a Tree, route: Route, wanted: usize, search: &Search) -> Step<'a> {
        let wide = route.within(wanted);
        let mut step = Step::Lanes { spare: wanted };
        let mut nanos = wide.nanos();
        if let Some(runs_nanos) = search.runs_nanos.filter(|&runs_nanos| runs_nanos < nanos) {
            step = Step::Runs;
            nanos = runs_nanos;
        }

        if let Some(corridor_nanos) =
            self.corridor_nanos(target, route, wanted, search).filter(|&own| own < nanos)
        {
            step = Step::Corridor { spare: wanted };
            nanos = corridor_nanos;
        }

        // A narrow band often holds the best mapping, and otherwise its cost narrows the last band.
        let probe = self.next_probe(target, search);
        let probe_nanos = route.within(probe.spare).nanos();
        // An alignment has given as good a cost as a probe would.
        let is_cheap = probe_nanos < nanos / probe.advantage && !matches!(step, Step::Corridor { .. });
        let is_futile = probe_nanos >= PATIENCE_NANOS
            && search.tried.is_some_and(|tried| tried > 0)
            && !self.kernel.fits(wide, self.likely_gain(target, search.limit()));
        if is_cheap && !is_futile {
            step = Step::Lanes { spare: probe.spare };
            nanos = probe_nanos;
        }

        match self.faster_plan(target, nanos) {
            Some(plan) => Step::Strategy(Box::new(plan)),
            None => step,
        }
    }

    /// The narrow sweep that would come next.
    fn next_probe(&self, target: &Tree, search: &Search) -> Probe {
        let slack = search.known.least - self.floor.of_sizes(self.query.len(), target.len());
        let few_edits = self.floor.of_edits(self.query.len().min(target.len()) / NODES_AN_EDIT);
        let first = match self.floor.most_spare(slack, search.known.unmatched) {
            Some(spare) if slack < few_edits => {
                Probe { spare: spare.clamp(1, FIRST_PROBE), advantage: NEAR_PROBE_ADVANTAGE }
            }
            _ => Probe { spare: FIRST_PROBE, advantage: PROBE_ADVANTAGE },
        };
        let widened = search.tried.unwrap_or(0).saturating_mul(PROBE_GROWTH);
        Probe { spare: first.spare.max(widened), ..first }
    }

    /// Tries every mapping with at most `spare` spare nodes. If that is refused, a strategy may still fit the budget.
    fn sweep_lanes(
        &mut self,
        target: &Tree,
        route: Route,
        spare: usize,
        search: &mut Search,
    ) -> Result<(), TooLarge> {
        match self.with_request(target, route.within(spare), search.limit(), Kernel::best) {
            Ok(gain) => {
                search.best = search.best.min(self.all_gaps(target) - gain);
                search.tried = Some(spare);
            }
            Err(refusal) => self.settle_after(refusal, target, search)?,
        }
        Ok(())
    }

    /// Ends the search with a strategy, after the lane kernel has refused the pair.
    fn settle_after(
        &mut self,
        refusal: TooLarge,
        target: &Tree,
        search: &mut Search,
    ) -> Result<(), TooLarge> {
        let (cost, subproblems) = self.plan_after(refusal, target)?.cost_and_subproblems();
        self.subproblems += subproblems;
        search.settle(cost);
        Ok(())
    }

    /// Ends the search on the run kernel, or else notes that the run kernel declines this pair.
    fn sweep_runs(&mut self, target: &Tree, route: Route, search: &mut Search) {
        match self.with_request(target, route, search.limit(), Kernel::best_by_runs) {
            Some(gain) => search.settle(self.all_gaps(target) - gain),
            None => search.runs_nanos = None,
        }
    }

    /// A plan for a pair that the lane kernel has refused, or the lesser of the two refusals.
    fn plan_after<'a>(&'a self, refusal: TooLarge, target: &'a Tree) -> Result<Plan<'a>, TooLarge> {
        self.plan(target).map_err(|other| refusal.or_smaller(other))
    }

    /// A mapping that has `cost`, which is the least.
    pub fn mapping(&mut self, target: &Tree, cost: i64) -> Result<Mapping, TooLarge> {
        if self.cost_in_place(target) == Some(cost) {
            return Ok(Mapping::new((0..target.len() as u32).map(|node| (node, node)).collect()));
        }
        let spare = self.most_spare(target, cost, Known::NOTHING).expect("the floor is below every cost");
        let route = self.kernel.route(target).within(spare);
        if let Some(plan) = self.faster_plan(target, route.nanos()) {
            return Ok(plan.solve().mapping);
        }
        self.alphabet.encode(target, &mut self.target_symbols);
        let traced =
            self.with_request(target, route, cost, |kernel, request| kernel.trace(request, Start::Anywhere));
        match traced {
            Ok(trace) => {
                let pairs =
                    true_pairs(&trace.pairs, &self.alphabet, &self.query_symbols, &self.target_symbols);
                Ok(Mapping::new(pairs))
            }
            Err(refusal) => Ok(self.plan_after(refusal, target)?.solve().mapping),
        }
    }
}
