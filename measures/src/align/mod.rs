//! Alignment of trees: pad both with blank nodes until they have one shape, then lay one over the other.
//!
//! The recurrence is that of Jiang, Wang and Zhang (1995), in O(n² deg²) time. Following Jansson and Lingas
//! (2001), it can be confined to the pairs of forests that an alignment with `d` blanks can use, which for a
//! bounded degree takes O(n d) time. Unless `d` is given, it doubles until no wider band could do better.
//!
//! ```
//! use dendrex_measures::{Costs, align};
//! use dendrex_trees::formats::parse_tree;
//!
//! let (query, target) = (parse_tree("{r{p{a}{b}}{c}}").unwrap(), parse_tree("{r{a}{b}{d}}").unwrap());
//! let found = align::solve(&query, &target, &Costs::default(), align::Options::default()).unwrap().unwrap();
//! assert_eq!(found.cost, 2);
//! assert_eq!(format!("{:?}", found.labelled(&query, &target)), "{r|r{p|-{a|a}{b|b}}{c|d}}");
//! ```

mod alignment;
mod band;
mod blanks;
mod chain;
mod fill;
mod grid;
mod intervals;
mod lanes;
mod plan;
mod program;
mod shape;
mod sweep;
mod trace;

use dendrex_trees::Tree;

use crate::costs::PairCosts;
use crate::gain::{Gain, Width};
use crate::{Budget, Costs, TooLarge};
use blanks::BlankBound;
use plan::BandPlan;

use shape::CutTree;

pub use alignment::{AlignedNode, Alignment};

/// The width of the first band beyond what the sizes of the trees demand.
const FIRST_BLANKS: usize = 16;
/// A band that would settle the answer is taken at once if it is at most this many times wider than the next.
const LEAP: usize = 4;
/// A pair that would be refused in the end is not tried in further bands of this many blanks times nodes.
const PATIENCE: usize = 1 << 25;

/// How far to look for an alignment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// Look only in the band that holds all alignments with at most this many blanks.
    ///
    /// The result is the best alignment in that band. It is optimal if some optimal alignment has so few blanks.
    /// Otherwise it is an upper bound: a real alignment, at least as good as any with so few blanks, though it
    /// may have more. If the band holds none, as when the sizes differ by more, there is no result.
    pub max_blanks: Option<u32>,
    /// Give no result if it would cost more than this many units. The lower the limit, the narrower the band.
    pub limit: Option<i64>,
    /// The memory that the tables may take.
    pub budget: Budget,
}

/// The least cost of an alignment, in units. It is `None` only under a `limit` or `max_blanks`.
pub fn cost(query: &Tree, target: &Tree, costs: &Costs, options: Options) -> Result<Option<i64>, TooLarge> {
    Ok(TreePair::new(query, target, costs, options.budget).search(options, false)?.map(|found| found.cost))
}

/// An alignment of the cost that [`cost`] gives. It needs more memory, since every table is kept.
pub fn solve(
    query: &Tree,
    target: &Tree,
    costs: &Costs,
    options: Options,
) -> Result<Option<Alignment>, TooLarge> {
    let found = TreePair::new(query, target, costs, options.budget).search(options, true)?;
    Ok(found.map(|found| Alignment::new(query, target, found.cost, found.columns)))
}

/// The least cost of an alignment, from the full tables: the plain twin of the widening bands.
pub fn full_cost(query: &Tree, target: &Tree, costs: &Costs, budget: Budget) -> Result<i64, TooLarge> {
    let pair = TreePair::new(query, target, costs, budget);
    Ok(pair.best_within(query.len() + target.len(), false)?.expect("any two trees align").cost)
}

struct Found {
    cost: i64,
    /// Empty unless traced.
    columns: Vec<AlignedNode>,
}

/// What stays the same for one pair of trees while the band widens.
struct TreePair<'a> {
    query: CutTree,
    target: CutTree,
    costs: PairCosts<'a>,
    bound: BlankBound,
    budget: Budget,
}

impl<'a> TreePair<'a> {
    fn new(query: &'a Tree, target: &'a Tree, costs: &'a Costs, budget: Budget) -> TreePair<'a> {
        let by_node = PairCosts::new(costs, query, target);
        let bound = BlankBound::new(query, target, costs, &by_node);
        TreePair { query: CutTree::of(query), target: CutTree::of(target), costs: by_node, bound, budget }
    }

    /// Widens the band until no alignment outside it could be better, or allowed.
    fn search(&self, options: Options, trace: bool) -> Result<Option<Found>, TooLarge> {
        let fewest = self.query.len().abs_diff(self.target.len());
        let allowed = options.max_blanks.map_or(usize::MAX, |blanks| blanks as usize);
        if allowed < fewest {
            return Ok(None);
        }
        let limit = options.limit.unwrap_or(i64::MAX);
        let mut best: Option<Found> = None;
        // The blanks of the widest band so far.
        let mut searched: Option<usize> = None;
        loop {
            let goal = best.as_ref().map_or(limit, |found| limit.min(found.cost - 1));
            let needed = self.bound.most_blanks(goal).map(|blanks| blanks.min(allowed));
            let Some(needed) = needed.filter(|&needed| Some(needed) > searched) else {
                return Ok(best.filter(|found| found.cost <= limit));
            };
            let blanks = self.next_band(searched, needed, trace)?;
            best = self.best_within(blanks, trace)?;
            searched = Some(blanks);
        }
    }

    /// The blanks of the band to try after `searched`, when a band of `needed` would settle the answer.
    fn next_band(&self, searched: Option<usize>, needed: usize, trace: bool) -> Result<usize, TooLarge> {
        let fewest = self.query.len().abs_diff(self.target.len());
        let larger = self.query.len().max(self.target.len());
        let next = searched.map_or(fewest + FIRST_BLANKS, |blanks| 2 * blanks).min(needed);
        if searched.is_some() && next.saturating_mul(larger) > PATIENCE {
            // If the last band would be refused, so is the pair, before more time is spent on it.
            self.plan(needed, trace)?;
        }
        let leaps = next < needed && needed.min(larger) <= LEAP * next && self.plan(needed, trace).is_ok();
        Ok(if leaps { needed } else { next })
    }

    fn plan(&self, blanks: usize, trace: bool) -> Result<BandPlan<'_>, TooLarge> {
        let plan = BandPlan::new(&self.query, &self.target, blanks, trace);
        self.budget.allow(plan.bytes(self.width()), self.query.len(), self.target.len())?;
        Ok(plan)
    }

    /// Half of the range is kept for [`Gain::NONE`].
    fn width(&self) -> Width {
        Width::holding(self.bound.most_gain().saturating_mul(2))
    }

    fn best_within(&self, blanks: usize, trace: bool) -> Result<Option<Found>, TooLarge> {
        let plan = self.plan(blanks, trace)?;
        Ok(match self.width() {
            Width::Narrow => self.run::<i16>(&plan),
            Width::Medium => self.run::<i32>(&plan),
            Width::Wide => self.run::<i64>(&plan),
        })
    }

    fn run<G: Gain>(&self, plan: &BandPlan) -> Option<Found> {
        let program = fill::filled::<G>(plan, &self.costs, |node| plan.method(node));
        let gaps: i64 = self.costs.delete.iter().chain(&self.costs.insert).sum();
        let cost = gaps - program.best_gain()?;
        Some(Found { cost, columns: if plan.trace { program.columns() } else { Vec::new() } })
    }
}
