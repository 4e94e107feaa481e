//! A strategy for one pair of trees: what it will cost, and carrying it out.

use dendrex_trees::Tree;

use super::effort::{PathCounts, SubforestCounts};
use super::inner::InnerPaths;
use super::optimal::Choices;
use super::outer::Prefixes;
use super::shape::{LEFT, Path, RIGHT, Shape};
use super::subtrees::{self, Subtrees};
use super::{Algorithm, forests, traceback};
use crate::cost_model::strategy::{CHOICE_NANOS, NODE_PAIR_NANOS};
use crate::gain::{Gain, Width};
use crate::{Budget, Costs, Mapping, Solution, TooLarge, VectorLevel};

/// The paths along which the edit distance of two trees will be computed, in quadratic space.
///
/// ```
/// use dendrex_measures::strategy::{Algorithm, Plan};
/// use dendrex_measures::{Budget, Costs};
/// use dendrex_trees::Rna;
///
/// let query = Rna::new(None, 7, &[(0, 6), (1, 5)])?.bases_tree();
/// let target = Rna::new(None, 7, &[(0, 6)])?.bases_tree();
/// let costs = Costs::default();
/// let plan = Plan::new(&query, &target, &costs, Algorithm::Optimal, None, Budget::default())?;
/// assert_eq!(plan.cost(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Plan<'a> {
    query: &'a Tree,
    target: &'a Tree,
    costs: &'a Costs,
    /// Whether a path's top meets whole subtrees only. `Left` and `Right` fill their tables as published.
    short_top: bool,
    shapes: [Shape; 2],
    rule: Rule,
    width: Width,
    level: VectorLevel,
    subproblems: u64,
    nanos: f64,
}

/// How the path for a pair of subtrees is found.
enum Rule {
    Outer { side: usize },
    Heavy { in_target: bool },
    HeavyOfLarger,
    Chosen(Choices),
}

/// What following a [`Rule`] will take.
struct Estimate {
    subproblems: u64,
    nanos: f64,
    /// The largest subtree that an inner path meets.
    widest: usize,
    /// The most pairs of nodes between the subtree of an inner path and the one that it meets.
    most_pairs: u64,
}

/// What is wanted from a run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Gain,
    Pairs,
    PairsBelowRoots,
}

struct PlanOutcome {
    gain: i64,
    pairs: Vec<(u32, u32)>,
    subproblems: u64,
}

impl<'a> Plan<'a> {
    /// Chooses the paths, or refuses if their tables would not fit `budget`.
    ///
    /// With `compression`, each non-branching path counts as one node. Left open, it is on for `Auto` only.
    /// `Optimal` takes quadratic time here, and so does `Auto` where that can pay.
    pub fn new(
        query: &'a Tree,
        target: &'a Tree,
        costs: &'a Costs,
        algorithm: Algorithm,
        compression: Option<bool>,
        budget: Budget,
    ) -> Result<Plan<'a>, TooLarge> {
        let allow = |bytes| budget.allow(bytes, query.len(), target.len());
        let width = Width::of(costs, query.labels(), target.labels());
        // The subtree gains, and the prefixes of an outer path or of the traceback.
        let mut bytes =
            2 * width as u64 * (query.len() as u64 + 1) * (subtrees::stride(target.len()) as u64 + 1);
        allow(bytes)?;

        let compressed = compression.unwrap_or(algorithm == Algorithm::Auto);
        let short_top = !matches!(algorithm, Algorithm::Left | Algorithm::Right);
        let shapes = [query, target].map(|tree| Shape::new(tree, |_| compressed));
        let counts = shapes.each_ref().map(SubforestCounts::of);
        let rule = match algorithm {
            Algorithm::Left => Some(Rule::Outer { side: LEFT }),
            Algorithm::Right => Some(Rule::Outer { side: RIGHT }),
            Algorithm::Klein => Some(Rule::Heavy { in_target: shapes[1].len() > shapes[0].len() }),
            Algorithm::Demaine => Some(Rule::HeavyOfLarger),
            Algorithm::Optimal => None,
            Algorithm::Auto => side_not_worth_improving(&counts, Choices::pairs(&shapes), width)
                .map(|side| Rule::Outer { side }),
        };
        let rule = match rule {
            Some(rule) => rule,
            None => {
                bytes += Choices::bytes(&shapes);
                allow(bytes)?;
                Rule::Chosen(Choices::cheapest(&shapes, |tree, node| match algorithm {
                    Algorithm::Optimal => counts[tree][node].in_subproblems(),
                    _ => counts[tree][node].in_nanos(width),
                }))
            }
        };

        let estimate =
            Estimate::of(&rule, &shapes, &counts, width, short_top, Plan::least_nanos(query, target));
        let Estimate { subproblems, nanos, widest, most_pairs } = estimate;
        let nesting = shapes[0].nesting().max(shapes[1].nesting());
        allow(bytes + forests::bytes(widest, widest, nesting, most_pairs, width))?;
        let level = VectorLevel::best();
        Ok(Plan { query, target, costs, short_top, shapes, rule, width, level, subproblems, nanos })
    }

    /// A time that no plan for these trees is predicted to beat. A faster method need not ask for a plan.
    pub fn least_nanos(query: &Tree, target: &Tree) -> f64 {
        NODE_PAIR_NANOS * query.len() as f64 * target.len() as f64
    }

    /// The same plan, run with the vector instructions of `level` rather than the CPU's best.
    pub fn with_level(self, level: VectorLevel) -> Plan<'a> {
        Plan { level, ..self }
    }

    /// The number of pairs of forests whose distance will be computed. Under compression these are forests of
    /// the reduced trees, and the tables of one non-branching path against another are not counted.
    pub fn subproblems(&self) -> u64 {
        self.subproblems
    }

    /// Roughly how long [`cost`](Self::cost) will take. The figure is the same on every machine.
    pub fn predicted_nanos(&self) -> f64 {
        self.nanos
    }

    /// The counts behind [`predicted_nanos`](Self::predicted_nanos), for fitting the cost model.
    pub fn path_counts(&self) -> PathCounts {
        let subforests = self.shapes.each_ref().map(SubforestCounts::of);
        let mut counts = PathCounts::default();
        self.rule.visit(&self.shapes, |path, own, other| {
            let tree = usize::from(path.in_target);
            counts.add(path, &self.shapes[tree], own, &subforests[1 - tree][other], self.width);
        });
        counts
    }

    /// The edit distance, in the units of the costs.
    pub fn cost(&self) -> i64 {
        self.cost_and_subproblems().0
    }

    /// The edit distance, and the subproblems as counted while computing it.
    pub fn cost_and_subproblems(&self) -> (i64, u64) {
        let outcome = self.run(Wanted::Gain);
        (self.cost_of(outcome.gain), outcome.subproblems)
    }

    /// The edit distance and a mapping that reaches it, which is the same for all plans.
    pub fn solve(&self) -> Solution {
        let outcome = self.run(Wanted::Pairs);
        Solution { cost: self.cost_of(outcome.gain), mapping: Mapping::new(outcome.pairs) }
    }

    /// The pairs of an optimal mapping between the forests below the two roots.
    pub(crate) fn pairs_below_roots(&self) -> Vec<(u32, u32)> {
        self.run(Wanted::PairsBelowRoots).pairs
    }

    fn cost_of(&self, gain: i64) -> i64 {
        self.costs.delete_all(self.query) + self.costs.insert_all(self.target) - gain
    }

    fn run(&self, wanted: Wanted) -> PlanOutcome {
        match self.width {
            Width::Narrow => self.run_with::<i16>(wanted),
            Width::Medium => self.run_with::<i32>(wanted),
            Width::Wide => self.run_with::<i64>(wanted),
        }
    }

    fn run_with<T: Gain>(&self, wanted: Wanted) -> PlanOutcome {
        let mut subtrees = Subtrees::<T>::new(self.query, self.target, &self.shapes, self.costs);
        let mut prefixes = Prefixes::default();
        let mut inner = InnerPaths::new(self.level);
        self.rule.visit(&self.shapes, |path, own, other| {
            subtrees.see_from(path.in_target);
            match path.side {
                Some(side) => prefixes.solve_path(&mut subtrees, side, own, other, self.short_top),
                None => inner.solve_path(&mut subtrees, path.in_target, path.leaf, own, other),
            }
        });
        subtrees.see_from(false);
        let gain = subtrees.get(self.query.root(), self.target.root()).into();
        let subproblems = prefixes.subproblems + inner.subproblems();
        let mut pairs = Vec::new();
        if wanted != Wanted::Gain {
            let shapes = [self.query, self.target].map(|tree| Shape::new(tree, |_| false));
            let gain = |u, v| T::clamped(self.costs.gain(self.query.label(u), self.target.label(v)));
            pairs = traceback::pairs(
                &mut subtrees,
                &mut prefixes,
                &shapes,
                gain,
                wanted == Wanted::PairsBelowRoots,
            );
        }
        PlanOutcome { gain, pairs, subproblems }
    }
}

impl Estimate {
    /// Adds up the paths of `rule`, on top of the `least_nanos` that every rule takes.
    fn of(
        rule: &Rule,
        shapes: &[Shape; 2],
        counts: &[Vec<SubforestCounts>; 2],
        width: Width,
        short_top: bool,
        least_nanos: f64,
    ) -> Estimate {
        let mut total = Estimate { subproblems: 0, nanos: least_nanos, widest: 0, most_pairs: 0 };
        rule.visit(shapes, |path, own, other| {
            let shape = &shapes[usize::from(path.in_target)];
            let other_tree = usize::from(!path.in_target);
            let nodes = shape.size(own);
            let against = &counts[other_tree][other];
            let effort = against.in_nanos(width);
            total.subproblems = total.subproblems.saturating_add(against.subproblems(path, nodes, short_top));
            total.nanos += match path.side {
                Some(side) => effort.outer(side, nodes as f64),
                None => effort.inner(nodes as f64) + effort.turn * shape.climb(path.leaf, own).count() as f64,
            };
            if path.side.is_none() && nodes > 1 {
                let others = shapes[other_tree].size(other);
                total.widest = total.widest.max(others);
                total.most_pairs = total.most_pairs.max(nodes as u64 * others as u64);
            }
        });
        total
    }
}

impl Rule {
    fn path(&self, shapes: &[Shape; 2], nodes: [usize; 2]) -> Path {
        let heavy = |in_target: bool| {
            let tree = usize::from(in_target);
            Path { in_target, side: None, leaf: shapes[tree].heavy_leaf(nodes[tree]) }
        };
        match *self {
            Rule::Outer { side } => {
                Path { in_target: false, side: Some(side), leaf: shapes[0].orders[side].first_leaf(nodes[0]) }
            }
            Rule::Heavy { in_target } => heavy(in_target),
            Rule::HeavyOfLarger => heavy(shapes[1].size(nodes[1]) > shapes[0].size(nodes[0])),
            Rule::Chosen(ref choices) => choices.path(shapes, nodes),
        }
    }

    /// Calls `step(path, its top, the other subtree)` for every path, each after those that hang off it.
    fn visit(&self, shapes: &[Shape; 2], mut step: impl FnMut(Path, usize, usize)) {
        let mut pending = vec![([shapes[0].root(), shapes[1].root()], None::<Path>)];
        while let Some((nodes, known)) = pending.pop() {
            let path = known.unwrap_or_else(|| self.path(shapes, nodes));
            let tree = usize::from(path.in_target);
            if known.is_some() || path.leaf == nodes[tree] {
                step(path, nodes[tree], nodes[1 - tree]);
                continue;
            }
            pending.push((nodes, Some(path)));
            let pair = |root| if path.in_target { [nodes[0], root] } else { [root, nodes[1]] };
            pending.extend(shapes[tree].hanging(path.leaf, nodes[tree]).map(|root| (pair(root), None)));
        }
    }
}

/// The better side for outer paths alone, if they take so little time that choosing paths would not repay it.
fn side_not_worth_improving(
    [query, target]: &[Vec<SubforestCounts>; 2],
    pairs: u64,
    width: Width,
) -> Option<usize> {
    let rows = query.last()?.in_subproblems().outer_row;
    let effort = target.last()?.in_nanos(width);
    let nanos = [LEFT, RIGHT].map(|side| effort.outer(side, rows[side]));
    let side = if nanos[RIGHT] < nanos[LEFT] { RIGHT } else { LEFT };
    // Chosen paths save about half on such trees.
    (nanos[side] <= 2.0 * CHOICE_NANOS * pairs as f64).then_some(side)
}
