//! The gains of each target symbol against the query, computed when the symbol is first met.

use crate::aligned::Aligned;
use crate::kernel::{Lane, Weights};

/// Rows are dropped between targets once they fill this many bytes.
const CAPACITY: usize = 8 << 20;

/// A row of gains for each target symbol, against query nodes that lie at fixed places of the row.
pub(super) struct Profile<L> {
    symbols: Vec<u32>,
    places: Vec<u32>,
    /// The lanes that one place takes.
    repeat: usize,
    length: usize,
    /// One more than where each symbol's row starts, or 0.
    starts: Vec<u32>,
    rows: Aligned<L>,
    exact: Vec<i64>,
}

impl<L: Lane> Profile<L> {
    pub fn new(symbols: Vec<u32>, places: Vec<u32>, repeat: usize, length: usize) -> Profile<L> {
        Profile {
            symbols,
            places,
            repeat,
            length,
            starts: Vec::new(),
            rows: Default::default(),
            exact: Vec::new(),
        }
    }

    /// Keeps the memory bounded. The rows of one target's symbols must stay together.
    pub fn before_target(&mut self) {
        if size_of_val(self.rows()) > CAPACITY {
            (self.starts, self.rows) = Default::default();
        }
    }

    /// Where the row of `symbol` starts in [`rows`](Self::rows).
    #[inline(always)]
    pub fn start(&mut self, symbol: u32, weights: &dyn Weights) -> usize {
        match self.starts.get(symbol as usize) {
            Some(&start) if start > 0 => start as usize - 1,
            _ => self.compute(symbol, weights),
        }
    }

    #[inline(always)]
    pub fn rows(&self) -> &[L] {
        &self.rows
    }

    #[inline(never)]
    fn compute(&mut self, symbol: u32, weights: &dyn Weights) -> usize {
        let start = self.rows.len();
        self.rows.grow(start + self.length);
        self.starts.resize(self.starts.len().max(symbol as usize + 1), 0);
        self.starts[symbol as usize] = start as u32 + 1;
        self.exact.clear();
        weights.gains(symbol, &self.symbols, &mut self.exact);
        let row = &mut self.rows[start..];
        for (&place, &gain) in self.places.iter().zip(&self.exact) {
            row[place as usize * self.repeat..][..self.repeat].fill(L::clamped(gain));
        }
        start
    }
}
