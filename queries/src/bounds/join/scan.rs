//! The label counts and the leaves in one pass, which lists single trees.

use std::ops::Range;

use dendrex_measures::bounds::count_differences;
use dendrex_measures::bounds::masks::{below, lanes_of, sums_below, with_block};
use dendrex_measures::bounds::sketch::BLOCK;

use super::Shortlist;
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
        let class_counts = self.filters.class_counts.as_ref();
        let query_counts = class_counts.map(|counts| counts.against(self.query, self.cascade));
        let runs = self.cascade.table.trees.size_runs();
        let mut survivors = Vec::new();
        for trees in ranges {
            let missing = query_counts.as_ref().map(|counts| counts.missing_nodes(trees.clone(), self.level));
            let first_run = runs.partition_point(|run| run.trees.end <= trees.start);
            for run in runs[first_run..].iter().take_while(|run| run.trees.start < trees.end) {
                let same_size = run.trees.start.max(trees.start)..run.trees.end.min(trees.end);
                let Some(limits) = self.limits(run.size) else {
                    stats.remove(Stage::Size, same_size.len());
                    continue;
                };
                let scan = SizeScan { shortlist: self, trees: same_size, limits };
                match &missing {
                    Some(missing) => {
                        scan.by_classes(&missing[scan.trees.start - trees.start..], &mut survivors, stats)?
                    }
                    None => scan.by_codes(&mut survivors, stats)?,
                }
            }
        }
        Ok(survivors)
    }
}

/// One query against some trees of one size.
struct SizeScan<'a> {
    shortlist: &'a Shortlist<'a>,
    trees: Range<usize>,
    limits: SizeLimits,
}

impl SizeScan<'_> {
    /// `missing` starts with [that](super::class_counts::QueryCounts::missing_nodes) of the first tree.
    fn by_classes(&self, missing: &[i16], survivors: &mut Vec<Survivor>, stats: &mut Stats) -> Result<()> {
        // The nodes by which the query is larger have no partner in any case.
        let surplus = (self.shortlist.cascade.nodes as u32).saturating_sub(self.limits.size);
        let too_many = i16::try_from(surplus + self.limits.unmatched + 1).unwrap_or(i16::MAX);
        let close_lanes =
            |offset: usize| with_block(&missing[offset..], |block| sums_below(*block, too_many));
        self.append(close_lanes, survivors, stats)
    }

    fn by_codes(&self, survivors: &mut Vec<Survivor>, stats: &mut Stats) -> Result<()> {
        let cascade = self.shortlist.cascade;
        // Each unmatched node shows in two counts.
        let most_differences = self.size_difference() + 2 * self.limits.unmatched;
        let too_different = (most_differences + 1).saturating_sub(cascade.foreign_nodes as u32);
        let too_different = i16::try_from(too_different).unwrap_or(i16::MAX);
        let counts = cascade.table.trees.counts(self.readable())?;
        let close_lanes = |offset: usize| {
            let differences =
                with_block(&counts[offset..], |block| count_differences(&cascade.counts, block));
            sums_below(differences, too_different)
        };
        self.append(close_lanes, survivors, stats)
    }

    fn size_difference(&self) -> u32 {
        self.limits.size.abs_diff(self.shortlist.cascade.nodes as u32)
    }

    /// The last step may read on into the next size, so that it too has a whole block.
    fn readable(&self) -> Range<usize> {
        self.trees.start..self.shortlist.cascade.table.trees.len().min(self.trees.end + BLOCK)
    }

    /// Appends the survivors. `close_lanes` gives the mask of those of the [`BLOCK`] trees from an offset on whose
    /// counts are close enough.
    #[inline(always)]
    fn append(
        &self,
        close_lanes: impl Fn(usize) -> u32,
        survivors: &mut Vec<Survivor>,
        stats: &mut Stats,
    ) -> Result<()> {
        let Shortlist { cascade, wanted, .. } = self.shortlist;
        let SizeScan { trees, limits, .. } = self;
        // One deletion or insertion changes the number of leaves by at most one.
        let too_far = self.size_difference() + 2 * limits.spare + 1;
        let too_few_leaves = [(cascade.leaves as u32).wrapping_sub(too_far); BLOCK];
        let too_many_leaves = [cascade.leaves as u32 + too_far; BLOCK];
        let leaves = cascade.table.trees.leaves(self.readable())?;

        let found_before = survivors.len();
        let mut unwanted = 0;
        for offset in (0..trees.len()).step_by(BLOCK) {
            let lanes = (1 << BLOCK.min(trees.len() - offset)) - 1;
            let mut mask = close_lanes(offset) & lanes;
            if mask == 0 {
                continue;
            }
            let leaves = with_block(&leaves[offset..], |leaves| *leaves);
            mask &= below(too_few_leaves, leaves) & below(leaves, too_many_leaves);
            let first = trees.start + offset;
            let late_enough = wanted.late_enough(first);
            unwanted += (mask & !late_enough).count_ones() as usize;
            for tree in lanes_of(mask & late_enough).map(|lane| first + lane) {
                if (wanted.is_useful)(tree) {
                    survivors.push(Survivor { tree: tree as u32, limits: *limits, edits: 0 });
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
