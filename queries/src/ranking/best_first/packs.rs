//! Where no bound is to rule trees out, they are scored a pack at a time.

use std::ops::Range;

use dendrex_measures::TargetPack;
use dendrex_measures::bounds::Known;

use super::{BestFirst, CHUNK};
use crate::bounds::Cutoff;
use crate::runtime::lock;
use crate::scoring::Verifier;
use crate::{Result, Stage};

const _: () = assert!(CHUNK.is_multiple_of(TargetPack::TREES));

impl BestFirst<'_> {
    /// Scores the packs of a chunk and offers their records as hits. Gives the trees that are left to the cascade.
    pub(super) fn by_packs(
        &self,
        number: usize,
        chunk: Range<usize>,
        cutoff: &Cutoff,
        verifier: &mut Verifier<'_>,
    ) -> Result<Vec<Range<usize>>> {
        let options = self.context.options;
        let targets = self.context.targets;
        let table = self.cascades[number].table;
        let has_threshold = cutoff.is_relative() || cutoff.most_cost() < Known::NO_LIMIT;
        let scores_all = options.exhaustive || (options.top.is_none() && !has_threshold);
        if !scores_all || targets.is_filtered() || !verifier.scorer.scorer(table.labels).takes_packs() {
            return Ok(vec![chunk]);
        }
        let all_trees: usize = self.cascades.iter().map(|cascade| cascade.table.trees.len()).sum();
        let mut left = Vec::new();
        for first in chunk.clone().step_by(TargetPack::TREES) {
            self.context.watch.check()?;
            let trees = first..chunk.end.min(first + TargetPack::TREES);
            let pack = table.packs.get(&table.trees, trees.clone())?;
            let Some(pairs) = pack.and_then(|pack| verifier.scorer.costs_in_pack(&pack, table.labels)) else {
                left.push(trees);
                continue;
            };
            self.context.watch.advance(trees.len() as f64 / all_trees as f64);
            let mut agenda = lock(&self.agenda);
            for (tree, pair) in trees.zip(pairs) {
                let is_kept = agenda.best.offer_all(pair, targets.records(table, tree)?);
                verifier.stats.remove(Stage::Exact, usize::from(!is_kept));
            }
        }
        Ok(left)
    }
}
