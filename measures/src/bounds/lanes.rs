//! The greatest gain of aligning one query string with each of 32 target strings, one in each vector lane.
//!
//! Gaps gain nothing, so for query position `i` and target position `j`:
//!
//! ```text
//! G[i][j] = max(G[i-1][j], G[i][j-1], G[i-1][j-1] + gain(i, j))
//! ```
//!
//! A target may also pay a *toll* for each position between the first and the last that an alignment uses. Then
//! `G[0][j]` is the sum of the tolls up to `j`, and the result is the greatest `G[n][j] - G[0][j]`.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, i16x8, i16x32};

use crate::vector::{Registers, VectorJob, VectorLevel};

/// The most targets of one alignment.
pub(super) const LANES: usize = 32;
/// The rows of a profile are transposed in squares of this many entries.
pub(super) const SQUARE: usize = 8;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([i16; LANES]);

/// One query against up to [`LANES`] targets.
pub(super) struct LaneTask<'a> {
    /// For each query position, its entry in the rows of the profile.
    pub query: &'a [u32],
    /// For each target, the number of the profile's row for each position.
    pub targets: &'a [Vec<u32>],
    /// Rows of gains, none below 0. The first entry of a row is the position's weight for the toll.
    pub profile: &'a [i16],
    /// The entries of one row, a multiple of [`SQUARE`].
    pub width: usize,
    /// Each target's toll for one unit of weight.
    pub tolls: [i16; LANES],
    /// Alignments with more deletions, or more insertions, may be missed. With tolls there must be no such limit.
    pub most_deletions: usize,
    pub most_insertions: usize,
}

/// Scratch memory for alignments.
pub(super) struct LaneAligner {
    level: VectorLevel,
    /// The current column of `G`.
    column: Vec<Lanes>,
    /// The profile's rows for the current position of each target, transposed.
    gains: Vec<Lanes>,
}

struct LaneJob<'a>(&'a mut LaneAligner, &'a LaneTask<'a>);

impl LaneAligner {
    pub fn new(level: VectorLevel) -> LaneAligner {
        LaneAligner { level, column: Vec::new(), gains: Vec::new() }
    }

    /// The greatest gain of each target; `None` where it does not fit a lane.
    pub fn gains(&mut self, task: &LaneTask<'_>) -> impl Iterator<Item = Option<i64>> + use<> {
        self.column.clear();
        self.column.resize(task.query.len() + 1, Lanes([0; LANES]));
        self.gains.clear();
        self.gains.resize(task.width, Lanes([0; LANES]));
        let best = self.level.run(LaneJob(self, task));
        let greatest = self.column[task.query.len()].0;
        (0..task.targets.len()).map(move |lane| (greatest[lane] < i16::MAX).then_some(best[lane].into()))
    }

    /// Past its end, a target gains nothing and pays no toll.
    #[inline(always)]
    fn load_gains<S: Simd>(&mut self, simd: S, task: &LaneTask<'_>, position: usize) {
        let zero = i16x8::splat(simd, 0);
        for (group, targets) in task.targets.chunks(SQUARE).enumerate() {
            for (square, gains) in self.gains.chunks_exact_mut(SQUARE).enumerate() {
                let mut rows = [zero; SQUARE];
                for (lane, row) in rows.iter_mut().enumerate() {
                    if let Some(&number) = targets.get(lane).and_then(|target| target.get(position)) {
                        let start = number as usize * task.width + square * SQUARE;
                        *row = i16x8::from_slice(simd, &task.profile[start..start + SQUARE]);
                    }
                }
                // Three perfect shuffles transpose the square.
                let columns = shuffled(shuffled(shuffled(rows)));
                for (gains, column) in gains.iter_mut().zip(columns) {
                    column.store_slice(&mut gains.0[group * SQUARE..][..SQUARE]);
                }
            }
        }
    }
}

#[inline(always)]
fn shuffled<S: Simd>(rows: [i16x8<S>; SQUARE]) -> [i16x8<S>; SQUARE] {
    let mut shuffled = rows;
    for row in 0..SQUARE / 2 {
        shuffled[2 * row] = rows[row].zip_low(rows[row + SQUARE / 2]);
        shuffled[2 * row + 1] = rows[row].zip_high(rows[row + SQUARE / 2]);
    }
    shuffled
}

impl VectorJob for LaneJob<'_> {
    type Output = [i16; LANES];

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> [i16; LANES] {
        let LaneJob(aligner, task) = self;
        let rows = task.query.len();
        let tolls = i16x32::load_array(simd, task.tolls);
        let mut best = i16x32::splat(simd, 0);
        for position in 0..task.targets.iter().map(Vec::len).max().unwrap_or(0) {
            aligner.load_gains(simd, task, position);
            let LaneAligner { column, gains, .. } = &mut *aligner;
            // Cells outside the band keep older values, which are the gains of real alignments too.
            let end = rows.min((position + 1).saturating_add(task.most_deletions));
            let start = position.saturating_sub(task.most_insertions).min(end);
            let mut diagonal = i16x32::load_array(simd, column[start].0);
            let mut above = diagonal.saturating_add(tolls * i16x32::load_array(simd, gains[0].0));
            column[start].0 = above.to_array();
            for (cell, &entry) in column[start + 1..=end].iter_mut().zip(&task.query[start..end]) {
                let left = i16x32::load_array(simd, cell.0);
                let paired = diagonal.saturating_add(i16x32::load_array(simd, gains[entry as usize].0));
                above = above.max(left.max(paired));
                cell.0 = above.to_array();
                diagonal = left;
            }
            best = best.max(above - i16x32::load_array(simd, column[0].0));
        }
        best.to_array()
    }
}

/// `gain / scale` rounded up, within what a lane holds.
pub(super) fn lane_gain(gain: i64, scale: i64) -> i16 {
    (gain.max(0) as u64).div_ceil(scale as u64).min(i16::MAX as u64) as i16
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best alignment of the query with any stretch of a target, with the tolls taken off as it goes.
    fn plain_gain(task: &LaneTask<'_>, lane: usize) -> i64 {
        let mut column = vec![0; task.query.len() + 1];
        let mut best = 0;
        for &row in &task.targets[lane] {
            let row = &task.profile[row as usize * task.width..];
            let toll = i64::from(task.tolls[lane] * row[0]);
            let previous = column.clone();
            for (done, &entry) in task.query.iter().enumerate() {
                let paired = previous[done] + i64::from(row[entry as usize]);
                column[done + 1] = column[done].max(paired.max(previous[done + 1]) - toll);
            }
            best = best.max(column[task.query.len()]);
        }
        best
    }

    #[test]
    fn every_level_gives_the_gains_of_the_plain_table() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..100 {
            let query: Vec<u32> = (0..round % 40).map(|_| rng.u32(1..16)).collect();
            let string = |_| (0..rng.usize(..50)).map(|_| rng.u32(..6)).collect();
            let targets: Vec<Vec<u32>> = (0..1 + round % LANES).map(string).collect();
            let task = LaneTask {
                query: &query,
                targets: &targets,
                profile: &[(); 6 * 16].map(|()| rng.i16(0..9)),
                width: 16,
                tolls: [(); LANES].map(|()| rng.i16(0..2)),
                most_deletions: usize::MAX,
                most_insertions: usize::MAX,
            };
            let expected: Vec<_> = (0..targets.len()).map(|lane| Some(plain_gain(&task, lane))).collect();
            for level in VectorLevel::available() {
                assert_eq!(Vec::from_iter(LaneAligner::new(level).gains(&task)), expected);
            }
        }
    }
}
