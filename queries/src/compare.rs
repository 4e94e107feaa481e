//! Given pairs, one by one.

use std::time::Instant;

use dendrex_trees::Record;

use crate::comparer::Comparer;
use crate::method::Context;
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
    let answer = |number: usize, stats: &mut Stats| {
        let ((query, target), start) = (pairs[number], Instant::now());
        let mut comparer = Comparer::new(&context, &query.body);
        let mut answer = Answer::default();
        match comparer.hits(&target.body, 0, options, None) {
            Ok(hits) => answer.hits = hits,
            Err(cause) => answer.refused.push(Refusal { target: 0, cause }),
        }
        comparer.finish(stats);
        stats.pairs += 1;
        stats.charge(Stage::Exact, start);
        Ok(answer)
    };
    in_order(pairs.len(), watch, answer, Answer::weight, sink)
}
