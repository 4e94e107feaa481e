//! The third stage of the cascade: the numbers of leaves, then the string distances of the codes in both orders.
//! For complete subtrees it is the distance to the closest substring of the postorder.

use std::ops::Range;

use dendrex_measures::Bounds;
use dendrex_measures::bounds::masks::{below, chosen, lanes_of, with_block};
use dendrex_measures::bounds::sketch::BLOCK;
use dendrex_measures::bounds::{FreeRemoval, Known, StringBound, StringTask, prefetch};

use super::{Cascade, Cutoff, Survivors};
use crate::{Result, Stage, Stats};

/// The most cells of a string band. Without a limit the strings of huge trees take quadratic time, where the
/// kernel's narrow bands may not.
const MOST_BAND_CELLS: usize = 1 << 28;

/// A tree that only the measure itself can rule out.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub tree: usize,
    pub known: Known,
    pub rank_bound: f64,
}

/// What the cutoff leaves to the trees of one block.
struct BlockLimits {
    /// The trees that may still be hits.
    mask: u32,
    /// For each of them, the fewest edits beyond the difference in size that rule it out.
    too_many: [u32; BLOCK],
    /// The most [spare nodes](dendrex_measures::bounds::Floor) of any, which sets the width of the band.
    spare: usize,
}

impl Cascade<'_> {
    fn trees_of(&self, block: usize) -> Range<usize> {
        block * BLOCK..self.table.trees.len().min((block + 1) * BLOCK)
    }

    /// Starts to fetch what [`by_strings`](Self::by_strings) will read, which otherwise takes a third of its time.
    pub fn prefetch(&self, survivors: Survivors) -> Result<()> {
        let table = &self.table.trees;
        let trees = self.trees_of(survivors.block);
        prefetch(table.leaves(trees.clone())?);
        prefetch(table.sizes(trees)?);
        if self.bounds == Bounds::EditMapping {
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
        let table = &self.table.trees;
        let trees = self.trees_of(survivors.block);
        let sizes = with_block(table.sizes(trees.clone())?, |sizes| *sizes);
        let leaves = with_block(table.leaves(trees.clone())?, |leaves| *leaves);
        let mut limits = self.by_leaves(survivors.mask, sizes, leaves, cutoff);
        stats.remove(Stage::Counts, (survivors.mask ^ limits.mask).count_ones() as usize);

        let mut edits = [0; BLOCK];
        if limits.mask != 0 && self.strings_are_useful(limits.spare) {
            let before = limits.mask;
            edits = self.string_edits(survivors.block, &sizes, &mut limits, strings)?;
            stats.remove(Stage::Strings, (before ^ limits.mask).count_ones() as usize);
        }
        if limits.mask == 0 {
            return Ok(());
        }
        let by_substrings = self.substring_costs(survivors.block, strings)?;

        let differences = self.differences(table.counts(trees.clone())?);
        for lane in lanes_of(limits.mask) {
            let allowance = self.allowance(sizes[lane] as usize, cutoff);
            let by_counts = self.count_bound(differences[lane], allowance);
            if by_counts.least_cost - allowance.least > allowance.slack {
                stats.remove(Stage::Counts, 1);
                continue;
            }
            let by_strings = allowance.least + self.floor.of_edits(edits[lane] as usize);
            let mut least = by_counts.least_cost.max(by_strings);
            if let Some(by_substrings) = &by_substrings {
                least = least.max(by_substrings[lane]);
                if least - allowance.least > allowance.slack {
                    stats.remove(Stage::Strings, 1);
                    continue;
                }
            }
            found.push(Candidate {
                tree: trees.start + lane,
                known: Known { limit: Known::NO_LIMIT, least, unmatched: by_counts.unmatched },
                rank_bound: cutoff.rank_bound(least, allowance.most_normalizer),
            });
        }
        Ok(())
    }

    /// Takes the trees of `mask` a size at a time, and keeps those with about as many leaves as the query.
    #[inline(always)]
    fn by_leaves(
        &self,
        mask: u32,
        sizes: [u32; BLOCK],
        leaves: [u32; BLOCK],
        cutoff: &Cutoff,
    ) -> BlockLimits {
        let mut limits = BlockLimits { mask: 0, too_many: [0; BLOCK], spare: 0 };
        let mut unseen = mask;
        while let Some(first) = lanes_of(unseen).next() {
            // Sizes rise within a block, so these are the lanes of the first one's size.
            let mut lanes = unseen & below(sizes, [sizes[first] + 1; BLOCK]);
            unseen ^= lanes;
            let size = sizes[first] as usize;
            let slack = self.allowance(size, cutoff).slack;
            let Some(most_spare) = self.floor.most_spare(slack, 0) else { continue };
            let most_spare = most_spare.min(self.nodes);
            if self.bounds == Bounds::EditMapping {
                // One deletion or insertion changes the number of leaves by at most one.
                let too_far = (self.nodes.abs_diff(size) + 2 * most_spare + 1) as u32;
                let own = self.leaves as u32;
                lanes &= below([own.wrapping_sub(too_far); BLOCK], leaves);
                lanes &= below(leaves, [own + too_far; BLOCK]);
            }
            let most_edits = self.floor.most_edits(slack).min(self.nodes) as u32;
            limits.too_many = chosen(lanes, [most_edits + 1; BLOCK], limits.too_many);
            limits.spare = limits.spare.max(most_spare);
            limits.mask |= lanes;
        }
        limits
    }

    /// The least cost of each tree of a block, if places are complete subtrees and so substrings of the postorder.
    fn substring_costs(&self, block: usize, strings: &mut StringBound) -> Result<Option<[i64; BLOCK]>> {
        if self.bounds != Bounds::Containment(FreeRemoval::Nothing) || self.cheapest_edit == 0 {
            return Ok(None);
        }
        let [postorder, _] = self.table.trees.block(block)?;
        let edits = strings.substring_edits(&self.postorder_codes, postorder);
        Ok(Some(edits.map(|edits| self.cheapest_edit * i64::from(edits))))
    }

    fn strings_are_useful(&self, spare: usize) -> bool {
        let band_cells = self.nodes.saturating_mul(spare.min(self.nodes));
        self.bounds == Bounds::EditMapping && self.floor.sees_labels() && band_cells < MOST_BAND_CELLS
    }

    /// For each tree, the greater of its edits in postorder and in preorder. Drops those with too many from `limits`.
    #[inline(always)]
    fn string_edits(
        &self,
        block: usize,
        sizes: &[u32; BLOCK],
        limits: &mut BlockLimits,
        strings: &mut StringBound,
    ) -> Result<[u32; BLOCK]> {
        let mut edits = [0; BLOCK];
        let orders = [&self.postorder_codes, &self.preorder_codes];
        for (query, words) in orders.into_iter().zip(self.table.trees.block(block)?) {
            let task = StringTask { query, words, sizes, too_many: &limits.too_many, spare: limits.spare };
            let needed = strings.edits(&task);
            limits.mask &= below(needed, limits.too_many);
            if limits.mask == 0 {
                break;
            }
            limits.too_many = chosen(limits.mask, limits.too_many, [0; BLOCK]);
            edits = std::array::from_fn(|lane| edits[lane].max(needed[lane]));
        }
        Ok(edits)
    }
}
