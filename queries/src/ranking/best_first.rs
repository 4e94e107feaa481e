//! The exact best targets of one query, found by working on whatever has the least lower bound.

mod details;
mod packs;

use std::ops::Range;
use std::sync::Mutex;
use std::time::Instant;

use dendrex_measures::TooLarge;
use dendrex_measures::bounds::sketch::BLOCK;
use dendrex_measures::bounds::{Known, strings_are_tight};
use dendrex_trees::Record;
use rayon::prelude::*;

use super::SearchContext;
use super::agenda::{Agenda, Step};
use crate::bounds::{Candidate, Cascade, Cutoff, Survivors, TreeStage};
use crate::runtime::{lock, unlocked};
use crate::scoring::Verifier;
use crate::{Answer, Refusal, Result, Stage, Stats};

/// The trees whose label counts are read in one go.
const CHUNK: usize = 16 * BLOCK;

/// One query's search, shared by the threads that work on it.
struct BestFirst<'a> {
    context: SearchContext<'a>,
    query: &'a Record,
    /// One for each table.
    cascades: Vec<Cascade<'a>>,
    refining: Refining,
    agenda: Mutex<Agenda>,
    /// Candidates that needed too much memory under the cutoff of their time, each with its cascade's number.
    deferred: Mutex<Vec<(usize, Candidate)>>,
}

/// When candidates meet the bound on their unpacked trees.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Refining {
    /// Every tree is to be scored.
    Never,
    /// As they leave the strings, whose bounds are too loose to put them in order.
    AtOnce,
    /// When their turn comes. The strings are tight, so the turn of most never does.
    WhenDue,
}

/// One thread's candidates from one table, on their way to the agenda.
#[derive(Default)]
struct Shortlist {
    candidates: Vec<Candidate>,
    tree_stage: TreeStage,
}

impl Refining {
    fn of(context: SearchContext<'_>, cutoff: &Cutoff) -> Refining {
        let setup = &context.method.setup;
        let wants_all = context.options.top.is_none() && cutoff.limit(0) >= Known::NO_LIMIT;
        if context.options.exhaustive || wants_all {
            Refining::Never
        } else if strings_are_tight(setup) {
            Refining::WhenDue
        } else {
            Refining::AtOnce
        }
    }
}

/// Empties the shortlists. Each candidate comes with the number of its table.
fn drained(shortlists: &mut [Shortlist]) -> impl Iterator<Item = (usize, Candidate)> {
    let numbered = shortlists.iter_mut().enumerate();
    numbered.flat_map(|(number, shortlist)| shortlist.candidates.drain(..).map(move |found| (number, found)))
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
        details::add_hits(context, query, &best, &mut answer)?;
        stats.charge(Stage::Detail, start);
    } else {
        let costs = &context.method.setup.costs;
        answer.hits = best.into_iter().map(|scored| scored.pair.hit(scored.record, costs)).collect();
    }
    Ok(answer)
}

fn verifier<'a>(context: SearchContext<'a>, query: &'a Record) -> Verifier<'a> {
    Verifier::new(context.method, query, context.options.exhaustive, context.watch)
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
        let refining = Refining::of(context, &cutoff);
        Ok(BestFirst {
            context,
            query,
            cascades,
            refining,
            agenda: Mutex::new(agenda),
            deferred: Mutex::default(),
        })
    }

    /// Takes steps until none is left. The agenda is locked once between two steps, to add work and take more.
    fn work(&self) -> Result<Stats> {
        let mut verifier = verifier(self.context, self.query);
        let trees: usize = self.cascades.iter().map(|cascade| cascade.table.trees.len()).sum();
        let mut blocks = Vec::new();
        let mut shortlists: Vec<Shortlist> = self.cascades.iter().map(|_| Shortlist::default()).collect();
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
                    if self.refining == Refining::AtOnce {
                        self.by_trees(&cutoff, &mut shortlists, &mut verifier)?;
                    }
                    agenda = lock(&self.agenda);
                    if self.refining == Refining::WhenDue {
                        agenda.add_rough(drained(&mut shortlists));
                    } else {
                        agenda.add_candidates(drained(&mut shortlists));
                    }
                    Stage::Strings
                }
                Step::Refine(rough) => {
                    rough.into_iter().for_each(|(number, found)| shortlists[number].candidates.push(found));
                    self.by_trees(&cutoff, &mut shortlists, &mut verifier)?;
                    agenda = lock(&self.agenda);
                    agenda.add_candidates(drained(&mut shortlists));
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

    /// Adds the trees of `blocks` that the strings do not rule out to their tables' shortlists.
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
        Ok(())
    }

    /// Applies the bound on unpacked trees to the shortlists.
    fn by_trees(
        &self,
        cutoff: &Cutoff,
        shortlists: &mut [Shortlist],
        verifier: &mut Verifier<'_>,
    ) -> Result<()> {
        let Verifier { stats, scorer, .. } = verifier;
        for (cascade, Shortlist { candidates, tree_stage }) in self.cascades.iter().zip(shortlists) {
            self.context.watch.check()?;
            let query = scorer.tree(cascade.table.labels);
            cascade.by_trees(tree_stage, query, &self.context.method.setup, cutoff, candidates, stats)?;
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
        if !pair.is_some_and(|pair| agenda.best.offer_all(pair, records)) {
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
