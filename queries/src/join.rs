//! A similarity join: all targets near one record. `pairs`, `dedup` and `split` are built on it.
//!
//! Under uneven costs the distance from one record to another is not the distance back. A join that looks
//! [both ways](Directions::Either) runs the bounds a second time with the costs transposed, and then computes the
//! distance back for the candidates that are not near on the way there.

use std::collections::BTreeMap;
use std::time::Instant;

use dendrex_index::Collection;
use dendrex_measures::TooLarge;

use crate::cutoff::Cutoff;
use crate::examiner::{Examiner, Verdict};
use crate::filters::Candidate;
use crate::method::Context;
use crate::targets::{Askers, Part, Targets};
use crate::{Error, Method, Nearness, Result, Stage, Stats, Watch};

/// Which distances can make a target near a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Directions {
    /// Only that from the record to the target.
    Forward,
    /// That one, or the one from the target to the record.
    Either,
}

/// The records of one collection as queries against another, or against the same one.
pub(crate) struct Join<'a> {
    pub context: Context,
    pub targets: Targets<'a>,
    /// The same under transposed costs, if the distances back count and may differ.
    transposed: Option<(Context, Targets<'a>)>,
    queries: &'a Collection,
    cutoff: Cutoff,
    exhaustive: bool,
    watch: &'a dyn Watch,
}

/// A distinct tree that is near a query, or that could not be scored.
pub(crate) struct Near<'a> {
    pub part: &'a Part,
    pub tree: usize,
    pub verdict: Verdict,
}

/// A distinct tree that the bounds leave in at least one direction.
#[derive(Clone, Copy)]
pub(crate) struct Suspect<'a> {
    pub part: &'a Part,
    pub tree: usize,
    forward: Option<Candidate>,
    backward: bool,
}

impl<'a> Join<'a> {
    pub fn new(
        queries: &'a Collection,
        collection: &'a Collection,
        method: &Method,
        nearness: Nearness,
        directions: Directions,
        watch: &'a dyn Watch,
    ) -> Result<Join<'a>> {
        let context = Context::new(method, queries.kind().into_iter().chain(collection.kind()))?;
        let cutoff = Cutoff::new(&nearness.as_search(&context.setup)?, &context.setup.costs);
        let prepare =
            |context: &Context| Targets::new(collection, context, Askers::all_of(queries), &cutoff, None);
        let targets = prepare(&context)?;
        let mut transposed = None;
        if directions == Directions::Either && !context.setup.is_symmetric() {
            let context = context.transposed();
            let targets = prepare(&context)?;
            transposed = Some((context, targets));
        }
        Ok(Join { context, targets, transposed, queries, cutoff, exhaustive: nearness.exhaustive, watch })
    }

    /// The trees near `record` among those for which `wanted(part number, tree)` holds.
    pub fn near(
        &self,
        record: u32,
        wanted: impl Fn(usize, usize) -> bool,
        stats: &mut Stats,
    ) -> Result<Vec<Near<'_>>> {
        self.examining(&self.context, record, stats, |examiner| {
            let suspects = self.shortlist(examiner, record, wanted)?;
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
        self.examining(&self.context, record, stats, |examiner| self.shortlist(examiner, record, wanted))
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
        self.examining(&self.context, record, stats, |examiner| self.examine(examiner, suspects))
    }

    /// The cost from a tree back to `record`; `None` if that is not near.
    pub fn backward(
        &self,
        record: u32,
        part: &Part,
        tree: usize,
        stats: &mut Stats,
    ) -> Result<Option<Verdict>> {
        self.examining(&self.context, record, stats, |examiner| {
            examiner.examine_backward(part, tree, &self.cutoff)
        })
    }

    fn examining<T>(
        &self,
        context: &Context,
        record: u32,
        stats: &mut Stats,
        work: impl FnOnce(&mut Examiner<'_>) -> Result<T>,
    ) -> Result<T> {
        let query = self.queries.record(record)?;
        let mut examiner = Examiner::new(context, &query.body, self.exhaustive, self.watch);
        let outcome = work(&mut examiner);
        examiner.finish(stats);
        outcome
    }

    /// The suspects by part and tree.
    fn shortlist(
        &self,
        examiner: &mut Examiner<'_>,
        record: u32,
        wanted: impl Fn(usize, usize) -> bool,
    ) -> Result<Vec<Suspect<'_>>> {
        let mut suspects = Vec::new();
        for part in self.targets.parts_for(examiner.comparer.query) {
            let wanted = |tree| wanted(part.number, tree);
            let forward = examiner.shortlist(part, &self.cutoff, wanted)?.into_iter().map(|candidate| {
                Suspect { part, tree: candidate.tree, forward: Some(candidate), backward: false }
            });
            let Some((context, targets)) = &self.transposed else {
                suspects.extend(forward);
                continue;
            };
            let backward = self.examining(context, record, &mut examiner.stats, |examiner| {
                examiner.shortlist(&targets.parts[part.number], &self.cutoff, wanted)
            })?;
            let mut by_tree: BTreeMap<usize, Suspect<'_>> =
                forward.map(|suspect| (suspect.tree, suspect)).collect();
            for Candidate { tree, .. } in backward {
                let only_backward = Suspect { part, tree, forward: None, backward: true };
                by_tree.entry(tree).or_insert(only_backward).backward = true;
            }
            suspects.extend(by_tree.into_values());
        }
        Ok(suspects)
    }

    fn examine<'p>(&self, examiner: &mut Examiner<'_>, suspects: &[Suspect<'p>]) -> Result<Vec<Near<'p>>> {
        let start = Instant::now();
        let mut near = Vec::new();
        for &Suspect { part, tree, forward, backward } in suspects {
            let mut verdict = None;
            if let Some(candidate) = forward {
                verdict = examiner.examine(part, candidate, 0, &self.cutoff)?;
            }
            if backward && verdict.is_none() {
                verdict = examiner.examine_backward(part, tree, &self.cutoff)?;
            } else if backward {
                examiner.stats.remove(Stage::Selection, 1);
            }
            near.extend(verdict.map(|verdict| Near { part, tree, verdict }));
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
