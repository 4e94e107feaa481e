//! Every pair within a threshold.

use dendrex_index::Collection;

use super::join::{Directions, Join, Neighbour, Selection};
use crate::runtime::in_order;
use crate::{Answer, Method, Nearness, Refusal, Result, Sink, Stats, Watch};

/// For each record of `first`, the records near it, by rising target: those of `other`, or else of `first`.
///
/// Within `first` each pair comes once. Its query is the earlier record, unless only the distance from the later
/// one is within the threshold.
pub fn pairs(
    first: &Collection,
    other: Option<&Collection>,
    method: &Method,
    nearness: Nearness,
    watch: &dyn Watch,
    sink: Sink<'_, Answer>,
) -> Result<Stats> {
    let join = Join::new(first, other.unwrap_or(first), method, nearness, Directions::Forward, watch)?;
    let ends = join.targets.record_ends()?;
    let looks_back = other.is_none() && !join.method.setup.is_symmetric();
    let answer = |record: usize, _: &dyn Watch, stats: &mut Stats| {
        let record = record as u32;
        let earliest = if other.is_some() { 0 } else { record + 1 };
        let wanted = Selection::from_record(if looks_back { 0 } else { earliest }, &ends);
        let mut answer = Answer::default();
        for Neighbour { table, tree, verified } in join.neighbours(record, wanted, stats)? {
            let has_earlier = looks_back && join.targets.records(table, tree)?.any(|target| target < record);
            // An earlier record that is near this one has the pair among its own hits.
            let lists_earlier =
                has_earlier && !matches!(join.backward(record, table, tree, stats)?, Some(Ok(_)));
            let is_listed = |&target: &u32| target >= earliest || (lists_earlier && target < record);
            for target in join.targets.records(table, tree)?.filter(is_listed) {
                match verified {
                    Ok(pair) => answer.hits.push(pair.hit(target, &join.method.setup.costs)),
                    Err(cause) => answer.refused.push(Refusal { target, cause }),
                }
            }
        }
        answer.hits.sort_by_key(|hit| hit.target);
        answer.refused.sort_by_key(|refusal| refusal.target);
        Ok(answer)
    };
    let stats = in_order(first.len(), watch, answer, Answer::weight, sink)?;
    Ok(join.targets.with_preparation(stats))
}
