//! Given pairs, one by one.

use std::time::Instant;

use dendrex_trees::Record;

use crate::homology::{Query, Request, lays_tree};
use crate::request::ResolvedMethod;
use crate::runtime::in_order;
use crate::scoring::QueryScorer;
use crate::significance::{LocalScorer, RecentNullModels};
use crate::{Answer, Method, Result, SearchOptions, Sink, Stage, Stats, Watch};

/// Compares each query with its target. A pair beyond the thresholds has no hit. Every target is number 0.
pub fn compare(
    pairs: &[(&Record, &Record)],
    method: &Method,
    options: &SearchOptions,
    watch: &dyn Watch,
    sink: Sink<'_, Answer>,
) -> Result<Stats> {
    let records = pairs.iter().flat_map(|&(query, target)| [query, target]);
    let method = ResolvedMethod::new(method, records, &[])?;
    options.check(&method.setup)?;
    let null_models = RecentNullModels::default();
    let answer = |number: usize, watch: &dyn Watch, stats: &mut Stats| {
        let start = Instant::now();
        let (query, target) = pairs[number];
        if method.setup.measure.reads_letters() && lays_tree(query, target) {
            let request = Request { options, watch, is_comparison: true, wants_scores_only: false };
            return Query::new(&null_models.get(&method, query), &[]).compare(target, request, stats);
        }
        let mut answer = Answer::default();
        if method.setup.measure.is_local() {
            let null_model = null_models.get(&method, query);
            let mut scorer = LocalScorer::new(&null_model);
            answer.add(0, scorer.hits(target, 0, options, options.database_records.unwrap_or(1)));
            scorer.finish(stats);
        } else {
            let mut scorer = QueryScorer::new(&method, query);
            answer.add(0, scorer.hits(target, 0, options, None));
            scorer.finish(stats);
        }
        stats.pairs += 1;
        stats.charge(Stage::Exact, start);
        Ok(answer)
    };
    in_order(pairs.len(), watch, answer, Answer::weight, sink)
}
