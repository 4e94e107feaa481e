//! The places of a target under `homology`.

use std::ops::Range;

use dendrex_measures::sequence::Alignment;
use dendrex_measures::{Places, TooLarge};

use super::region::{self, AlignedBases};
use super::sequence;
use crate::Detail;
use crate::request::Labels;
use crate::significance::places::PlaceRequest;
use crate::significance::{LocalScore, LocalScorer};

impl LocalScorer<'_> {
    /// Each place is scored by the best match and the best alignment in what earlier places left free. It lies
    /// where the stronger of the two does, and the other may extend it.
    pub(in crate::significance) fn combined_places(
        &mut self,
        request: &PlaceRequest<'_>,
    ) -> Result<Vec<(LocalScore, Detail)>, TooLarge> {
        let PlaceRequest { query, target, null, options, database_size } = request;
        let setup = &self.null_model.method.setup;
        let matches = self.trees.scorer(Labels::Own).explain(&target.tree, 0, options.places)?;
        let mut matches: Vec<(i64, Vec<AlignedBases>)> = matches
            .iter()
            .map(|found| (found.cost, region::columns(query, target, &found.mapping)))
            .collect();
        let symbols = sequence::symbols(&target.tree);
        let mut free: Vec<Range<u32>> = std::iter::once(0..symbols.len() as u32).collect();
        let mut places = Vec::new();
        while options.places != Places::Apart(places.len()) {
            let alignment = self.best_alignment(&symbols, &free)?;
            let (cost, mapped) = matches.first().map_or((0, &[][..]), |(cost, columns)| (*cost, columns));
            let score = self.assess(null, cost, alignment.score);
            let sequence_leads = mapped.is_empty()
                || (alignment.score > 0 && null.sequence(alignment.score) >= Some(null.structure(cost)));
            let columns = if sequence_leads {
                region::extended(&alignment.columns, mapped, target)
            } else {
                region::extended(mapped, &alignment.columns, target)
            };
            let taken = region::target_range(&columns);
            if !score.passes(options, *database_size) || (taken.is_empty() && !places.is_empty()) {
                break;
            }
            places.push((score, region::detail(query, target, columns, cost, setup)));
            let around = |range: &Range<u32>| {
                [range.start..range.end.min(taken.start), range.start.max(taken.end)..range.end]
            };
            free = free.iter().flat_map(around).filter(|range| !range.is_empty()).collect();
            matches.retain(|(_, columns)| {
                let range = region::target_range(columns);
                range.end <= taken.start || taken.end <= range.start
            });
        }
        Ok(places)
    }

    /// The best alignment within any one of the `free` ranges of the target.
    fn best_alignment(&mut self, symbols: &[u8], free: &[Range<u32>]) -> Result<Alignment, TooLarge> {
        let budget = self.null_model.method.setup.settings.budget;
        let aligner = self.aligner();
        let part = |range: &Range<u32>| &symbols[range.start as usize..range.end as usize];
        let Some(range) = free.iter().rev().max_by_key(|range| aligner.score(part(range))) else {
            return Ok(Alignment::default());
        };
        let mut alignment = aligner.align(part(range), budget)?;
        for (_, target) in &mut alignment.columns {
            *target += range.start;
        }
        Ok(alignment)
    }
}
