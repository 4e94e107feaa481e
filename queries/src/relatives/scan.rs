//! One query against a collection: every tree, or rounds of candidates for as long as they bring hits.

use std::cmp::Ordering;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use dendrex_measures::TooLarge;
use dendrex_trees::{Body, Viewpoint};
use rayon::prelude::*;

use super::candidates::{self, Candidate};
use super::judge::{Judge, Verdict};
use super::query::Query;
use crate::inquiry::Inquiry;
use crate::lock::lock;
use crate::targets::Part;
use crate::{Answer, Rank, Refusal, Result, Stage, Stats};

/// Targets with fewer nodes in all are scanned whole.
const SMALL_NODES: f64 = 1e6;
/// The share of the targets' nodes in a round of candidates, and the fewest nodes, at sensitivity 1.
const ROUND_SHARE: f64 = 0.006;
const ROUND_NODES: f64 = 40_000.0;
/// Among the best few targets, only a hit this good earns another round.
const WORTHWHILE_EVALUE: f64 = 0.1;
/// The trees that a whole scan scores between two prunings of its hits.
const BATCH: usize = 1 << 16;
/// The most trees that a thread takes at once.
const TURN: usize = 16;

/// A record that passes the thresholds.
#[derive(Clone, Copy)]
struct Found {
    record: u32,
    verdict: Verdict,
}

struct Scan<'a> {
    inquiry: &'a Inquiry<'a>,
    query: &'a Query<'a>,
    parts: &'a [Part],
    /// The size of the database that E-values are for.
    records: u64,
    /// Judges that no thread is using. They remember scores, so they outlive a round.
    idle: Mutex<Vec<Judge<'a>>>,
    found: Vec<Found>,
    refused: Vec<Refusal>,
    /// For each part and tree, whether it has been scored.
    done: Vec<Vec<bool>>,
    /// The progress that one tree is.
    step: f64,
    stats: Stats,
}

/// Ranks the targets for one query under a local measure.
pub(crate) fn answer(inquiry: &Inquiry<'_>, body: &Body, stats: &mut Stats) -> Result<Answer> {
    let query = Query::new(inquiry.context, body);
    let parts = inquiry.targets.parts_for(body);
    let trees: usize = parts.iter().map(|part| part.table.len()).sum();
    let mut scan = Scan {
        inquiry,
        query: &query,
        parts,
        records: inquiry.options.database_records.unwrap_or(inquiry.targets.record_count() as u64),
        idle: Mutex::default(),
        found: Vec::new(),
        refused: Vec::new(),
        done: parts.iter().map(|part| vec![false; part.table.len()]).collect(),
        step: 1.0 / trees as f64,
        stats: Stats::default(),
    };
    let seeded = scan.follow_seeds()?;
    scan.score_rest(seeded)?;
    scan.stats.pairs += trees as u64;
    let answer = scan.answer()?;
    *stats += &scan.stats;
    scan.idle
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
        .into_iter()
        .for_each(|judge| judge.finish(stats));
    Ok(answer)
}

impl<'a> Scan<'a> {
    /// Scores the candidates that seeds pick, and tells whether that is enough.
    fn follow_seeds(&mut self) -> Result<bool> {
        let Inquiry { context, targets, options, .. } = *self.inquiry;
        let has_threshold = options.max_evalue.is_some() || options.min_score.is_some();
        let described = context.viewpoint(false) == Viewpoint::default() && !self.query.body.is_shape_only();
        if options.exhaustive || !described || (options.top.is_none() && !has_threshold) {
            return Ok(false);
        }
        let start = Instant::now();
        let nodes = self.selected_nodes()? as f64;
        let round_nodes = options.sensitivity * ROUND_NODES.max(ROUND_SHARE * nodes);
        if nodes < SMALL_NODES || round_nodes >= nodes {
            return Ok(false);
        }
        let ranked = candidates::ranked(self.query.body, targets, self.parts)?;
        self.stats.charge(Stage::Seeds, start);
        let Some(ranked) = ranked else { return Ok(false) };
        let mut rest = &ranked[..];
        while !rest.is_empty() {
            let mut room = round_nodes;
            let fits = |candidate: &&Candidate| {
                let had_room = room > 0.0;
                room -= self.parts[candidate.part].table.size(candidate.tree) as f64;
                had_room
            };
            let round;
            (round, rest) = rest.split_at(rest.iter().take_while(fits).count());
            let best_new = self.score(round)?;
            let wants_more = options.top.is_none_or(|top| self.found.len() < top);
            if !best_new.is_some_and(|new| wants_more || new.evalue(self.records) <= WORTHWHILE_EVALUE) {
                break;
            }
        }
        Ok(has_threshold || Some(self.found.len()) == options.top)
    }

    /// The nodes of the selected trees that seeds describe.
    fn selected_nodes(&self) -> Result<usize> {
        let (targets, mut nodes) = (self.inquiry.targets, 0);
        for part in self.parts.iter().filter(|part| !part.by_shape) {
            for run in part.table.size_runs() {
                nodes += run.size * run.trees.len();
                for tree in run.trees.clone().take_while(|_| targets.is_filtered()) {
                    nodes -= if targets.records(part, tree)?.next().is_none() { run.size } else { 0 };
                }
            }
        }
        Ok(nodes)
    }

    /// Scores the trees that are left; if `seeded`, only those that seeds do not describe.
    fn score_rest(&mut self, seeded: bool) -> Result<()> {
        for (number, part) in self.parts.iter().enumerate() {
            if seeded && !part.by_shape {
                self.stats.remove(Stage::Seeds, self.done[number].iter().filter(|&&done| !done).count());
                continue;
            }
            for first in (0..part.table.len()).step_by(BATCH) {
                let left =
                    (first..part.table.len().min(first + BATCH)).filter(|&tree| !self.done[number][tree]);
                self.score(&left.map(|tree| Candidate { part: number, tree }).collect::<Vec<_>>())?;
            }
        }
        Ok(())
    }

    /// Lends `work` a judge, and charges its time to `stage`.
    fn in_turns<T: Sync, R: Send>(
        &mut self,
        stage: Stage,
        items: &[T],
        work: impl Fn(&mut Judge<'a>, &T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let idle = || lock(&self.idle);
        let stats = Mutex::new(Stats::default());
        let turn = |items: &[T]| {
            let (start, lent) = (Instant::now(), idle().pop());
            let mut judge = lent.unwrap_or_else(|| Judge::new(self.query));
            let one = |item| self.inquiry.watch.check().and_then(|()| work(&mut judge, item));
            let results: Result<Vec<R>> = items.iter().map(one).collect();
            idle().push(judge);
            if stage == Stage::Exact {
                self.inquiry.watch.advance(self.step * items.len() as f64);
            }
            lock(&stats).charge(stage, start);
            results
        };
        let length = (items.len() / (8 * rayon::current_num_threads())).clamp(1, TURN);
        let turns: Vec<Vec<R>> = items.par_chunks(length).with_max_len(1).map(turn).collect::<Result<_>>()?;
        self.stats += &stats.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(turns.into_iter().flatten().collect())
    }

    /// Scores these trees and keeps the best records. Gives the most significant verdict that joined them.
    fn score(&mut self, candidates: &[Candidate]) -> Result<Option<Verdict>> {
        let (&Inquiry { targets, options, .. }, parts) = (self.inquiry, self.parts);
        let verdicts = self.in_turns(Stage::Exact, candidates, |judge, &Candidate { part, tree }| {
            if targets.records(&parts[part], tree)?.next().is_none() {
                return Ok(None);
            }
            Ok(Some(judge.verdict(&parts[part].table.tree(tree)?, parts[part].by_shape)))
        })?;
        let mut new = Vec::new();
        for (&Candidate { part, tree }, verdict) in candidates.iter().zip(verdicts) {
            self.done[part][tree] = true;
            let records = targets.records(&parts[part], tree)?;
            match verdict {
                None => self.stats.remove(Stage::Selection, 1),
                Some(Err(cause)) => self.refused.extend(records.map(|target| Refusal { target, cause })),
                Some(Ok(verdict)) if verdict.passes(options, self.records) => {
                    new.extend(records.map(|record| Found { record, verdict }));
                }
                Some(Ok(_)) => {}
            }
        }
        self.found.extend(&new);
        let order = |a: &Found, b: &Found| a.order(b, options.rank);
        if let Some(top) = options.top.filter(|&top| top < self.found.len()) {
            let last = *self.found.select_nth_unstable_by(top - 1, order).1;
            self.found.truncate(top);
            new.retain(|found| order(found, &last).is_le());
        }
        Ok(new.into_iter().map(|found| found.verdict).min_by(|a, b| a.probability.total_cmp(&b.probability)))
    }

    fn answer(&mut self) -> Result<Answer> {
        let (&Inquiry { targets, options, .. }, records) = (self.inquiry, self.records);
        let mut found = std::mem::take(&mut self.found);
        found.sort_unstable_by(|a, b| a.order(b, options.rank));
        let mut answer = Answer { hits: Vec::new(), refused: std::mem::take(&mut self.refused) };
        if options.needs_detail() {
            let places = self.in_turns(Stage::Detail, &found, |judge, &Found { record, verdict }| {
                let target = targets.collection.record(record)?;
                let refusal = |cause: TooLarge| Refusal { target: record, cause };
                Ok(judge.places(&target.body, record, verdict, options, records).map_err(refusal))
            })?;
            for hits in places {
                match hits {
                    Ok(hits) => answer.hits.extend(hits),
                    Err(refusal) => answer.refused.push(refusal),
                }
            }
        } else {
            answer.hits = found.iter().map(|found| found.verdict.hit(found.record, records)).collect();
        }
        answer.refused.sort_by_key(|refusal| refusal.target);
        Ok(answer)
    }
}

impl Found {
    fn order(&self, other: &Found, rank: Rank) -> Ordering {
        let first = match rank {
            Rank::Score => other.verdict.value.cmp(&self.verdict.value),
            _ => self.verdict.probability.total_cmp(&other.verdict.probability),
        };
        first.then(self.record.cmp(&other.record))
    }
}
