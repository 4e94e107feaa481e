//! The recurrence of Jiang, Wang and Zhang for one outer node `u` against each relevant inner node `v`.
//!
//! Cell `H[p][q]` aligns the children of `u` up to the `p`-th with those of `v` up to the `q`-th:
//!
//! ```text
//! H[p][q] = max(H[p-1][q], H[p][q-1], H[p-1][q-1] + paired(u_p, v_q),
//!               H[p-1][k] + children of u_p against v_k+1 ..= v_q,    for k < q
//!               H[k][q-1] + u_k+1 ..= u_p against children of v_q)    for k < p
//! ```
//!
//! Grids that start on the top edge give, in their last row, the table of `u`. Those that start on the left edge
//! give, in their last column, a [`Block`] for the last term. They differ in nothing else, so they share lanes.

use std::ops::Range;

use super::band::{overlap, within};
use super::intervals::Intervals;
use super::lanes::{LANES, Lanes};
use super::program::Program;
use super::shape::CutTree;
use crate::gain::Gain;

/// Space that is reused from one outer node to the next.
pub struct Grids<G> {
    blocks: Vec<Block>,
    block_gains: Vec<G>,
    rows: Vec<GridRow>,
    cells: Vec<Lanes<G>>,
}

/// The gains of intervals of an outer node's children against all children of one inner node, by end and start.
#[derive(Clone, Default)]
struct Block {
    /// The outer node. No parent is node 0, so a fresh block belongs to none.
    owner: usize,
    offset: usize,
    starts: Range<usize>,
    ends: Range<usize>,
}

/// The cells of one row that are in the band.
#[derive(Clone, Default)]
struct GridRow {
    /// Where column 0 would be, modulo the word size.
    origin: usize,
    columns: Range<usize>,
}

/// The grids that fill one set of lanes: first those that start on the left edge, then those on the top edge.
struct GridPass {
    left: Range<usize>,
    top: Range<usize>,
    rows: Range<usize>,
    columns: Range<usize>,
}

/// Row `p` of a pass, and the row before it.
struct RowPlace<'a> {
    p: usize,
    row: &'a GridRow,
    above: &'a GridRow,
}

impl Block {
    #[inline]
    fn indexes(&self, end: usize) -> Range<usize> {
        let first = self.offset + (end - self.ends.start) * self.starts.len();
        first..first + self.starts.len()
    }
}

impl GridRow {
    #[inline]
    fn index(&self, column: usize) -> usize {
        self.origin.wrapping_add(column)
    }
}

impl<G: Gain> Grids<G> {
    pub fn new(inner: &CutTree) -> Grids<G> {
        let blocks = vec![Block::default(); inner.len() + 1];
        Grids { blocks, block_gains: Vec::new(), rows: Vec::new(), cells: Vec::new() }
    }

    /// Fills the table of the outer node `node`.
    pub fn fill(&mut self, program: &Program<G>, node: usize, table: &mut Intervals<G>) {
        let inner = program.inner;
        let band = program.band;
        self.block_gains.clear();
        self.rows.resize(program.outer.degree(node) + 1, GridRow::default());
        // An inner node is relevant if its children end near the end of one of ours,
        let mut next = 0;
        for &cut in &program.outer.cuts(node)[1..] {
            let window = band.window(cut as usize);
            for other in (window.start.max(next)..window.end).filter(|&other| !inner.is_leaf(other)) {
                self.compare(program, node, other, table);
            }
            next = window.end;
        }
        // or if one of them ends near the end of all of ours.
        for last in band.ending(node).filter(|&last| inner.parent(last) >= next) {
            let slot = inner.slots_up_to(last).end;
            if inner.cuts_at(slot + 1..slot + 2)[0] as usize >= next {
                self.compare(program, node, inner.parent(last), table);
            }
        }
    }

    /// Fills all grids of `node` against the inner node `other`, and copies out their last rows and columns.
    fn compare(&mut self, program: &Program<G>, node: usize, other: usize, table: &mut Intervals<G>) {
        let band = program.band;
        let ours = program.outer.cuts(node);
        let theirs = program.inner.cuts(other);
        // The band decides at which cuts of each node a grid may start, and at which it may end.
        let before_last = |ends: &Range<usize>| if ends.is_empty() { 0..0 } else { 0..ends.end - 1 };
        let row_ends = within(ours, &band.outer_window(other));
        let left = overlap(within(ours, &band.outer_window(theirs[0] as usize)), &before_last(&row_ends));
        let column_ends = within(theirs, &band.window(node));
        let mut top = overlap(within(theirs, &band.window(ours[0] as usize)), &before_last(&column_ends));
        // With nothing to its left, a node loses nothing by adopting all earlier siblings too.
        if ours[0] == 0 {
            top = overlap(top, &(0..1));
        }
        let ends = overlap(row_ends, &(left.start + 1..ours.len()));
        let block = Block { owner: node, offset: self.block_gains.len(), starts: left.clone(), ends };
        self.block_gains.resize(block.offset + block.starts.len() * block.ends.len(), G::NONE);

        let mut left_over = left.clone();
        let mut top_over = top.clone();
        while !left_over.is_empty() || !top_over.is_empty() {
            let left = take(&mut left_over, LANES);
            let top = take(&mut top_over, LANES - left.len());
            let rows = if top.is_empty() { left.start..block.ends.end } else { 0..ours.len() };
            let columns = if left.is_empty() { top.start..column_ends.end } else { 0..theirs.len() };
            let pass = GridPass { left, top, rows, columns };
            self.run(program, node, other, &pass);

            // The last column of the grids from the left edge goes into the block.
            for end in block.ends.clone().filter(|&end| !pass.left.is_empty() && end > pass.left.start) {
                let cell = &self.cells[self.rows[end].index(theirs.len() - 1)];
                let gains = &mut self.block_gains[block.indexes(end)][pass.left.start - block.starts.start..];
                copy(gains, &cell.0[..pass.left.len()]);
            }
            // The last row of the grids from the top edge goes into the table.
            for end in column_ends.clone().filter(|&end| !pass.top.is_empty() && end > pass.top.start) {
                let cell = &self.cells[self.rows[ours.len() - 1].index(end)];
                let row = table.row(theirs[end] as usize - 1);
                let skipped = program.inner.first_slot(other) + pass.top.start - row.slots().start;
                copy(
                    &mut table.gains[row.indexes()][skipped..],
                    &cell.0[pass.left.len()..][..pass.top.len()],
                );
            }
        }
        self.blocks[other] = block;
    }

    /// Fills one set of lanes. `p` and `q` are as in the recurrence above.
    fn run(&mut self, program: &Program<G>, node: usize, other: usize, pass: &GridPass) {
        let ours = program.outer.cuts(node);
        let theirs = program.inner.cuts(other);
        self.cells.clear();
        let mut above = GridRow::default();
        for p in pass.rows.clone() {
            let columns = overlap(within(theirs, &program.band.window(ours[p] as usize)), &pass.columns);
            let row = self.add_row(pass, p, columns);
            self.fill_row(program, node, other, pass, RowPlace { p, row: &row, above: &above });
            self.rows[p] = row.clone();
            above = row;
        }
    }

    /// Appends the cells of row `p`, and starts the grids that start there.
    #[inline(always)]
    fn add_row(&mut self, pass: &GridPass, p: usize, columns: Range<usize>) -> GridRow {
        let first = self.cells.len();
        self.cells.resize(first + columns.len(), Lanes::NONE);
        let cells = &mut self.cells[first..];
        if pass.left.contains(&p) {
            cells[0].start(p - pass.left.start);
        }
        if p == 0 {
            for (q, lane) in pass.top.clone().zip(pass.left.len()..) {
                cells[q - columns.start].start(lane);
            }
        }
        GridRow { origin: first.wrapping_sub(columns.start), columns }
    }

    /// Applies the recurrence to the row that was added last.
    #[inline(always)]
    fn fill_row(
        &mut self,
        program: &Program<G>,
        node: usize,
        other: usize,
        pass: &GridPass,
        place: RowPlace,
    ) {
        let RowPlace { p, row, above } = place;
        let theirs = program.inner.cuts(other);
        let first_slot = program.inner.first_slot(other);
        let our_child = (program.outer.cuts(node)[p] as usize).saturating_sub(1);
        let table = &program.tables[our_child];
        let (earlier, cells) = self.cells.split_at_mut(row.index(row.columns.start));
        let mut before = &Lanes::NONE;
        for (q, cell) in row.columns.clone().zip(cells) {
            cell.raise(before, G::ZERO);
            if above.columns.contains(&q) {
                cell.raise(&earlier[above.index(q)], G::ZERO);
            }
            if p > pass.rows.start && q > pass.columns.start {
                let their_child = theirs[q] as usize - 1;
                if above.columns.contains(&(q - 1)) {
                    cell.raise(&earlier[above.index(q - 1)], program.paired(our_child, their_child));
                }
                // Our child meets a blank and adopts an interval of their children.
                let adopted = table.row(their_child);
                for slot in overlap(first_slot + pass.columns.start..usize::MAX, &adopted.slots()) {
                    let gain = table.gains[adopted.indexes().start + slot - adopted.slots().start];
                    cell.raise(&earlier[above.index(slot - first_slot)], gain);
                }
                // Their child meets a blank and adopts an interval of ours.
                let block = &self.blocks[their_child];
                if block.owner == node && block.ends.contains(&p) {
                    let gains = &self.block_gains[block.indexes(p)];
                    for k in overlap(pass.rows.start..p, &block.starts) {
                        cell.raise(&earlier[self.rows[k].index(q - 1)], gains[k - block.starts.start]);
                    }
                }
            }
            before = cell;
        }
    }
}

/// Removes and gives the first `count` of `range`, or all.
fn take(range: &mut Range<usize>, count: usize) -> Range<usize> {
    let taken = range.start..range.end.min(range.start + count);
    range.start = taken.end;
    taken
}

/// Copies as much as both slices have.
fn copy<G: Gain>(to: &mut [G], from: &[G]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to = *from;
    }
}
