//! The exact measure on a candidate, and the candidates of a table under a fixed threshold.

use std::time::Instant;

use dendrex_measures::TooLarge;
use dendrex_measures::bounds::{Known, StringBound};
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
        let verdict = match self.comparer.cost(&target, by_shape, known) {
            Ok(cost) => cost.filter(|&cost| cost <= limit).map(|cost| Ok(Scored { cost, all_gaps })),
            Err(refusal) => Some(Err(refusal)),
        };
        self.stats.remove(Stage::Exact, usize::from(verdict.is_none()));
        Ok(verdict)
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
