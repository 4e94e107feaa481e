//! Parallel work whose results come out in order, as they are ready.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::{Result, Stats, Watch};

/// Takes each result with its number, on the calling thread. `Break` ends the work quietly.
pub type Sink<'a, T> = &'a mut dyn FnMut(usize, T) -> ControlFlow<()>;

/// Batches grow until one takes this long, or holds this many hits.
const BATCH_TIME: Duration = Duration::from_millis(500);
const BATCH_HITS: usize = 1 << 18;

/// Runs `compute` for `0..count` in batches, and hands the results to `sink` in order.
pub(crate) fn in_order<T: Send>(
    count: usize,
    watch: &dyn Watch,
    compute: impl Fn(usize, &mut Stats) -> Result<T> + Sync,
    hits: impl Fn(&T) -> usize,
    mut sink: impl FnMut(usize, T) -> ControlFlow<()>,
) -> Result<Stats> {
    let threads = rayon::current_num_threads();
    let (mut next, mut batch, mut stats) = (0, 4 * threads, Stats::default());
    while next < count {
        let (numbers, start) = (next..count.min(next + batch), Instant::now());
        let one = |number: usize| {
            watch.check()?;
            let mut stats = Stats::default();
            let result = compute(number, &mut stats)?;
            watch.advance(1.0);
            Ok((result, stats))
        };
        // Neighbours tend to be alike in cost, so the runs that threads take must be short.
        let run = (numbers.len() / (64 * threads)).max(1);
        let results: Vec<Result<_>> = numbers.clone().into_par_iter().with_max_len(run).map(one).collect();
        let mut held = 0;
        for (number, result) in numbers.clone().zip(results) {
            let (result, part) = result?;
            stats += &part;
            held += 1 + hits(&result);
            if sink(number, result).is_break() {
                return Ok(stats);
            }
        }
        let load = (held as f64 / BATCH_HITS as f64).max(start.elapsed().div_duration_f64(BATCH_TIME));
        batch = ((numbers.len() as f64 / load.max(0.25)) as usize).max(4 * threads);
        next = numbers.end;
    }
    Ok(stats)
}
