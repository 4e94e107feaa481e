//! One query under `homology`: the hits in letters, and beside them those in structures that have none.

use dendrex_homology::AlignedRow;
use dendrex_trees::Record;

use super::{SearchContext, by_evalue};
use crate::homology::{Database, Found, Query, Request, order, search_iteratively};
use crate::request::Labels;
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
    let null_model = NullModel::new(context.method, query);
    let request = Request { options, watch, is_comparison: false, wants_scores_only: false };
    let (found, new_hits) = if options.iterations > 1 {
        search_iteratively(&null_model, family, database, request, stats)?
    } else {
        (Query::new(&null_model, family).search(database, request, stats)?, Vec::new())
    };
    let Found { mut hits, mut refused } = found;

    let tables = if query.body.is_bare() { &[] } else { context.targets.tables_for(query) };
    let runs = tables.chunk_by(|a, b| a.labels == b.labels);
    for without_letters in runs.filter(|run| run[0].labels == Labels::Shape) {
        let answer = by_evalue::rank(context, &null_model, without_letters, stats)?;
        hits.extend(answer.hits.chunk_by(|a, b| a.target == b.target).map(<[Hit]>::to_vec));
        refused.extend(answer.refused);
    }
    hits.sort_by(|a, b| order(&a[0], &b[0], options.rank));
    hits.truncate(options.top.unwrap_or(usize::MAX));
    refused.sort_by_key(|refusal| refusal.target);
    Ok(Answer { hits: hits.into_iter().flatten().collect(), refused, new_hits })
}
