//! The best targets of each query.

use dendrex_index::Collection;
use dendrex_trees::Record;

use crate::candidates::{QueryLabels, Targets};
use crate::ranking::{SearchContext, rank};
use crate::request::ResolvedMethod;
use crate::runtime::in_order;
use crate::{Answer, Method, Result, SearchOptions, Sink, Stats, Watch};

/// Ranks `targets` for each query.
pub fn search(
    queries: &[Record],
    targets: &Collection,
    method: &Method,
    options: &SearchOptions,
    watch: &dyn Watch,
    sink: Sink<'_, Answer>,
) -> Result<Stats> {
    let method = &ResolvedMethod::new(method, queries, &[targets])?;
    options.check(&method.setup)?;
    let targets = &Targets::new(targets, method, QueryLabels::of_records(queries), options)?;
    let answer = |number: usize, watch: &dyn Watch, stats: &mut Stats| {
        rank(SearchContext { method, targets, options, watch }, &queries[number], stats)
    };
    let stats = in_order(queries.len(), watch, answer, Answer::weight, sink)?;
    Ok(targets.with_preparation(stats))
}
