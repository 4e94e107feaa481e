//! The string bound on blocks that are gathered from the survivors of many.

use dendrex_index::TreeTable;
use dendrex_measures::bounds::sketch::{BLOCK, Word, WordLane, words};
use dendrex_measures::bounds::{Known, StringBound, StringTask, prefetch};

use super::Shortlist;
use super::scan::{SizeLimits, Survivor};
use crate::bounds::Candidate;
use crate::{Result, Stage, Stats};

/// The postorder codes of a table, one tree after another. Gathering a tree from its stored block would read the
/// cache lines of fifteen others too.
pub(super) struct Postorders {
    /// Where each tree's words start, and where the last one's end.
    starts: Vec<usize>,
    words: Vec<WordLane>,
}

impl Postorders {
    pub fn new(table: &TreeTable) -> Result<Postorders> {
        let sizes = table.sizes(0..table.len())?;
        let mut starts = vec![0];
        let mut lanes = Vec::with_capacity(sizes.iter().map(|&size| words(size as usize)).sum());
        for (tree, &size) in sizes.iter().enumerate() {
            let [stored, _] = table.block(tree / BLOCK)?;
            lanes.extend(stored.iter().take(words(size as usize)).map(|word| word.lane(tree % BLOCK)));
            starts.push(lanes.len());
        }
        Ok(Postorders { starts, words: lanes })
    }

    fn of(&self, survivor: &Survivor) -> &[WordLane] {
        let tree = survivor.tree as usize;
        &self.words[self.starts[tree]..self.starts[tree + 1]]
    }

    /// Copies the codes of `block` into the lanes of `gathered`.
    fn gather(&self, block: &[Survivor], gathered: &mut Vec<Word>) {
        gathered.resize(most_words(block), Word::EMPTY);
        for (lane, survivor) in block.iter().enumerate() {
            for (word, &codes) in gathered.iter_mut().zip(self.of(survivor)) {
                word.put_lane(lane, codes);
            }
        }
    }
}

impl Shortlist<'_> {
    /// Applies the strings in postorder, then in preorder.
    pub(super) fn by_gathered_strings(
        &self,
        mut survivors: Vec<Survivor>,
        strings: &mut StringBound,
        stats: &mut Stats,
    ) -> Result<Vec<Candidate>> {
        let before = survivors.len();
        let mut gathered = Vec::new();
        let orders = [&self.cascade.postorder_codes, &self.cascade.preorder_codes];
        for (order, query) in orders.into_iter().enumerate() {
            let postorders = self.filters.postorders.as_ref().filter(|_| order == 0);
            for first in (0..survivors.len()).step_by(BLOCK) {
                let length = BLOCK.min(survivors.len() - first);
                let (block, later) = survivors[first..].split_at_mut(length);
                if let Some(postorders) = postorders {
                    postorders.gather(block, &mut gathered);
                    // The next block arrives while the strings of this one are compared.
                    later.iter().take(BLOCK).for_each(|survivor| prefetch(postorders.of(survivor)));
                } else {
                    self.gather_stored(block, order, &mut gathered)?;
                }
                let per_tree = |value: fn(SizeLimits) -> u32| {
                    std::array::from_fn(|lane| block.get(lane).map_or(0, |survivor| value(survivor.limits)))
                };
                let needed = strings.edits(&StringTask {
                    query,
                    words: &gathered,
                    sizes: &per_tree(|limits| limits.size),
                    too_many: &per_tree(|limits| limits.edits + 1),
                    spare: per_tree(|limits| limits.spare).into_iter().fold(0, u32::max) as usize,
                });
                for (survivor, needed) in block.iter_mut().zip(needed) {
                    survivor.edits = survivor.edits.max(needed);
                }
            }
            survivors.retain(|survivor| survivor.edits <= survivor.limits.edits);
        }
        stats.remove(Stage::Strings, before - survivors.len());
        survivors.into_iter().map(|survivor| self.candidate(survivor)).collect()
    }

    /// As [`Postorders::gather`], from the table's own blocks. `order` is 0 for the postorder and 1 for the preorder.
    fn gather_stored(&self, block: &[Survivor], order: usize, gathered: &mut Vec<Word>) -> Result<()> {
        gathered.resize(most_words(block), Word::EMPTY);
        for (lane, survivor) in block.iter().enumerate() {
            let tree = survivor.tree as usize;
            let stored = self.cascade.table.trees.block(tree / BLOCK)?[order];
            for (word, source) in gathered.iter_mut().zip(stored) {
                word.put_lane(lane, source.lane(tree % BLOCK));
            }
        }
        Ok(())
    }

    fn candidate(&self, Survivor { tree, limits, edits }: Survivor) -> Result<Candidate> {
        let cascade = self.cascade;
        let tree = tree as usize;
        let allowance = cascade.allowance(limits.size as usize, self.cutoff);
        let differences = cascade.differences(cascade.table.trees.counts(tree..tree + 1)?);
        let by_counts = cascade.count_bound(differences[0], allowance);
        let least = by_counts.least_cost.max(allowance.least + cascade.floor.of_edits(edits as usize));
        Ok(Candidate {
            tree,
            known: Known { least, unmatched: by_counts.unmatched, ..Known::NOTHING },
            rank_bound: self.cutoff.rank_bound(least, allowance.most_normalizer),
        })
    }
}

/// Survivors are in order of size, so the last is the largest.
fn most_words(block: &[Survivor]) -> usize {
    words(block.last().map_or(0, |survivor| survivor.limits.size as usize))
}
