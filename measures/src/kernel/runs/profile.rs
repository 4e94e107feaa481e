//! The gains of each target symbol against the query, computed when the symbol is first met.

use std::ops::Range;

use super::RunPair;
use super::outline::Outline;
use crate::aligned::Aligned;
use crate::kernel::{Lane, Weights};

/// Rows are dropped between targets once they fill this many bytes.
const CAPACITY: usize = 8 << 20;
/// A target may have this many symbols whatever the query. RNA has fewer.
const FEW_SYMBOLS: usize = 64;
/// About what a row takes for one column of one table.
const CELL_BYTES: usize = 8;

/// Whether a target with this many symbols is worth its rows. Many rows that cannot be kept take longer to compute
/// than the sweep saves, and memory that grows with the product of the trees' sizes.
pub(super) fn is_affordable(outline: &Outline, symbols: usize) -> bool {
    let cells = || outline.tables.iter().map(|table| table.columns.len()).sum::<usize>();
    symbols <= FEW_SYMBOLS || cells() <= CAPACITY / CELL_BYTES / symbols
}

/// The symbols of some query nodes, and the lanes of a row that each lies in.
#[derive(Default)]
pub(super) struct LaneMap {
    symbols: Vec<u32>,
    lanes: Vec<Range<u32>>,
}

/// A row of gains for each target symbol. The lanes of no node are zero.
pub(super) struct RunProfile<L> {
    nodes: LaneMap,
    /// The lanes of one row.
    length: usize,
    /// What is added to each gain, so that lanes can hold one below zero.
    bias: i64,
    /// One more than where each symbol's row starts, or 0.
    starts: Vec<usize>,
    rows: Aligned<L>,
    /// Scratch for one row before it is narrowed to the lanes.
    exact: Vec<i64>,
}

impl LaneMap {
    pub fn push(&mut self, symbol: u32, first_lane: usize, lanes: usize) {
        self.symbols.push(symbol);
        self.lanes.push(first_lane as u32..(first_lane + lanes) as u32);
    }
}

impl<L: Lane> RunProfile<L> {
    pub fn new(nodes: LaneMap, length: usize, bias: i64) -> RunProfile<L> {
        RunProfile { nodes, length, bias, starts: Vec::new(), rows: Aligned::default(), exact: Vec::new() }
    }

    /// The most lanes that the pair adds.
    pub fn needed(&self, pair: &RunPair<'_>) -> usize {
        pair.gains.symbols * self.length
    }

    /// Keeps the memory bounded from target to target.
    pub fn make_room(&mut self) {
        if size_of_val::<[L]>(&self.rows) > CAPACITY {
            self.starts = Vec::new();
            self.rows = Aligned::default();
        }
    }

    /// The rows of the first `ROWS` of `symbols`.
    #[inline(always)]
    pub fn rows<const ROWS: usize>(&mut self, symbols: &[u32], weights: &dyn Weights) -> [&[L]; ROWS] {
        // All rows are computed before any is borrowed, since computing one may move the others.
        let mut starts = [0; ROWS];
        for (start, &symbol) in starts.iter_mut().zip(&symbols[..ROWS]) {
            *start = match self.starts.get(symbol as usize) {
                Some(&start) if start > 0 => start - 1,
                _ => self.compute(symbol, weights),
            };
        }
        let mut rows = [&self.rows[..]; ROWS];
        for (row, start) in rows.iter_mut().zip(starts) {
            *row = &row[start..][..self.length];
        }
        rows
    }

    /// Appends the row of `symbol`, and gives where it starts.
    #[inline(never)]
    fn compute(&mut self, symbol: u32, weights: &dyn Weights) -> usize {
        let start = self.rows.len();
        self.rows.grow(start + self.length);
        self.starts.resize(self.starts.len().max(symbol as usize + 1), 0);
        self.starts[symbol as usize] = start + 1;
        self.exact.clear();
        weights.gains(symbol, &self.nodes.symbols, &mut self.exact);
        let row = &mut self.rows[start..];
        for (lanes, &gain) in self.nodes.lanes.iter().zip(&self.exact) {
            row[lanes.start as usize..lanes.end as usize].fill(L::clamped(gain + self.bias));
        }
        start
    }
}
