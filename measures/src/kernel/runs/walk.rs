//! The target as runs and chains.

use std::ops::Range;

use crate::kernel::side::Side;

/// The leaves of one pass. More gain nothing.
pub(super) const MOST_LEAVES: usize = 4;

/// Leaves that follow each other, with no table opening between them.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub first: usize,
    pub leaves: usize,
    /// The innermost open table, and whether the first leaf opens it.
    pub table: usize,
    pub opens: bool,
}

#[derive(Clone)]
pub(super) struct Chain {
    /// From the bottom up.
    pub nodes: Range<usize>,
    /// The table that holds its children, and whether it closes that.
    pub table: usize,
    pub closes: bool,
}

pub(super) enum Piece {
    Run(Run),
    Chain(Chain),
}

/// The pieces of a tree of several nodes, in postorder.
pub(super) struct Walk<'a> {
    side: &'a Side,
    node: usize,
    open: u32,
}

impl Chain {
    /// The tables that it is a row of.
    #[inline(always)]
    pub fn open_tables(&self) -> usize {
        self.table + usize::from(!self.closes)
    }
}

impl Walk<'_> {
    pub fn over(side: &Side) -> Walk<'_> {
        Walk { side, node: 0, open: 0 }
    }
}

impl Iterator for Walk<'_> {
    type Item = Piece;

    #[inline(always)]
    fn next(&mut self) -> Option<Piece> {
        let (side, first, open_before) = (self.side, self.node, self.open);
        let leftmost = *side.leftmost.get(first)?;
        self.node += 1;
        if side.is_leaf(first) {
            self.open = side.open[first];
            while self.node < first + MOST_LEAVES
                && side.is_leaf(self.node)
                && side.open[self.node] == self.open
            {
                self.node += 1;
            }
            let (table, opens) = (self.open as usize - 1, self.open > open_before);
            return Some(Piece::Run(Run { first, leaves: self.node - first, table, opens }));
        }
        while side.leftmost.get(self.node) == Some(&leftmost) {
            self.node += 1;
        }
        self.open = side.open[self.node - 1];
        let (table, closes) = (open_before as usize - 1, self.open < open_before);
        Some(Piece::Chain(Chain { nodes: first..self.node, table, closes }))
    }
}
