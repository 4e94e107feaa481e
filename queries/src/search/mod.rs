//! The exact best targets of each query.

mod agenda;
mod queue;

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use dendrex_index::Collection;
use dendrex_measures::TooLarge;
use dendrex_measures::bounds::sketch::BLOCK;
use dendrex_trees::{Body, Record};
use rayon::prelude::*;

use crate::comparer::Comparer;
use crate::cutoff::{Cutoff, Leaders, Scored};
use crate::examiner::Examiner;
use crate::filters::{Candidate, Probe};
use crate::inquiry::Inquiry;
use crate::lock::lock;
use crate::method::Context;
use crate::stream::{Sink, in_order};
use crate::targets::{Askers, Targets};
use crate::{Answer, Method, Refusal, Result, SearchOptions, Stage, Stats, Watch};
use agenda::{Agenda, Task};

/// The trees whose label counts are read in one go.
const CHUNK: usize = 16 * BLOCK;

/// Ranks `targets` for each query.
pub fn search(
    queries: &[Record],
    targets: &Collection,
    method: &Method,
    options: &SearchOptions,
    watch: &dyn Watch,
    sink: Sink<'_, Answer>,
) -> Result<Stats> {
    let bodies = queries.iter().map(|query| &query.body);
    let context = Context::new(method, bodies.clone().map(Body::kind).chain(targets.kind()))?;
    options.check(&context.setup)?;
    let cutoff = Cutoff::new(options, &context.setup.costs);
    let targets = Targets::new(targets, &context, Askers::of(bodies), &cutoff, options.filter.as_deref())?;
    let answer = |number: usize, watch: &dyn Watch, stats: &mut Stats| {
        Inquiry { context: &context, targets: &targets, options, watch }.answer(&queries[number].body, stats)
    };
    in_order(queries.len(), watch, answer, Answer::weight, sink).map(|stats| targets.with_preparation(stats))
}

/// One query's scan, shared by the threads that work on it.
struct Scan<'a> {
    inquiry: &'a Inquiry<'a>,
    query: &'a Body,
    probes: Vec<Probe<'a>>,
    agenda: Mutex<Agenda>,
    /// Candidates that needed too much memory under the cutoff of their time.
    deferred: Mutex<Vec<(usize, Candidate)>>,
}

impl Inquiry<'_> {
    fn examiner<'a>(&'a self, query: &'a Body) -> Examiner<'a> {
        Examiner::new(self.context, query, self.options.exhaustive, self.watch)
    }

    fn answer(&self, query: &Body, stats: &mut Stats) -> Result<Answer> {
        if self.context.setup.measure.is_local() {
            return crate::relatives::answer(self, query, stats);
        }
        let mut examiner = self.examiner(query);
        let scan = Scan::new(self, query, &mut examiner)?;
        // Threads that are idle take the other turns; otherwise those run last and find nothing left.
        let turns = (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).map(|_| scan.work());
        for turn in turns.collect::<Result<Vec<Stats>>>()? {
            *stats += &turn;
        }
        let mut answer = Answer { hits: Vec::new(), refused: scan.refusals(&mut examiner)? };
        examiner.finish(stats);
        let ranked = scan.agenda.into_inner().unwrap_or_else(PoisonError::into_inner).leaders.ranked();
        if self.options.needs_detail() {
            self.add_details(query, ranked.collect(), &mut answer, stats)?;
        } else {
            answer.hits =
                ranked.map(|(record, scored)| scored.hit(record, &self.context.setup.costs)).collect();
        }
        answer.refused.sort_by_key(|refusal| refusal.target);
        Ok(answer)
    }

    fn add_details(
        &self,
        query: &Body,
        ranked: Vec<(u32, Scored)>,
        answer: &mut Answer,
        stats: &mut Stats,
    ) -> Result<()> {
        let start = Instant::now();
        let detailed = |comparer: &mut Comparer<'_>, &(record, scored): &(u32, Scored)| {
            self.watch.check()?;
            let target = self.targets.collection.record(record)?;
            Ok((record, comparer.hits(&target.body, record, self.options, Some(scored.cost))))
        };
        let found = ranked.par_iter().map_init(|| Comparer::new(self.context, query), detailed);
        for (target, hits) in found.collect::<Result<Vec<_>>>()? {
            match hits {
                Ok(hits) => answer.hits.extend(hits),
                Err(cause) => answer.refused.push(Refusal { target, cause }),
            }
        }
        stats.charge(Stage::Detail, start);
        Ok(())
    }
}

impl<'a> Scan<'a> {
    fn new(inquiry: &'a Inquiry<'a>, query: &'a Body, examiner: &mut Examiner<'_>) -> Result<Scan<'a>> {
        let (start, options) = (Instant::now(), inquiry.options);
        let cutoff = Cutoff::new(options, &inquiry.context.setup.costs);
        let mut agenda = Agenda::new(Leaders::new(cutoff, options.top), options.top);
        let probes: Vec<Probe<'a>> = inquiry
            .targets
            .parts_for(query)
            .iter()
            .map(|part| examiner.probe(part))
            .collect::<Result<_>>()?;
        for (number, probe) in probes.iter().enumerate() {
            let table = &probe.part.table;
            let mut runs = table.size_runs();
            let mut size = |tree: usize| {
                runs = &runs[runs.iter().take_while(|run| run.trees.end <= tree).count()..];
                runs[0].size
            };
            for first in (0..table.len()).step_by(CHUNK) {
                let trees = first..table.len().min(first + CHUNK);
                match probe.promise_of_sizes(size(trees.start)..=size(trees.end - 1), &cutoff) {
                    Some(promise) => agenda.add_chunk(number, trees, promise),
                    None => examiner.stats.remove(Stage::Size, trees.len()),
                }
            }
        }
        examiner.stats.charge(Stage::Size, start);
        Ok(Scan { inquiry, query, probes, agenda: Mutex::new(agenda), deferred: Mutex::default() })
    }

    fn share(&self, trees: usize) -> f64 {
        trees as f64 / self.probes.iter().map(|probe| probe.part.table.len()).sum::<usize>().max(1) as f64
    }

    /// Takes tasks until none is left.
    fn work(&self) -> Result<Stats> {
        let (targets, watch) = (self.inquiry.targets, self.inquiry.watch);
        let mut examiner = self.inquiry.examiner(self.query);
        let (mut blocks, mut candidates, mut numbered) = (Vec::new(), Vec::new(), Vec::new());
        let mut clock = Instant::now();
        let mut agenda = lock(&self.agenda);
        while let Some(task) = agenda.next(&mut examiner.stats) {
            let cutoff = agenda.leaders.cutoff();
            drop(agenda);
            let stage = match task {
                Task::Chunk(number, trees) => {
                    let probe = &self.probes[number];
                    let selected = |tree| Ok(targets.records(probe.part, tree)?.next().is_some());
                    let selected = targets.is_filtered().then_some(selected);
                    watch.check()?;
                    probe.by_counts(trees, &cutoff, selected, &mut blocks, &mut examiner.stats)?;
                    agenda = lock(&self.agenda);
                    agenda.add_blocks(number, blocks.drain(..));
                    Stage::Counts
                }
                Task::Blocks(turn) => {
                    for &(number, survivors) in &turn {
                        self.probes[number].prefetch(survivors)?;
                    }
                    for (number, survivors) in turn {
                        let Examiner { strings, stats, .. } = &mut examiner;
                        self.probes[number].by_strings(
                            survivors,
                            &cutoff,
                            strings,
                            &mut candidates,
                            stats,
                        )?;
                        numbered.extend(candidates.drain(..).map(|candidate| (number, candidate)));
                    }
                    agenda = lock(&self.agenda);
                    agenda.add_trees(numbered.drain(..));
                    Stage::Strings
                }
                Task::Tree(number, candidate) => {
                    if self.settle(&mut examiner, number, candidate, &cutoff)?.is_some() {
                        lock(&self.deferred).push((number, candidate));
                    }
                    watch.advance(self.share(1));
                    agenda = lock(&self.agenda);
                    Stage::Exact
                }
            };
            clock = examiner.stats.charge(stage, clock);
        }
        drop(agenda);
        let mut stats = Stats::default();
        examiner.finish(&mut stats);
        Ok(stats)
    }

    /// Scores a candidate and offers its records, unless that needs too much memory.
    fn settle(
        &self,
        examiner: &mut Examiner<'_>,
        number: usize,
        candidate: Candidate,
        cutoff: &Cutoff,
    ) -> Result<Option<TooLarge>> {
        let probe = &self.probes[number];
        let mut records = self.inquiry.targets.records(probe.part, candidate.tree)?.peekable();
        let Some(&first) = records.peek() else {
            examiner.stats.remove(Stage::Selection, 1);
            return Ok(None);
        };
        if !self.inquiry.options.exhaustive
            && candidate.known.least > probe.limit_for(candidate.tree, first, cutoff)
        {
            examiner.stats.remove(Stage::Strings, 1);
            return Ok(None);
        }
        let scored = match examiner.examine(probe.part, candidate, first, cutoff)?.transpose() {
            Ok(scored) => scored,
            Err(refusal) => return Ok(Some(refusal)),
        };
        let mut agenda = lock(&self.agenda);
        if scored
            .map_or(0, |scored| records.take_while(|&record| agenda.leaders.offer(scored, record)).count())
            == 0
        {
            agenda.miss();
        }
        Ok(None)
    }

    /// Tries the deferred candidates again until the cutoff stands still, so that which are refused does not
    /// depend on the order of the work.
    fn refusals(&self, examiner: &mut Examiner<'_>) -> Result<Vec<Refusal>> {
        let mut deferred = std::mem::take(&mut *lock(&self.deferred));
        let mut refusals = Vec::new();
        while !deferred.is_empty() {
            let cutoff = lock(&self.agenda).leaders.cutoff();
            refusals.clear();
            for (number, candidate) in std::mem::take(&mut deferred) {
                if let Some(cause) = self.settle(examiner, number, candidate, &cutoff)? {
                    let records = self.inquiry.targets.records(self.probes[number].part, candidate.tree)?;
                    refusals.extend(records.map(|target| Refusal { target, cause }));
                    deferred.push((number, candidate));
                }
            }
            if lock(&self.agenda).leaders.cutoff() == cutoff {
                break;
            }
        }
        Ok(refusals)
    }
}
