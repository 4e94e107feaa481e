//! The query, laid out once for all targets.
//!
//! A *position* is a number of query nodes: position `p` ends with node `p - 1`, and position 0 is empty.

use std::ops::Range;

use super::nesting::TILE_COLUMNS;
use super::side::{Operand, Side};

/// The query in one direction.
pub(super) struct Columns {
    pub side: Side,
    /// For each position, the position just before its last node's subtree.
    pub before: Vec<u32>,
    /// For each position, one more than `before`; 0 where passing over the node is free and so no worse
    /// than dropping its subtree. Empty unless subtrees may drop.
    pub dropped: Vec<u32>,
    /// In order of their first positions.
    pub panels: Vec<Panel>,
    /// For each position of each panel, how many of the tile's tables are open, repeated in all four bytes.
    pub open: Vec<u32>,
    /// The nodes with children, in order.
    pub inner: Vec<Inner>,
    /// For each position, and one more, how many entries of `inner` come before it.
    pub inner_before: Vec<u32>,
    /// How many tiles the deepest nesting takes.
    pub layers: usize,
}

/// A run of positions in which one layer of tiles is in use: a keyroot's descendants, and the position
/// before them, where all the layer's tables are closed and so read as zero.
#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub layer: usize,
    pub positions: Range<usize>,
    /// Where the panel's entries start in [`Columns::open`].
    pub first_entry: usize,
}

/// A query node with children, and the table that holds the forest of its children.
#[derive(Clone, Copy)]
pub(super) struct Inner {
    pub position: u32,
    pub table: u32,
}

impl Columns {
    pub fn new(query: Operand<'_>, mirrored: bool) -> Columns {
        let mut side = Side::default();
        side.load(query, mirrored);
        let (mut panels, mut open, mut inner) = (Vec::new(), Vec::new(), Vec::new());
        for node in (0..side.len()).filter(|&node| !side.is_leaf(node)) {
            let table = side.open[node - 1] - 1;
            inner.push(Inner { position: node as u32 + 1, table });
            if side.open[node] == table && (table as usize).is_multiple_of(TILE_COLUMNS) {
                let first = side.leftmost[node] as usize;
                let layer = table as usize / TILE_COLUMNS;
                panels.push(Panel { layer, positions: first..node + 1, first_entry: open.len() });
                let in_tile = |&tables: &u32| (tables - table).min(TILE_COLUMNS as u32) * 0x0101_0101;
                open.push(0);
                open.extend(side.open[first..node].iter().map(in_tile));
            }
        }
        panels.sort_by_key(|panel| panel.positions.start);
        let dropped = |(node, &gap): (usize, &i64)| match gap == 0 || side.is_leaf(node) {
            true => 0,
            false => side.leftmost[node] + 1,
        };
        let mut inner_before = vec![0; side.len() + 2];
        for node in 0..side.len() {
            inner_before[node + 2] = inner_before[node + 1] + u32::from(!side.is_leaf(node));
        }
        Columns {
            inner_before,
            before: [0].into_iter().chain(side.leftmost.iter().copied()).collect(),
            dropped: [0].into_iter().chain(side.gaps.iter().enumerate().map(dropped)).collect(),
            layers: panels.iter().map(|panel| panel.layer + 1).max().unwrap_or(1),
            side,
            panels,
            open,
            inner,
        }
    }

    /// The number of positions, the empty one included.
    pub fn positions(&self) -> usize {
        self.before.len()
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
