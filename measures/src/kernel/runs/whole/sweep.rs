//! The walk over the target, a run or a chain at a time.

#![allow(unsafe_code, reason = "calls the unchecked inner loops")]

use std::ops::Range;

use fearless_simd::Simd;

use super::bins::Bins;
use super::cell::{CellLane, NESTED};
use super::chains::Chains;
use super::forests;
use super::kinds::Apart;
use super::outline::Outline;
use super::profile::Profile;
use crate::aligned::Aligned;
use crate::kernel::Weights;
use crate::kernel::side::Side;
use crate::vector::{Registers, Vector, VectorJob};

/// The leaves of one pass. More would not fit the registers.
const MOST_ROWS: usize = 4;

/// One query against one target.
#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub outline: &'a Outline,
    pub target: &'a Side,
    pub deepest: usize,
    pub weights: &'a dyn Weights,
    pub apart: Apart,
    /// The memory that the pair may take.
    pub bytes: u64,
}

/// The query as one size of vector and lane holds it, and the memory for a target.
pub(super) struct Sweep<L> {
    bins: Bins,
    chains: Chains<L>,
    profile: Profile<L>,
    /// For each *group* of [`NESTED`] target tables, its row, and its row as it was when each table opened.
    rows: Aligned<L>,
    /// For each open target table, the greatest of the rows of its chains.
    chain_rows: Aligned<L>,
    /// [`Chains::tops`], once for each table of a group.
    spread_tops: Vec<[L; NESTED]>,
    highest_earlier_nodes: u32,
}

pub(super) struct Job<'a, L> {
    pub sweep: &'a mut Option<Sweep<L>>,
    pub pair: Pair<'a>,
}

impl<L: CellLane> VectorJob for Job<'_, L> {
    type Output = Option<i64>;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> Option<i64> {
        let lanes = <L::Tile<S, R> as fearless_simd::SimdBase<S>>::LEN;
        let sweep = self.sweep.get_or_insert_with(|| Sweep::new(self.pair.outline, lanes));
        sweep.make_room(&self.pair, lanes)?;
        Some(sweep.fill::<S, L::Tile<S, R>>(simd, &self.pair))
    }
}

impl<L: CellLane> Sweep<L> {
    #[inline(never)]
    fn new(outline: &Outline, lanes: usize) -> Sweep<L> {
        let chains = Chains::new(outline, lanes);
        let mut bins = Bins::new(outline, lanes / NESTED, &chains.places);
        let (symbols, cells) = (std::mem::take(&mut bins.leaf_symbols), std::mem::take(&mut bins.leaf_cells));
        Sweep {
            profile: Profile::new(symbols, cells, NESTED, bins.steps * lanes),
            rows: Aligned::default(),
            chain_rows: Aligned::default(),
            spread_tops: vec![[L::default(); NESTED]; chains.tops.len()],
            highest_earlier_nodes: bins.borders.iter().map(|border| border.earlier_nodes).max().unwrap_or(0),
            bins,
            chains,
        }
    }

    /// `None` if the pair does not fit the lanes or the memory.
    #[inline(never)]
    fn make_room(&mut self, pair: &Pair<'_>, lanes: usize) -> Option<()> {
        let nodes = i64::from(self.highest_earlier_nodes) + pair.target.len() as i64;
        nodes.checked_mul(pair.apart.most_gain).filter(|&highest| highest <= L::TOP)?;
        let (groups, row) = (pair.deepest.div_ceil(NESTED), self.bins.steps * lanes);
        let lanes = self.row(pair, 0, Some(pair.deepest), lanes);
        let profiles = pair.apart.symbols * row.max(self.chains.length);
        if ((lanes + profiles + pair.deepest * self.chains.length) * size_of::<L>()) as u64 > pair.bytes {
            return None;
        }
        self.profile.before_target();
        self.chains.profile.before_target();
        self.rows.renew(lanes);
        self.rows[..groups * row].fill(L::default());
        self.chain_rows.renew(pair.deepest * self.chains.length);
        Some(())
    }

    #[inline(always)]
    fn fill<S: Simd, V: Vector<S, Element = L>>(&mut self, simd: S, pair: &Pair<'_>) -> i64 {
        let target = pair.target;
        let (mut node, mut open) = (0, 0);
        while node < target.len() {
            if target.is_leaf(node) {
                let opens = target.open[node] as usize > open;
                open = target.open[node] as usize;
                let first = node;
                node += 1;
                while node < first + MOST_ROWS && target.is_leaf(node) && target.open[node] as usize == open {
                    node += 1;
                }
                if opens {
                    self.open_table::<S, V>(pair, open - 1, first);
                }
                match node - first {
                    1 => self.leaves::<S, V, 1>(simd, pair, first, opens),
                    2 => self.leaves::<S, V, 2>(simd, pair, first, opens),
                    3 => self.leaves::<S, V, 3>(simd, pair, first, opens),
                    _ => self.leaves::<S, V, MOST_ROWS>(simd, pair, first, opens),
                }
            } else {
                let nodes = node..target.chain_end(node);
                node = nodes.end;
                self.chain::<S, V>(simd, pair, nodes, open - 1);
                open = target.open[node - 1] as usize;
            }
        }
        self.chains.best().widened()
    }

    /// Where the row of `group` starts, or with a table, the row that was saved when that opened.
    #[inline(always)]
    fn row(&self, pair: &Pair<'_>, group: usize, table: Option<usize>, lanes: usize) -> usize {
        // A table saves the rows of its own group and of those before it.
        let saved_before = |table: usize| (table / NESTED + 1) * (table - table / NESTED * NESTED / 2);
        let first = table.map_or(0, |table| pair.deepest.div_ceil(NESTED) + saved_before(table));
        (first + group) * self.bins.steps * lanes
    }

    /// Raises the borders in the lane of a table that opens at `node` to their levels.
    #[inline(always)]
    fn open_table<S: Simd, V: Vector<S, Element = L>>(&mut self, pair: &Pair<'_>, table: usize, node: usize) {
        let start = self.row(pair, table / NESTED, None, V::LEN) + table % NESTED;
        let row = &mut self.rows[start..];
        for border in &self.bins.borders {
            row[border.cell as usize * NESTED] = L::narrowed(level(pair, border.earlier_nodes, node));
        }
        self.chain_rows[table * self.chains.length..][..self.chains.length].fill(L::default());
    }

    #[inline(always)]
    fn leaves<S: Simd, V: Vector<S, Element = L>, const ROWS: usize>(
        &mut self,
        simd: S,
        pair: &Pair<'_>,
        first: usize,
        opens: bool,
    ) {
        let mut starts = [0; ROWS];
        for (start, &symbol) in starts.iter_mut().zip(&pair.target.symbols[first..first + ROWS]) {
            *start = self.profile.start(symbol, pair.weights);
        }
        let profile = self.profile.rows().as_ptr();
        let gains = starts.map(|start| profile.wrapping_add(start));
        let (open, rows) = (pair.target.open[first] as usize, self.rows.as_mut_ptr());
        for group in 0..open.div_ceil(NESTED) {
            let row = rows.wrapping_add(self.row(pair, group, None, V::LEN));
            let saved = rows.wrapping_add(self.row(pair, group, Some(open - 1), V::LEN));
            // SAFETY: `make_room` made a row for each group and table, and the profile's rows are as long.
            unsafe {
                match opens {
                    true => forests::leaves::<S, V, ROWS, true>(simd, row, saved, gains, self.bins.steps),
                    false => forests::leaves::<S, V, ROWS, false>(simd, row, saved, gains, self.bins.steps),
                }
            }
        }
    }

    /// The chain of these nodes, whose children are in `table`.
    #[inline(always)]
    fn chain<S: Simd, V: Vector<S, Element = L>>(
        &mut self,
        simd: S,
        pair: &Pair<'_>,
        nodes: Range<usize>,
        table: usize,
    ) {
        let target = pair.target;
        let (opened, open) = (target.leftmost[nodes.start] as usize, target.open[nodes.end - 1] as usize);
        let row = &self.rows[self.row(pair, table / NESTED, None, V::LEN) + table % NESTED..];
        for (below, children) in self.chains.below.iter_mut().zip(&self.bins.children) {
            let gain =
                row[children.last_cell as usize * NESTED].max(row[children.last_top as usize * NESTED]);
            *below = L::narrowed(gain.widened() - level(pair, children.earlier_nodes, opened));
        }
        let (outer, own) = self.chain_rows.split_at_mut(table * self.chains.length);
        let own = &mut own[..self.chains.length];
        for node in nodes.clone() {
            if node > nodes.start {
                self.chains.climb();
            }
            self.chains.advance::<S, V>(simd, own, target.symbols[node], pair.weights);
        }
        if open == table && table > 0 {
            let outer = &mut outer[(table - 1) * self.chains.length..];
            outer.iter_mut().zip(own).for_each(|(outer, own)| *outer = (*own).max(*outer));
        }
        self.spread_tops.iter_mut().zip(&self.chains.tops).for_each(|(spread, &top)| *spread = [top; NESTED]);
        let rows = self.rows.as_mut_ptr();
        for group in 0..open.div_ceil(NESTED) {
            let row = rows.wrapping_add(self.row(pair, group, None, V::LEN));
            let saved = rows.wrapping_add(self.row(pair, group, Some(table), V::LEN));
            for tops in &self.bins.tops_by_bin {
                // SAFETY: `make_room` made a row for each group and table, with all cells of the bins.
                unsafe {
                    forests::chain::<S, L>(
                        simd,
                        row.cast(),
                        saved.cast(),
                        self.spread_tops.as_ptr(),
                        &self.bins.tops[tops.clone()],
                    )
                };
            }
        }
    }
}

/// What stands for no gain in a query table after `earlier_nodes` and a target table that opened at `node`.
#[inline(always)]
fn level(pair: &Pair<'_>, earlier_nodes: u32, node: usize) -> i64 {
    (i64::from(earlier_nodes) + node as i64) * pair.apart.most_gain
}
