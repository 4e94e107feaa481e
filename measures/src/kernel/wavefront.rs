//! One large pair on several cores (Zhang and Shasha, section 4.3).
//!
//! The query is cut into strips. Each strip runs one batch of rows behind the strip to its left, from
//! which it needs only a few cells a row.

use rayon::prelude::*;

use super::lane::Lane;
use super::rows::RowPool;
use super::sweep::{Running, Sweep};
use super::task::Task;

/// The target is cut into this many batches for each strip. Cores idle during the first and last waves, so more
/// batches waste less time there, but they wait for each other more often.
const BATCHES_PER_STRIP: usize = 16;

/// Sweeps `task` in at most `strips` strips. Gives what it keeps, or `None` on saturation.
///
/// The task must keep greatest gains, not the whole table, because the strips' results are merged by maximum.
pub(super) fn sweep<L: Lane>(task: Task<'_>, strips: usize) -> Option<Vec<L>> {
    let boundaries = balanced_boundaries(task, strips);
    let mut memories: Vec<(Sweep<L>, RowPool)> = Vec::new();
    memories.resize_with(boundaries.len() - 1, Default::default);
    let mut workers: Vec<Running<'_, L>> = Vec::new();
    for ((sweep, rows), ends) in memories.iter_mut().zip(boundaries.windows(2)) {
        workers.push(sweep.begin(rows, task, ends[0]..ends[1]));
    }

    let batch_nodes = task.target.len().div_ceil(BATCHES_PER_STRIP * strips);
    let batches = task.target.len().div_ceil(batch_nodes);
    for wave in 0..batches + workers.len() - 1 {
        workers.par_iter_mut().with_max_len(1).enumerate().for_each(|(strip, worker)| {
            if (strip..strip + batches).contains(&wave) {
                worker.advance(batch_nodes);
            }
        });
        for strip in 1..workers.len() {
            let (left, right) = workers.split_at_mut(strip);
            left[strip - 1].hand_over(&mut right[0]);
        }
    }

    let mut merged = std::mem::take(workers[0].kept()?);
    for worker in &mut workers[1..] {
        for (best, &other) in merged.iter_mut().zip(worker.kept()?.iter()) {
            *best = other.max(*best);
        }
    }
    Some(merged)
}

/// Cuts the positions into at most `strips` runs with about equally many tiles.
fn balanced_boundaries(task: Task<'_>, strips: usize) -> Vec<usize> {
    let query = task.query();
    let mut tiles = vec![0; query.positions()];
    for panel in query.panels() {
        for count in &mut tiles[panel.positions()] {
            *count += 1;
        }
    }
    let share = tiles.iter().sum::<usize>().div_ceil(strips).max(1);
    let mut boundaries = vec![0];
    let mut filled = 0;
    for (position, count) in tiles.into_iter().enumerate() {
        if filled >= share * boundaries.len() && boundaries.len() < strips {
            boundaries.push(position);
        }
        filled += count;
    }
    boundaries.push(query.positions());
    boundaries
}
