//! A tree as runs and chains. Here a table is known by its depth: the number of tables around it.

use std::ops::Range;

use crate::kernel::oriented::OrientedTree;

/// The most leaves of one run. A pass over more would be no faster.
pub(super) const MOST_LEAVES: usize = 4;

/// Leaves that follow each other, with no table opening between them.
#[derive(Clone, Copy)]
pub(super) struct Run {
    /// The first leaf.
    pub first: usize,
    /// How many there are.
    pub leaves: usize,
    /// The innermost open table.
    pub table: usize,
    /// Whether the first leaf opens that table.
    pub opens: bool,
}

/// A longest path of inner nodes in which each but the highest is an only child.
#[derive(Clone)]
pub(super) struct WalkedChain {
    /// From the bottom up.
    pub nodes: Range<usize>,
    /// The table that starts with its children.
    pub table: usize,
    /// Whether its highest node is a keyroot, so that this table ends below it.
    pub closes: bool,
}

pub(super) enum Piece {
    Run(Run),
    Chain(WalkedChain),
}

/// The pieces of a tree of several nodes, in postorder.
pub(super) struct Walk<'a> {
    tree: &'a OrientedTree,
    /// The first node of the next piece.
    node: usize,
    /// The number of tables that the last piece lies in.
    open: u32,
}

impl WalkedChain {
    /// The number of tables that it is a row of.
    #[inline(always)]
    pub fn open_tables(&self) -> usize {
        self.table + usize::from(!self.closes)
    }
}

impl Walk<'_> {
    pub fn over(tree: &OrientedTree) -> Walk<'_> {
        Walk { tree, node: 0, open: 0 }
    }

    /// The run that starts with the leaf `first`. The root is no leaf, so a run ends before the tree does.
    #[inline(always)]
    fn take_run(&mut self, first: usize) -> Run {
        let open = self.tree.open[first];
        let mut end = first + 1;
        while end < first + MOST_LEAVES && self.tree.is_leaf(end) && self.tree.open[end] == open {
            end += 1;
        }
        let run = Run { first, leaves: end - first, table: open as usize - 1, opens: open > self.open };
        self.node = end;
        self.open = open;
        run
    }

    /// The chain whose lowest node is `first`. The next node is its parent, with no other child, exactly if it has
    /// the same `leftmost` leaf.
    #[inline(always)]
    fn take_chain(&mut self, first: usize, leftmost: u32) -> WalkedChain {
        let mut end = first + 1;
        while self.tree.leftmost.get(end) == Some(&leftmost) {
            end += 1;
        }
        let open = self.tree.open[end - 1];
        let chain =
            WalkedChain { nodes: first..end, table: self.open as usize - 1, closes: open < self.open };
        self.node = end;
        self.open = open;
        chain
    }
}

impl Iterator for Walk<'_> {
    type Item = Piece;

    #[inline(always)]
    fn next(&mut self) -> Option<Piece> {
        let first = self.node;
        let leftmost = *self.tree.leftmost.get(first)?;
        if leftmost as usize == first {
            Some(Piece::Run(self.take_run(first)))
        } else {
            Some(Piece::Chain(self.take_chain(first, leftmost)))
        }
    }
}
