//! `local`: the best score between a connected part of each tree (Ferraro, Ouangraoua, Tichit and Dulucq, 2007).

use dendrex_trees::Tree;

use super::{Match, Places, PreparedQuery, Work, connected};
use crate::bounds::Known;
use crate::kernel::{Extent, Kernel, Operand, Recurrence, Request, Start};
use crate::symbols::{
    Alphabet, BARRED, GainKind, Gains, PROHIBITIVE, SymbolCosts, mean_self_gain, true_pairs,
};
use crate::{Mapping, Setup, TooLarge};

/// The share of the greatest possible score that unrelated trees reach.
const UNRELATED_SCORE: f64 = 0.25;

/// The local recurrence over any symbols: labels or classes.
pub(super) struct Regions {
    query: Tree,
    query_symbols: Vec<u32>,
    target_gaps: Vec<i64>,
    kernel: Kernel,
    /// The mean score of a query node against itself.
    self_score: f64,
}

impl Regions {
    pub fn new(
        query: &Tree,
        symbols: Vec<u32>,
        costs: &impl SymbolCosts,
        self_score: f64,
        setup: &Setup,
    ) -> Regions {
        let gaps: Vec<i64> = symbols.iter().map(|&symbol| costs.delete(symbol)).collect();
        let operand = Operand { shape: query, symbols: &symbols, gaps: &gaps };
        let kernel = Kernel::new(operand, Recurrence::Dropping, setup.settings.budget, setup.machine);
        Regions { query: query.clone(), query_symbols: symbols, target_gaps: Vec::new(), kernel, self_score }
    }

    fn with_request<T>(
        &mut self,
        target: &Tree,
        symbols: &[u32],
        costs: &impl SymbolCosts,
        run: impl FnOnce(&mut Kernel, Request<'_>) -> T,
    ) -> T {
        self.target_gaps.clear();
        let gap = |&symbol: &u32| if symbol == BARRED { PROHIBITIVE } else { costs.insert(symbol) };
        self.target_gaps.extend(symbols.iter().map(gap));
        let request = Request {
            target: Operand { shape: target, symbols, gaps: &self.target_gaps },
            weights: &Gains(costs, GainKind::Score),
            route: self.kernel.route(target),
            likely_gain: (UNRELATED_SCORE * self.self_score * self.query.len().min(target.len()) as f64)
                as i64,
        };
        run(&mut self.kernel, request)
    }

    /// The best score, negated.
    pub fn cost(
        &mut self,
        target: &Tree,
        symbols: &[u32],
        costs: &impl SymbolCosts,
    ) -> Result<i64, TooLarge> {
        let score = self.with_request(target, symbols, costs, |kernel, request| {
            let runs_are_faster =
                kernel.nanos_by_runs(request.route).is_some_and(|nanos| nanos < request.route.nanos());
            if runs_are_faster && let Some(score) = kernel.best_by_runs(request) {
                return Ok(score);
            }
            kernel.best(request)
        })?;
        Ok(-score)
    }

    /// The best region, then the best that shares no target node with those before it, and so on.
    pub fn explain(
        &mut self,
        target: &Tree,
        mut symbols: Vec<u32>,
        costs: &impl SymbolCosts,
        limit: i64,
        places: Places,
    ) -> Result<Vec<Match>, TooLarge> {
        let mut matches: Vec<Match> = Vec::new();
        while matches.len() < places.most() {
            // Only the first region may be empty.
            let limit = if matches.is_empty() { limit } else { limit.min(-1) };
            let Some(found) = self.best_region(target, &symbols, costs, limit, Extent::Whole)? else { break };
            for &node in found.target_region.iter().flatten() {
                symbols[node as usize] = BARRED;
            }
            matches.push(found);
        }
        Ok(matches)
    }

    /// `None` if it costs more than `limit`.
    fn best_region(
        &mut self,
        target: &Tree,
        symbols: &[u32],
        costs: &impl SymbolCosts,
        limit: i64,
        extent: Extent,
    ) -> Result<Option<Match>, TooLarge> {
        let top = |scores: &[i64]| Some(first_best(target, scores)).filter(|&top| -scores[top] <= limit);
        let trace = self.with_request(target, symbols, costs, |kernel, request| {
            kernel.trace_to(request, Start::AtTargetNode(&top), extent)
        })?;
        if -trace.gain > limit {
            return Ok(None);
        }
        let mapping = Mapping::new(true_pairs(&trace.pairs, costs, &self.query_symbols, symbols));
        Ok(Some(Match {
            query_region: Some(connected(&self.query, trace.pairs.iter().map(|pair| pair.0))),
            target_region: Some(connected(target, trace.pairs.iter().map(|pair| pair.1))),
            ..Match::whole(-trace.gain, mapping)
        }))
    }

    pub fn work(&self) -> Work {
        self.kernel.work
    }
}

/// The top of the best region, given the score under each target node. Of equal regions side by side it is the
/// first; of equal ones that nest, the highest, which leaves the fewest nodes out.
fn first_best(target: &Tree, scores: &[i64]) -> usize {
    let best = scores.iter().max();
    let mut tied = (0..scores.len()).filter(|&node| Some(&scores[node]) == best);
    let first = tied.next().expect("a tree has a node");
    tied.take_while(|&node| target.leftmost(node) <= first).last().unwrap_or(first)
}

pub(crate) struct Local {
    regions: Regions,
    alphabet: Alphabet,
    target_symbols: Vec<u32>,
}

impl Local {
    pub fn new(query: &Tree, setup: &Setup) -> Local {
        let (alphabet, symbols) = Alphabet::new(query, &setup.costs);
        let self_score = mean_self_gain(query, &setup.costs, GainKind::Score);
        Local {
            regions: Regions::new(query, symbols, &alphabet, self_score, setup),
            alphabet,
            target_symbols: Vec::new(),
        }
    }
}

impl PreparedQuery for Local {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        self.alphabet.encode(target, &mut self.target_symbols);
        let cost = self.regions.cost(target, &self.target_symbols, &self.alphabet)?;
        Ok((cost <= known.limit).then_some(cost))
    }

    fn explain(&mut self, target: &Tree, limit: i64, places: Places) -> Result<Vec<Match>, TooLarge> {
        self.alphabet.encode(target, &mut self.target_symbols);
        self.regions.explain(target, self.target_symbols.clone(), &self.alphabet, limit, places)
    }

    fn outermost(&mut self, target: &Tree, limit: i64) -> Result<Option<Match>, TooLarge> {
        self.alphabet.encode(target, &mut self.target_symbols);
        self.regions.best_region(target, &self.target_symbols, &self.alphabet, limit, Extent::Outermost)
    }

    fn work(&self) -> Work {
        self.regions.work()
    }
}
