//! The second pass, over the blocks that the counts have left: leaves and strings.

use std::ops::Range;

use dendrex_measures::bounds::masks::{below, chosen, lanes_of, with_block};
use dendrex_measures::bounds::sketch::BLOCK;
use dendrex_measures::bounds::{Known, StringBound, StringTask, prefetch};

use super::{Bounds, Probe, Survivors};
use crate::cutoff::Cutoff;
use crate::{Result, Stage, Stats};

/// A tree that only the measure itself can rule out.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub tree: usize,
    pub known: Known,
    pub promise: f64,
}

impl Probe<'_> {
    fn trees_of(&self, block: usize) -> Range<usize> {
        block * BLOCK..self.part.table.len().min((block + 1) * BLOCK)
    }

    /// Starts to fetch what [`by_strings`](Self::by_strings) will read, which otherwise takes a third of its time.
    pub fn prefetch(&self, survivors: Survivors) -> Result<()> {
        let (table, trees) = (&self.part.table, self.trees_of(survivors.block));
        prefetch(table.leaves(trees.clone())?);
        prefetch(table.sizes(trees)?);
        if self.bounds == Bounds::Whole {
            prefetch(table.block(survivors.block)?[0]);
        }
        Ok(())
    }

    /// Applies the leaves and the strings, then the counts again, since the cutoff may have tightened.
    pub fn by_strings(
        &self,
        survivors: Survivors,
        cutoff: &Cutoff,
        strings: &mut StringBound,
        found: &mut Vec<Candidate>,
        stats: &mut Stats,
    ) -> Result<()> {
        let (table, whole) = (&self.part.table, self.bounds == Bounds::Whole);
        let trees = self.trees_of(survivors.block);
        let sizes = with_block(table.sizes(trees.clone())?, |sizes| *sizes);
        let leaves = with_block(table.leaves(trees.clone())?, |leaves| *leaves);
        let (mut too_many, mut spare, mut mask, mut unseen) = ([0; BLOCK], 0, 0, survivors.mask);
        while let Some(first) = lanes_of(unseen).next() {
            let (size, lanes) = (sizes[first] as usize, unseen & below(sizes, [sizes[first] + 1; BLOCK]));
            unseen ^= lanes;
            let slack = self.allowance(size, cutoff).slack;
            let Some(most_spare) = self.floor.most_spare(slack, 0).map(|most| most.min(self.nodes)) else {
                continue;
            };
            // One deletion or insertion changes the number of leaves by at most one.
            let (own, too_far) =
                (self.leaves as u32, (self.nodes.abs_diff(size) + 2 * most_spare + 1) as u32);
            let near =
                below([own.wrapping_sub(too_far); BLOCK], leaves) & below(leaves, [own + too_far; BLOCK]);
            let lanes = if whole { lanes & near } else { lanes };
            too_many =
                chosen(lanes, [self.floor.most_edits(slack).min(self.nodes) as u32 + 1; BLOCK], too_many);
            (spare, mask) = (spare.max(most_spare), mask | lanes);
        }
        stats.remove(Stage::Counts, u32::count_ones(survivors.mask ^ mask) as usize);
        let mut edits = [0; BLOCK];
        if mask != 0 && whole && self.floor.sees_labels() && self.band_is_affordable(spare) {
            let before = mask;
            for (query, words) in self.codes.iter().zip(table.block(survivors.block)?) {
                let needed =
                    strings.edits(&StringTask { query, words, sizes: &sizes, too_many: &too_many, spare });
                mask &= below(needed, too_many);
                if mask == 0 {
                    break;
                }
                too_many = chosen(mask, too_many, [0; BLOCK]);
                edits = std::array::from_fn(|lane| edits[lane].max(needed[lane]));
            }
            stats.remove(Stage::Strings, u32::count_ones(before ^ mask) as usize);
        }
        if mask == 0 {
            return Ok(());
        }
        let differences = self.differences(table.counts(trees.clone())?);
        for lane in lanes_of(mask) {
            let allowance = self.allowance(sizes[lane] as usize, cutoff);
            let (by_counts, unmatched) = self.least_by_counts(differences[lane], allowance);
            if by_counts - allowance.least > allowance.slack {
                stats.remove(Stage::Counts, 1);
                continue;
            }
            let least = by_counts.max(allowance.least + self.floor.of_edits(edits[lane] as usize));
            let (known, promise) = (
                Known { limit: Known::NO_LIMIT, least, unmatched },
                cutoff.promise(least, allowance.all_gaps),
            );
            found.push(Candidate { tree: trees.start + lane, known, promise });
        }
        Ok(())
    }

    /// Without a limit the strings of huge trees take quadratic time, where the kernel's narrow bands may not.
    fn band_is_affordable(&self, spare: usize) -> bool {
        self.nodes.saturating_mul(spare.min(self.nodes)) < 1 << 28
    }
}
