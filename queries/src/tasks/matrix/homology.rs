//! The matrix of `homology`, in which each cell is a comparison of its own. It needs no tables of trees.

use std::ops::ControlFlow;

use dendrex_index::Collection;
use dendrex_trees::Record;

use crate::homology::{Query, Request, lays_tree};
use crate::request::ResolvedMethod;
use crate::runtime::{ScaledWatch, in_order};
use crate::significance::{LocalScorer, NullModel};
use crate::{Answer, Error, Hit, Refusal, Result, SearchOptions, Stats, Watch};

/// Hands `sink` each row, with as many of the first `columns` as `width` gives for it.
pub(super) fn matrix(
    rows: &Collection,
    columns: &Collection,
    method: &ResolvedMethod,
    width: &(dyn Fn(usize) -> usize + Sync),
    watch: &dyn Watch,
    sink: &mut dyn FnMut(usize, &[Hit]) -> ControlFlow<()>,
) -> Result<Stats> {
    let row = |number: usize, watch: &dyn Watch, stats: &mut Stats| {
        let query = rows.record(number as u32)?;
        cells(method, &query, columns, width(number), watch, stats)
    };
    in_order(rows.len(), watch, row, Vec::len, |number, hits: Vec<Hit>| sink(number, &hits))
}

fn cells(
    method: &ResolvedMethod,
    record: &Record,
    columns: &Collection,
    width: usize,
    watch: &dyn Watch,
    stats: &mut Stats,
) -> Result<Vec<Hit>> {
    let null_model = NullModel::new(method, record);
    let query = Query::new(&null_model, &[]);
    let mut scorer = LocalScorer::new(&null_model);
    let options = &SearchOptions::default();
    let watch: &dyn Watch = &ScaledWatch::of(watch, 1.0 / width as f64);
    let request = Request { options, watch, is_comparison: true, wants_scores_only: true };
    let cell = |column: usize| {
        let target = columns.record(column as u32)?;
        let mut answer = Answer::default();
        if lays_tree(record, &target) {
            answer = query.compare(&target, request, stats)?;
        } else {
            watch.check()?;
            answer.add(0, scorer.hits(&target, 0, options, 1));
        }
        if let Some(&Refusal { cause, .. }) = answer.refused.first() {
            return Err(Error::TooLarge { query: record.name.clone(), target: target.name.clone(), cause });
        }
        let best = answer.hits.into_iter().next().expect("a comparison with no threshold has a hit");
        Ok(Hit { target: column as u32, ..best })
    };
    (0..width).map(cell).collect()
}
