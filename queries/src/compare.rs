//! Given pairs, one by one.

use std::time::Instant;

use dendrex_trees::Record;

use crate::comparer::Comparer;
use crate::method::Context;
use crate::relatives::{Judge, RecentQueries};
use crate::stream::{Sink, in_order};
use crate::{Answer, Method, Refusal, Result, SearchOptions, Stage, Stats, Watch};

/// Compares each query with its target. A pair beyond the thresholds has no hit. Every target is number 0.
pub fn compare(
    pairs: &[(&Record, &Record)],
    method: &Method,
    options: &SearchOptions,
    watch: &dyn Watch,
    sink: Sink<'_, Answer>,
) -> Result<Stats> {
    let context = Context::new(
        method,
        pairs.iter().flat_map(|(query, target)| [query.body.kind(), target.body.kind()]),
    )?;
    options.check(&context.setup)?;
    let recent = RecentQueries::default();
    let answer = |number: usize, _: &dyn Watch, stats: &mut Stats| {
        let ((query, target), start) = (pairs[number], Instant::now());
        let hits;
        if context.setup.measure.is_local() {
            let query = recent.get(&context, &query.body);
            let mut judge = Judge::new(&query);
            hits = judge.hits(&target.body, 0, options, options.database_records.unwrap_or(1));
            judge.finish(stats);
        } else {
            let mut comparer = Comparer::new(&context, &query.body);
            hits = comparer.hits(&target.body, 0, options, None);
            comparer.finish(stats);
        }
        let mut answer = Answer::default();
        match hits {
            Ok(hits) => answer.hits = hits,
            Err(cause) => answer.refused.push(Refusal { target: 0, cause }),
        }
        stats.pairs += 1;
        stats.charge(Stage::Exact, start);
        Ok(answer)
    };
    in_order(pairs.len(), watch, answer, Answer::weight, sink)
}
