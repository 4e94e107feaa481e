//! Greedy representatives, in the order of the records.
//!
//! Whether a record is a representative depends on all before it, so threads must guess. The bounds are nearly
//! always right: they are applied to a batch of records, and tell which pairs the greedy order is likely to
//! need. Those are scored in parallel, and any other that turns out to be needed is scored in its turn.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{BatchSize, Clusters, counted};
use crate::tasks::join::{Join, JoinCandidate, Neighbour, Selection};
use crate::{Result, Stage, Stats, Watch};

const UNASSIGNED: u32 = u32::MAX;
/// The fewest candidates of one record that a thread scores in one go. Each turn prepares the record anew.
const CANDIDATES_A_TURN: usize = 8;

/// The candidates of one record of a batch.
struct Guess<'a> {
    record: u32,
    /// Those that no earlier record of the batch is likely to take.
    likely: Vec<JoinCandidate<'a>>,
    unlikely: Vec<JoinCandidate<'a>>,
}

struct Greedy<'a> {
    join: &'a Join<'a>,
    clusters: Clusters,
    /// For each table and tree, one more than its last record; 0 once all its records are assigned.
    ends: Vec<Vec<u32>>,
    stats: Stats,
}

pub(super) fn choose(join: &Join<'_>, watch: &dyn Watch) -> Result<(Clusters, Stats)> {
    let records = join.targets.collection.len();
    let clusters = Clusters { representative: vec![UNASSIGNED; records], distance: vec![None; records] };
    let mut greedy = Greedy { join, clusters, ends: join.targets.record_ends()?, stats: Stats::default() };
    let mut batch_size = BatchSize::new();
    let mut next = 0;
    while next < records as u32 {
        watch.check()?;
        let unassigned = (next..records as u32).filter(|&record| !greedy.is_assigned(record));
        let batch: Vec<u32> = unassigned.take(batch_size.get()).collect();
        let wasted = greedy.assign(&batch)?;
        batch_size.adapt(wasted);
        let done = batch.last().map_or(records as u32, |last| last + 1);
        watch.advance(f64::from(done - next));
        next = done;
    }
    Ok((greedy.clusters, greedy.stats))
}

impl<'a> Greedy<'a> {
    fn is_assigned(&self, record: u32) -> bool {
        self.clusters.representative[record as usize] != UNASSIGNED
    }

    /// Assigns each record of `batch`, and gives how many did not become representatives.
    fn assign(&mut self, batch: &[u32]) -> Result<usize> {
        let join = self.join;
        let guesses = self.guesses(batch)?;
        let verify_likely = |guess: &Guess<'a>| {
            let turn = |candidates| counted(|stats| join.verify(guess.record, candidates, stats));
            let length = guess.likely.len().div_ceil(rayon::current_num_threads()).max(CANDIDATES_A_TURN);
            guess.likely.par_chunks(length).with_max_len(1).map(turn).collect::<Vec<_>>()
        };
        let verified: Vec<_> = guesses.par_iter().with_max_len(1).map(verify_likely).collect();
        let mut members = 0;
        for (Guess { record, unlikely, .. }, turns) in guesses.into_iter().zip(verified) {
            for (_, work) in &turns {
                self.stats += work;
            }
            if self.is_assigned(record) {
                self.stats.remove(Stage::Selection, unlikely.len());
                members += 1;
                continue;
            }
            let mut neighbours = Vec::new();
            for (found, _) in turns {
                neighbours.extend(found?);
            }
            neighbours.extend(self.verify_late(record, unlikely)?);
            // Which refusal is reported must not depend on the guesses.
            neighbours.sort_unstable_by_key(|neighbour| (neighbour.table.number, neighbour.tree));
            self.clusters.representative[record as usize] = record;
            for neighbour in neighbours {
                self.adopt(record, neighbour)?;
            }
        }
        Ok(members)
    }

    /// Applies the bounds to each record of `batch`, and plays the greedy order as if every candidate were near.
    fn guesses(&mut self, batch: &[u32]) -> Result<Vec<Guess<'a>>> {
        let join = self.join;
        let ends = &self.ends;
        let shortlist = |&record: &u32| {
            counted(|stats| join.candidates(record, Selection::from_record(record + 1, ends), stats))
        };
        let shortlists: Vec<_> = batch.par_iter().with_max_len(1).map(shortlist).collect();
        let mut guesses = Vec::with_capacity(batch.len());
        let mut taken = FxHashSet::default();
        for (&record, (candidates, work)) in batch.iter().zip(shortlists) {
            self.stats += &work;
            let mut guess = Guess { record, likely: Vec::new(), unlikely: Vec::new() };
            let is_representative = !taken.contains(&record);
            for candidate in candidates? {
                let last_record = ends[candidate.table.number][candidate.tree] - 1;
                if is_representative && !taken.contains(&last_record) {
                    taken.extend(join.targets.records(candidate.table, candidate.tree)?);
                    guess.likely.push(candidate);
                } else {
                    guess.unlikely.push(candidate);
                }
            }
            guesses.push(guess);
        }
        Ok(guesses)
    }

    /// Verifies those of the `unlikely` candidates that no earlier record has taken after all.
    fn verify_late(
        &mut self,
        record: u32,
        mut unlikely: Vec<JoinCandidate<'a>>,
    ) -> Result<Vec<Neighbour<'a>>> {
        let before = unlikely.len();
        unlikely.retain(|candidate| self.ends[candidate.table.number][candidate.tree] > 0);
        self.stats.remove(Stage::Selection, before - unlikely.len());
        self.join.verify(record, &unlikely, &mut self.stats)
    }

    /// Gives `record` the unassigned records of a neighbour.
    fn adopt(&mut self, record: u32, neighbour: Neighbour<'_>) -> Result<()> {
        let Neighbour { table, tree, verified } = neighbour;
        for member in self.join.targets.records(table, tree)? {
            if !self.is_assigned(member) {
                let pair = verified.map_err(|cause| self.join.refusal(record, member, cause))?;
                self.clusters.representative[member as usize] = record;
                if !self.join.takes_any_cost {
                    let distance = self.join.method.setup.costs.value(pair.cost);
                    self.clusters.distance[member as usize] = Some((distance, pair.similarity()));
                }
            }
        }
        self.ends[table.number][tree] = 0;
        Ok(())
    }
}
