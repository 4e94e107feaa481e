//! Greedy representatives, in the order of the records.
//!
//! Whether a record is a representative depends on all before it, so threads must guess. The bounds are nearly
//! always right: they are applied to a batch of records, and tell which pairs the greedy order is likely to
//! need. Those are scored in parallel, and any other that turns out to be needed is scored in its turn.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Clusters, Speculation, counted};
use crate::join::{Join, Near, Suspect};
use crate::{Result, Stage, Stats, Watch};

const UNASSIGNED: u32 = u32::MAX;
/// The suspects of one record that a thread scores in one go.
const SUSPECTS_A_TURN: usize = 8;

/// One record of a batch.
struct Guess<'a> {
    record: u32,
    /// The suspects that no earlier record of the batch is likely to take, and the others.
    likely: Vec<Suspect<'a>>,
    unlikely: Vec<Suspect<'a>>,
}

struct Greedy<'a> {
    join: &'a Join<'a>,
    clusters: Clusters,
    /// A tree's end drops to 0 once all its records are assigned.
    ends: Vec<Vec<u32>>,
    stats: Stats,
}

pub(super) fn choose(join: &Join<'_>, watch: &dyn Watch) -> Result<(Clusters, Stats)> {
    let records = join.targets.collection.len();
    let clusters = Clusters { representative: vec![UNASSIGNED; records], distance: vec![None; records] };
    let mut greedy = Greedy { join, clusters, ends: join.targets.record_ends()?, stats: Stats::default() };
    let (mut speculation, mut next) = (Speculation::new(), 0);
    while next < records as u32 {
        watch.check()?;
        let unassigned = (next..records as u32).filter(|&record| !greedy.is_assigned(record));
        let batch: Vec<u32> = unassigned.take(speculation.batch).collect();
        speculation.adapt(greedy.settle(&batch)?);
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
    fn settle(&mut self, batch: &[u32]) -> Result<usize> {
        let (join, guesses, mut absorbed) = (self.join, self.guesses(batch)?, 0);
        let confirm = |guess: &Guess<'a>| {
            let turn = |suspects| counted(|stats| join.confirm(guess.record, suspects, stats));
            guess.likely.par_chunks(SUSPECTS_A_TURN).with_max_len(1).map(turn).collect::<Vec<_>>()
        };
        let confirmed: Vec<_> = guesses.par_iter().with_max_len(1).map(confirm).collect();
        for (Guess { record, mut unlikely, .. }, turns) in guesses.into_iter().zip(confirmed) {
            turns.iter().for_each(|(_, work)| self.stats += work);
            if self.is_assigned(record) {
                self.stats.remove(Stage::Selection, unlikely.len());
                absorbed += 1;
                continue;
            }
            self.clusters.representative[record as usize] = record;
            let suspects = unlikely.len();
            unlikely.retain(|suspect| self.ends[suspect.part.number][suspect.tree] > 0);
            self.stats.remove(Stage::Selection, suspects - unlikely.len());
            let late = join.confirm(record, &unlikely, &mut self.stats);
            let mut found = Vec::new();
            for near in turns.into_iter().map(|(near, _)| near).chain([late]) {
                found.extend(near?);
            }
            // Which refusal is reported must not depend on the guesses.
            found.sort_unstable_by_key(|near| (near.part.number, near.tree));
            found.into_iter().try_for_each(|near| self.adopt(record, near))?;
        }
        Ok(absorbed)
    }

    fn guesses(&mut self, batch: &[u32]) -> Result<Vec<Guess<'a>>> {
        let (join, ends) = (self.join, &self.ends);
        let suspects = |&record: &u32| {
            counted(|stats| join.suspects(record, |part, tree| ends[part][tree] > record + 1, stats))
        };
        let found: Vec<_> = batch.par_iter().with_max_len(1).map(suspects).collect();
        let (mut guesses, mut taken) = (Vec::with_capacity(batch.len()), FxHashSet::default());
        for (&record, (suspects, work)) in batch.iter().zip(found) {
            self.stats += &work;
            let mut guess = Guess { record, likely: Vec::new(), unlikely: Vec::new() };
            let represents = !taken.contains(&record);
            for suspect in suspects? {
                let (part, tree) = (suspect.part, suspect.tree);
                let last = self.ends[part.number][tree] - 1;
                if represents && taken.insert(last) {
                    taken.extend(join.targets.records(part, tree)?);
                    guess.likely.push(suspect);
                } else {
                    guess.unlikely.push(suspect);
                }
            }
            guesses.push(guess);
        }
        Ok(guesses)
    }

    /// Gives `record` the unassigned records that have a tree near it.
    fn adopt(&mut self, record: u32, Near { part, tree, verdict }: Near<'_>) -> Result<()> {
        for member in self.join.targets.records(part, tree)? {
            if !self.is_assigned(member) {
                let scored = verdict.map_err(|cause| self.join.refusal(record, member, cause))?;
                let hit = scored.hit(member, &self.join.context.setup.costs);
                self.clusters.representative[member as usize] = record;
                self.clusters.distance[member as usize] =
                    hit.similarity.map(|similarity| (hit.value, similarity));
            }
        }
        self.ends[part.number][tree] = 0;
        Ok(())
    }
}
