//! The query as the pack kernel reads it: Zhang and Shasha's tables, end to end.

use std::ops::Range;

use dendrex_trees::{Label, Tree};

use crate::kernel::oriented::OrientedTree;

/// The border that is zero in every row.
pub(super) const ZERO_BORDER: u32 = 0;

/// The query in one direction. A node has a cell in each table that covers it.
pub(super) struct Columns {
    /// By node.
    pub labels: Vec<Label>,
    /// Likewise. The root is its own parent.
    pub parents: Vec<u32>,
    pub cells: Vec<Cell>,
    /// The cells of each table.
    pub tables: Vec<Range<usize>>,
    /// The cells that come just before a subtree in their table. Border `b + 1` is the cell `borders[b]`.
    pub borders: Vec<u32>,
    pub inner: Vec<InnerNode>,
}

/// One node in one table.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub node: u32,
    /// The border before the node's subtree.
    pub before: u32,
}

/// A node with children.
#[derive(Clone, Copy)]
pub(super) struct InnerNode {
    pub node: u32,
    /// The cell of its last child, in the table that starts with its children.
    pub children: u32,
}

impl Columns {
    pub fn new(query: &Tree, mirrored: bool) -> Columns {
        let tree = OrientedTree::of_shape(query, mirrored);
        let mut columns = Columns {
            labels: (0..tree.len()).map(|node| query.label(tree.origin(node))).collect(),
            parents: if mirrored { query.mirrored().parents() } else { query.parents() },
            cells: Vec::new(),
            tables: Vec::new(),
            borders: Vec::new(),
            inner: Vec::new(),
        };
        // For each leaf, the border before it in the table that is being laid out.
        let mut border_before = vec![ZERO_BORDER; tree.len()];
        for keyroot in (1..tree.len()).filter(|&node| tree.open[node] < tree.open[node - 1]) {
            columns.add_table(&tree, keyroot, &mut border_before);
        }
        columns
    }

    fn add_table(&mut self, tree: &OrientedTree, keyroot: usize, border_before: &mut [u32]) {
        let first = tree.leftmost[keyroot] as usize;
        let start = self.cells.len();
        for node in first..keyroot {
            let cell = self.cells.len() as u32;
            if node == first {
                border_before[node] = ZERO_BORDER;
            } else if tree.is_leaf(node) {
                self.borders.push(cell - 1);
                border_before[node] = self.borders.len() as u32;
            }
            self.cells.push(Cell { node: node as u32, before: border_before[tree.leftmost[node] as usize] });
            if tree.leftmost[node + 1] as usize == first {
                self.inner.push(InnerNode { node: node as u32 + 1, children: cell });
            }
        }
        self.tables.push(start..self.cells.len());
    }
}
