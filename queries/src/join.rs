//! What the tasks on near-duplicates share: all targets near one record.

use std::time::Instant;

use dendrex_index::Collection;
use dendrex_measures::TooLarge;

use crate::cutoff::Cutoff;
use crate::examiner::{Examiner, Verdict};
use crate::filters::Candidate;
use crate::method::Context;
use crate::targets::{Askers, Part, Targets};
use crate::{Error, Method, Nearness, Result, Stage, Stats, Watch};

/// The records of one collection as queries against another, or against the same one.
pub(crate) struct Join<'a> {
    pub context: Context,
    pub targets: Targets<'a>,
    queries: &'a Collection,
    cutoff: Cutoff,
    exhaustive: bool,
    watch: &'a dyn Watch,
}

/// A distinct tree that is near a query, or might be.
pub(crate) struct Near<'a> {
    pub part: &'a Part,
    pub tree: usize,
    pub verdict: Verdict,
}

/// A distinct tree that only the measure itself can rule out.
#[derive(Clone, Copy)]
pub(crate) struct Suspect<'a> {
    pub part: &'a Part,
    pub candidate: Candidate,
}

impl<'a> Join<'a> {
    pub fn new(
        queries: &'a Collection,
        targets: &'a Collection,
        method: &Method,
        nearness: Nearness,
        watch: &'a dyn Watch,
    ) -> Result<Join<'a>> {
        let context = Context::new(method, queries.kind().into_iter().chain(targets.kind()))?;
        let cutoff = Cutoff::new(&nearness.as_search(&context.setup)?, &context.setup.costs);
        let targets = Targets::new(targets, &context, Askers::all_of(queries), &cutoff, None)?;
        Ok(Join { context, targets, queries, cutoff, exhaustive: nearness.exhaustive, watch })
    }

    /// The trees near `record` among those for which `wanted(part number, tree)` holds.
    pub fn near(
        &self,
        record: u32,
        wanted: impl Fn(usize, usize) -> bool,
        stats: &mut Stats,
    ) -> Result<Vec<Near<'_>>> {
        self.examining(record, stats, |examiner| {
            let suspects = self.shortlist(examiner, wanted)?;
            self.examine(examiner, &suspects)
        })
    }

    /// The first half of [`near`](Self::near), which applies the bounds.
    pub fn suspects(
        &self,
        record: u32,
        wanted: impl Fn(usize, usize) -> bool,
        stats: &mut Stats,
    ) -> Result<Vec<Suspect<'_>>> {
        self.examining(record, stats, |examiner| self.shortlist(examiner, wanted))
    }

    /// The second half: those of `suspects` that are near `record`.
    pub fn confirm<'p>(
        &self,
        record: u32,
        suspects: &[Suspect<'p>],
        stats: &mut Stats,
    ) -> Result<Vec<Near<'p>>> {
        if suspects.is_empty() {
            return Ok(Vec::new());
        }
        self.examining(record, stats, |examiner| self.examine(examiner, suspects))
    }

    fn examining<T>(
        &self,
        record: u32,
        stats: &mut Stats,
        work: impl FnOnce(&mut Examiner<'_>) -> Result<T>,
    ) -> Result<T> {
        let query = self.queries.record(record)?;
        let mut examiner = Examiner::new(&self.context, &query.body, self.exhaustive, self.watch);
        let outcome = work(&mut examiner);
        examiner.finish(stats);
        outcome
    }

    fn shortlist(
        &self,
        examiner: &mut Examiner<'_>,
        wanted: impl Fn(usize, usize) -> bool,
    ) -> Result<Vec<Suspect<'_>>> {
        let mut suspects = Vec::new();
        for part in self.targets.parts_for(examiner.comparer.query) {
            let candidates = examiner.shortlist(part, &self.cutoff, |tree| wanted(part.number, tree))?;
            suspects.extend(candidates.into_iter().map(|candidate| Suspect { part, candidate }));
        }
        Ok(suspects)
    }

    fn examine<'p>(&self, examiner: &mut Examiner<'_>, suspects: &[Suspect<'p>]) -> Result<Vec<Near<'p>>> {
        let (start, mut near) = (Instant::now(), Vec::new());
        for &Suspect { part, candidate } in suspects {
            let verdict = examiner.examine(part, candidate, 0, &self.cutoff)?;
            near.extend(verdict.map(|verdict| Near { part, tree: candidate.tree, verdict }));
        }
        examiner.stats.charge(Stage::Exact, start);
        Ok(near)
    }

    /// The error for a refused pair that the whole result depends on.
    pub fn refusal(&self, query: u32, target: u32, cause: TooLarge) -> Error {
        match (self.queries.name(query), self.targets.collection.name(target)) {
            (Ok(query), Ok(target)) => {
                Error::TooLarge { query: query.to_owned(), target: target.to_owned(), cause }
            }
            (Err(error), _) | (_, Err(error)) => error.into(),
        }
    }
}
