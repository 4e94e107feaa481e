//! Where a query lies in one target, each place with its own verdict.

use std::ops::Range;

use dendrex_measures::sequence::Alignment;
use dendrex_measures::{Match, Places, TooLarge};
use dendrex_trees::{Body, Viewed};

use super::judge::{Judge, Verdict};
use super::query::Chance;
use super::region::{self, Column};
use super::strand;
use crate::comparer::detail;
use crate::{Detail, Hit, SearchOptions};

/// Both records, and which of their places are wanted.
struct Pair<'a> {
    query: Viewed,
    target: Viewed,
    chance: Chance,
    options: &'a SearchOptions,
    records: u64,
}

impl Judge<'_> {
    /// The hits in one target whose best match is known to pass the thresholds, with their details.
    pub(super) fn places(
        &mut self,
        target: &Body,
        number: u32,
        best: Verdict,
        options: &SearchOptions,
        records: u64,
    ) -> Result<Vec<Hit>, TooLarge> {
        let by_shape = self.query.body.is_shape_only() || target.is_shape_only();
        let viewpoint = self.query.context.viewpoint(by_shape);
        let (query, target) = (viewpoint.viewed(self.query.body), viewpoint.viewed(target));
        let chance = self.query.chance(&target.tree, by_shape);
        let pair = Pair { query, target, chance, options, records };
        let places = if pair.chance.has_sequence() {
            self.combined_places(&pair)?
        } else {
            self.structure_places(&pair, best.cost, by_shape)?
        };
        debug_assert_eq!(places.first().map(|place| place.0.value), Some(best.value));
        let hit = |(verdict, detail): (Verdict, Detail)| Hit {
            detail: Some(Box::new(detail)),
            ..verdict.hit(number, records)
        };
        Ok(places.into_iter().map(hit).collect())
    }

    fn structure_places(
        &mut self,
        pair: &Pair<'_>,
        best_cost: i64,
        by_shape: bool,
    ) -> Result<Vec<(Verdict, Detail)>, TooLarge> {
        // Verdicts worsen with the cost, so bisection finds the greatest cost that passes.
        let (mut passing, mut failing) = (best_cost, 1);
        while failing - passing > 1 {
            let cost = passing + (failing - passing) / 2;
            let passes = self.weigh(&pair.chance, cost, 0).passes(pair.options, pair.records);
            *(if passes { &mut passing } else { &mut failing }) = cost;
        }
        let matches =
            self.comparer.scorer(by_shape).explain(&pair.target.tree, passing, pair.options.places)?;
        let rna = self.query.context.setup.rna;
        let place = |found: Match| {
            (self.weigh(&pair.chance, found.cost, 0), detail(&pair.query, &pair.target, found, rna))
        };
        Ok(matches.into_iter().map(place).collect())
    }

    /// Each place is judged by the best match and the best alignment in what earlier places left free. It lies
    /// where the stronger of the two does, and the other may extend it.
    fn combined_places(&mut self, pair: &Pair<'_>) -> Result<Vec<(Verdict, Detail)>, TooLarge> {
        let Pair { query, target, chance, options, records } = pair;
        let matches = self.comparer.scorer(false).explain(&target.tree, 0, options.places)?;
        let mut matches: Vec<(i64, Vec<Column>)> = matches
            .iter()
            .map(|found| (found.cost, region::columns(query, target, &found.mapping)))
            .collect();
        let symbols = strand::symbols(&target.tree);
        let mut free: Vec<Range<u32>> = std::iter::once(0..symbols.len() as u32).collect();
        let mut places = Vec::new();
        while options.places != Places::Apart(places.len()) {
            let alignment = self.best_alignment(&symbols, &free)?;
            let (cost, mapped) = matches.first().map_or((0, &[][..]), |(cost, columns)| (*cost, columns));
            let verdict = self.weigh(chance, cost, alignment.score);
            let sequence_leads = mapped.is_empty()
                || (alignment.score > 0 && chance.sequence(alignment.score) >= Some(chance.structure(cost)));
            let columns = if sequence_leads {
                region::extended(&alignment.columns, mapped, target)
            } else {
                region::extended(mapped, &alignment.columns, target)
            };
            let taken = region::target_range(&columns);
            if !verdict.passes(options, *records) || (taken.is_empty() && !places.is_empty()) {
                break;
            }
            places.push((verdict, region::detail(query, target, columns, cost)));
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
        let (budget, aligner) = (self.query.context.setup.budget, self.aligner());
        let part = |range: &Range<u32>| &symbols[range.start as usize..range.end as usize];
        let Some(range) = free.iter().rev().max_by_key(|range| aligner.score(part(range))) else {
            return Ok(Alignment::default());
        };
        let mut alignment = aligner.align(part(range), budget)?;
        alignment.columns.iter_mut().for_each(|column| column.1 += range.start);
        Ok(alignment)
    }
}
