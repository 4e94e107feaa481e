//! The children of one outer node against a stretch of the inner tree, node by node.
//!
//! An inner node that meets a blank is simply stepped over, which lays its children bare. Nothing is tabled for
//! intervals of the outer node's children, so a node with thousands of them costs no more than its rows. With
//! `H[p][y]` aligning the first `p` children with all inner nodes from the start up to `y`:
//!
//! ```text
//! H[p][y] = max(H[p-1][y], H[p][y-1], H[p-1][before y's subtree] + paired(u_p, y),
//!               H[p-1][before k's subtree] + children of u_p against k ..= y)    for y or an earlier sibling k
//! ```

use std::ops::Range;

use super::band::overlap;
use super::intervals::Intervals;
use super::lanes::{LANES, Lanes};
use super::program::Program;
use crate::gain::Gain;

/// The cells of one row that are in the band, by inner cut.
pub struct SweepRow<G, const N: usize> {
    first_cut: usize,
    cells: Vec<Lanes<G, N>>,
}

impl<G: Gain, const N: usize> SweepRow<G, N> {
    #[inline]
    pub fn get(&self, cut: usize) -> Option<&Lanes<G, N>> {
        self.cells.get(cut.wrapping_sub(self.first_cut))
    }
}

impl<G: Gain> SweepRow<G, 1> {
    /// The gain at `cut` in the only lane.
    #[inline]
    pub fn gain(&self, cut: usize) -> Option<G> {
        self.get(cut).map(|cell| cell.0[0])
    }
}

impl<G: Gain> Program<'_, G> {
    /// Fills the table of `node`, with one sweep for each vector of starts.
    pub fn fill_by_sweeps(&self, node: usize, table: &mut Intervals<G>) {
        let window = self.band.window(self.outer.leftmost(node));
        let ends = self.band.ending(node);
        // For each cut where intervals start, the last cut where one of them ends.
        let mut reach = vec![0; window.len()];
        for last in ends.clone() {
            let starts = self.inner.cuts_at(table.row(last).slots());
            for &start in starts {
                reach[start as usize - window.start] = last + 1;
            }
        }
        let starts: Vec<usize> = window.clone().filter(|start| reach[start - window.start] > 0).collect();
        let mut filled = vec![0; ends.len()];
        for starts in starts.chunks(LANES) {
            let end = starts.iter().map(|start| reach[start - window.start]).max().unwrap_or(0);
            let stretch = starts[0]..end + 1;
            let first = self.first_row::<LANES>(node, starts, &stretch);
            let row =
                self.outer.children(node).fold(first, |row, child| self.next_row(&row, child, &stretch));
            for last in overlap(stretch.start..end, &ends) {
                let intervals = table.row(last);
                let filled = &mut filled[last - ends.start];
                let cuts = self.inner.cuts_at(intervals.slots());
                let lane_of = |&cut: &u32| starts.binary_search(&(cut as usize)).ok();
                while let Some((lane, cell)) = cuts.get(*filled).and_then(lane_of).zip(row.get(last + 1)) {
                    table.gains[intervals.indexes().start + *filled] = cell.0[lane];
                    *filled += 1;
                }
            }
        }
    }

    /// The row before the first child of `node`, with a lane for each of the rising cuts `starts`.
    pub fn first_row<const N: usize>(
        &self,
        node: usize,
        starts: &[usize],
        stretch: &Range<usize>,
    ) -> SweepRow<G, N> {
        let cuts = overlap(self.band.window(self.outer.leftmost(node)), stretch);
        let mut cell = Lanes::NONE;
        let mut lane = 0;
        let next = |cut: usize| {
            if starts.get(lane) == Some(&cut) {
                cell.start(lane);
                lane += 1;
            }
            cell
        };
        SweepRow { first_cut: cuts.start, cells: cuts.map(next).collect() }
    }

    /// The row after `child`, given the one before it.
    pub fn next_row<const N: usize>(
        &self,
        above: &SweepRow<G, N>,
        child: usize,
        stretch: &Range<usize>,
    ) -> SweepRow<G, N> {
        let cuts = overlap(self.band.window(child + 1), stretch);
        let table = &self.tables[child];
        let mut row = SweepRow { first_cut: cuts.start, cells: vec![Lanes::NONE; cuts.len()] };
        let mut left = &Lanes::NONE;
        for (cut, cell) in cuts.zip(&mut row.cells) {
            cell.raise(left, G::ZERO);
            if let Some(before) = above.get(cut) {
                cell.raise(before, G::ZERO);
            }
            if cut > stretch.start {
                if let Some(before) = above.get(self.inner.leftmost(cut - 1)) {
                    cell.raise(before, self.paired(child, cut - 1));
                }
                let adopted = table.row(cut - 1);
                for (&start, &gain) in
                    self.inner.cuts_at(adopted.slots()).iter().zip(&table.gains[adopted.indexes()])
                {
                    if let Some(before) = above.get(start as usize) {
                        cell.raise(before, gain);
                    }
                }
            }
            left = cell;
        }
        row
    }
}
