//! A similarity join: all targets near one record. `pairs`, `dedup` and `split` are built on it.
//!
//! Under uneven costs the distance from one record to another is not the distance back. A join that looks
//! [both ways](Directions::Either) runs the bounds a second time with the costs transposed, and then computes the
//! distance back for the candidates that are not near on the way there.

use std::collections::BTreeMap;
use std::time::Instant;

use dendrex_index::Collection;
use dendrex_measures::TooLarge;

use crate::bounds::{Candidate, Cutoff, JoinFilters, Wanted};
use crate::candidates::{QueryLabels, TargetTable, Targets};
use crate::request::ResolvedMethod;
use crate::scoring::{Verified, Verifier};
use crate::{Error, Method, Nearness, Result, Stage, Stats, Watch};

/// Which distances can make a target near a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Directions {
    /// Only that from the record to the target.
    Forward,
    /// That one, or the one from the target to the record.
    Either,
}

/// The records of one collection as queries against another, or against the same one.
pub(super) struct Join<'a> {
    pub method: ResolvedMethod,
    pub targets: Targets<'a>,
    /// The same under transposed costs, if the distances back count and may differ.
    transposed: Option<(ResolvedMethod, Targets<'a>)>,
    /// Whether only nearness matters, so that a neighbour's cost may be that of any mapping within the threshold.
    pub takes_any_cost: bool,
    /// One for each table. They serve both directions.
    filters: Vec<JoinFilters>,
    queries: &'a Collection,
    cutoff: Cutoff,
    exhaustive: bool,
    watch: &'a dyn Watch,
}

/// What is [`Wanted`] of each table.
#[derive(Clone, Copy)]
pub(super) struct Selection<'a> {
    ends: &'a [Vec<u32>],
    earliest: u32,
    /// By the number of the table, and the tree.
    is_useful: &'a dyn Fn(usize, usize) -> bool,
}

impl<'a> Selection<'a> {
    /// The trees with the record `earliest` or a later one. `ends` is as [`Targets::record_ends`] gives it.
    pub fn from_record(earliest: u32, ends: &'a [Vec<u32>]) -> Selection<'a> {
        Selection { ends, earliest, is_useful: &|_, _| true }
    }

    pub fn only(self, is_useful: &'a dyn Fn(usize, usize) -> bool) -> Selection<'a> {
        Selection { is_useful, ..self }
    }
}

/// A distinct tree that is near a query, or that could not be compared with it.
pub(super) struct Neighbour<'a> {
    pub table: &'a TargetTable,
    pub tree: usize,
    pub verified: Verified,
}

/// A distinct tree that the bounds leave in at least one direction.
#[derive(Clone, Copy)]
pub(super) struct JoinCandidate<'a> {
    pub table: &'a TargetTable,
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
        let method = ResolvedMethod::new(method, [], &[queries, collection])?;
        let options = nearness.as_search(&method.setup)?;
        let cutoff = Cutoff::new(&options, &method.setup.costs);
        let labels = QueryLabels::of_collection(queries);
        let prepare = |method: &ResolvedMethod| Targets::new(collection, method, labels, &options);
        let targets = prepare(&method)?;
        let mut transposed = None;
        if directions == Directions::Either && !method.setup.is_symmetric() {
            let method = method.transposed();
            let targets = prepare(&method)?;
            transposed = Some((method, targets));
        }
        let exhaustive = nearness.exhaustive;
        let filters_of = |table| {
            if exhaustive {
                return Ok(JoinFilters::default());
            }
            JoinFilters::new(table, &method.setup, &cutoff, queries.len())
        };
        let filters = targets.tables.iter().map(filters_of).collect::<Result<_>>()?;
        Ok(Join {
            method,
            targets,
            transposed,
            takes_any_cost: false,
            filters,
            queries,
            cutoff,
            exhaustive,
            watch,
        })
    }

    /// The trees near `record` among those of `selection`.
    pub fn neighbours(
        &self,
        record: u32,
        selection: Selection<'_>,
        stats: &mut Stats,
    ) -> Result<Vec<Neighbour<'_>>> {
        self.with_verifier(&self.method, record, stats, |verifier| {
            let candidates = self.shortlist(verifier, record, selection)?;
            self.verify_all(verifier, &candidates)
        })
    }

    /// The first half of [`neighbours`](Self::neighbours), which applies the bounds.
    pub fn candidates(
        &self,
        record: u32,
        selection: Selection<'_>,
        stats: &mut Stats,
    ) -> Result<Vec<JoinCandidate<'_>>> {
        self.with_verifier(&self.method, record, stats, |verifier| {
            self.shortlist(verifier, record, selection)
        })
    }

    /// The second half: those of `candidates` that are near `record`.
    pub fn verify<'p>(
        &self,
        record: u32,
        candidates: &[JoinCandidate<'p>],
        stats: &mut Stats,
    ) -> Result<Vec<Neighbour<'p>>> {
        if candidates.is_empty() {
            return Ok(Vec::new());
        }
        self.with_verifier(&self.method, record, stats, |verifier| self.verify_all(verifier, candidates))
    }

    /// The cost from a tree back to `record`; `None` if that is not near.
    pub fn backward(
        &self,
        record: u32,
        table: &TargetTable,
        tree: usize,
        stats: &mut Stats,
    ) -> Result<Option<Verified>> {
        self.with_verifier(&self.method, record, stats, |verifier| {
            verifier.verify_backward(table, tree, &self.cutoff)
        })
    }

    fn with_verifier<T>(
        &self,
        method: &ResolvedMethod,
        record: u32,
        stats: &mut Stats,
        work: impl FnOnce(&mut Verifier<'_>) -> Result<T>,
    ) -> Result<T> {
        let query = self.queries.record(record)?;
        let mut verifier = Verifier::new(method, &query, self.exhaustive, self.watch);
        verifier.takes_any_cost = self.takes_any_cost;
        let outcome = work(&mut verifier);
        verifier.finish(stats);
        outcome
    }

    /// The candidates by table and tree.
    fn shortlist(
        &self,
        verifier: &mut Verifier<'_>,
        record: u32,
        selection: Selection<'_>,
    ) -> Result<Vec<JoinCandidate<'_>>> {
        let mut candidates = Vec::new();
        for table in self.targets.tables_for(verifier.scorer.query) {
            let is_useful = &|tree| (selection.is_useful)(table.number, tree);
            let wanted =
                Wanted { ends: &selection.ends[table.number], earliest: selection.earliest, is_useful };
            let filters = &self.filters[table.number];
            let forward =
                verifier.shortlist(table, filters, &self.cutoff, wanted)?.into_iter().map(|candidate| {
                    JoinCandidate { table, tree: candidate.tree, forward: Some(candidate), backward: false }
                });
            let Some((method, targets)) = &self.transposed else {
                candidates.extend(forward);
                continue;
            };
            let backward = self.with_verifier(method, record, &mut verifier.stats, |verifier| {
                verifier.shortlist(&targets.tables[table.number], filters, &self.cutoff, wanted)
            })?;
            let mut by_tree: BTreeMap<usize, JoinCandidate<'_>> =
                forward.map(|candidate| (candidate.tree, candidate)).collect();
            for Candidate { tree, .. } in backward {
                let only_backward = JoinCandidate { table, tree, forward: None, backward: true };
                by_tree.entry(tree).or_insert(only_backward).backward = true;
            }
            candidates.extend(by_tree.into_values());
        }
        Ok(candidates)
    }

    fn verify_all<'p>(
        &self,
        verifier: &mut Verifier<'_>,
        candidates: &[JoinCandidate<'p>],
    ) -> Result<Vec<Neighbour<'p>>> {
        let start = Instant::now();
        let mut near = Vec::new();
        for &JoinCandidate { table, tree, forward, backward } in candidates {
            let mut verified = None;
            if let Some(candidate) = forward {
                verified = verifier.verify(table, candidate, 0, &self.cutoff)?;
            }
            if backward && verified.is_none() {
                verified = verifier.verify_backward(table, tree, &self.cutoff)?;
            } else if backward {
                verifier.stats.remove(Stage::Selection, 1);
            }
            near.extend(verified.map(|verified| Neighbour { table, tree, verified }));
        }
        verifier.stats.charge(Stage::Exact, start);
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
