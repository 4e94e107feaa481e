//! The edit distance of unrooted ordered trees (Klein).
//!
//! A label belongs to the edge above its node, and the root's is ignored. The query keeps its root; the distance
//! is the least over all rootings of the target. In an RNA, a base pair read from its other side is reversed.

mod bounds;
mod circle;
mod klein;
mod probes;
mod trials;

use dendrex_trees::{Step, Tree, Viewed};

use crate::bounds::{Known, is_affordable};
use crate::gain::Width;
use crate::strategy::{Algorithm, Plan};
use crate::{Budget, Costs, Mapping, Measure, Settings, Setup, TooLarge};
use bounds::UnrootedBounds;
use circle::Circle;
pub(crate) use circle::reversed;
use klein::Klein;
use probes::Prober;
use trials::{RootingSearch, Trials, TrialsOutcome};

/// A query, prepared for unrooted comparison with many targets.
///
/// ```
/// use dendrex_measures::unrooted::Unrooted;
/// use dendrex_measures::{Budget, Costs};
/// use dendrex_trees::Rna;
///
/// let query = Rna::new(Some(b"GAAACUU"), 7, &[(0, 4)])?.bases_tree();
/// let rotated = Rna::new(Some(b"ACUUGAA"), 7, &[(1, 4)])?.bases_tree();
/// let costs = Costs::default();
/// assert_eq!(Unrooted::new(&query, &costs, true, Budget::default()).cost(&rotated, None)?, Some(0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Unrooted<'a> {
    query: Circle<'a>,
    costs: Costs,
    is_rna: bool,
    budget: Budget,
    bounds: UnrootedBounds,
    /// Made when it is first needed.
    prober: Option<Prober>,
}

/// A best rooting of a target, and how the query turns into it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rooting {
    /// The unrooted distance, in the units of the costs.
    pub cost: i64,
    /// The target with its new root, which has the label of the query's root.
    pub tree: Tree,
    /// For each node of `tree`, the target's node whose edge it has, as [`Viewed::rearranged`] takes them.
    /// The new root stands for the old one.
    pub origins: Vec<Option<u32>>,
    /// The node of the target that became the root.
    pub root: usize,
    /// The step of the target's walk that the new walk starts with; `None` for a lone node.
    pub first_step: Option<Step>,
    /// From the query to `tree`. It pairs the two roots, at no cost.
    pub mapping: Mapping,
}

impl Rooting {
    /// For an RNA target, how many nucleotides move from its start to its end to give this rooting.
    ///
    /// A root at the tip of an unpaired base, which no rotation gives, starts at that base.
    pub fn rotation(&self, target: &Viewed) -> u32 {
        let span = self.first_step.and_then(|step| match step {
            Step::Enter(node) => target.spans(node).next(),
            Step::Leave(node) => target.spans(node).last(),
        });
        span.map_or(0, |span| span.start - 1)
    }
}

/// The least cost, and a rooting that has it.
struct Best {
    cost: i64,
    rooting: usize,
    /// Whether that is a rooting of the query, against the target as given.
    of_query: bool,
}

impl<'a> Unrooted<'a> {
    /// Prepares `query`. With `is_rna`, labels of two capital letters are base pairs.
    pub fn new(query: &'a Tree, costs: &Costs, is_rna: bool, budget: Budget) -> Unrooted<'a> {
        let query = Circle::new(query, is_rna);
        Unrooted {
            bounds: UnrootedBounds::new(&query, costs.floor(), is_rna),
            query,
            costs: costs.clone(),
            is_rna,
            budget,
            prober: None,
        }
    }

    /// The same with its own copy of the query, to keep between targets.
    pub fn into_owned(self) -> Unrooted<'static> {
        let Unrooted { query, costs, is_rna, budget, bounds, prober } = self;
        Unrooted { query: query.into_owned(), costs, is_rna, budget, bounds, prober }
    }

    /// The distance in the units of the costs, or `None` if it is above `limit`. All bounds are tried first.
    pub fn cost(&mut self, target: &Tree, limit: Option<i64>) -> Result<Option<i64>, TooLarge> {
        let limit = limit.unwrap_or(Known::NO_LIMIT);
        if self.bounds.by_sizes(target.root(), usize::MAX) > limit || self.bounds.by_labels(target) > limit {
            return Ok(None);
        }
        let target = Circle::new(target, self.is_rna);
        let best = match self.by_probes(&target, limit) {
            None => self.best(&target, limit, false)?.map(|best| best.cost),
            Some(TrialsOutcome::Settled(best)) => best.map(|(cost, _)| cost),
            Some(TrialsOutcome::Open) => Some(self.by_klein(&target, self.turns_query(&target))?.cost),
        };
        Ok(best.filter(|&cost| cost <= limit))
    }

    /// `None` if probes do not apply. Whether they finish depends on the CPU, so they must decide neither a rooting nor a
    /// refusal: they only run where Klein's algorithm could take over.
    fn by_probes(&mut self, target: &Circle, limit: i64) -> Option<TrialsOutcome> {
        let has_edges = self.query.len() > 0 && target.len() > 0;
        let fits = is_affordable(self.query.tree.len(), target.tree.len());
        if !has_edges || !fits || !Trials::can_use(&self.costs) {
            return None;
        }
        let klein = self.klein(target, self.turns_query(target));
        self.allow(&klein, target).ok()?;
        let nanos = klein.predicted_nanos();
        if self.prober.is_none() {
            let settings = Settings::within(self.budget);
            let setup = Setup { settings, rna: self.is_rna, ..Setup::new(Measure::Edit, self.costs.clone()) };
            self.prober = Prober::new(&self.query.tree, &setup);
        }
        let outcome = self.prober.as_mut()?.probe(&self.query.tree, target, limit, nanos);
        Some(outcome.unwrap_or(TrialsOutcome::Open))
    }

    /// The distance, a best rooting of `target` and the mapping to it, or `None` if it is above `limit`.
    pub fn solve_within(&self, target: &Tree, limit: i64) -> Result<Option<Rooting>, TooLarge> {
        let circle = Circle::new(target, self.is_rna);
        let Some(best) = self.best(&circle, limit, true)? else { return Ok(None) };
        let rooting = if best.of_query { self.carried_over(&best, &circle)? } else { best.rooting };
        let query = &*self.query.tree;
        let (tree, branches) = circle.rooted(rooting, query.label(query.root()));
        let mut pairs = self.pairs_below_roots(query, &tree, best.cost)?;
        pairs.push((query.root() as u32, tree.root() as u32));
        let edges = branches.iter().map(|branch| branch / 2).chain([target.root()]);
        let first_step = circle.step(rooting);
        let root = match first_step {
            Some(Step::Enter(node)) => target.parents()[node] as usize,
            Some(Step::Leave(node)) => node,
            None => target.root(),
        };
        let origins = edges.map(|node| Some(node as u32)).collect();
        Ok(Some(Rooting { cost: best.cost, tree, origins, root, first_step, mapping: Mapping::new(pairs) }))
    }

    /// The predicted time of Klein's algorithm against `target`, for fitting the cost model.
    /// Both trees need an edge.
    pub fn klein_nanos(&self, target: &Tree) -> f64 {
        let target = Circle::new(target, self.is_rna);
        self.klein(&target, self.turns_query(&target)).predicted_nanos()
    }

    /// The best rooting within `limit`: by the bounds alone, by trying a few rootings, or else by Klein's algorithm.
    fn best(&self, target: &Circle, limit: i64, breaks_ties: bool) -> Result<Option<Best>, TooLarge> {
        let within = |best: Best| (best.cost <= limit).then_some(best);
        if self.query.len() == 0 || target.len() == 0 {
            return Ok(within(self.cheapest(target, vec![0; target.len()])));
        }
        let of_query = self.turns_query(target);
        if limit >= Known::NO_LIMIT {
            // Nothing else is sure to finish in good time, so the refusal comes before any long work.
            self.allow(&self.klein(target, of_query), target)?;
        }
        match self.by_trials(target, limit, breaks_ties, of_query) {
            TrialsOutcome::Settled(best) => {
                Ok(best.map(|(cost, rooting)| Best { cost, rooting, of_query: false }))
            }
            TrialsOutcome::Open => Ok(within(self.by_klein(target, of_query)?)),
        }
    }

    /// Whether Klein's algorithm should go through the rootings of the query rather than those of the target.
    /// Time and space grow with the square of the tree that turns. Either may, unless turning changes costs.
    fn turns_query(&self, target: &Circle) -> bool {
        let is_directed = |circle: &Circle| circle.labels.chunks(2).any(|edge| edge[0] != edge[1]);
        let either = self.costs.as_uniform().is_some() || !(is_directed(&self.query) || is_directed(target));
        either && self.query.len() < target.len()
    }

    fn klein<'b>(&'b self, target: &'b Circle<'b>, of_query: bool) -> Klein<'b> {
        let width = Width::of(&self.costs, &self.query.labels, &target.labels);
        if of_query {
            Klein::new(&target.tree, &self.query, width)
        } else {
            Klein::new(&self.query.tree, target, width)
        }
    }

    fn allow(&self, klein: &Klein, target: &Circle) -> Result<(), TooLarge> {
        self.budget.allow(klein.bytes(), self.query.tree.len(), target.tree.len())
    }

    /// Rules out rootings by the string bound, and tries the others while that is faster than Klein's algorithm.
    fn by_trials(&self, target: &Circle, limit: i64, breaks_ties: bool, of_query: bool) -> TrialsOutcome {
        if !self.bounds.can_use_darts() {
            return TrialsOutcome::Open;
        }
        let codes = self.bounds.encode(target);
        let mut candidates: Vec<(i64, usize)> =
            self.bounds.by_closest_arcs(&codes).into_iter().zip(0..).collect();
        candidates.retain(|&(bound, _)| bound <= limit);
        if candidates.is_empty() {
            return TrialsOutcome::Settled(None);
        }
        if !Trials::can_use(&self.costs) {
            return TrialsOutcome::Open;
        }
        let klein = self.klein(target, of_query);
        let nanos = klein.predicted_nanos();
        let search = RootingSearch { target, codes: &codes, candidates, limit, breaks_ties, nanos };
        let outcome = Trials::new(&self.query.tree, &self.costs, self.budget).answer(&self.bounds, search);
        // Klein's algorithm may fit a budget that the kernel does not.
        outcome.unwrap_or(TrialsOutcome::Open)
    }

    /// The best of all rootings of the query, or of the target.
    fn by_klein(&self, target: &Circle, of_query: bool) -> Result<Best, TooLarge> {
        let klein = self.klein(target, of_query);
        self.allow(&klein, target)?;
        let gains = klein.gains(|fixed, turning| {
            if of_query { self.costs.gain(turning, fixed) } else { self.costs.gain(fixed, turning) }
        });
        if !of_query {
            return Ok(self.cheapest(target, gains));
        }
        let all_gaps = self.delete_all() + target.insert_all(&self.costs).next().unwrap_or(0);
        let costs = gains.iter().map(|gain| all_gaps - gain);
        let (cost, rooting) = costs.zip(0..).min().expect("a tree with an edge has a rooting");
        Ok(Best { cost, rooting, of_query })
    }

    /// The best rooting of `target`, given the gain of each.
    fn cheapest(&self, target: &Circle, gains: Vec<i64>) -> Best {
        let costs = target.insert_all(&self.costs).zip(gains).map(|(inserted, gain)| inserted - gain);
        let best = costs.enumerate().min_by_key(|&(rooting, cost)| (cost, target.preference(rooting)));
        let (rooting, cost) = best.unwrap_or((0, 0));
        Best { cost: self.delete_all() + cost, rooting, of_query: false }
    }

    fn delete_all(&self) -> i64 {
        self.query.labels.iter().step_by(2).map(|&label| self.costs.delete(label)).sum()
    }

    /// The rooting of `target` that is as good as the `best` of the query: where the query's own root falls
    /// between the darts that the two trees share.
    fn carried_over(&self, best: &Best, target: &Circle) -> Result<usize, TooLarge> {
        let (turned, branches) = self.query.rooted(best.rooting, target.tree.label(target.tree.root()));
        let pairs = self.pairs_below_roots(&turned, &target.tree, best.cost)?;
        let shared = pairs.iter().flat_map(|&(query, target_node)| {
            let from = branches[query as usize];
            let to = 2 * target_node as usize;
            [0, 1].map(|back| (self.query.darts[from ^ back], target.darts[to ^ back] as usize))
        });
        let Some((_, first)) = shared.clone().min() else { return Ok(0) };
        let Some((_, last)) = shared.max() else { return Ok(0) };
        let first_again = if first > last { first } else { first + target.len() };
        let between = (last + 1..=first_again).map(|dart| dart % target.len());
        Ok(between.min_by_key(|&rooting| target.preference(rooting)).unwrap_or(first))
    }

    /// An optimal mapping between the forests below two roots of one label, whose distance is `cost`.
    fn pairs_below_roots(&self, query: &Tree, target: &Tree, cost: i64) -> Result<Vec<(u32, u32)>, TooLarge> {
        if Trials::can_use(&self.costs) {
            return Trials::new(query, &self.costs, self.budget).pairs_below_roots(target, cost);
        }
        Ok(Plan::new(query, target, &self.costs, Algorithm::Auto, None, self.budget)?.pairs_below_roots())
    }
}
