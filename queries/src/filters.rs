//! The cascade of lower bounds for one query against one table: sizes, then counts, then strings.
//!
//! Trees pass through it a block at a time, as a mask with one bit for each.

use std::ops::{Range, RangeInclusive};

use dendrex_measures::bounds::sketch::{BLOCK, Counts};
use dendrex_measures::bounds::{FOREIGN_CODE, Floor, Known, StringBound, StringTask};
use dendrex_measures::{Measure, Setup};
use dendrex_trees::Tree;

use crate::cutoff::Cutoff;
use crate::targets::Part;
use crate::{Result, Stage, Stats};

/// The bounds that hold for a measure.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bounds {
    None,
    /// Only sizes: rerooting changes the rest.
    Unrooted,
    /// The query's nodes must be found, but the target may have any others.
    Pattern,
    Whole,
}

/// One query, coded for one table.
pub(crate) struct Probe<'a> {
    pub part: &'a Part,
    bounds: Bounds,
    floor: Floor,
    /// Under `Pattern`: the cheapest deletion, and the cheapest way to lose a label.
    delete: i64,
    lose: i64,
    delete_all: i64,
    nodes: usize,
    leaves: usize,
    counts: Counts,
    /// The nodes whose labels the table lacks.
    foreign: usize,
    /// In postorder and in preorder.
    codes: [Vec<u8>; 2],
}

/// The trees of one block that may still be hits.
#[derive(Clone, Copy)]
pub(crate) struct Survivors {
    pub block: usize,
    mask: u32,
    /// The best [`Cutoff::promise`] among them.
    pub promise: f64,
}

/// A tree that only the measure itself can rule out.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub tree: usize,
    pub known: Known,
    pub promise: f64,
}

/// What the cutoff leaves to the trees of one size.
#[derive(Clone, Copy)]
struct Allowance {
    size: usize,
    all_gaps: i64,
    least: i64,
    /// The limit less `least`.
    slack: i64,
}

impl<'a> Probe<'a> {
    pub fn new(query: &Tree, part: &'a Part, setup: &Setup, exhaustive: bool) -> Result<Probe<'a>> {
        let bounds = match setup.measure {
            _ if exhaustive => Bounds::None,
            Measure::Unrooted => Bounds::Unrooted,
            measure if measure.is_pattern() => Bounds::Pattern,
            _ if setup.maps_whole_trees() => Bounds::Whole,
            _ => Bounds::None,
        };
        // An RNA pattern's root is dropped or matches anything.
        let nodes = query.len() - usize::from(bounds == Bounds::Pattern && setup.rna);
        let labels =
            if matches!(bounds, Bounds::Pattern | Bounds::Whole) { &query.labels()[..nodes] } else { &[] };
        let (mut postorder, mut counts, mut foreign) =
            (Vec::with_capacity(labels.len()), Counts::default(), 0);
        for &label in labels {
            let code = part.table.code(label)?.unwrap_or(FOREIGN_CODE);
            match counts.get_mut(usize::from(code)) {
                Some(count) => *count = count.saturating_add(1),
                None => foreign += 1,
            }
            postorder.push(code);
        }
        let mut preorder = postorder.clone();
        if bounds == Bounds::Whole {
            query
                .preorder_ranks()
                .iter()
                .zip(&postorder)
                .for_each(|(&rank, &code)| preorder[rank as usize] = code);
        }
        let cheapest = setup.costs.floor();
        Ok(Probe {
            floor: Floor::of(&setup.costs),
            delete: cheapest.delete,
            lose: cheapest.delete.min(cheapest.rename),
            delete_all: setup.costs.delete_all(query),
            leaves: (0..query.len()).filter(|&node| query.is_leaf(node)).count(),
            codes: [postorder, preorder],
            part,
            bounds,
            nodes,
            counts,
            foreign,
        })
    }

    #[inline]
    fn least_by_size(&self, size: usize) -> i64 {
        match self.bounds {
            Bounds::None => -Known::NO_LIMIT,
            Bounds::Unrooted => self.floor.of_sizes(self.nodes - 1, size - 1),
            Bounds::Pattern => self.delete * self.nodes.saturating_sub(size) as i64,
            Bounds::Whole => self.floor.of_sizes(self.nodes, size),
        }
    }

    #[inline]
    fn allowance(&self, size: usize, cutoff: &Cutoff) -> Allowance {
        let (all_gaps, least) = (self.delete_all + self.part.most_insert(size), self.least_by_size(size));
        let slack = if self.bounds == Bounds::None { 0 } else { cutoff.limit(all_gaps) - least };
        Allowance { size, all_gaps, least, slack }
    }

    /// The best promise of any tree of these sizes, or `None` if sizes alone rule all of them out.
    pub fn promise_of_sizes(&self, sizes: RangeInclusive<usize>, cutoff: &Cutoff) -> Option<f64> {
        let (smallest, largest) = sizes.into_inner();
        // The bound is linear on each side of the query's size.
        let corners = [smallest, self.nodes.clamp(smallest, largest), largest];
        let least = corners.map(|size| self.least_by_size(size)).into_iter().min()?;
        let all_gaps = self.delete_all + self.part.most_insert(largest);
        (self.bounds == Bounds::None || least <= cutoff.limit(all_gaps))
            .then(|| cutoff.promise(least, all_gaps))
    }

    /// The trees outside of which sizes alone rule out a hit. Only for distances.
    pub fn window(&self, cutoff: &Cutoff) -> Range<usize> {
        let runs = self.part.table.size_runs();
        let (smaller, larger) = runs.split_at(runs.partition_point(|run| run.size < self.nodes));
        let fits = |size: usize| self.allowance(size, cutoff).slack >= 0;
        let first = smaller.partition_point(|run| !fits(run.size));
        let more = if self.part.inserts_evenly() {
            larger.partition_point(|run| fits(run.size))
        } else {
            larger.len()
        };
        match &runs[first..smaller.len() + more] {
            [] => 0..0,
            [first, .., last] | [first @ last] => first.trees.start..last.trees.end,
        }
    }

    /// The least number of nodes of the smaller tree, or of a pattern, without a partner of their label.
    #[inline]
    fn unmatched(&self, counts: &Counts, size: usize) -> usize {
        let pairs = self.counts.iter().zip(counts);
        match self.bounds {
            Bounds::Pattern => {
                self.foreign
                    + pairs.map(|(&own, &other)| usize::from(own.saturating_sub(other))).sum::<usize>()
            }
            Bounds::Whole => (self.differences(counts) as usize + self.foreign)
                .saturating_sub(self.nodes.abs_diff(size))
                .div_ceil(2),
            _ => 0,
        }
    }

    #[inline]
    fn differences(&self, counts: &Counts) -> u32 {
        self.counts
            .iter()
            .zip(counts)
            .map(|(&own, &other)| (i32::from(own) - i32::from(other)).unsigned_abs())
            .sum()
    }

    #[inline]
    fn least_by_counts(&self, unmatched: usize, allowance: Allowance) -> i64 {
        match self.bounds {
            Bounds::Pattern => allowance.least.max(self.lose * unmatched as i64),
            _ => allowance.least + self.floor.of_unmatched(unmatched),
        }
    }

    /// Applies the sizes and the label counts to `trees`, then `wanted`. Appends the blocks with survivors.
    pub fn by_counts(
        &self,
        trees: Range<usize>,
        cutoff: &Cutoff,
        mut wanted: impl FnMut(usize) -> Result<bool>,
        found: &mut Vec<Survivors>,
        stats: &mut Stats,
    ) -> Result<()> {
        let (runs, first_found) = (self.part.table.size_runs(), found.len());
        let runs = runs[runs.partition_point(|run| run.trees.end <= trees.start)..].iter();
        for run in runs.take_while(|run| run.trees.start < trees.end) {
            let run_trees = run.trees.start.max(trees.start)..run.trees.end.min(trees.end);
            let allowance = self.allowance(run.size, cutoff);
            if allowance.slack < 0 {
                stats.remove(Stage::Size, run_trees.len());
                continue;
            }
            // The bound of `unmatched`, solved for the differences so that the loop only compares.
            let most_differences = match self.bounds {
                Bounds::Whole => {
                    let unmatched = self.floor.most_unmatched(allowance.slack).min(u32::MAX as usize) as i64;
                    2 * unmatched + self.nodes.abs_diff(run.size) as i64 - self.foreign as i64
                }
                _ => i64::MAX,
            };
            let counts = self.part.table.counts(run_trees.clone())?;
            let (mut tree, mut passed, mut kept) = (run_trees.start, 0, 0);
            while tree < run_trees.end {
                let (block, lanes) = (tree / BLOCK, (run_trees.end - tree).min(BLOCK - tree % BLOCK));
                let counts = &counts[tree - run_trees.start..][..lanes];
                let close = |mask: u32, counts: &Counts| {
                    mask << 1 | u32::from(i64::from(self.differences(counts)) <= most_differences)
                };
                let (mut mask, mut least) = (0, i64::MAX);
                for lane in bits(counts.iter().rev().fold(0, close)) {
                    let bound = self.least_by_counts(self.unmatched(&counts[lane], run.size), allowance);
                    if bound - allowance.least <= allowance.slack {
                        passed += 1;
                        if wanted(tree + lane)? {
                            (mask, least) = (mask | 1 << (tree % BLOCK + lane), least.min(bound));
                        }
                    }
                }
                if mask != 0 {
                    kept += u32::count_ones(mask) as usize;
                    let promise = cutoff.promise(least, allowance.all_gaps);
                    match found[first_found..].last_mut().filter(|last| last.block == block) {
                        Some(last) => {
                            (last.mask, last.promise) = (last.mask | mask, last.promise.min(promise))
                        }
                        None => found.push(Survivors { block, mask, promise }),
                    }
                }
                tree += lanes;
            }
            stats.remove(Stage::Counts, run_trees.len() - passed);
            stats.remove(Stage::Selection, passed - kept);
        }
        Ok(())
    }

    /// Applies the counts again, since the cutoff may have tightened, and then the strings.
    pub fn by_strings(
        &self,
        survivors: Survivors,
        cutoff: &Cutoff,
        strings: &mut StringBound,
        found: &mut Vec<Candidate>,
        stats: &mut Stats,
    ) -> Result<()> {
        let table = &self.part.table;
        let trees = survivors.block * BLOCK..table.len().min((survivors.block + 1) * BLOCK);
        let (counts, leaves) = (table.counts(trees.clone())?, table.leaves(trees.clone())?);
        let mut sizes = [0; BLOCK];
        sizes[..trees.len()].copy_from_slice(table.sizes(trees.clone())?);
        let (mut too_many, mut edits, mut spare, mut mask) = ([0; BLOCK], [0; BLOCK], 0, 0);
        let mut last: Option<(Allowance, u32, usize)> = None;
        for lane in bits(survivors.mask) {
            let size = sizes[lane] as usize;
            let (allowance, limit, most_spare) =
                *last.insert(last.filter(|last| last.0.size == size).unwrap_or_else(|| {
                    let allowance = self.allowance(size, cutoff);
                    let limit = self.floor.most_edits(allowance.slack.max(0)).min(self.nodes) as u32 + 1;
                    (allowance, limit, self.floor.most_spare(allowance.slack, 0).unwrap_or(0))
                }));
            let bound = self.least_by_counts(self.unmatched(&counts[lane], size), allowance);
            // One deletion or insertion changes the number of leaves by at most one.
            let by_leaves = self
                .leaves
                .abs_diff(leaves[lane] as usize)
                .saturating_sub(self.nodes.abs_diff(size))
                .div_ceil(2);
            if bound - allowance.least <= allowance.slack
                && (self.bounds != Bounds::Whole || by_leaves <= most_spare)
            {
                (mask, too_many[lane], spare) = (mask | 1 << lane, limit, spare.max(most_spare));
            }
        }
        stats.remove(Stage::Counts, u32::count_ones(survivors.mask ^ mask) as usize);
        if self.bounds == Bounds::Whole
            && self.floor.sees_labels()
            && mask != 0
            && self.band_is_affordable(spare)
        {
            let before: u32 = mask;
            for (query, words) in self.codes.iter().zip(table.block(survivors.block)?) {
                if mask == 0 {
                    break;
                }
                let needed =
                    strings.edits(&StringTask { query, words, sizes: &sizes, too_many: &too_many, spare });
                mask = 0;
                for lane in 0..BLOCK {
                    let passes = needed[lane] < too_many[lane];
                    (edits[lane], mask) = (edits[lane].max(needed[lane]), mask | u32::from(passes) << lane);
                    too_many[lane] = if passes { too_many[lane] } else { 0 };
                }
            }
            stats.remove(Stage::Strings, u32::count_ones(before ^ mask) as usize);
        }
        found.extend(bits(mask).map(|lane| {
            let allowance = self.allowance(sizes[lane] as usize, cutoff);
            let unmatched = self.unmatched(&counts[lane], allowance.size);
            let by_strings = allowance.least + self.floor.of_edits(edits[lane] as usize);
            let least = self.least_by_counts(unmatched, allowance).max(by_strings);
            let unmatched = if self.bounds == Bounds::Whole { unmatched } else { 0 };
            let known = Known { limit: Known::NO_LIMIT, least, unmatched };
            Candidate { tree: trees.start + lane, known, promise: cutoff.promise(least, allowance.all_gaps) }
        }));
        Ok(())
    }

    /// Without a limit the strings of huge trees take quadratic time, where the kernel's narrow bands may not.
    fn band_is_affordable(&self, spare: usize) -> bool {
        self.nodes.saturating_mul(spare.min(self.nodes)) < 1 << 28
    }

    /// The greatest cost of a hit with this tree, without unpacking it.
    pub fn limit_for(&self, tree: usize, record: u32, cutoff: &Cutoff) -> i64 {
        let size = if cutoff.is_relative() { self.part.table.size(tree) } else { 0 };
        cutoff.limit_for(self.delete_all + self.part.most_insert(size), record)
    }
}

/// The places of the set bits, rising.
#[inline]
fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        place
    })
}
