//! The string bound on blocks that are gathered from the survivors of many.

use dendrex_measures::bounds::sketch::{BLOCK, Word, words};
use dendrex_measures::bounds::{Known, StringBound, StringTask};

use super::Shortlist;
use super::scan::{SizeLimits, Survivor};
use crate::bounds::Candidate;
use crate::{Result, Stage, Stats};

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
        for (order, query) in
            [&self.cascade.postorder_codes, &self.cascade.preorder_codes].into_iter().enumerate()
        {
            for block in survivors.chunks_mut(BLOCK) {
                self.gather(block, order, &mut gathered)?;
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

    /// Copies the codes of `block` into the lanes of `gathered`. `order` is 0 for the postorder and 1 for the preorder.
    fn gather(&self, block: &[Survivor], order: usize, gathered: &mut Vec<Word>) -> Result<()> {
        let largest = block.last().map_or(0, |survivor| survivor.limits.size as usize);
        gathered.resize(words(largest), Word::EMPTY);
        let mut lane = 0;
        for neighbours in block.chunk_by(|a, b| a.tree as usize / BLOCK == b.tree as usize / BLOCK) {
            let stored = self.cascade.table.trees.block(neighbours[0].tree as usize / BLOCK)?[order];
            for survivor in neighbours {
                for (word, source) in gathered.iter_mut().zip(stored) {
                    word.copy_lane(lane, source, survivor.tree as usize % BLOCK);
                }
                lane += 1;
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
