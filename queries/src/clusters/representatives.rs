//! Greedy representatives, in the order of the records.

use rayon::prelude::*;

use super::{Clusters, Speculation};
use crate::join::{Join, Near};
use crate::{Result, Stats, Watch};

const UNASSIGNED: u32 = u32::MAX;

pub(super) fn choose(join: &Join<'_>, watch: &dyn Watch) -> Result<(Clusters, Stats)> {
    let records = join.targets.collection.len();
    let mut clusters = Clusters { representative: vec![UNASSIGNED; records], distance: vec![None; records] };
    // A tree's end drops to 0 once all its records are assigned.
    let mut ends = join.targets.record_ends()?;
    let (mut stats, mut speculation, mut next) = (Stats::default(), Speculation::new(), 0);
    while next < records as u32 {
        watch.check()?;
        let unassigned =
            (next..records as u32).filter(|&record| clusters.representative[record as usize] == UNASSIGNED);
        let batch: Vec<u32> = unassigned.take(speculation.batch).collect();
        let search = |&record: &u32| {
            let mut stats = Stats::default();
            (join.near(record, |part, tree| ends[part][tree] > record + 1, &mut stats), stats)
        };
        let results: Vec<_> = batch.par_iter().with_max_len(1).map(search).collect();
        let mut wasted = 0;
        for (&record, (found, work)) in batch.iter().zip(results) {
            stats += &work;
            if clusters.representative[record as usize] != UNASSIGNED {
                wasted += 1;
                continue;
            }
            clusters.representative[record as usize] = record;
            for Near { part, tree, verdict } in found? {
                for member in join.targets.records(part, tree)? {
                    if clusters.representative[member as usize] == UNASSIGNED {
                        let scored = verdict.map_err(|cause| join.refusal(record, member, cause))?;
                        let hit = scored.hit(member, &join.context.setup.costs);
                        clusters.representative[member as usize] = record;
                        clusters.distance[member as usize] =
                            hit.similarity.map(|similarity| (hit.value, similarity));
                    }
                }
                ends[part.number][tree] = 0;
            }
        }
        speculation.adapt(wasted);
        let done = batch.last().map_or(records as u32, |last| last + 1);
        watch.advance(f64::from(done - next));
        next = done;
    }
    Ok((clusters, stats))
}
