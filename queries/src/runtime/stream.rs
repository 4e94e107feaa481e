//! Parallel work whose results come out in order, as they are ready.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Mutex;

use super::lock;
use super::watch::ItemWatch;
use crate::{Result, Stats, Watch};

/// Takes each result with its number, on the calling thread. `Break` ends the work quietly.
pub type Sink<'a, T> = &'a mut dyn FnMut(usize, T) -> ControlFlow<()>;

/// No further item is begun while the results that wait for the sink hold this many hits.
const WAITING_HITS: usize = 1 << 18;

/// The items that have been begun and not yet handed on.
struct Pending<T> {
    /// The number of the first.
    first: usize,
    /// Each result with its weight, once it is ready.
    results: VecDeque<Option<(Result<T>, usize)>>,
    weight: usize,
    /// No item from this one on is begun.
    end: usize,
    /// Whether the queue has been full in this round.
    was_full: bool,
}

impl<T> Pending<T> {
    fn begin(&mut self) -> Option<usize> {
        let number = self.first + self.results.len();
        self.was_full |= self.weight >= WAITING_HITS;
        if number >= self.end || self.was_full {
            return None;
        }
        self.results.push_back(None);
        Some(number)
    }

    fn finish(&mut self, number: usize, result: Result<T>, weight: usize) {
        if result.is_err() {
            self.end = self.end.min(number + 1);
        }
        self.weight += weight;
        self.results[number - self.first] = Some((result, weight));
    }

    fn next_ready(&mut self) -> Option<(usize, Result<T>)> {
        let (result, weight) = self.results.front_mut()?.take()?;
        self.results.pop_front();
        self.weight -= weight;
        let number = self.first;
        self.first += 1;
        Some((number, result))
    }
}

/// Runs `compute` for `0..count`, and hands the results to `sink` in order. `weight_of` tells a result's memory, in hits.
///
/// The calling thread works too, and empties the queue between its items. No thread ever waits for room in the
/// queue, since it might do so on top of the very item that holds it up; a full queue ends the round instead.
pub(crate) fn in_order<T: Send>(
    count: usize,
    watch: &dyn Watch,
    compute: impl Fn(usize, &dyn Watch, &mut Stats) -> Result<T> + Sync,
    weight_of: impl Fn(&T) -> usize + Sync,
    mut sink: impl FnMut(usize, T) -> ControlFlow<()>,
) -> Result<Stats> {
    let queue =
        Mutex::new(Pending { first: 0, results: VecDeque::new(), weight: 0, end: count, was_full: false });
    let totals = Mutex::new(Stats::default());
    let work_on_one = |stats: &mut Stats| {
        let number = lock(&queue).begin()?;
        let item = ItemWatch::of(watch);
        let result = watch.check().and_then(|()| compute(number, &item, stats));
        item.finish();
        let weight = 1 + result.as_ref().map_or(0, &weight_of);
        lock(&queue).finish(number, result, weight);
        Some(())
    };
    let mut hand_on = || loop {
        let Some((number, result)) = lock(&queue).next_ready() else { return ControlFlow::Continue(()) };
        let outcome = match result.map(|result| sink(number, result)) {
            Ok(ControlFlow::Continue(())) => continue,
            Ok(ControlFlow::Break(())) => Ok(()),
            Err(error) => Err(error),
        };
        lock(&queue).end = 0;
        return ControlFlow::Break(outcome);
    };
    let mut own = Stats::default();
    while lock(&queue).first < count {
        lock(&queue).was_full = false;
        let round = rayon::in_place_scope(|scope| {
            for _ in 1..rayon::current_num_threads().min(count) {
                scope.spawn(|_| {
                    let mut stats = Stats::default();
                    while work_on_one(&mut stats).is_some() {}
                    *lock(&totals) += &stats;
                });
            }
            while work_on_one(&mut own).is_some() {
                hand_on()?;
            }
            hand_on()
        });
        let round = if round.is_break() { round } else { hand_on() };
        if let ControlFlow::Break(outcome) = round {
            outcome?;
            break;
        }
    }
    own += &lock(&totals);
    Ok(own)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Error, Unwatched};

    /// Streams 500 heavy items on three threads. Gives those that arrived, and whether the work failed.
    fn streamed(failing: usize, last_wanted: usize) -> (Vec<usize>, bool) {
        let mut arrived = Vec::new();
        let compute = |number: usize, _: &dyn Watch, _: &mut Stats| {
            if number >= failing { Err(Error::Cancelled) } else { Ok(number) }
        };
        let sink = |number: usize, result: usize| {
            assert_eq!(number, result);
            arrived.push(number);
            if number == last_wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let outcome = pool.install(|| in_order(500, &Unwatched, compute, |_| WAITING_HITS / 2, sink));
        (arrived, outcome.is_err())
    }

    #[test]
    fn results_keep_their_order_through_full_queues_failures_and_breaks() {
        assert_eq!(streamed(500, 500), (Vec::from_iter(0..500), false));
        assert_eq!(streamed(321, 500), (Vec::from_iter(0..321), true));
        assert_eq!(streamed(321, 320), (Vec::from_iter(0..321), false));
    }
}
