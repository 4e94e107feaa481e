//! The first pass over a table: sizes and label counts.

use std::ops::Range;

use dendrex_measures::bounds::masks::{lanes_of, least_sum, sums_below, with_block};
use dendrex_measures::bounds::sketch::{BLOCK, Counts};
use dendrex_measures::bounds::{Sums, count_differences, count_excesses};

use super::{Allowance, Bounds, Probe};
use crate::cutoff::Cutoff;
use crate::{Result, Stage, Stats};

/// The trees of one block that may still be hits.
#[derive(Clone, Copy)]
pub(crate) struct Survivors {
    pub block: usize,
    pub(super) mask: u32,
    /// The best [`Cutoff::promise`] among them.
    pub promise: f64,
}

impl Survivors {
    pub fn count(self) -> usize {
        self.mask.count_ones() as usize
    }
}

impl Probe<'_> {
    /// How far the counts of the first block of `counts` are from the query's, in the way that the bounds need.
    #[inline(always)]
    pub(super) fn differences(&self, counts: &[Counts]) -> Sums {
        match self.bounds {
            Bounds::Whole => with_block(counts, |block| count_differences(&self.counts, block)),
            Bounds::Pattern => with_block(counts, |block| count_excesses(&self.counts, block)),
            Bounds::None | Bounds::Unrooted => [0; BLOCK],
        }
    }

    /// The least cost of a tree with these differences, and its [`Known::unmatched`].
    #[inline]
    pub(super) fn least_by_counts(&self, differences: i16, allowance: Allowance) -> (i64, usize) {
        let differences = differences as usize + self.foreign;
        if self.bounds == Bounds::Pattern {
            return (allowance.least.max(self.lose * differences as i64), 0);
        }
        let unmatched = differences.saturating_sub(self.nodes.abs_diff(allowance.size)).div_ceil(2);
        (allowance.least + self.floor.of_unmatched(unmatched), unmatched)
    }

    /// The least differences for which [`least_by_counts`](Self::least_by_counts) is over the limit.
    #[inline]
    fn too_different(&self, allowance: Allowance) -> i16 {
        let most = match self.bounds {
            Bounds::Pattern => (allowance.least + allowance.slack)
                .checked_div(self.lose)
                .map_or(usize::MAX, |most| most as usize),
            _ => self
                .floor
                .most_unmatched(allowance.slack)
                .saturating_mul(2)
                .saturating_add(self.nodes.abs_diff(allowance.size)),
        };
        most.saturating_add(1).saturating_sub(self.foreign).min(i16::MAX as usize) as i16
    }

    /// Applies the sizes and the label counts to `trees`, then `wanted`. Appends the blocks with survivors.
    pub fn by_counts(
        &self,
        trees: Range<usize>,
        cutoff: &Cutoff,
        wanted: Option<impl Fn(usize) -> Result<bool>>,
        found: &mut Vec<Survivors>,
        stats: &mut Stats,
    ) -> Result<()> {
        let (table, first_found) = (&self.part.table, found.len());
        let (runs, first) = (table.size_runs(), trees.start / BLOCK * BLOCK);
        let counts = table.counts(first..trees.end.next_multiple_of(BLOCK).min(table.len()))?;
        let runs = runs[runs.partition_point(|run| run.trees.end <= trees.start)..].iter();
        for run in runs.take_while(|run| run.trees.start < trees.end) {
            let run_trees = run.trees.start.max(trees.start)..run.trees.end.min(trees.end);
            let allowance = self.allowance(run.size, cutoff);
            if allowance.slack < 0 {
                stats.remove(Stage::Size, run_trees.len());
                continue;
            }
            let (too_different, mut passed, mut kept) = (self.too_different(allowance), 0, 0);
            for block in run_trees.start / BLOCK..run_trees.end.div_ceil(BLOCK) {
                let start = block * BLOCK;
                let differences = self.differences(&counts[start - first..]);
                let lanes = run_trees.start.saturating_sub(start)..(run_trees.end - start).min(BLOCK);
                let mut mask =
                    sums_below(differences, too_different) & ((1 << lanes.end) - (1 << lanes.start));
                if mask == 0 {
                    continue;
                }
                passed += mask.count_ones() as usize;
                if let Some(wanted) = &wanted {
                    for lane in lanes_of(mask) {
                        mask ^= u32::from(!wanted(start + lane)?) << lane;
                    }
                }
                if mask == 0 {
                    continue;
                }
                kept += mask.count_ones() as usize;
                let closest = least_sum(mask, differences);
                let promise = cutoff.promise(self.least_by_counts(closest, allowance).0, allowance.all_gaps);
                match found[first_found..].last_mut().filter(|last| last.block == block) {
                    Some(last) => (last.mask, last.promise) = (last.mask | mask, last.promise.min(promise)),
                    None => found.push(Survivors { block, mask, promise }),
                }
            }
            stats.remove(Stage::Counts, run_trees.len() - passed);
            stats.remove(Stage::Selection, passed - kept);
        }
        Ok(())
    }
}
