//! One query under `homology`: the hits in letters, and beside them those in structures that have none.

use dendrex_homology::AlignedRow;
use dendrex_trees::Record;

use super::{SearchContext, by_evalue};
use crate::homology::{Database, Query, Request, order, search_repeatedly};
use crate::request::Labels;
use crate::runtime::ScaledWatch;
use crate::significance::NullModel;
use crate::{Answer, Hit, Result, Stats};

/// The hits of `query`, best first. `family` is empty, or has the rows of the alignment that the query stands for.
pub(crate) fn rank_relatives(
    context: SearchContext<'_>,
    database: &Database<'_>,
    query: &Record,
    family: &[AlignedRow],
    stats: &mut Stats,
) -> Result<Answer> {
    let SearchContext { options, watch, .. } = context;
    let structures = NullModel::new(context.method, query);
    let request = Request { options, watch, is_comparison: false, wants_scores_only: false };
    let lessons =
        (options.iterations > 1).then(|| search_repeatedly(&structures, family, database, request, stats));
    let lessons = lessons.transpose()?;
    let family = lessons.as_ref().map_or(family, |lessons| &lessons.family);
    let last_watch =
        ScaledWatch::of(watch, lessons.as_ref().map_or(1.0, |_| 1.0 / (options.iterations + 1) as f64));
    let request = Request { watch: &last_watch, ..request };
    let (mut found, mut refused) = Query::new(&structures, family).search(database, request, stats)?;

    let tables = if query.body.is_bare() { &[] } else { context.targets.tables_for(query) };
    for without_letters in
        tables.chunk_by(|a, b| a.labels == b.labels).filter(|run| run[0].labels == Labels::Shape)
    {
        let answer = by_evalue::rank(context, &structures, without_letters, stats)?;
        found.extend(answer.hits.chunk_by(|a, b| a.target == b.target).map(<[Hit]>::to_vec));
        refused.extend(answer.refused);
    }
    found.sort_by(|a, b| order(&a[0], &b[0], options.rank));
    found.truncate(options.top.unwrap_or(usize::MAX));
    refused.sort_by_key(|refusal| refusal.target);
    let new_hits = lessons.map(|lessons| lessons.new_hits).unwrap_or_default();
    Ok(Answer { hits: found.into_iter().flatten().collect(), refused, new_hits })
}
