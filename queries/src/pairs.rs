//! Every pair within a threshold.

use dendrex_index::Collection;

use crate::join::{Join, Near};
use crate::stream::{Sink, in_order};
use crate::{Answer, Method, Nearness, Refusal, Result, Stats, Watch};

/// For each record of `first`, the records near it: those of `other`, or else the later ones of `first`.
/// Hits come by rising target.
pub fn pairs(
    first: &Collection,
    other: Option<&Collection>,
    method: &Method,
    nearness: Nearness,
    watch: &dyn Watch,
    sink: Sink<'_, Answer>,
) -> Result<Stats> {
    let join = Join::new(first, other.unwrap_or(first), method, nearness, watch)?;
    let ends = join.targets.record_ends()?;
    let answer = |record: usize, _: &dyn Watch, stats: &mut Stats| {
        let earliest = if other.is_some() { 0 } else { record as u32 + 1 };
        let mut answer = Answer::default();
        for Near { part, tree, verdict } in
            join.near(record as u32, |part, tree| ends[part][tree] > earliest, stats)?
        {
            let targets = join.targets.records(part, tree)?.filter(|&target| target >= earliest);
            match verdict {
                Ok(scored) => {
                    answer.hits.extend(targets.map(|target| scored.hit(target, &join.context.setup.costs)))
                }
                Err(cause) => answer.refused.extend(targets.map(|target| Refusal { target, cause })),
            }
        }
        answer.hits.sort_by_key(|hit| hit.target);
        answer.refused.sort_by_key(|refusal| refusal.target);
        Ok(answer)
    };
    in_order(first.len(), watch, answer, Answer::weight, sink)
        .map(|stats| join.targets.with_preparation(stats))
}
