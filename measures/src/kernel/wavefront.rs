//! One large pair on several cores (Zhang and Shasha, section 4.3).
//!
//! The query is cut into strips. Each strip runs one batch of rows behind the strip to its left, from
//! which it needs only a few cells a row.

use rayon::prelude::*;

use super::lane::Lane;
use super::rows::Rows;
use super::sweep::Sweep;
use super::task::Task;

/// Sweeps `task` in `strips` strips, `batch` rows at a time. Gives what it keeps, or `None` on saturation.
pub(super) fn sweep<L: Lane>(task: Task<'_>, strips: usize, batch: usize) -> Option<Vec<L>> {
    let boundaries = balanced_boundaries(task, strips);
    let mut workers: Vec<(Sweep<L>, Rows)> = (boundaries.windows(2))
        .map(|strip| {
            let mut sweep = Sweep::default();
            sweep.cover(strip[0]..strip[1]);
            sweep.incoming.cells = task.columns.read_across(strip[0]);
            sweep.outgoing.cells = task.columns.read_across(strip[1]);
            (sweep, Rows::default())
        })
        .collect();
    let nodes = task.target.len();
    let batches = nodes.div_ceil(batch);
    for wave in 0..batches + workers.len() - 1 {
        workers.par_iter_mut().with_max_len(1).enumerate().for_each(|(strip, (sweep, rows))| {
            if let Some(turn) = wave.checked_sub(strip).filter(|&turn| turn < batches) {
                sweep.advance(rows, task, turn * batch..nodes.min((turn + 1) * batch));
            }
        });
        for strip in 1..workers.len() {
            let (left, right) = workers.split_at_mut(strip);
            std::mem::swap(&mut left[strip - 1].0.outgoing.tiles, &mut right[0].0.incoming.tiles);
        }
    }
    let mut kept = workers[0].0.matches.kept.clone();
    for (sweep, _) in &workers {
        kept.iter_mut().zip(&sweep.matches.kept).for_each(|(best, &other)| *best = other.max(*best));
    }
    workers.iter().all(|(sweep, _)| !sweep.saturated).then_some(kept)
}

/// Cuts the positions into at most `strips` runs with about equally many tiles.
fn balanced_boundaries(task: Task<'_>, strips: usize) -> Vec<usize> {
    let mut tiles = vec![0; task.columns.positions()];
    for panel in &task.columns.panels {
        tiles[panel.positions.clone()].iter_mut().for_each(|count| *count += 1);
    }
    let share = task.columns.open.len().div_ceil(strips).max(1);
    let (mut boundaries, mut filled) = (vec![0], 0);
    for (position, count) in tiles.into_iter().enumerate() {
        if filled >= share * boundaries.len() && boundaries.len() < strips {
            boundaries.push(position);
        }
        filled += count;
    }
    boundaries.push(task.columns.positions());
    boundaries
}
