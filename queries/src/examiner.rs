//! The exact measure on a candidate, and the candidates of a table under a fixed threshold.

use std::time::Instant;

use dendrex_measures::bounds::{Known, StringBound};
use dendrex_measures::{Scorer, TooLarge};
use dendrex_trees::Body;

use crate::comparer::Comparer;
use crate::cutoff::{Cutoff, Scored};
use crate::filters::{Candidate, Probe};
use crate::method::Context;
use crate::targets::Part;
use crate::{Result, Stage, Stats, Watch};

/// The cost of a tree that is within the cutoff, or why that could not be decided.
pub(crate) type Verdict = std::result::Result<Scored, TooLarge>;

/// One query on one thread.
pub(crate) struct Examiner<'a> {
    pub comparer: Comparer<'a>,
    pub strings: StringBound,
    pub stats: Stats,
    exhaustive: bool,
    watch: &'a dyn Watch,
}

impl<'a> Examiner<'a> {
    pub fn new(
        context: &'a Context,
        query: &'a Body,
        exhaustive: bool,
        watch: &'a dyn Watch,
    ) -> Examiner<'a> {
        let strings = StringBound::new(context.setup.machine.level);
        Examiner {
            comparer: Comparer::new(context, query),
            strings,
            stats: Stats::default(),
            exhaustive,
            watch,
        }
    }

    pub fn probe<'p>(&mut self, part: &'p Part) -> Result<Probe<'p>> {
        self.stats.pairs += part.table.len() as u64;
        let setup = &self.comparer.context.setup;
        Probe::new(self.comparer.tree(part.by_shape), part, setup, self.exhaustive)
    }

    /// Scores a candidate whose first record is `record`; `None` if it is beyond the cutoff.
    pub fn examine(
        &mut self,
        part: &Part,
        candidate: Candidate,
        record: u32,
        cutoff: &Cutoff,
    ) -> Result<Option<Verdict>> {
        self.watch.check()?;
        let (target, by_shape) = (part.table.tree(candidate.tree)?, part.by_shape);
        let all_gaps = self.comparer.all_gaps(&target, by_shape);
        let limit = cutoff.limit_for(all_gaps, record);
        let known = if self.exhaustive { Known::NOTHING } else { Known { limit, ..candidate.known } };
        let cost = self.comparer.cost(&target, by_shape, known);
        Ok(self.within(cost, limit, all_gaps))
    }

    /// Scores a tree as the query, with this query as its target; `None` if that is beyond the cutoff.
    pub fn examine_backward(&mut self, part: &Part, tree: usize, cutoff: &Cutoff) -> Result<Option<Verdict>> {
        self.watch.check()?;
        let setup = &self.comparer.context.setup;
        let query = part.table.tree(tree)?;
        let target = self.comparer.tree(part.by_shape);
        let all_gaps = setup.normalizer(setup.costs.delete_all(&query), target);
        let limit = cutoff.limit(all_gaps);
        let known = if self.exhaustive { Known::NOTHING } else { Known::up_to(limit) };
        let mut scorer = Scorer::new(&query, setup);
        let cost = scorer.cost(target, known);
        self.stats.scored += 1;
        self.stats.work += scorer.work();
        Ok(self.within(cost, limit, all_gaps))
    }

    fn within(
        &mut self,
        cost: std::result::Result<Option<i64>, TooLarge>,
        limit: i64,
        all_gaps: i64,
    ) -> Option<Verdict> {
        match cost {
            Ok(Some(cost)) if cost <= limit => Some(Ok(Scored { cost, all_gaps })),
            Ok(_) => {
                self.stats.remove(Stage::Exact, 1);
                None
            }
            Err(refusal) => Some(Err(refusal)),
        }
    }

    /// The `wanted` trees of `part` that no bound rules out, in the table's order. Only for distances.
    pub fn shortlist(
        &mut self,
        part: &Part,
        cutoff: &Cutoff,
        wanted: impl Fn(usize) -> bool,
    ) -> Result<Vec<Candidate>> {
        let start = Instant::now();
        let probe = self.probe(part)?;
        let window = probe.window(cutoff);
        self.stats.remove(Stage::Size, part.table.len() - window.len());
        let (mut blocks, mut candidates) = (Vec::new(), Vec::new());
        probe.by_counts(window, cutoff, Some(|tree| Ok(wanted(tree))), &mut blocks, &mut self.stats)?;
        let start = self.stats.charge(Stage::Counts, start);
        for (place, &survivors) in blocks.iter().enumerate() {
            blocks.get(place + 2).map_or(Ok(()), |&ahead| probe.prefetch(ahead))?;
            probe.by_strings(survivors, cutoff, &mut self.strings, &mut candidates, &mut self.stats)?;
        }
        self.stats.charge(Stage::Strings, start);
        Ok(candidates)
    }

    /// Adds what this examiner has done to `stats`.
    pub fn finish(self, stats: &mut Stats) {
        *stats += &self.stats;
        self.comparer.finish(stats);
    }
}
