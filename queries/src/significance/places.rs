//! Where a query lies in one target, each place with its own score and P-value.

use dendrex_measures::{Match, TooLarge};
use dendrex_trees::{Record, Viewed};

use super::null_model::NullScores;
use super::{LocalScore, LocalScorer};
use crate::request::Labels;
use crate::{Detail, Hit, SearchOptions};

/// Both records, and which of their places are wanted.
struct PlaceRequest<'a> {
    query: Viewed,
    target: Viewed,
    null: NullScores,
    options: &'a SearchOptions,
    database_size: u64,
}

impl LocalScorer<'_> {
    /// The hits, with their details, in a target whose `best` match is known to pass the thresholds.
    pub fn places(
        &mut self,
        target: &Record,
        number: u32,
        best: LocalScore,
        options: &SearchOptions,
        database_size: u64,
    ) -> Result<Vec<Hit>, TooLarge> {
        let method = self.null_model.method;
        let labels = Labels::of_pair(self.null_model.query, target);
        let query = method.viewed(self.null_model.query, labels);
        let target = method.viewed(target, labels);
        let null = self.null_model.for_target(self.trees.scorer(labels), &target.tree, labels, best.cost)?;
        let request = PlaceRequest { query, target, null, options, database_size };
        let places = self.structure_places(&request, best.cost, labels)?;
        debug_assert_eq!(places.first().map(|(score, _)| score.value), Some(best.value));
        let hit =
            |(score, detail): (LocalScore, Detail)| score.hit(number, database_size).with_detail(detail);
        Ok(places.into_iter().map(hit).collect())
    }

    fn structure_places(
        &mut self,
        request: &PlaceRequest<'_>,
        best_cost: i64,
        labels: Labels,
    ) -> Result<Vec<(LocalScore, Detail)>, TooLarge> {
        let PlaceRequest { query, target, null, options, .. } = request;
        let limit = self.greatest_passing_cost(request, best_cost);
        let matches = self.trees.scorer(labels).explain(&target.tree, limit, options.places)?;
        let place = |found: Match| {
            let score = self.assess(null, found.cost);
            (score, Detail::new(query, target, found, &self.null_model.method.setup))
        };
        Ok(matches.into_iter().map(place).collect())
    }

    /// Scores and P-values worsen as the cost rises, so bisection finds it. No local match costs more than 0.
    fn greatest_passing_cost(&self, request: &PlaceRequest<'_>, best_cost: i64) -> i64 {
        let mut passing = best_cost;
        let mut failing = 1;
        while failing - passing > 1 {
            let cost = passing + (failing - passing) / 2;
            if self.assess(&request.null, cost).passes(request.options, request.database_size) {
                passing = cost;
            } else {
                failing = cost;
            }
        }
        passing
    }
}
