//! The gain of each target symbol against every query position, computed once.

use std::ops::Range;

use super::Weights;
use super::columns::Columns;
use super::lane::Lane;

/// Rows are kept until they fill this many bytes; further ones are computed each time they are needed.
const CAPACITY: usize = 8 << 20;

/// Rows of gains by position. Lanes are unsigned, so a gain below zero is kept as a loss.
#[derive(Default)]
pub(super) struct Profile<L> {
    /// Where each symbol's row starts, or 0. The row at 0 is the one that is not kept.
    starts: Vec<u32>,
    /// Each row: its greatest gain, its gains, its losses.
    rows: Vec<L>,
    exact: Vec<i64>,
}

/// One symbol's gains, by position.
pub(super) struct Row<'a, L> {
    pub best: L,
    pub gains: &'a [L],
    pub losses: &'a [L],
}

impl<L: Lane> Profile<L> {
    /// The row of `symbol`, right at least in `needed`.
    #[inline(always)]
    pub fn row(
        &mut self,
        symbol: u32,
        needed: Range<usize>,
        columns: &Columns,
        weights: &dyn Weights,
    ) -> Row<'_, L> {
        let start = match self.starts.get(symbol as usize) {
            Some(&start) if start > 0 => start as usize,
            _ => self.compute(symbol, needed, columns, weights),
        };
        let (gains, losses) = self.rows[start + 1..][..2 * columns.positions()].split_at(columns.positions());
        Row { best: self.rows[start], gains, losses }
    }

    #[inline(never)]
    fn compute(
        &mut self,
        symbol: u32,
        needed: Range<usize>,
        columns: &Columns,
        weights: &dyn Weights,
    ) -> usize {
        let positions = columns.positions();
        let length = 2 * positions + 1;
        self.rows.resize(self.rows.len().max(length), L::default());
        let (start, filled) = if size_of_val(&self.rows[length..]) < CAPACITY {
            let start = self.rows.len();
            self.rows.resize(start + length, L::default());
            self.starts.resize(self.starts.len().max(symbol as usize + 1), 0);
            self.starts[symbol as usize] = start as u32;
            (start, 1..positions)
        } else {
            (0, needed.start.max(1)..needed.end.max(1))
        };
        self.exact.clear();
        weights.gains(symbol, &columns.side.symbols[filled.start - 1..filled.end - 1], &mut self.exact);
        let (gains, losses) = self.rows[start + 1..][..2 * positions].split_at_mut(positions);
        gains[filled.clone()]
            .iter_mut()
            .zip(&self.exact)
            .for_each(|(gain, &exact)| *gain = L::clamped(exact));
        if !columns.side.gaps.is_empty() {
            losses[filled.clone()]
                .iter_mut()
                .zip(&self.exact)
                .for_each(|(loss, &exact)| *loss = L::clamped(-exact));
        }
        self.rows[start] = gains[filled].iter().copied().max().unwrap_or_default();
        start
    }
}
