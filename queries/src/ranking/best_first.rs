//! The exact best targets of one query, found by working on whatever has the least lower bound.

mod packs;

use std::ops::Range;
use std::sync::Mutex;
use std::time::Instant;

use dendrex_measures::TooLarge;
use dendrex_measures::bounds::sketch::BLOCK;
use dendrex_measures::bounds::{Known, TreeBound, tree_bound};
use dendrex_trees::Record;
use rayon::prelude::*;

use super::SearchContext;
use super::agenda::{Agenda, Step};
use crate::bounds::{Candidate, Cascade, Cutoff, Survivors};
use crate::runtime::{lock, unlocked};
use crate::scoring::{PairCost, QueryScorer, Verifier};
use crate::{Answer, Refusal, Result, Stage, Stats};

/// The trees whose label counts are read in one go.
const CHUNK: usize = 16 * BLOCK;

/// One query's search, shared by the threads that work on it.
struct BestFirst<'a> {
    context: SearchContext<'a>,
    query: &'a Record,
    /// One for each table.
    cascades: Vec<Cascade<'a>>,
    agenda: Mutex<Agenda>,
    /// Candidates that needed too much memory under the cutoff of their time, each with its cascade's number.
    deferred: Mutex<Vec<(usize, Candidate)>>,
}

/// One thread's candidates from one table, on their way to the agenda.
struct Shortlist {
    candidates: Vec<Candidate>,
    /// The bound on their unpacked trees, if there is one.
    bound: Option<Box<dyn TreeBound>>,
}

pub(super) fn rank(context: SearchContext<'_>, query: &Record, stats: &mut Stats) -> Result<Answer> {
    let mut verifier = verifier(context, query);
    let search = BestFirst::new(context, query, &mut verifier)?;
    // Threads that are idle take the other turns; otherwise those run last and find nothing left.
    let turns = (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).map(|_| search.work());
    for turn in turns.collect::<Result<Vec<Stats>>>()? {
        *stats += &turn;
    }
    let mut answer = Answer { refused: search.refusals(&mut verifier)?, ..Answer::default() };
    verifier.finish(stats);
    let best = unlocked(search.agenda).best.into_sorted();
    if context.options.needs_detail() {
        let start = Instant::now();
        add_with_details(context, query, &best, &mut answer)?;
        stats.charge(Stage::Detail, start);
    } else {
        let costs = &context.method.setup.costs;
        answer.hits = best.into_iter().map(|(record, pair)| pair.hit(record, costs)).collect();
    }
    Ok(answer)
}

fn verifier<'a>(context: SearchContext<'a>, query: &'a Record) -> Verifier<'a> {
    Verifier::new(context.method, query, context.options.exhaustive, context.watch)
}

fn add_with_details(
    context: SearchContext<'_>,
    query: &Record,
    best: &[(u32, PairCost)],
    answer: &mut Answer,
) -> Result<()> {
    let explain = |scorer: &mut QueryScorer<'_>, &(record, pair): &(u32, PairCost)| {
        context.watch.check()?;
        let target = context.targets.collection.record(record)?;
        Ok((record, scorer.hits(&target, record, context.options, Some(pair.cost))))
    };
    let explained = best.par_iter().map_init(|| QueryScorer::remembering(context.method, query), explain);
    for (record, hits) in explained.collect::<Result<Vec<_>>>()? {
        answer.add(record, hits);
    }
    Ok(())
}

impl<'a> BestFirst<'a> {
    /// Starts the agenda with every chunk that its sizes do not rule out.
    fn new(
        context: SearchContext<'a>,
        query: &'a Record,
        verifier: &mut Verifier<'_>,
    ) -> Result<BestFirst<'a>> {
        let start = Instant::now();
        let cutoff = Cutoff::new(context.options, &context.method.setup.costs);
        let mut agenda = Agenda::new(cutoff, context.options.top);
        let mut cascades = Vec::new();
        for (number, table) in context.targets.tables_for(query).iter().enumerate() {
            let cascade = verifier.cascade(table)?;
            // Trees are asked for in rising order, so the runs before one are not needed again.
            let mut runs = table.trees.size_runs();
            let mut size_of = |tree: usize| {
                while runs[0].trees.end <= tree {
                    runs = &runs[1..];
                }
                runs[0].size
            };
            for first in (0..table.trees.len()).step_by(CHUNK) {
                let trees = first..table.trees.len().min(first + CHUNK);
                let sizes = size_of(trees.start)..=size_of(trees.end - 1);
                match cascade.rank_bound_of_sizes(sizes, &cutoff) {
                    Some(rank_bound) => agenda.add_chunk(number, trees, rank_bound),
                    None => verifier.stats.remove(Stage::Size, trees.len()),
                }
            }
            cascades.push(cascade);
        }
        verifier.stats.charge(Stage::Size, start);
        Ok(BestFirst { context, query, cascades, agenda: Mutex::new(agenda), deferred: Mutex::default() })
    }

    /// Takes steps until none is left. The agenda is locked once between two steps, to add work and take more.
    fn work(&self) -> Result<Stats> {
        let mut verifier = verifier(self.context, self.query);
        let trees: usize = self.cascades.iter().map(|cascade| cascade.table.trees.len()).sum();
        let mut blocks = Vec::new();
        let mut shortlists = self.shortlists(&mut verifier);
        let mut clock = Instant::now();
        let mut agenda = lock(&self.agenda);
        while let Some(step) = agenda.next(&mut verifier.stats) {
            let cutoff = agenda.best.cutoff();
            drop(agenda);
            let stage = match step {
                Step::Chunk(number, trees) => {
                    let left = self.by_packs(number, trees, &cutoff, &mut verifier)?;
                    clock = verifier.stats.charge(Stage::Exact, clock);
                    for trees in left {
                        self.by_counts(number, trees, &cutoff, &mut blocks, &mut verifier.stats)?;
                    }
                    agenda = lock(&self.agenda);
                    agenda.add_blocks(number, blocks.drain(..));
                    Stage::Counts
                }
                Step::Blocks(turn) => {
                    self.by_strings(&turn, &cutoff, &mut shortlists, &mut verifier)?;
                    agenda = lock(&self.agenda);
                    for (number, shortlist) in shortlists.iter_mut().enumerate() {
                        agenda.add_candidates(shortlist.candidates.drain(..).map(|found| (number, found)));
                    }
                    Stage::Strings
                }
                Step::Candidate(number, candidate) => {
                    let refusal = self.score(&mut verifier, number, candidate, &cutoff)?;
                    if refusal.is_some() {
                        lock(&self.deferred).push((number, candidate));
                    }
                    self.context.watch.advance(1.0 / trees as f64);
                    agenda = lock(&self.agenda);
                    Stage::Exact
                }
            };
            clock = verifier.stats.charge(stage, clock);
        }
        drop(agenda);
        let mut stats = Stats::default();
        verifier.finish(&mut stats);
        Ok(stats)
    }

    fn by_counts(
        &self,
        number: usize,
        trees: Range<usize>,
        cutoff: &Cutoff,
        blocks: &mut Vec<Survivors>,
        stats: &mut Stats,
    ) -> Result<()> {
        self.context.watch.check()?;
        let cascade = &self.cascades[number];
        let targets = self.context.targets;
        let is_selected = |tree| targets.is_selected(cascade.table, tree);
        cascade.by_counts(trees, cutoff, targets.is_filtered().then_some(is_selected), blocks, stats)
    }

    /// An empty shortlist for each table.
    fn shortlists(&self, verifier: &mut Verifier<'_>) -> Vec<Shortlist> {
        let SearchContext { options, method, .. } = self.context;
        let has_threshold = Cutoff::new(options, &method.setup.costs).limit(0) < Known::NO_LIMIT;
        let wants_all = options.top.is_none() && !has_threshold;
        let shortlist = |cascade: &Cascade<'_>| {
            let query = verifier.scorer.tree(cascade.table.labels);
            let bound = if options.exhaustive || wants_all { None } else { tree_bound(query, &method.setup) };
            Shortlist { candidates: Vec::new(), bound }
        };
        self.cascades.iter().map(shortlist).collect()
    }

    /// Adds the trees of `blocks` that no bound rules out to their tables' shortlists.
    fn by_strings(
        &self,
        blocks: &[(usize, Survivors)],
        cutoff: &Cutoff,
        shortlists: &mut [Shortlist],
        verifier: &mut Verifier<'_>,
    ) -> Result<()> {
        let Verifier { strings, stats, .. } = verifier;
        for &(number, survivors) in blocks {
            self.cascades[number].prefetch(survivors)?;
        }
        for &(number, survivors) in blocks {
            let found = &mut shortlists[number].candidates;
            self.cascades[number].by_strings(survivors, cutoff, strings, found, stats)?;
        }
        for (cascade, shortlist) in self.cascades.iter().zip(shortlists) {
            if let Some(bound) = &mut shortlist.bound {
                self.context.watch.check()?;
                cascade.by_trees(bound.as_mut(), cutoff, &mut shortlist.candidates, stats)?;
            }
        }
        Ok(())
    }

    /// Scores a candidate and offers its records as hits. Gives the refusal if that needs too much memory.
    fn score(
        &self,
        verifier: &mut Verifier<'_>,
        number: usize,
        candidate: Candidate,
        cutoff: &Cutoff,
    ) -> Result<Option<TooLarge>> {
        let cascade = &self.cascades[number];
        let mut records = self.context.targets.records(cascade.table, candidate.tree)?.peekable();
        let Some(&first) = records.peek() else {
            verifier.stats.remove(Stage::Selection, 1);
            return Ok(None);
        };
        // The cutoff may have tightened since the bounds were applied.
        let is_ruled_out = candidate.known.least > cascade.limit_for(candidate.tree, first, cutoff);
        if is_ruled_out && !self.context.options.exhaustive {
            verifier.stats.remove(Stage::Strings, 1);
            return Ok(None);
        }
        let pair = match verifier.verify(cascade.table, candidate, first, cutoff)?.transpose() {
            Ok(pair) => pair,
            Err(refusal) => return Ok(Some(refusal)),
        };
        let mut agenda = lock(&self.agenda);
        // Later records lose ties, so once one fails the rest would too.
        let kept =
            pair.map_or(0, |pair| records.take_while(|&record| agenda.best.offer(pair, record)).count());
        if kept == 0 {
            agenda.miss();
        }
        Ok(None)
    }

    /// Tries the deferred candidates again until the cutoff stands still, so that which are refused does not
    /// depend on the order of the work.
    fn refusals(&self, verifier: &mut Verifier<'_>) -> Result<Vec<Refusal>> {
        let mut deferred = std::mem::take(&mut *lock(&self.deferred));
        let mut refusals = Vec::new();
        while !deferred.is_empty() {
            let cutoff = lock(&self.agenda).best.cutoff();
            refusals.clear();
            for (number, candidate) in std::mem::take(&mut deferred) {
                if let Some(cause) = self.score(verifier, number, candidate, &cutoff)? {
                    let records =
                        self.context.targets.records(self.cascades[number].table, candidate.tree)?;
                    refusals.extend(records.map(|target| Refusal { target, cause }));
                    deferred.push((number, candidate));
                }
            }
            if lock(&self.agenda).best.cutoff() == cutoff {
                break;
            }
        }
        Ok(refusals)
    }
}
