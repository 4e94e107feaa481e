//! The gain of each target symbol against every query position, computed once.

use std::ops::Range;

use super::Weights;
use super::lane::Lane;
use super::query::QueryLayout;

/// Rows are kept until they fill this many bytes; further ones are computed each time they are needed.
const CAPACITY: usize = 8 << 20;
/// Arrays by position have this many zeros at their end, so that they can be read in whole vectors.
pub(super) const PADDING: usize = 64;

/// Rows of gains by position. Lanes are unsigned, so a gain below zero is kept as a loss.
#[derive(Default)]
pub(super) struct Profile<L> {
    /// Where each symbol's row starts, or 0. The row at 0 is the one that is not kept.
    starts: Vec<u32>,
    /// Each row: its gains, then its losses.
    rows: Vec<L>,
    /// Scratch for one row before it is narrowed to the lanes.
    exact: Vec<i64>,
}

impl<L: Lane> Profile<L> {
    /// The gains and the losses of `symbol`, right at least in `needed` and for [`PADDING`] positions after it.
    #[inline(always)]
    pub fn row(
        &mut self,
        symbol: u32,
        needed: Range<usize>,
        query: &QueryLayout,
        weights: &dyn Weights,
    ) -> (&[L], &[L]) {
        let start = match self.starts.get(symbol as usize) {
            Some(&start) if start > 0 => start as usize,
            _ => self.compute(symbol, needed, query, weights),
        };
        self.rows[start..].split_at(query.positions() + PADDING)
    }

    /// Fills a row for `symbol`, and gives where it starts.
    #[inline(never)]
    fn compute(
        &mut self,
        symbol: u32,
        needed: Range<usize>,
        query: &QueryLayout,
        weights: &dyn Weights,
    ) -> usize {
        let positions = query.positions();
        let has_losses = !query.tree().gaps.is_empty();
        let length = (1 + usize::from(has_losses)) * (positions + PADDING);
        self.rows.resize(self.rows.len().max(length), L::default());

        // A row that is kept is filled whole. The scratch row at 0 is filled only where it is needed.
        let is_kept = size_of_val(&self.rows[length..]) < CAPACITY;
        let start = if is_kept { self.add_row(symbol, length) } else { 0 };
        let filled =
            if is_kept { 1..positions } else { needed.start.max(1)..positions.min(needed.end + PADDING) };

        self.exact.clear();
        weights.gains(symbol, &query.tree().symbols[filled.start - 1..filled.end - 1], &mut self.exact);
        let (gains, losses) = self.rows[start..].split_at_mut(positions + PADDING);
        for (gain, &exact) in gains[filled.clone()].iter_mut().zip(&self.exact) {
            *gain = L::clamped(exact);
        }
        if has_losses {
            for (loss, &exact) in losses[filled].iter_mut().zip(&self.exact) {
                *loss = L::clamped(-exact);
            }
        }
        start
    }

    /// Appends a row of zeros for `symbol`, and gives where it starts.
    fn add_row(&mut self, symbol: u32, length: usize) -> usize {
        let start = self.rows.len();
        self.rows.resize(start + length, L::default());
        self.starts.resize(self.starts.len().max(symbol as usize + 1), 0);
        self.starts[symbol as usize] = start as u32;
        start
    }
}
