//! The query, laid out once for all targets.
//!
//! A *position* is a number of query nodes: position `p` ends with node `p - 1`, and position 0 is empty.

use std::ops::Range;

use super::lane::Lane;
use super::nesting::TILE_COLUMNS;
use super::oriented::{Operand, OrientedTree};
use super::raw::RawSlice;

/// The query in one direction.
///
/// The inner loops index rows by what is stored here, without checks, so nothing changes after [`new`](Self::new).
pub(super) struct QueryLayout {
    tree: OrientedTree,
    /// For each position, the position just before its last node's subtree.
    before: Vec<u32>,
    /// For each position, the slot of the cell that dropping its last node's subtree leads back to: one more than
    /// `before`. It is 0, the slot that is always zero, where passing over the node is free and so no worse than
    /// dropping its subtree. Only position 0 has an entry unless subtrees may drop.
    dropped: Vec<u32>,
    /// In order of their first positions.
    panels: Vec<Panel>,
    /// For each position of each panel, how many of the tile's tables are open, repeated in all four bytes.
    open: Vec<u32>,
    /// The nodes with children, in order.
    inner: Vec<InnerNode>,
    /// For each position, and one more, how many entries of `inner` come before it.
    inner_before: Vec<u32>,
    /// How many tiles the deepest nesting takes.
    layers: usize,
}

/// A run of positions in which one layer of tiles is in use: a keyroot's descendants, and the position
/// before them, where all the layer's tables are closed and so read as zero.
#[derive(Clone, Debug)]
pub(super) struct Panel {
    layer: usize,
    positions: Range<usize>,
    /// Where the panel's entries start in [`QueryLayout::open`].
    first_entry: usize,
}

/// A query node with children.
#[derive(Clone, Copy)]
pub(super) struct InnerNode {
    /// The position that ends with the node.
    pub position: u32,
    /// The depth of the table that holds the forest of its children.
    pub table: u32,
}

impl Panel {
    #[inline(always)]
    pub fn layer(&self) -> usize {
        self.layer
    }

    #[inline(always)]
    pub fn positions(&self) -> Range<usize> {
        self.positions.clone()
    }
}

impl QueryLayout {
    pub fn new(query: Operand<'_>, mirrored: bool) -> QueryLayout {
        let mut tree = OrientedTree::default();
        tree.load(query, mirrored);
        assert!(tree.gaps.is_empty() || tree.gaps.len() == tree.len());

        let mut panels = Vec::new();
        let mut open = Vec::new();
        let mut inner = Vec::new();
        for node in (0..tree.len()).filter(|&node| !tree.is_leaf(node)) {
            // The node before is the last child, and the innermost table there starts with the first child.
            let table = tree.open[node - 1] - 1;
            inner.push(InnerNode { position: node as u32 + 1, table });
            let is_keyroot = tree.open[node] == table;
            if is_keyroot && (table as usize).is_multiple_of(TILE_COLUMNS) {
                let first = tree.leftmost[node] as usize;
                let layer = table as usize / TILE_COLUMNS;
                panels.push(Panel { layer, positions: first..node + 1, first_entry: open.len() });
                let in_tile = |&tables: &u32| (tables - table).min(TILE_COLUMNS as u32) * 0x0101_0101;
                open.push(0);
                open.extend(tree.open[first..node].iter().map(in_tile));
            }
        }
        panels.sort_by_key(|panel| panel.positions.start);
        let layers = panels.iter().map(|panel| panel.layer + 1).max().unwrap_or(1);

        let mut inner_before = vec![0; tree.len() + 2];
        for node in 0..tree.len() {
            inner_before[node + 2] = inner_before[node + 1] + u32::from(!tree.is_leaf(node));
        }
        let before = [&[0], &tree.leftmost[..]].concat();
        let mut dropped = vec![0];
        for (node, &gap) in tree.gaps.iter().enumerate() {
            let passes_for_free = gap == 0 || tree.is_leaf(node);
            dropped.push(if passes_for_free { 0 } else { tree.leftmost[node] + 1 });
        }
        QueryLayout { tree, before, dropped, panels, open, inner, inner_before, layers }
    }

    #[inline(always)]
    pub fn tree(&self) -> &OrientedTree {
        &self.tree
    }

    #[inline(always)]
    pub fn before(&self) -> &[u32] {
        &self.before
    }

    #[inline(always)]
    pub fn dropped(&self) -> &[u32] {
        &self.dropped
    }

    #[inline(always)]
    pub fn panels(&self) -> &[Panel] {
        &self.panels
    }

    #[inline(always)]
    pub fn inner(&self) -> &[InnerNode] {
        &self.inner
    }

    #[inline(always)]
    pub fn layers(&self) -> usize {
        self.layers
    }

    /// The number of positions, the empty one included.
    #[inline(always)]
    pub fn positions(&self) -> usize {
        self.before.len()
    }

    /// The entries of [`inner`](Self::inner) that lie in `positions`.
    #[inline(always)]
    pub fn inner_within(&self, positions: &Range<usize>) -> Range<usize> {
        self.inner_before[positions.start] as usize..self.inner_before[positions.end] as usize
    }

    /// The counts of open tables in one of the query's panels, indexed by position.
    #[inline(always)]
    pub fn open_in(&self, panel: &Panel) -> RawSlice<'_, u32> {
        let entries = RawSlice::new(&self.open).limited_to(panel.first_entry, panel.positions.len());
        entries.with_origin(panel.first_entry.wrapping_sub(panel.positions.start))
    }

    /// By position, what it costs to pass over its last node. A leaf is dropped instead, for nothing.
    pub fn gaps_by_position<L: Lane>(&self) -> Vec<L> {
        let mut gaps = vec![L::default(); self.positions()];
        for (node, &gap) in self.tree.gaps.iter().enumerate() {
            if !self.tree.is_leaf(node) {
                gaps[node + 1] = L::clamped(gap);
            }
        }
        gaps
    }

    /// The cells before `boundary`, as layer and position, that the positions from it on read.
    pub fn read_across(&self, boundary: usize) -> Vec<(usize, usize)> {
        let mut cells = Vec::new();
        for panel in self.panels.iter().filter(|panel| panel.positions.contains(&boundary.wrapping_sub(1))) {
            let before = self.before[boundary..panel.positions.end].iter().map(|&position| position as usize);
            let read = before.filter(|&position| position < boundary).chain([boundary - 1]);
            cells.extend(read.map(|position| (panel.layer, position)));
        }
        cells.sort_unstable();
        cells.dedup();
        cells
    }
}
