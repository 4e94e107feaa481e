//! Filter and verify: the bounds make a shortlist, and the exact measure decides on each candidate.

use std::time::Instant;

use dendrex_measures::bounds::{Known, StringBound};
use dendrex_measures::{Scorer, TooLarge};
use dendrex_trees::Record;

use super::{PairCost, QueryScorer};
use crate::bounds::{Candidate, Cascade, Cutoff, JoinFilters, Shortlist, Wanted};
use crate::candidates::TargetTable;
use crate::request::ResolvedMethod;
use crate::{Result, Stage, Stats, Watch};

/// The cost of a tree that is within the cutoff, or why that could not be decided.
pub(crate) type Verified = std::result::Result<PairCost, TooLarge>;

/// One query on one thread, with its scratch memory and its counts.
pub(crate) struct Verifier<'a> {
    pub scorer: QueryScorer<'a>,
    pub strings: StringBound,
    pub stats: Stats,
    /// Whether [`verify`](Self::verify) may give the cost of any mapping within the cutoff, rather than the least.
    pub takes_any_cost: bool,
    exhaustive: bool,
    watch: &'a dyn Watch,
}

impl<'a> Verifier<'a> {
    pub fn new(
        method: &'a ResolvedMethod,
        query: &'a Record,
        exhaustive: bool,
        watch: &'a dyn Watch,
    ) -> Verifier<'a> {
        Verifier {
            scorer: QueryScorer::new(method, query),
            strings: StringBound::new(method.setup.machine.level),
            stats: Stats::default(),
            takes_any_cost: false,
            exhaustive,
            watch,
        }
    }

    /// The bounds of the query against `table`, whose trees count as pairs from here on.
    pub fn cascade<'t>(&mut self, table: &'t TargetTable) -> Result<Cascade<'t>> {
        self.stats.pairs += table.trees.len() as u64;
        let setup = &self.scorer.method.setup;
        Cascade::new(self.scorer.tree(table.labels), table, setup, self.exhaustive)
    }

    /// The `wanted` trees of `table` that no bound rules out, in its order. Only for distances between whole trees.
    pub fn shortlist(
        &mut self,
        table: &TargetTable,
        filters: &JoinFilters,
        cutoff: &Cutoff,
        wanted: Wanted<'_>,
    ) -> Result<Vec<Candidate>> {
        let start = Instant::now();
        let by_segments = filters.by_segments(self.scorer.tree(table.labels), table, wanted, &mut self.stats);
        self.stats.charge(Stage::Counts, start);
        if by_segments.as_ref().is_some_and(Vec::is_empty) {
            self.stats.pairs += table.trees.len() as u64;
            return Ok(Vec::new());
        }
        let cascade = &self.cascade(table)?;
        let level = self.scorer.method.setup.machine.level;
        let query = self.scorer.tree(table.labels);
        let shortlist = Shortlist { query, cascade, filters, cutoff, wanted, level };
        shortlist.candidates(by_segments, &mut self.strings, &mut self.stats)
    }

    /// Scores a candidate whose first record is `record`; `None` if it is beyond the cutoff.
    pub fn verify(
        &mut self,
        table: &TargetTable,
        candidate: Candidate,
        record: u32,
        cutoff: &Cutoff,
    ) -> Result<Option<Verified>> {
        self.watch.check()?;
        let target = table.trees.tree(candidate.tree)?;
        let normalizer = self.scorer.normalizer(&target, table.labels);
        let limit = cutoff.limit_for(normalizer, record);
        let known = if self.exhaustive { Known::NOTHING } else { Known { limit, ..candidate.known } };
        let cost = if self.takes_any_cost && !self.exhaustive {
            self.scorer.any_cost(&target, table.labels, known)
        } else {
            self.scorer.cost(&target, table.labels, known)
        };
        Ok(self.within(cost, limit, normalizer))
    }

    /// Scores a tree as the query, with this query as its target; `None` if that is beyond the cutoff.
    pub fn verify_backward(
        &mut self,
        table: &TargetTable,
        tree: usize,
        cutoff: &Cutoff,
    ) -> Result<Option<Verified>> {
        self.watch.check()?;
        let setup = &self.scorer.method.setup;
        let query = table.trees.tree(tree)?;
        let target = self.scorer.tree(table.labels);
        let normalizer = setup.normalizer(setup.costs.delete_all(&query), target);
        let limit = cutoff.limit(normalizer);
        let known = if self.exhaustive { Known::NOTHING } else { Known::up_to(limit) };
        let mut scorer = Scorer::new(&query, setup);
        let cost = scorer.cost(target, known);
        self.stats.scored += 1;
        self.stats.work += scorer.work();
        Ok(self.within(cost, limit, normalizer))
    }

    fn within(
        &mut self,
        cost: std::result::Result<Option<i64>, TooLarge>,
        limit: i64,
        normalizer: i64,
    ) -> Option<Verified> {
        match cost {
            Ok(Some(cost)) if cost <= limit => Some(Ok(PairCost { cost, normalizer })),
            Ok(_) => {
                self.stats.remove(Stage::Exact, 1);
                None
            }
            Err(refusal) => Some(Err(refusal)),
        }
    }

    /// Adds what has been done to `stats`.
    pub fn finish(self, stats: &mut Stats) {
        *stats += &self.stats;
        self.scorer.finish(stats);
    }
}
