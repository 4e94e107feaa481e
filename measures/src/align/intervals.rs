//! The table of one outer node: the gain of all its children against each interval of inner siblings.

use std::ops::Range;

use super::band::{CutBand, within};
use super::shape::CutTree;
use crate::gain::Gain;

/// The relevant intervals, in one row for each node that they can end with.
pub struct Intervals<G> {
    first_node: usize,
    rows: Vec<IntervalRow>,
    pub gains: Vec<G>,
}

/// The intervals that end with one node, by the slots where they start.
#[derive(Clone, Copy, Default)]
pub struct IntervalRow {
    offset: usize,
    first_slot: u32,
    len: u32,
}

impl IntervalRow {
    #[inline]
    pub fn slots(self) -> Range<usize> {
        self.first_slot as usize..(self.first_slot + self.len) as usize
    }

    /// Where the row lies in [`Intervals::gains`].
    #[inline]
    pub fn indexes(self) -> Range<usize> {
        self.offset..self.offset + self.len as usize
    }
}

impl<G: Gain> Intervals<G> {
    /// The table of a leaf, or one that is no longer needed.
    pub fn empty() -> Intervals<G> {
        Intervals { first_node: 0, rows: Vec::new(), gains: Vec::new() }
    }

    /// The table of the outer node `node`, whose subtree starts at `start`, with no alignment found yet.
    pub fn new(inner: &CutTree, band: CutBand, start: usize, node: usize) -> Intervals<G> {
        let starts = band.window(start);
        let ends = band.ending(node);
        let mut offset = 0;
        let row = |last: usize| {
            let siblings = inner.slots_up_to(last);
            let mut relevant = within(inner.cuts_at(siblings.clone()), &starts);
            if start == 0 {
                // With nothing to its left, a node loses nothing by adopting all earlier siblings too.
                relevant.end = relevant.end.min(1);
            }
            let row = IntervalRow {
                offset,
                first_slot: (siblings.start + relevant.start) as u32,
                len: relevant.len() as u32,
            };
            offset += relevant.len();
            row
        };
        let rows = ends.clone().map(row).collect();
        Intervals { first_node: ends.start, rows, gains: vec![G::NONE; offset] }
    }

    /// The intervals that end with `last`; there may be none.
    #[inline]
    pub fn row(&self, last: usize) -> IntervalRow {
        self.rows.get(last.wrapping_sub(self.first_node)).copied().unwrap_or_default()
    }

    /// The gain against all children of `parent`, which must have some.
    #[inline]
    pub fn against_children(&self, inner: &CutTree, parent: usize) -> G {
        let row = self.row(parent - 1);
        let complete = row.len > 0 && row.first_slot as usize == inner.first_slot(parent);
        if complete { self.gains[row.offset] } else { G::NONE }
    }
}
