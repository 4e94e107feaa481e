//! The cascade of lower bounds for one query against one table: sizes, then counts, then strings.
//!
//! Trees pass through it a block at a time, as a mask with one bit for each.

use std::ops::{Range, RangeInclusive};

use dendrex_measures::bounds::sketch::{BLOCK, Counts};
use dendrex_measures::bounds::{
    FOREIGN_CODE, Floor, Known, StringBound, StringTask, count_differences, count_excesses,
};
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

impl Survivors {
    pub fn count(self) -> usize {
        self.mask.count_ones() as usize
    }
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

    /// How far the counts of up to a block of trees are from the query's, in the way that the bounds need.
    #[inline]
    fn differences(&self, counts: &[Counts]) -> [u16; BLOCK] {
        match self.bounds {
            Bounds::Whole => count_differences(&self.counts, counts),
            Bounds::Pattern => count_excesses(&self.counts, counts),
            Bounds::None | Bounds::Unrooted => [0; BLOCK],
        }
    }

    /// The least cost of a tree with these differences, and its [`Known::unmatched`].
    #[inline]
    fn least_by_counts(&self, differences: u16, allowance: Allowance) -> (i64, usize) {
        let differences = usize::from(differences) + self.foreign;
        if self.bounds == Bounds::Pattern {
            return (allowance.least.max(self.lose * differences as i64), 0);
        }
        let unmatched = differences.saturating_sub(self.nodes.abs_diff(allowance.size)).div_ceil(2);
        (allowance.least + self.floor.of_unmatched(unmatched), unmatched)
    }

    /// The least differences for which [`least_by_counts`](Self::least_by_counts) is over the limit.
    #[inline]
    fn too_different(&self, allowance: Allowance) -> u16 {
        let most = match self.bounds {
            _ if allowance.slack < 0 => return 0,
            Bounds::Pattern => (allowance.least + allowance.slack)
                .checked_div(self.lose)
                .map_or(usize::MAX, |most| most as usize),
            _ => self
                .floor
                .most_unmatched(allowance.slack)
                .saturating_mul(2)
                .saturating_add(self.nodes.abs_diff(allowance.size)),
        };
        most.saturating_add(1).saturating_sub(self.foreign).min(u16::MAX.into()) as u16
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
            let (too_different, counts) =
                (self.too_different(allowance), self.part.table.counts(run_trees.clone())?);
            let (mut tree, mut passed, mut kept) = (run_trees.start, 0, 0);
            while tree < run_trees.end {
                let (block, lanes) = (tree / BLOCK, (run_trees.end - tree).min(BLOCK - tree % BLOCK));
                let differences = self.differences(&counts[tree - run_trees.start..][..lanes]);
                let (mut mask, mut closest) = (0_u32, u16::MAX);
                for lane in bits(below(differences, too_different) & ((1 << lanes) - 1)) {
                    passed += 1;
                    if wanted(tree + lane)? {
                        (mask, closest) = (mask | 1 << (tree % BLOCK + lane), closest.min(differences[lane]));
                        kept += 1;
                    }
                }
                if mask != 0 {
                    let promise =
                        cutoff.promise(self.least_by_counts(closest, allowance).0, allowance.all_gaps);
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

    /// Applies the counts again, since the cutoff may have tightened, then the leaves and the strings.
    pub fn by_strings(
        &self,
        survivors: Survivors,
        cutoff: &Cutoff,
        strings: &mut StringBound,
        found: &mut Vec<Candidate>,
        stats: &mut Stats,
    ) -> Result<()> {
        let (table, whole) = (&self.part.table, self.bounds == Bounds::Whole);
        let trees = survivors.block * BLOCK..table.len().min((survivors.block + 1) * BLOCK);
        let (differences, leaves) =
            (self.differences(table.counts(trees.clone())?), table.leaves(trees.clone())?);
        let mut sizes = [0; BLOCK];
        sizes.iter_mut().zip(table.sizes(trees.clone())?).for_each(|(size, &stored)| *size = stored);
        let (mut too_many, mut spare, mut mask, mut unseen) = ([0; BLOCK], 0, 0, survivors.mask);
        while let Some(first) = bits(unseen).next() {
            let (size, lanes) = (sizes[first] as usize, unseen & below(sizes, sizes[first] + 1));
            let allowance = self.allowance(size, cutoff);
            let edits = self.floor.most_edits(allowance.slack.max(0)).min(self.nodes) as u32 + 1;
            let most_spare = self.floor.most_spare(allowance.slack, 0).unwrap_or(0).min(self.nodes);
            // One deletion or insertion changes the number of leaves by at most one.
            let most_leaves = if whole { self.nodes.abs_diff(size) + 2 * most_spare } else { usize::MAX };
            for lane in bits(lanes & below(differences, self.too_different(allowance))) {
                let passes = self.leaves.abs_diff(leaves[lane] as usize) <= most_leaves;
                (mask, too_many[lane]) = (mask | u32::from(passes) << lane, if passes { edits } else { 0 });
            }
            (spare, unseen) = (spare.max(most_spare), unseen ^ lanes);
        }
        stats.remove(Stage::Counts, u32::count_ones(survivors.mask ^ mask) as usize);
        let mut edits = [0; BLOCK];
        if mask != 0 && whole && self.floor.sees_labels() && self.band_is_affordable(spare) {
            let before = mask;
            for (query, words) in self.codes.iter().zip(table.block(survivors.block)?) {
                let needed =
                    strings.edits(&StringTask { query, words, sizes: &sizes, too_many: &too_many, spare });
                too_many =
                    std::array::from_fn(
                        |lane| if needed[lane] < too_many[lane] { too_many[lane] } else { 0 },
                    );
                edits = std::array::from_fn(|lane| edits[lane].max(needed[lane]));
                mask &= !below(too_many, 1);
                if mask == 0 {
                    break;
                }
            }
            stats.remove(Stage::Strings, u32::count_ones(before ^ mask) as usize);
        }
        found.extend(bits(mask).map(|lane| {
            let allowance = self.allowance(sizes[lane] as usize, cutoff);
            let (by_counts, unmatched) = self.least_by_counts(differences[lane], allowance);
            let least = by_counts.max(allowance.least + self.floor.of_edits(edits[lane] as usize));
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

/// A bit for each value that is less than `bound`.
#[inline]
fn below<T: Ord + Copy>(values: [T; BLOCK], bound: T) -> u32 {
    (0..BLOCK).fold(0_u16, |mask, lane| mask | u16::from(values[lane] < bound) << lane).into()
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
