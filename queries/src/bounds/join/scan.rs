//! The label counts, the leaves and the histograms in one pass, which lists single trees.

use std::ops::Range;

use dendrex_measures::bounds::count_differences;
use dendrex_measures::bounds::masks::{below, lanes_of, sums_below, with_block};
use dendrex_measures::bounds::sketch::BLOCK;

use super::Shortlist;
use super::histograms::QueryHistogram;
use crate::{Result, Stage, Stats};

/// A tree that may still be a hit.
#[derive(Clone, Copy)]
pub(super) struct Survivor {
    pub tree: u32,
    pub limits: SizeLimits,
    /// The edits beyond the difference in size that the strings have found so far.
    pub edits: u32,
}

/// What the cutoff leaves to the trees of one size, beyond the difference in size.
#[derive(Clone, Copy)]
pub(super) struct SizeLimits {
    pub size: u32,
    pub spare: u32,
    pub edits: u32,
    unmatched: u32,
}

impl Shortlist<'_> {
    /// `None` if the size alone rules its trees out.
    fn limits(&self, size: usize) -> Option<SizeLimits> {
        let floor = self.cascade.floor;
        let slack = self.cascade.allowance(size, self.cutoff).slack;
        let within_query = |count: usize| count.min(self.cascade.nodes) as u32;
        Some(SizeLimits {
            size: size as u32,
            spare: within_query(floor.most_spare(slack, 0)?),
            edits: within_query(floor.most_edits(slack)),
            unmatched: within_query(floor.most_unmatched(slack)),
        })
    }

    /// The wanted trees of `ranges` whose counts are close enough to the query's.
    pub(super) fn scan(&self, ranges: Vec<Range<usize>>, stats: &mut Stats) -> Result<Vec<Survivor>> {
        let histogram = self.filters.histograms.as_ref().map(|histograms| histograms.against(self.query));
        let runs = self.cascade.table.trees.size_runs();
        let mut survivors = Vec::new();
        for trees in ranges {
            let first_run = runs.partition_point(|run| run.trees.end <= trees.start);
            for run in runs[first_run..].iter().take_while(|run| run.trees.start < trees.end) {
                let trees = run.trees.start.max(trees.start)..run.trees.end.min(trees.end);
                match self.limits(run.size) {
                    Some(limits) => {
                        self.scan_size(trees, limits, histogram.as_ref(), &mut survivors, stats)?
                    }
                    None => stats.remove(Stage::Size, trees.len()),
                }
            }
        }
        Ok(survivors)
    }

    /// Appends the survivors among `trees`, which have one size.
    fn scan_size(
        &self,
        trees: Range<usize>,
        limits: SizeLimits,
        histogram: Option<&QueryHistogram<'_>>,
        survivors: &mut Vec<Survivor>,
        stats: &mut Stats,
    ) -> Result<()> {
        let cascade = self.cascade;
        let table = &cascade.table.trees;
        let size_difference = limits.size.abs_diff(cascade.nodes as u32);
        // Each unmatched node shows in two counts.
        let most_differences = size_difference + 2 * limits.unmatched;
        let too_different = (most_differences + 1).saturating_sub(cascade.foreign_nodes as u32);
        let too_different = i16::try_from(too_different).unwrap_or(i16::MAX);
        // One deletion or insertion changes the number of leaves by at most one.
        let too_far = size_difference + 2 * limits.spare + 1;
        let too_few_leaves = [(cascade.leaves as u32).wrapping_sub(too_far); BLOCK];
        let too_many_leaves = [cascade.leaves as u32 + too_far; BLOCK];

        // The last step may read on into the next size, so that it too has a whole block.
        let readable = trees.start..table.len().min(trees.end + BLOCK);
        let counts = table.counts(readable.clone())?;
        let leaves = table.leaves(readable)?;
        let found_before = survivors.len();
        let mut unwanted = 0;
        for offset in (0..trees.len()).step_by(BLOCK) {
            let differences =
                with_block(&counts[offset..], |block| count_differences(&cascade.counts, block));
            let lanes = (1 << BLOCK.min(trees.len() - offset)) - 1;
            let mut mask = sums_below(differences, too_different) & lanes;
            if mask == 0 {
                continue;
            }
            let leaves = with_block(&leaves[offset..], |leaves| *leaves);
            mask &= below(too_few_leaves, leaves) & below(leaves, too_many_leaves);
            let late_enough = self.wanted.late_enough(trees.start + offset);
            unwanted += (mask & !late_enough).count_ones() as usize;
            for tree in lanes_of(mask & late_enough).map(|lane| trees.start + offset + lane) {
                if histogram.is_some_and(|query| query.differences(tree) > most_differences) {
                    continue;
                }
                if self.wanted.has(tree) {
                    survivors.push(Survivor { tree: tree as u32, limits, edits: 0 });
                } else {
                    unwanted += 1;
                }
            }
        }
        stats.remove(Stage::Selection, unwanted);
        stats.remove(Stage::Counts, trees.len() - unwanted - (survivors.len() - found_before));
        Ok(())
    }
}
