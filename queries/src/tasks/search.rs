//! The best targets of each query.

use std::time::Instant;

use dendrex_index::Collection;
use dendrex_trees::Record;

use crate::candidates::{QueryLabels, Targets};
use crate::homology::{Database, family_of};
use crate::ranking::{SearchContext, rank, rank_relatives};
use crate::request::ResolvedMethod;
use crate::runtime::in_order;
use crate::{Answer, Method, Result, SearchOptions, Sink, Stage, Stats, Watch};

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
    let families =
        if options.profile { queries.iter().map(family_of).collect::<Result<_>>()? } else { Vec::new() };
    let targets = &Targets::new(targets, method, QueryLabels::of_records(queries), options)?;
    let start = Instant::now();
    let database =
        method.setup.measure.reads_letters().then(|| Database::of_targets(targets, options)).transpose()?;
    let mut stats = Stats::default();
    stats.charge(Stage::Tables, start);
    let answer = |number: usize, watch: &dyn Watch, stats: &mut Stats| {
        let context = SearchContext { method, targets, options, watch };
        let family = families.get(number).map_or(&[][..], Vec::as_slice);
        match &database {
            Some(database) => rank_relatives(context, database, &queries[number], family, stats),
            None => rank(context, &queries[number], stats),
        }
    };
    stats += &in_order(queries.len(), watch, answer, Answer::weight, sink)?;
    Ok(targets.with_preparation(stats))
}
