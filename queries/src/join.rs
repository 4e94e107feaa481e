//! What the tasks on near-duplicates share: all targets near one record.

use dendrex_index::Collection;
use dendrex_measures::TooLarge;

use crate::cutoff::Cutoff;
use crate::examiner::{Examiner, Verdict};
use crate::method::Context;
use crate::targets::{Askers, Part, Targets};
use crate::{Error, Method, Nearness, Result, Stats, Watch};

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
        let query = self.queries.record(record)?;
        let mut examiner = Examiner::new(&self.context, &query.body, self.exhaustive, self.watch);
        let mut near = Vec::new();
        for part in self.targets.parts_for(&query.body) {
            let found = examiner.within(part, &self.cutoff, |tree| wanted(part.number, tree))?;
            near.extend(found.into_iter().map(|(tree, verdict)| Near { part, tree, verdict }));
        }
        examiner.finish(stats);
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
