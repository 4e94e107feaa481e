//! Where a query lies in one target, each place with its own score and P-value.

use dendrex_measures::{Match, Places, TooLarge};
use dendrex_trees::{Record, Span, View, Viewed};

use super::null_model::{NullModel, NullScores};
use super::{LocalScore, LocalScorer};
use crate::request::Labels;
use crate::{Detail, Ends, Hit, SearchOptions};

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
        let target = method.viewed(target, labels);
        // In these views every node but the root has its descendants between its own positions.
        let nodes_enclose =
            method.setup.rna && matches!(method.viewpoint(labels).view, View::Bases | View::Full);
        if options.ends_suffice && options.places == Places::BEST && nodes_enclose {
            let ends = self.ends(&target, labels, best.cost)?;
            return Ok(vec![Hit { ends: Some(Box::new(ends)), ..best.hit(number, database_size) }]);
        }
        let query = self.viewed_query(labels).clone();
        let null = self.null_model.for_target(self.trees.scorer(labels), &target.tree, labels, best.cost)?;
        let request = PlaceRequest { query, target, null, options, database_size };
        let places = self.structure_places(&request, best.cost, labels)?;
        debug_assert_eq!(places.first().map(|(score, _)| score.value), Some(best.value));
        let hit =
            |(score, detail): (LocalScore, Detail)| score.hit(number, database_size).with_detail(detail);
        Ok(places.into_iter().map(hit).collect())
    }

    fn viewed_query(&mut self, labels: Labels) -> &Viewed {
        let NullModel { method, query, .. } = self.null_model;
        self.viewed_query[labels as usize].get_or_insert_with(|| method.viewed(query, labels))
    }

    /// The ends of the best match, which has `cost`. The nodes must enclose their descendants.
    fn ends(&mut self, target: &Viewed, labels: Labels, cost: i64) -> Result<Ends, TooLarge> {
        let found = self.trees.scorer(labels).outermost(&target.tree, cost)?.expect("a match has this cost");
        Ok(Ends {
            query: hull(self.viewed_query(labels), found.query_region),
            target: hull(target, found.target_region),
        })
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

/// From the first position of `region` to its last.
fn hull(viewed: &Viewed, region: Option<Vec<u32>>) -> Option<Span> {
    let nodes = region.expect("a local match has regions");
    let spans = nodes.into_iter().flat_map(|node| viewed.spans(node as usize));
    spans.reduce(|hull, span| Span { start: hull.start.min(span.start), end: hull.end.max(span.end) })
}
